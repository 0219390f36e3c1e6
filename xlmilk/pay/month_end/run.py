"""Settle a month of any workbook, open or on file. Nothing here writes."""

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from xlmilk.errors import InputError
from xlmilk.finding import Finding
from xlmilk.inputs import schema
from xlmilk.inputs.cells import Workbook
from xlmilk.inputs.parsing.dates import lone_date
from xlmilk.inputs.parsing.numbers import Unreadable
from xlmilk.inputs.readers.lab_unit import LabUnit
from xlmilk.inputs.schema.fields import Field
from xlmilk.inputs.text import counted, quoted
from xlmilk.pay.reading.workbook import PayReading
from xlmilk.pay.report.settled import Settled
from xlmilk.pay.report.sheet import settlement_page
from xlmilk.pay.review.month import needs_a_look
from xlmilk.pay.rules.closings import Closing, as_closed
from xlmilk.pay.rules.records import Month, Records
from xlmilk.pay.rules.settle import MonthAccounts, settle
from xlmilk.pay.rules.terms_text import terms_text
from xlmilk.pay.rules.valuing import as_money
from xlmilk.pay.rules.wording import month_name
from xlmilk.report.assemble import Report, settlement_report
from xlmilk.tracking.figures import Tracking
from xlmilk.tracking.reading import track_program
from xlmilk.tracking.sheet import tracking_page
from xlmilk.tracking.words import tracking_data

PaidRow = Mapping[Field, str | Decimal]


def month_named(month: str | dt.date) -> Month:
    """Such as 2027-03, March 2027, or any date in it."""
    text = str(month).strip()
    try:
        if re.fullmatch(r"[0-9]{1,7}", text):
            raise Unreadable
        return Month.of(lone_date(text, date1904=False))
    except Unreadable:
        raise InputError(f"{quoted(text)} is not a month. Write it as 2027-03.") from None


def next_to_settle(records: Records) -> Month:
    """The first month with milk after those that are closed, or else the last of those."""
    closed, start, days = max(records.paid, default=None), records.terms.start, records.loads.day
    waiting = days[days >= (max(start, closed.next.first_day) if closed else start).toordinal()]
    return Month.of(dt.date.fromordinal(int(waiting.min()))) if len(waiting) else closed or Month.of(start)


@dataclass(frozen=True, eq=False)
class MonthlyRun:
    book: Workbook
    reading: PayReading
    settlement: MonthAccounts
    warnings: tuple[Finding, ...]
    closes: bool
    """Whether closing was asked for. There may be nothing to record."""

    @classmethod
    def of(cls, book: Workbook, reading: PayReading, month: Month, closes: bool = False) -> "MonthlyRun":
        settlement = settle(reading.records, month)
        warnings = needs_a_look(reading, settlement, dt.date.today())
        return cls(book, reading, settlement, tuple(warnings), closes)

    @cached_property
    def settled(self) -> Settled:
        reading, lab = self.reading, self.reading.lab
        return Settled(
            self.settlement,
            reading.plant,
            reading.units.currency,
            LabUnit(lab.unit, lab.offset, lab.is_log),
            reading.received.unit,
            lab.written,
            [str(each) for each in self.warnings],
            bool(self.paid_rows),
        )

    @cached_property
    def paid_rows(self) -> list[PaidRow]:
        """What this run adds to Paid, in the unit of its header."""
        if not self.closes:
            return []
        settlement, month = self.settlement, self.settlement.month
        rows = settlement.rows_to_record()
        if month not in settlement.records.closed_terms and all(each[0] != month for each in rows):
            # The user entered this month's amounts, and its terms still need a row.
            rows += [(month, account, 0) for account in settlement.accounts if account.lines][:1]
        number = 1 + max((each.number for each in self.reading.paid.closings), default=0)
        terms = {schema.TERMS: terms_text(settlement.terms, self.reading.units.currency.symbol)}
        return [
            {
                schema.PAID_MONTH: str(its_month),
                schema.SUPPLIER: account.name,
                schema.PAID_AMOUNT: as_money(cents) / self.reading.paid.unit,
                schema.CLOSING: str(Closing(number, month)),
                **(terms if its_month == month else {}),
            }
            for its_month, account, cents in sorted(rows, key=lambda row: (row[0] != month, row[0]))
        ]

    @cached_property
    def last_closing(self) -> Closing | None:
        """The month's latest, unless this run makes a new one."""
        ours = (each for each in self.reading.paid.closings if each.month == self.settlement.month)
        return None if self.paid_rows else max(ours, default=None)

    @cached_property
    def as_last_closed(self) -> tuple[Settled, bool]:
        """That closing, and whether today's loads and results still work out to its amounts."""
        assert self.last_closing
        settlement, holds = as_closed(self.reading.records, self.reading.paid.payments, self.last_closing)
        return replace(self.settled, settlement=settlement, closes=True), holds

    @cached_property
    def tracking(self) -> Tracking:
        return track_program(self.book, self.reading.records, self.settlement.month)

    def report(self) -> Report:
        tables = [each for each in self.reading.tables if not (self.paid_rows and each.sheet is schema.PAID)]
        reading, settled = self.reading, self.settled
        pages = [
            settlement_page(settled),
            tracking_page(self.tracking, reading.units, reading.plant, settled.lab_unit),
        ]
        return settlement_report(self.book, pages, tables, reading.fingerprint)

    def headlines(self) -> list[str]:
        settlement, money = self.settlement, self.settled.money
        adjustments = sum(each.adjustment for each in settlement.accounts)
        on_trial = sum(each.on_trial for each in settlement.accounts)
        lines = [
            f"{month_name(settlement.month)}: {money(settlement.total)} to pay, for"
            f" {counted(len(settlement.accounts), 'supplier')}"
            + (f", with {money(adjustments)} of adjustments to earlier months." if adjustments else ".")
        ]
        if on_trial:
            lines.append(f"{money(on_trial)} is on trial: shown, and not paid.")
        if self.paid_rows:
            return [*lines, f"The month is closed: Paid has {counted(len(self.paid_rows), 'more row')}."]
        if settlement.rows_to_record():
            again = " again" * settlement.was_closed
            return [
                *lines,
                f"This is a draft: these amounts are not on Paid until you close the month{again}.",
            ]
        if settlement.was_closed:
            return [*lines, "The month was closed before, and nothing more is due."]
        return [*lines, "There is nothing to record on Paid."]

    def data(self) -> dict[str, Any]:
        """The JSON."""

        def money(cents: int) -> float:
            return float(as_money(cents))

        settlement = self.settlement
        suppliers = [
            {
                "supplier": each.name,
                "amount": money(each.amount),
                "adjustment": money(each.adjustment),
                "on_trial": money(each.on_trial),
                "already_paid": money(each.already_paid),
                "to_pay": money(each.to_pay),
                "volume": float(each.volume),
                "adjustments": {str(month): money(cents) for month, cents in each.adjustments.items()},
            }
            for each in settlement.accounts
        ]
        return {
            "month": str(settlement.month),
            "suppliers": suppliers,
            "total": money(settlement.total),
            "currency": self.reading.units.currency.symbol,
            "pay_unit": settlement.terms.pay_unit,
            "closed": settlement.was_closed or bool(self.paid_rows),
            "never_settled": [str(each) for each in settlement.never_settled],
            "warnings": [str(each) for each in self.warnings],
            "findings": [each.data() for each in self.warnings],
            "tracking": tracking_data(self.tracking, self.reading.units),
        }


def below_totals_notice(sheet: str, first_row: int) -> str:
    return (
        f"On {sheet}, the new rows start in row {first_row + 1}, under what stood below the list. xlmilk"
        " counts them there; see that your own totals do."
    )
