"""A program's months so far against its plan, and the response that the farms have shown."""

import datetime as dt
import math
from dataclasses import dataclass, replace

import numpy as np

from xlmilk.pay.rules.records import Month, Records
from xlmilk.pay.rules.valuing import Valuer
from xlmilk.supply.lab_fit import LabResults
from xlmilk.tracking.farm_response import FarmResponse, measure_response
from xlmilk.tracking.month_levels import DatedResults, usual_limit
from xlmilk.tracking.plan_range import Expected, MonthFacts, PlanAtStart, expected_months

LEAST_INCENTIVE = 0.001
"""What Farm response takes."""


@dataclass(frozen=True)
class TrackedMonth:
    month: Month
    volume: float
    """In pay units."""
    cents: int
    """Premiums less penalties on today's results, whether paid or on trial."""
    tests: int
    non_detects: int
    level: float | None
    """The mean of the month's results, in log10 per mL."""
    expected: Expected | None = None


@dataclass(frozen=True)
class Offer:
    """A row for Farm response."""

    log_reduction: float
    incentive: float
    """In the model's units."""


@dataclass(frozen=True)
class Tracking:
    start: dt.date
    months: tuple[TrackedMonth, ...]
    response: FarmResponse
    left_out: tuple[Month, ...] = ()
    """Closed months whose cost can't be valued again."""
    why_no_plan: str | None = None
    expected_amount: tuple[float, ...] | None = None
    assumed_fall: float | None = None
    """The mean over the tests since the start."""
    offer: Offer | None = None

    @property
    def cents(self) -> int:
        return sum(each.cents for each in self.months)


def dated_results(records: Records) -> DatedResults:
    """With each non-detect at its limit, and not at half of it."""
    results = records.results
    level = results.level + math.log10(2) * (results.bound < 0)
    return DatedResults(LabResults(results.supplier, level, results.bound, np.ones(len(level))), results.day)


def track(records: Records, last: Month, plan: PlanAtStart | str) -> Tracking:
    """`plan` may be the reason why there is none."""
    start, tests = records.terms.start, dated_results(records)
    so_far = tests.where(tests.day <= last.last_day.toordinal())
    records = _as_valued(records)
    valuer, months, facts = Valuer(records), [], []
    month, limit = Month.of(start), usual_limit(tests.where(tests.day < start.toordinal()).results)
    while month <= last:
        first, end = max(start, month.first_day).toordinal(), month.last_day.toordinal()
        within = (tests.day >= first) & (tests.day <= end)
        own, graded = tests.where(within).results, valuer.graded(month)
        if (stated := usual_limit(own)) is not None or (limit is not None and (own.level < limit).any()):
            limit = stated
        terms = records.terms_of(month)
        facts.append(MonthFacts(terms, np.flatnonzero(within), limit, graded))
        months.append(
            TrackedMonth(
                month,
                graded.all_volume * float(terms.pounds_per_pay_unit / records.terms.pounds_per_pay_unit),
                sum(valuer.payable_cents(month).values()),
                len(own.level),
                int((own.bound < 0).sum()),
                float(records.results.level[within].mean()) if within.any() else None,
            )
        )
        month = month.next
    left_out = tuple(each.month for each in months if each.month in records.left_as_paid)
    tracking = Tracking(start, tuple(months), measure_response(so_far, start), left_out)
    if isinstance(plan, str):
        return replace(tracking, why_no_plan=plan)
    if any(len(each.terms.rates) != plan.problem.categories for each in facts):
        return replace(tracking, why_no_plan="The number of categories has changed since a month was closed.")
    return _against(plan, tracking, tests, records, facts) if facts else tracking


def _as_valued(records: Records) -> Records:
    """A trial's amounts count, and the months that are left as they were paid do not."""
    loads, left = records.loads, records.left_as_paid
    kept = np.ones(len(loads.day), dtype=bool)
    for month in left:
        kept &= ~loads.within(month)
    return replace(
        records,
        terms=replace(records.terms, trial_until=None),
        loads=loads.where(kept),
        closed_terms={
            month: replace(terms, trial_until=None)
            for month, terms in records.closed_terms.items()
            if month not in left
        },
    )


def _against(
    plan: PlanAtStart, tracking: Tracking, tests: DatedResults, records: Records, facts: list[MonthFacts]
) -> Tracking:
    expected, amount = expected_months(plan, tests, records.results.level, tracking.start, facts)
    months = tuple(replace(month, expected=each) for month, each in zip(tracking.months, expected))
    tracking = replace(tracking, months=months, expected_amount=amount)
    if not (tested := [each for each in facts if len(each.tests)]):
        return tracking
    assumed = float(np.mean([plan.fall(each.terms, tests.day[each.tests]).mean() for each in tested]))
    incentive, response = float(np.mean([plan.incentive(each.terms) for each in tested])), tracking.response
    offer = None
    if response.fall and response.verdict != "too early" and incentive >= LEAST_INCENTIVE:
        offer = Offer(max(0.0, round(response.fall.estimate, 2)), incentive)
    return replace(tracking, assumed_fall=assumed, offer=offer)
