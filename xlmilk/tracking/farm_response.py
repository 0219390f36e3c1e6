"""Measure how far the farms' spore levels fell once the program started.

Every farm that was tested on both sides is compared with itself, so none is picked for a bad result and none
counts by joining or leaving. The evidence is then a few months, not many tests: the interval comes from how
months differ.
"""

import datetime as dt
import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from xlmilk.model.problem import Floats, Ints
from xlmilk.tracking.month_levels import SHARED_SD, DatedResults, fit_months, months_of, usual_limit

FEWEST_MONTHS, FEWEST_LIKE_MONTHS, FULL_YEAR = 6, 3, 12
MONTHS_BEFORE = 36
"""Older results say little of the farms as the program found them."""
SEASON_SD = 0.2
"""Of a yearly wave, allowed for where the two sides have too few calendar months in common."""
BORROWED_MONTHS = 4
"""The degrees of freedom that `SHARED_SD`, as a floor, adds to the t quantile."""
MOST_BOUNDS = 0.9
_DAYS_PER_MONTH = 365.25 / 12

Verdict = Literal[
    "fell", "rose", "no clear change", "too early", "no results before", "beyond the lab's range"
]


@dataclass(frozen=True)
class Fall:
    """In log10, with its 95% interval. A rise is negative."""

    estimate: float
    low: float
    high: float


@dataclass(frozen=True)
class FarmResponse:
    verdict: Verdict
    months: int
    """From the program's start to the last result."""
    fall: Fall | None = None
    farms: int = 0
    farms_left_out: int = 0
    """Those with results on one side only."""
    tests: tuple[int, int] = (0, 0)
    non_detects: tuple[float, float] = (0.0, 0.0)
    """Both are before and after the start; these are shares."""
    like_months: int = 0
    """Calendar months with results on both sides."""
    shared_sd: float = SHARED_SD
    limits: tuple[float, float] | None = None
    """The detection limits before and after, where the lab changed its own."""

    @property
    def by_like_months(self) -> bool:
        return self.like_months >= FEWEST_LIKE_MONTHS


def measure_response(tests: DatedResults, start: dt.date) -> FarmResponse:
    first = start.toordinal()
    tests = tests.where(tests.day >= first - MONTHS_BEFORE * _DAYS_PER_MONTH)
    who, after = tests.results.supplier, tests.day >= first
    months = round((int(tests.day.max(initial=first)) - first + 1) / _DAYS_PER_MONTH)
    if not after.any():
        return FarmResponse("too early" if len(who) else "no results before", months)
    on_both_sides = np.intersect1d(who[after], who[~after])
    if not len(on_both_sides):
        return FarmResponse("no results before", months)
    tests, limits = _at_one_limit(tests.where(np.isin(who, on_both_sides)), first)
    after, bound = tests.day >= first, tests.results.bound
    keys, month = np.unique(2 * months_of(tests.day) + after, return_inverse=True)
    calendar, is_after = keys // 2 % 12, keys % 2
    response = FarmResponse(
        "beyond the lab's range",
        months,
        farms=len(on_both_sides),
        farms_left_out=len(np.unique(who)) - len(on_both_sides),
        tests=(int((~after).sum()), int(after.sum())),
        non_detects=(float((bound[~after] < 0).mean()), float((bound[after] < 0).mean())),
        like_months=len(np.intersect1d(calendar[is_after == 0], calendar[is_after == 1])),
        limits=limits,
    )
    if max((bound[side] != 0).mean() for side in (after, ~after)) > MOST_BOUNDS:
        return replace(response, verdict="too early") if months < FEWEST_MONTHS else response
    fit = fit_months(tests.results, month)
    fall, shared_sd = _compare(fit.level, fit.covariance, calendar, is_after, response.by_like_months)
    verdict: Verdict = "fell" if fall.low > 0 else "rose" if fall.high < 0 else "no clear change"
    in_doubt = verdict == "no clear change" or not response.by_like_months
    if months < (FULL_YEAR if in_doubt else FEWEST_MONTHS):
        verdict = "too early"
    return replace(response, verdict=verdict, fall=fall, shared_sd=shared_sd)


def _at_one_limit(tests: DatedResults, first: int) -> tuple[DatedResults, tuple[float, float] | None]:
    """Where the lab changed its limit, both sides are read as the coarser method would have read them."""
    before, after = (
        usual_limit(tests.where(side).results) for side in (tests.day < first, tests.day >= first)
    )
    if before is None or after is None or before == after:
        return tests, None
    results, limit = tests.results, max(before, after)
    hidden = (results.level < limit - 1e-5) & (results.bound <= 0)
    results = replace(
        results, level=np.where(hidden, limit, results.level), bound=np.where(hidden, -1, results.bound)
    )
    return replace(tests, results=results), (before, after)


def _compare(
    level: Floats, covariance: Floats, calendar: Ints, is_after: Ints, by_like_months: bool
) -> tuple[Fall, float]:
    """Generalized least squares on the months. Their shared SD grows until it explains their scatter."""
    if by_like_months:
        seasons = calendar[:, None] == np.unique(calendar)
    else:
        seasons = np.ones((len(level), 1), dtype=bool)
        covariance = covariance + SEASON_SD**2 * np.cos(np.pi / 6 * (calendar[:, None] - calendar))
    design = np.column_stack([-is_after, seasons]).astype(float)
    freedom, shared_sd = len(level) - design.shape[1], SHARED_SD
    while True:
        weights = np.linalg.inv(covariance + shared_sd**2 * np.eye(len(level)))
        doubt = np.linalg.inv(design.T @ weights @ design)
        effects = doubt @ design.T @ weights @ level
        miss = level - design @ effects
        if not freedom or not miss @ weights @ miss > freedom:
            break
        shared_sd *= 1.03
    fall, margin = float(effects[0]), t_quantile(freedom + BORROWED_MONTHS) * math.sqrt(doubt[0, 0])
    return Fall(fall, fall - margin, fall + margin), shared_sd


def t_quantile(freedom: int) -> float:
    """Student's at 97.5%, by Fisher's expansion: within 0.01 from four degrees of freedom."""
    z = 1.959964
    terms = (
        z,
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
    )
    return sum(term / freedom**power for power, term in enumerate(terms))
