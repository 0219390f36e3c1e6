"""Each month's spore level with every farm's own level taken out.

A result is its farm's level, plus its month's, plus normal noise. The levels are fitted by maximum likelihood
with Newton's method, and a `<` or `>` counts as the bound that it is.
"""

from dataclasses import dataclass

import numpy as np

from xlmilk.model.problem import Bools, Floats, Ints
from xlmilk.supply.lab_fit import LEAST_SD, LabResults, expected_levels

SHARED_SD = 0.15
"""What the tests of one month have in common, in Cornell's survey of 102 farms: weather, feed and the lab."""
LOAD_SD, BORROWED_TESTS = 0.6, 2.0
"""One farm's tests in that survey. A plant with very few results leans on it."""
_LOOSE = 1 / 5.0**2
"""The precision of a prior that only keeps a farm or month of non-detects from sinking for ever."""


@dataclass(frozen=True, eq=False)
class MonthLevels:
    """Only the differences between months mean anything."""

    level: Floats
    covariance: Floats


def fit_months(results: LabResults, month: Ints) -> MonthLevels:
    """`month` numbers each result's month from 0, with none skipped."""
    farm = np.unique(results.supplier, return_inverse=True)[1]
    farms, months, centre = int(farm.max()) + 1, int(month.max()) + 1, float(results.level.mean())
    of_farm, of_month, sd = np.zeros(farms), np.zeros(months), LOAD_SD
    for _ in range(40):
        fitted = centre + of_farm[farm] + of_month[month]
        expected, unknown = expected_levels(results, fitted, np.full(len(farm), sd))
        miss, worth = expected - fitted, 1 - unknown / sd**2
        cells = np.bincount(farm * months + month, worth, farms * months).reshape(farms, months) / sd**2
        farm_pull = np.bincount(farm, miss) / sd**2 - _LOOSE * of_farm / 100
        month_pull = np.bincount(month, miss) / sd**2 - _LOOSE * of_month
        farm_worth = cells.sum(axis=1) + _LOOSE / 100
        shares = cells / farm_worth[:, None]
        covariance = np.linalg.inv(np.diag(cells.sum(axis=0) + _LOOSE) - cells.T @ shares)
        step = covariance @ (month_pull - shares.T @ farm_pull)
        of_month += step.clip(-1, 1)
        of_farm += (farm_pull / farm_worth - shares @ step).clip(-1, 1)
        counted = np.count_nonzero(np.bincount(farm, results.bound == 0))
        freedom = max(float(worth.sum()) - counted - months + 1, 0.0)
        wanted = ((miss @ miss + BORROWED_TESTS * LOAD_SD**2) / (freedom + BORROWED_TESTS)) ** 0.5
        before, sd = sd, float(np.clip(wanted, max(LEAST_SD, sd / 1.5), sd * 1.5))
        if np.ptp(step) + abs(sd - before) < 1e-3:
            break
    return MonthLevels(of_month, covariance)


def usual_limit(results: LabResults) -> float | None:
    """The detection limit that most of the non-detects state."""
    limits, times = np.unique(results.level[results.bound < 0].round(6), return_counts=True)
    return float(limits[times.argmax()]) if len(limits) else None


def months_of(days: Ints) -> Ints:
    """For ordinals of dates, the months since January 1970."""
    return (np.datetime64("0000-12-31") + days).astype("datetime64[M]").astype(np.intp)


@dataclass(frozen=True, eq=False)
class DatedResults:
    results: LabResults
    day: Ints

    def where(self, kept: Bools) -> "DatedResults":
        each = self.results
        return DatedResults(
            LabResults(each.supplier[kept], each.level[kept], each.bound[kept], each.weight[kept]),
            self.day[kept],
        )
