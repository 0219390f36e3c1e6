"""Check the results that came against those that were due.

Every plant misses a test now and then. What counts is more than its own rate of misses would explain.
"""

import math
from collections.abc import Iterator

import numpy as np

from xlmilk.errors import Message
from xlmilk.inputs import schema
from xlmilk.inputs.text import counted
from xlmilk.model.problem import Ints
from xlmilk.pay.review.findings import Fact
from xlmilk.pay.review.under_review import MonthUnderReview, day_text
from xlmilk.pay.rules.valuing import PERIODS_A_RESULT_LASTS

HISTORY_PERIODS = 26
FALSE_ALARMS = 0.004
"""The chance in a month that ordinary misses look like this."""
USUAL_MISSES, WEIGHT_OF_USUAL, MOST_MISSES_AT_FIRST = 0.1, 10, 0.25


def check_results_due(review: MonthUnderReview) -> Iterator[Fact]:
    if review.first > review.last:
        return
    missing = list(_Tests(review).missing())
    yield from missing
    yield from _ungraded(review, {farm for each in missing for farm in each.farms})
    days = review.terms.period_days
    since = review.first - max(PERIODS_A_RESULT_LASTS, review.terms.tests_averaged) * days
    for day, message in review.reading.lab.failures:
        if since <= day.toordinal() < review.last + days:
            yield Fact("failed-test", message, is_note=True)


class _Tests:
    """A row for each farm and a column for each recent period: whether a test was due, and was missed."""

    def __init__(self, review: MonthUnderReview) -> None:
        terms, loads, samples = review.terms, review.records.loads, review.records.results
        self._review, start, days = review, terms.start.toordinal(), terms.period_days
        offsets = np.sort((samples.day[samples.day >= start] - start) % days)
        # A period's test is due by the day on which nine in ten are taken.
        due_on = int(offsets[len(offsets) * 9 // 10]) if len(offsets) else days - 1
        before, last = terms.period_of(np.array([review.first - 1, review.last]) - due_on).tolist()
        self._earliest = earliest = max(last - HISTORY_PERIODS, 0)
        self._own = range(max(before + 1, 0) - earliest, last + 1 - earliest)
        """The columns of this month."""
        self._starts = start + days * np.arange(earliest, last + 2)
        milk, tests = (self._counted(each.supplier, each.day) for each in (loads, samples))
        # A farm that had milk in under half of a period, or of what has passed of it, is due no test.
        passed = np.minimum((loads.day.max(initial=0) + 1 - self._starts) / days, 1)
        self._due = ((milk > 0) & (2 * milk >= milk.max(axis=1, keepdims=True, initial=0) * passed))[:, :-1]
        # A test that is a day early or late falls in the period beside its own.
        beside = (np.roll(tests, 1, axis=1) > 1) | (np.roll(tests, -1, axis=1) > 1)
        self._missed = self._due & ((tests == 0) & ~beside)[:, :-1]

    def _counted(self, supplier: Ints, day: Ints) -> Ints:
        counts = np.zeros((len(self._review.records.suppliers), len(self._starts)), int)
        period = self._review.terms.period_of(day) - self._earliest
        near = (period >= 0) & (period < len(self._starts))
        np.add.at(counts, (supplier[near], period[near]), 1)
        return counts

    def missing(self) -> Iterator[Fact]:
        """Periods in which most farms had no test, and then single farms' runs of such periods."""
        missed, due, own = self._missed, self._due, self._own
        if not own:
            return
        known, told = slice(own.start or None), set[int]()
        rate = _rate(missed[:, known].sum(), due[:, known].sum())
        rate = rate if own.start else min(rate, MOST_MISSES_AT_FIRST)
        for period in own:
            whose, of = np.flatnonzero(missed[:, period]).tolist(), int(due[:, period].sum())
            if 2 * len(whose) >= of > 0 and _chance(len(whose), of, rate) * len(own) < FALSE_ALARMS:
                told.update(whose)
                yield self._fact(f"{len(whose):,} of {counted(of, 'farm')}", whose, period, period)
        all_missed, all_due, now_due = missed.sum(), due.sum(), due[:, own.start :].sum()
        for who in sorted(set(np.flatnonzero(missed[:, own.start :].any(axis=1)).tolist()) - told):
            run, ends = max(_runs(missed[who].tolist(), own))
            if (
                run > 1
                and min(_rate(all_missed - run, all_due - run), 2 * rate) ** run * now_due < FALSE_ALARMS
            ):
                yield self._fact(self._review.farm(who), [who], ends + 1 - run, ends)

    def _fact(self, subject: str, whose: list[int], first_period: int, last_period: int) -> Fact:
        review, first, until = self._review, self._starts[first_period], self._starts[last_period + 1]
        at_stake = sum(
            review.worth(who, line.received)
            for who in whose
            for line in (review.accounts[who].lines if who in review.accounts else ())
            if first <= line.first_day.toordinal() < until
        )
        text = f"{subject} had no test from {day_text(first)} to {day_text(until - 1)}."
        names = tuple(map(review.name, whose))
        return Fact("results-missing", Message(text, schema.LAB_RESULTS.name), names, at_stake)


def _rate(missed: float, due: float) -> float:
    """Drawn towards the usual one, while few tests have been due."""
    return (missed + USUAL_MISSES * WEIGHT_OF_USUAL) / (due + WEIGHT_OF_USUAL)


def _chance(missed: int, of: int, rate: float) -> float:
    """Of just so many misses. Fewer than are usual are no surprise."""
    if missed <= rate * of:
        return 1.0
    ways = math.lgamma(of + 1) - math.lgamma(missed + 1) - math.lgamma(of - missed + 1)
    return math.exp(ways + missed * math.log(rate) + (of - missed) * math.log(1 - rate))


def _runs(missed: list[bool], periods: range) -> Iterator[tuple[int, int]]:
    """For each of these periods, the misses in a row that end in it."""
    run = 0
    for period, is_missed in enumerate(missed):
        run = run + 1 if is_missed else 0
        if period in periods:
            yield run, period


def _ungraded(review: MonthUnderReview, untested: set[str]) -> Iterator[Fact]:
    """The contract provides for a few such days, as when a farm joins."""
    for account in review.settlement.accounts:
        if lines := [line for line in account.lines if line.category is None]:
            first, last = (
                max(lines[0].first_day.toordinal(), review.first),
                min(lines[-1].last_day.toordinal(), review.last),
            )
            loads = sum(line.loads for line in lines)
            text = (
                f"{review.farm(account.supplier)} has no result recent enough for {counted(loads, 'load')}"
                f" between {day_text(first)} and {day_text(last)}, so that milk gets neither premium nor"
                " penalty."
            )
            is_all = len(lines) == len(account.lines) >= PERIODS_A_RESULT_LASTS or (
                len(lines) == len(account.lines) and not len(review.records.results.day)
            )
            largest = float(max(map(abs, review.terms.rates)))
            yield Fact(
                "no-recent-result",
                Message(text, schema.LAB_RESULTS.name),
                (account.name,),
                round(100 * largest * sum(float(line.volume) for line in lines)),
                is_note=not (is_all or account.name in untested),
            )
