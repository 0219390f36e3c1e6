"""Find the cause of each change to a closed month. Only a late result is part of a sound one."""

import datetime as dt
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmilk.errors import Message
from xlmilk.finding import Code
from xlmilk.inputs import schema
from xlmilk.inputs.text import folded, listed, quoted
from xlmilk.pay.review.findings import Fact
from xlmilk.pay.review.loads import IMPOSSIBLE, PICKUPS_TO_BE_SURE
from xlmilk.pay.review.results import is_unusual
from xlmilk.pay.review.under_review import MonthUnderReview, day_text
from xlmilk.pay.rules.basis import Basis, count_text
from xlmilk.pay.rules.closings import Payment
from xlmilk.pay.rules.records import Month
from xlmilk.pay.rules.valuing import Valuer


@dataclass(frozen=True)
class Cause:
    text: str
    code: Code | None = None
    """None where it needs no finding of its own."""
    stops: bool = False


Causes = dict[tuple[Month, int], Cause]


def causes_of_changes(review: MonthUnderReview) -> Causes:
    changed: dict[Month, dict[int, int]] = {}
    for month, account, cents in review.settlement.changes_to_closed_months():
        changed.setdefault(month, {})[account.supplier] = cents
    return {
        (month, who): closed.cause(who)
        for month, cents in sorted(changed.items())
        for closed in [_ClosedMonth(review, month, cents)]
        for who in cents
    }


def check_adjustments(review: MonthUnderReview, causes: Causes) -> Iterator[Fact]:
    for month, account, cents in review.settlement.changes_to_closed_months():
        cause = causes[month, account.supplier]
        if cause.code:
            text = (
                f"The pay of {quoted(account.name)} for {month} moves by {review.money(cents)}: {cause.text}."
            )
            yield Fact(cause.code, Message(text), (account.name,), cents, cause.stops)


def _ordinal(day: str) -> int:
    """A date that was edited into one that does not exist moves on into the next month."""
    year, month, number = map(int, day.split("-"))
    return dt.date(year, min(max(month, 1), 12), 1).toordinal() + number - 1


class _ClosedMonth:
    def __init__(self, review: MonthUnderReview, month: Month, changes: dict[int, int]) -> None:
        self._review, self._month, self._changes = review, month, changes
        self._records, self._paid = review.records, review.reading.paid
        self._closings = [rows for each, rows in self._paid.closings.items() if each.month == month]
        self._terms = review.records.terms_of(month)
        self._lines = Valuer(review.records).lines(month, only=changes)
        self._rows: dict[int, list[Payment]] = {}
        for each in self._paid.payments:
            if each.supplier in changes and each.month == month:
                self._rows.setdefault(each.supplier, []).append(each)

    def cause(self, who: int) -> Cause:
        review, month, rows = self._review, self._month, self._rows.get(who, [])
        recorded = sorted((each.closing, each.basis) for each in rows if each.closing and each.basis)
        before = Basis.named(recorded[-1][1]) if recorded else None
        lines = self._lines.get(who, [])
        if reason := self._records.waivers.get((month, who)):
            return Cause(f"it is waived, because {quoted(reason)}", "month-waived")
        if month.last_day < self._terms.start:
            return Cause(f"Program start is {self._terms.start}", "paid-before-start", review.is_revalued)
        if of_paid := self._change_on_paid(who, rows, before):
            return of_paid
        if review.is_revalued and month == review.month:
            return Cause("it is revalued on today's terms")
        if self._lost_history:
            return self._lost_history
        if month == review.month and not recorded and not self._closings:
            # This is the month's first closing, after something was paid for it by hand.
            return self._own_rows(rows) if rows else Cause("it has not been paid yet")
        received = review.reading.received
        if not lines:
            has_strangers = (received.loads.supplier[received.loads.within(month)] >= received.known).any()
            return Cause("it now has no milk in that month", "payment-reversed", bool(has_strangers))
        if len(lines) > 1 and all(line.category is None for line in lines):
            return Cause(
                "it now has no result for that month", "payment-reversed", stops=bool(self._closings)
            )
        now = Basis.of(self._records, who, lines, 0)
        if self._vanished_names and (before is None or before.milk != now.milk):
            names = listed([quoted(each) for each in self._vanished_names], most=3)
            return Cause(
                f"{names} was paid for that month, and now has no milk", "paid-under-other-name", True
            )
        if before is None:
            return self._unrecorded(rows, now)
        if before.milk != now.milk:
            return Cause(
                f"it has {now.milk}, and had {before.milk}", "loads-changed", self._is_beyond_belief(who)
            )
        return self._change_of_results(who, before, now)

    def _change_on_paid(self, who: int, rows: list[Payment], before: Basis | None) -> Cause | None:
        closings = self._closings
        on_paid, own = sum(each.cents for each in rows), [each for each in rows if not each.closing]
        if not closings or (before and before.cents == on_paid):
            return None
        if own and (before or sum(each.cents for each in own) == -self._changes[who]):
            # A row that cancels the month was hardly meant to have it paid, or charged, once more.
            return self._own_rows(own, stops=not on_paid)
        whole = all(each.record and each.record.rows == each.rows for each in closings)
        if before and whole:
            then, now = map(self._review.money, (before.cents, on_paid))
            return Cause(f"Paid held {then} when it was closed, and now holds {now}", "paid-edited", True)
        if before or not (rows or whole):
            return Cause("its rows on Paid are not those that the closing wrote", "paid-rows-lost", True)
        return None

    def _own_rows(self, own: list[Payment], stops: bool = False) -> Cause:
        money = self._review.money(sum(each.cents for each in own))
        return Cause(f"row {own[-1].row + 1} of Paid adds {money}", "paid-edited", stops)

    def _unrecorded(self, rows: list[Payment], now: Basis) -> Cause:
        if self._month not in self._records.closed_terms:
            return Cause("no Terms are recorded, so today's rates and rules are used", "terms-not-recorded")
        if not rows:
            return Cause(f"it has {now.milk}, and had none", "loads-changed")
        text = "its loads, its results or its rows of Paid have changed since it was paid"
        return Cause(text, "adjustment-unexplained", self._is_beyond_belief(rows[0].supplier))

    def _is_beyond_belief(self, who: int) -> bool:
        """One huge load, or several farms' pay changed by one factor, as by another unit in a header."""
        loads, paid = self._records.loads, self._records.paid[self._month]
        theirs = loads.where(loads.supplier == who)
        largest = theirs.volume[theirs.within(self._month)].max()
        if len(theirs.day) >= PICKUPS_TO_BE_SURE and largest > IMPOSSIBLE * np.median(theirs.volume):
            return True
        factors = [1 + cents / paid[each] for each, cents in self._changes.items() if paid.get(each)]
        middle = float(np.median(factors)) if factors else 1.0
        return abs(middle - 1) > 0.5 and sum(math.isclose(each, middle, rel_tol=0.01) for each in factors) > 2

    def _change_of_results(self, who: int, before: Basis, now: Basis) -> Cause:
        samples = self._records.results
        theirs = np.flatnonzero(samples.supplier == who).tolist()
        there = {(day_text(samples.day[at]), count_text(samples.level[at])) for at in theirs}
        if gone := [each for each in before.results if each not in there]:
            (day, count), today = gone[0], dict(there)
            counts = self._review.reading.lab.counts
            if np.count_nonzero((counts.supplier == who) & (counts.day == _ordinal(day))) > 1:
                text = f"its result of {day} was {count} MPN/mL, and now has another row beside it"
                return Cause(text, "results-conflict")
            change = f"is now {today[day]}" if day in today else "is gone"
            return Cause(f"its result of {day} was {count} MPN/mL, and {change}", "result-changed")
        if added := [day for day, count in now.results if (day, count) not in before.results]:
            if self._periods(added) & self._periods([day for day, _ in before.results]):
                return Cause(f"a second result in one period has come, of {listed(added)}", "result-changed")
            if any(is_unusual(samples, at) for at in theirs if day_text(samples.day[at]) in added):
                return Cause(
                    f"the result of {listed(added)} came late, and is unlike its others", "result-unusual"
                )
            return Cause(f"the result of {listed(added)} came late")
        if self._month not in self._records.closed_terms:
            return Cause("its Terms were cleared, so today's are used", "terms-not-recorded")
        return Cause(
            "a load's date or the month's Terms have changed, or a waiver was erased",
            "adjustment-unexplained",
        )

    def _periods(self, days: list[str]) -> set[int]:
        ordinals = np.array(list(map(_ordinal, days)), dtype=np.intp)
        return set(self._terms.period_of(ordinals).tolist())

    @cached_property
    def _vanished_names(self) -> list[str]:
        received = self._review.reading.received
        whose = np.unique(received.loads.supplier[received.loads.within(self._month)]).tolist()
        with_milk = {folded(received.names[who]) for who in whose}
        paid = (name for name, cents in self._paid.to_others.items() if cents.get(self._month))
        return [name for name in paid if folded(name) not in with_milk]

    @cached_property
    def _lost_history(self) -> Cause | None:
        """Old rows that were cleared away look like corrections, and take back what was paid."""
        first_day, records = max(self._terms.start, self._month.first_day).toordinal(), self._records
        moved = [who in self._changes for who, cents in records.paid[self._month].items() if cents]
        for sheet, days, expected_by in (
            (schema.MILK_RECEIVED, records.loads.day, first_day),
            (schema.LAB_RESULTS, records.results.day, first_day + self._terms.period_days - 1),
        ):
            if 2 * sum(moved) > len(moved) and len(days) and days.min() > expected_by:
                text = f"the earliest row of {sheet.name} is now of {day_text(days.min())}"
                return Cause(text, "history-lost", stops=True)
        return None
