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
    terms, loads, samples = review.terms, review.records.loads, review.records.results
    if review.first > review.last:
        return
    first_day, days = terms.start.toordinal(), terms.period_days
    offsets = np.sort((samples.day[samples.day >= first_day] - first_day) % days)
    # A period's test is due by the day on which nine in ten are taken.
    due_on = int(offsets[len(offsets) * 9 // 10]) if len(offsets) else days - 1
    before, last = terms.period_of(np.array([review.first - 1, review.last]) - due_on).tolist()
    earliest = max(last - HISTORY_PERIODS, 0)
    periods = range(max(before + 1, 0) - earliest, last + 1 - earliest)

    def by_period(supplier: Ints, day: Ints) -> Ints:
        period, counts = (
            terms.period_of(day) - earliest,
            np.zeros((len(review.records.suppliers), last + 2 - earliest), int),
        )
        near = (period >= 0) & (period < counts.shape[1])
        np.add.at(counts, (supplier[near], period[near]), 1)
        return counts

    told: set[int] = set()
    if periods:
        milk, tests = by_period(loads.supplier, loads.day), by_period(samples.supplier, samples.day)
        # A farm that had milk in under half of a period, or of what has passed of it, is due no test.
        passed = (loads.day.max(initial=0) + 1 - first_day) / days - np.arange(earliest, last + 2)
        due = ((milk > 0) & (2 * milk >= milk.max(axis=1, keepdims=True) * np.minimum(passed, 1)))[:, :-1]
        # A test that is a day early or late falls in the period beside its own.
        beside = (np.roll(tests, 1, axis=1) > 1) | (np.roll(tests, -1, axis=1) > 1)
        missed = due & ((tests == 0) & ~beside)[:, :-1]
        known = slice(periods.start or None)
        rate = (missed[:, known].sum() + USUAL_MISSES * WEIGHT_OF_USUAL) / (
            due[:, known].sum() + WEIGHT_OF_USUAL
        )
        rate = rate if periods.start else min(rate, MOST_MISSES_AT_FIRST)
        for period in periods:
            whose, of = np.flatnonzero(missed[:, period]).tolist(), int(due[:, period].sum())
            if 2 * len(whose) >= of > 0 and _chance(len(whose), of, rate) * len(periods) < FALSE_ALARMS:
                starts = first_day + (period + earliest) * days
                text = (
                    f"{len(whose):,} of {counted(of, 'farm')} had no test from {day_text(starts)} to"
                    f" {day_text(starts + days - 1)}."
                )
                told.update(whose)
                yield _missing(review, text, whose, starts, starts + days)
        for who in set(np.flatnonzero(missed[:, periods.start :].any(axis=1)).tolist()) - told:
            run, ends = max(_runs(missed[who].tolist(), periods))
            others = (missed.sum() - run + USUAL_MISSES * WEIGHT_OF_USUAL) / (
                due.sum() - run + WEIGHT_OF_USUAL
            )
            if run > 1 and min(others, rate * 2) ** run * due[:, periods.start :].sum() < FALSE_ALARMS:
                until = first_day + (ends + earliest + 1) * days
                text = (
                    f"{review.farm(who)} had no test from {day_text(until - run * days)} to"
                    f" {day_text(until - 1)}."
                )
                told.add(who)
                yield _missing(review, text, [who], until - run * days, until)
    yield from _ungraded(review, told)
    since = review.first - max(PERIODS_A_RESULT_LASTS, terms.tests_averaged) * days
    for day, message in review.reading.lab.failures:
        if since <= day.toordinal() < review.last + days:
            yield Fact("failed-test", message, is_note=True)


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


def _missing(review: MonthUnderReview, text: str, whose: list[int], first: int, until: int) -> Fact:
    at_stake = sum(
        review.worth(who, line.received)
        for who in whose
        for line in (review.accounts[who].lines if who in review.accounts else ())
        if first <= line.first_day.toordinal() < until
    )
    names = tuple(map(review.name, whose))
    return Fact("results-missing", Message(text, schema.LAB_RESULTS.name), names, at_stake)


def _ungraded(review: MonthUnderReview, untested: set[int]) -> Iterator[Fact]:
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
                is_note=not (is_all or account.supplier in untested),
            )
