"""What needs a look before a month is paid."""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from xlmilk.errors import Message
from xlmilk.finding import Finding
from xlmilk.inputs import schema
from xlmilk.inputs.readers.suppliers import SupplierIndex
from xlmilk.inputs.text import counted, listed, quoted
from xlmilk.model.problem import Bools
from xlmilk.pay.reading.milk_received import volume_text
from xlmilk.pay.reading.workbook import PayReading
from xlmilk.pay.rules.records import Month
from xlmilk.pay.rules.settle import MonthAccounts
from xlmilk.pay.rules.valuing import PERIODS_A_RESULT_LASTS

MOST_SUGGESTIONS = 50


def needs_a_look(reading: PayReading, settlement: MonthAccounts, today: dt.date) -> list[Finding]:
    return [
        *_of_the_calendar(reading, settlement, today),
        *_unpaid_milk(reading, settlement),
        *_missing_results(reading, settlement),
        *_of_closed_months(reading, settlement),
        *_of_lost_history(settlement),
        *reading.warnings,
    ]


def _at_first(reading: PayReading, text: str, loads: Bools) -> Message:
    table = reading.table(schema.MILK_RECEIVED)
    assert table, "there are no records without it"
    return table.message(text, int(reading.received.rows[loads.argmax()]), schema.SUPPLIER)


def _milk(reading: PayReading, loads: Bools) -> str:
    volume = volume_text(int(reading.received.loads.volume[loads].sum()), reading.received.unit)
    return f"{volume} in {counted(int(loads.sum()), 'load')}"


def _of_the_calendar(reading: PayReading, settlement: MonthAccounts, today: dt.date) -> Iterator[Finding]:
    month, loads = settlement.month, reading.received.loads
    if len(loads.day) and not loads.within(month).any():
        first, last = (dt.date.fromordinal(int(day)) for day in (loads.day.min(), loads.day.max()))
        text = f"there is no milk in {month}. The loads run from {first} to {last}."
        yield Finding(text, schema.MILK_RECEIVED.name, code="month-without-milk")
    ends = max((line.last_day for each in settlement.accounts for line in each.lines), default=None)
    if ends and ends >= today:
        yield Finding(
            f"The last period of {month} runs until {ends}, and has not ended. What comes in after the month"
            " is closed becomes an adjustment.",
            code="period-not-ended",
        )
    if months := [str(each) for each in settlement.never_settled]:
        text = (
            f"{listed(months, most=24)} had milk, but never got settled, and no amount here includes that."
            " Settle and close each, or enter here what was paid."
        )
        yield Finding(text, schema.PAID.name, code="month-never-settled")


def _unpaid_milk(reading: PayReading, settlement: MonthAccounts) -> Iterator[Finding]:
    received, month, start = reading.received, settlement.month, settlement.terms.start
    loads, suppliers = received.loads, SupplierIndex(list(settlement.records.suppliers))
    within = loads.within(month)
    if (early := within & (loads.day < start.toordinal())).any():
        text = f"{_milk(reading, early)} came before Program start, {start}, and went unpaid."
        yield Finding.of("milk-before-start", _at_first(reading, text, early))
    so_far = within | ((loads.day >= start.toordinal()) & (loads.day <= month.last_day.toordinal()))
    for number, who in enumerate(np.unique(loads.supplier[so_far & ~received.is_known]).tolist()):
        theirs, name = so_far & (loads.supplier == who), received.names[who]
        parts = ((theirs & within, f"in {month}"), (theirs & ~within, "before"))
        milk = " and ".join(f"{_milk(reading, some)} {when}" for some, when in parts if some.any())
        hint = suppliers.suggestion(name) if number < MOST_SUGGESTIONS else ""
        text = f"{quoted(name)} is not on Suppliers, so its milk is left out: {milk}."
        yield Finding.of(
            "unknown-supplier", _at_first(reading, f"{text} Add it there, or correct the name.{hint}", theirs)
        )


def _missing_results(reading: PayReading, settlement: MonthAccounts) -> Iterator[Finding]:
    month, terms = settlement.month, settlement.terms
    for account in settlement.accounts:
        if lines := [line for line in account.lines if line.category is None]:
            first, last = max(lines[0].first_day, month.first_day), min(lines[-1].last_day, month.last_day)
            text = (
                f"{quoted(account.name)} has no result recent enough for"
                f" {counted(sum(line.loads for line in lines), 'load')} between {first} and {last}, so that"
                " milk gets neither premium nor penalty until one is entered."
            )
            yield Finding(text, schema.LAB_RESULTS.name, code="no-recent-result")
    period = dt.timedelta(weeks=terms.test_every)
    since = month.first_day - max(PERIODS_A_RESULT_LASTS, terms.tests_averaged) * period
    recent = (message for day, message in reading.lab.failures if since <= day < month.last_day + period)
    yield from (Finding.of("failed-test", message) for message in recent)


def _of_closed_months(reading: PayReading, settlement: MonthAccounts) -> Iterator[Finding]:
    records, sheet, other = settlement.records, schema.PAID.name, reading.paid.other_currencies
    final = sorted(each for each in records.left_as_paid if each <= settlement.month)
    for why, months in (
        ("was closed in another currency", [each for each in final if each in other]),
        ("lies before the first load on Milk received", [each for each in final if each not in other]),
    ):
        if months:
            text = f"a month that {why} stands as it was paid, and is not adjusted"
            yield Finding(f"{text}: {listed(list(map(str, months)))}.", sheet, code="month-stands-as-paid")
    adjusted = {month for account in settlement.accounts for month in account.adjustments}
    early = {each for each in adjusted if each.last_day < records.terms_of(each).start}
    if early:
        text = (
            f"what was paid for {listed(sorted(map(str, early)))} is taken back, since Program start is"
            f" {records.terms.start}. If it was paid under an earlier contract, move those rows to another"
            " workbook."
        )
        yield Finding(text, sheet, code="paid-before-start")
    if unrecorded := sorted(map(str, adjusted - early - records.closed_terms.keys())):
        text = f"no Terms are recorded for {listed(unrecorded)}, so adjustments use today's rates and rules."
        yield Finding(text, sheet, code="terms-not-recorded")
    loads, first_tested = records.loads, np.full(len(records.suppliers), dt.date.max.toordinal())
    np.minimum.at(first_tested, records.results.supplier, records.results.day)
    with_milk = {
        month: set(loads.supplier[loads.within(month)].tolist()) for month in {*adjusted, settlement.month}
    }
    for account in settlement.accounts:
        reopened = [settlement.month] * bool(account.already_paid and account.due_for_month)
        months = [*account.adjustments, *reopened]
        if gone := [str(each) for each in months if account.supplier not in with_milk[each]]:
            lacks, remedy = f"no milk in {listed(gone)}", "here and on Milk received"
        elif months and first_tested[account.supplier] > min(months).next.last_day.toordinal():
            lacks, remedy = f"no result for {min(months)}", "on Lab results"
        else:
            continue
        text = (
            f"{quoted(account.name)} was paid, but now has {lacks}, so that payment is reversed. If the farm"
            f" was renamed, give it the same name {remedy}."
        )
        yield Finding(text, sheet, code="payment-reversed")


def _of_lost_history(settlement: MonthAccounts) -> Iterator[Finding]:
    """Old rows that were cleared away look like corrections, and take back what was paid."""
    records = settlement.records
    changes: dict[Month, dict[int, int]] = {}
    for account in settlement.accounts:
        reopened = {settlement.month: account.due_for_month} if settlement.was_closed else {}
        for month, cents in (account.adjustments | reopened).items():
            changes.setdefault(month, {})[account.supplier] = cents
    for month, changed in sorted(changes.items()):
        terms, paid = records.terms_of(month), records.paid[month]
        first_day = max(terms.start, month.first_day)
        moved = [changed.get(who, 0) for who, cents in paid.items() if cents]
        if first_day > month.last_day or 2 * sum(map(bool, moved)) <= len(moved):
            continue
        for sheet, days, expected_by in (
            (schema.MILK_RECEIVED, records.loads.day, first_day),
            (schema.LAB_RESULTS, records.results.day, first_day + dt.timedelta(7 * terms.test_every - 1)),
        ):
            if len(days) and (begins := dt.date.fromordinal(int(days.min()))) > expected_by:
                remedy = f", or remove the rest of {month} too" * (sheet is schema.MILK_RECEIVED)
                text = (
                    f"the earliest row is of {begins}, and most farms' pay for {month} has changed since it"
                    f" was paid. If older rows were removed, that is why: put them back{remedy}."
                )
                yield Finding(text, sheet.name, code="history-lost")
