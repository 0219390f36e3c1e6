"""The levels on which milk is graded and shelf life is read, as the farms respond to an incentive.

The pricing, the breakpoints and the published formulation all take them from here.
"""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from xlmilk.model.problem import Equipment, Floats, Horizon, Problem, log_reduction


@dataclass(frozen=True, eq=False)
class FallingLevels:
    start: Floats
    """With no incentive."""
    slope: Floats
    """The fall for each $/cwt of incentive."""

    def at(self, incentive: float) -> Floats:
        return self.start - incentive * self.slope


_averaged: WeakKeyDictionary[Problem, FallingLevels] = WeakKeyDictionary()


def graded_levels(problem: Problem) -> FallingLevels:
    """For each supplier and week, the level that sets the category in which its milk is paid.

    Each test has the farm response of its own week, so a mean of tests falls by the mean of their slopes.
    """
    horizon, periods = problem.horizon, problem.periods
    slope = problem.weekly_slope[horizon.test_week]
    if periods is None:
        return FallingLevels(horizon.test_level, slope)
    if problem not in _averaged:
        _averaged[problem] = FallingLevels(periods.mean(horizon.test_level), periods.mean(slope))
    return _averaged[problem]


def packaged_levels(problem: Problem, equipment: Equipment) -> FallingLevels:
    """For each day, the level of its packages that hold spores."""
    horizon = problem.horizon
    return FallingLevels(
        horizon.silo_level - log_reduction(equipment), problem.weekly_slope[horizon.day_week]
    )


def levels_and_shares(horizon: Horizon, levels: Floats, points: int | None = None) -> tuple[Floats, Floats]:
    """Each day's level in order, and the share of all packages with spores at it; or so many quantiles."""
    shares = horizon.spoilable / horizon.packages.sum()
    order = np.argsort(levels, kind="stable")
    if points is None:
        return levels[order], shares[order]
    below = np.cumsum(shares[order])
    wanted = (np.arange(points) + 0.5) / points * below[-1]
    return levels[order][np.searchsorted(below, wanted)], np.full(points, below[-1] / points)
