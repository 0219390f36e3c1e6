"""Check for milk that would not be paid at all."""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from xlmilk.errors import Message
from xlmilk.inputs import schema
from xlmilk.inputs.readers.suppliers import SupplierIndex
from xlmilk.inputs.text import folded
from xlmilk.model.problem import Bools
from xlmilk.pay.review.findings import Fact
from xlmilk.pay.review.under_review import MonthUnderReview, day_text
from xlmilk.pay.rules.basis import milk_text
from xlmilk.pay.rules.records import Month
from xlmilk.pay.rules.valuing import Valuer

MOST_SUGGESTIONS = 50


def check_calendar(review: MonthUnderReview) -> Iterator[Fact]:
    month, loads, settlement = review.month, review.reading.received.loads, review.settlement
    if len(loads.day) and not loads.within(month).any():
        text = (
            f"there is no milk in {month}. The loads run from {day_text(loads.day.min())} to"
            f" {day_text(loads.day.max())}."
        )
        yield Fact("month-without-milk", Message(text, schema.MILK_RECEIVED.name))
    if (early := loads.within(month) & (loads.day < review.first)).any():
        text = f"{_milk(review, early)} came before Program start, {review.terms.start}, and went unpaid."
        yield Fact("milk-before-start", _at_first(review, text, early), is_note=True)
    ends = max((each.lines[-1].last_day for each in settlement.accounts if each.lines), default=None)
    if ends and ends >= review.today:
        text = (
            f"The last period of {month} runs until {ends}, and has not ended. What comes in after the month"
            " is closed becomes an adjustment."
        )
        yield Fact("period-not-ended", Message(text), is_note=True)
    for skipped in settlement.never_settled:
        due = Valuer(review.records).due_cents(skipped)
        text = f"{skipped} had milk, but never got settled, and no amount here includes that."
        yield Fact(
            "month-never-settled",
            Message(text, schema.PAID.name),
            tuple(map(review.name, due)),
            sum(map(abs, due.values())),
            lasting=str(skipped),
        )


def check_names(review: MonthUnderReview) -> Iterator[Fact]:
    received, loads = review.reading.received, review.reading.received.loads
    suppliers = SupplierIndex(list(review.records.suppliers))
    paid = {folded(name): months for name, months in review.reading.paid.to_others.items()}
    unknown = loads.supplier >= received.known
    unknown &= (loads.day >= review.terms.start.toordinal()) & (loads.day <= review.last)
    theirs = loads.where(unknown)
    for number, who in enumerate(np.unique(theirs.supplier).tolist()):
        name, days = received.names[who], np.unique(theirs.day[theirs.supplier == who]).tolist()
        hint = suppliers.suggestion(name) if number < MOST_SUGGESTIONS else ""
        for month in sorted(
            {Month.of(dt.date.fromordinal(day)) for day in days} - paid.get(folded(name), {}).keys()
        ):
            its = (loads.supplier == who) & unknown & loads.within(month)
            text = (
                f"{review.farm(who)} is not on Suppliers, so its milk is left out: {_milk(review, its)} in"
                f" {month}."
            )
            at_stake = review.worth(who, float(loads.volume[its].sum()))
            yield Fact(
                "unknown-supplier", _at_first(review, text + hint, its), (name,), at_stake, lasting=text
            )


def _at_first(review: MonthUnderReview, text: str, loads: Bools) -> Message:
    received = review.reading.received
    return received.table.message(text, int(received.rows[loads.argmax()]), schema.SUPPLIER)


def _milk(review: MonthUnderReview, some: Bools) -> str:
    loads = review.reading.received.loads
    return milk_text(int(loads.volume[some].sum()), loads.unit, int(some.sum()))
