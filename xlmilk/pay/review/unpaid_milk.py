"""Check for milk that would be paid twice, or not at all."""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from xlmilk.errors import Message
from xlmilk.inputs import schema
from xlmilk.inputs.checks.load_calendar import repeated_loads
from xlmilk.inputs.readers.suppliers import SupplierIndex
from xlmilk.inputs.text import counted, folded, row_ranges
from xlmilk.model.problem import Bools
from xlmilk.pay.review.findings import Fact
from xlmilk.pay.review.under_review import MonthUnderReview, day_text
from xlmilk.pay.rules.basis import milk_text
from xlmilk.pay.rules.records import Month
from xlmilk.pay.rules.valuing import Valuer

MOST_SUGGESTIONS = 50
BEYOND_CHANCE, DAYS_FOR_A_HABIT = 3, 5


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


def check_repeats(review: MonthUnderReview) -> Iterator[Fact]:
    """Among the loads that this closing would pay for."""
    received, loads = review.reading.received, review.reading.received.loads
    if not len(loads.day):
        return
    repeated, original = repeated_loads(received.calendar)
    if not repeated.any():
        return
    changed = {(month, each.supplier) for month, each, _ in review.settlement.rows_to_record()}
    to_pay = np.zeros(len(repeated), bool)
    for month in {month for month, _ in changed}:
        to_pay |= loads.within(month) & np.isin(loads.supplier, [who for its, who in changed if its == month])
    for who in np.unique(loads.supplier[repeated & to_pay]).tolist():
        theirs = np.flatnonzero(loads.supplier == who)
        _, day, counts = np.unique(loads.day[theirs], return_inverse=True, return_counts=True)
        plain = np.sort(np.delete(counts, day[repeated[theirs]]))
        # Two loads weigh the same now and then, on a day that has no more than the usual number.
        usual = plain[len(plain) * 9 // 10] if len(plain) >= DAYS_FOR_A_HABIT else 1
        twice = theirs[(repeated & to_pay)[theirs] & (counts[day] > usual)]
        if not len(twice):
            continue
        rows = received.rows[twice].tolist()
        text = (
            f"{review.farm(who)} has {counted(len(rows), 'load')} again, with the same date and volume, in"
            f" {row_ranges(rows[:BEYOND_CHANCE])}{', among others' if rows[BEYOND_CHANCE:] else ''} (row"
            f" {rows[0] + 1} is like row {received.rows[original[twice[0]]] + 1})."
        )
        is_weighed = 2 * len(np.unique(loads.volume[theirs])) > len(counts) >= DAYS_FOR_A_HABIT
        yield Fact(
            "loads-repeated",
            received.table.message(text, rows[0], schema.RECEIVED_DATE),
            (review.name(who),),
            review.worth(who, float(loads.volume[twice].sum())),
            stops=is_weighed or len(rows) >= BEYOND_CHANCE,
        )


def _at_first(review: MonthUnderReview, text: str, loads: Bools) -> Message:
    received = review.reading.received
    return received.table.message(text, int(received.rows[loads.argmax()]), schema.SUPPLIER)


def _milk(review: MonthUnderReview, some: Bools) -> str:
    loads = review.reading.received.loads
    return milk_text(int(loads.volume[some].sum()), loads.unit, int(some.sum()))
