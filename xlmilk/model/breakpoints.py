"""Shelf life and graded volumes as step functions of the incentive.

Every level is `start - incentive x slope` (see `grading`). One that starts above a limit comes down to it
at the incentive `(start - limit) / slope`: a breakpoint. There a day's packages gain the difference between
two shelf lives, or a test's milk moves up a category. Sorting the breakpoints and adding up what each gains
gives the whole function exactly.
"""

from dataclasses import dataclass

import numpy as np

from xlmilk.model.grading import FallingLevels, graded_levels, packaged_levels
from xlmilk.model.pricing import mean_days
from xlmilk.model.problem import LIMIT_TOLERANCE, Equipment, Floats, Ints, Problem

INCENTIVE_DIGITS = 12
"""Incentives are rounded to this many places, so that one breakpoint reached two ways stays one."""
STRETCHES = 256


@dataclass(frozen=True, eq=False)
class Staircase:
    """A rising step function: `values[0]` below `at[0]`, and `values[i + 1]` from `at[i]` on."""

    at: Floats
    values: Floats

    @classmethod
    def of(cls, start: float, at: Floats, rises: Floats) -> "Staircase":
        order = np.argsort(at, kind="stable")
        return cls(at[order], np.concatenate([[start], start + np.cumsum(rises[order])]))

    def __call__(self, incentives: Floats) -> Floats:
        return self.values[np.searchsorted(self.at, incentives, side="right")]

    def last_breakpoint(self, incentive: float) -> float:
        passed = int(np.searchsorted(self.at, incentive, side="right"))
        return float(self.at[passed - 1]) if passed else -np.inf


def _crossings(
    problem: Problem, levels: FallingLevels, limits: Floats, weights: Floats
) -> tuple[Floats, Ints, Ints]:
    """Each time that a level comes down to a limit: the incentive, which level it is, and which limit."""
    reach = levels.slope * problem.contract.maximum_incentive + 2 * LIMIT_TOLERANCE
    first = np.searchsorted(limits, levels.start - reach)
    beyond = np.searchsorted(limits + LIMIT_TOLERANCE, levels.start)
    counts = np.where((levels.slope > 0) & (weights > 0), beyond - first, 0)
    level = np.repeat(np.arange(len(counts)), counts)
    limit = np.arange(len(level)) + np.repeat(beyond - np.cumsum(counts), counts)
    # Whole steps can land anywhere, so they need the pricing's own tolerance. Free amounts are put
    # on the limit itself, which leaves the tolerance to absorb rounding.
    forgiven = LIMIT_TOLERANCE if problem.contract.step else 0.0
    at = (levels.start[level] - limits[limit] - forgiven) / levels.slope[level]
    return np.round(at, INCENTIVE_DIGITS), level, limit


def _rises(problem: Problem, equipment: Equipment) -> tuple[Floats, Floats]:
    """The breakpoints of average shelf life, in no order, and what each adds to it."""
    horizon, table = problem.horizon, problem.table(equipment)
    share, gains = horizon.spoilable / horizon.packages.sum(), -np.diff(np.array(table.days, dtype=float))
    limits = np.array(table.upper_limits, dtype=float)[gains > 0]
    at, day, limit = _crossings(problem, packaged_levels(problem, equipment), limits, share)
    return at, share[day] * gains[gains > 0][limit]


def shelf_life_staircase(problem: Problem, equipment: Equipment) -> Staircase:
    return Staircase.of(mean_days(problem, equipment, 0.0), *_rises(problem, equipment))


def least_incentive_for(problem: Problem, equipment: Equipment, days: float) -> float:
    """0 if none is needed, and infinite if none gives so many days. Only the stretch that does is sorted."""
    start, most = mean_days(problem, equipment, 0.0), problem.contract.maximum_incentive
    if start >= days:
        return 0.0
    if problem.contract.program == "Excluded" or mean_days(problem, equipment, most) < days:
        return np.inf
    at, rises = _rises(problem, equipment)
    stretch = (at * (STRETCHES / most)).astype(np.intp)
    before = start + np.append(0.0, np.cumsum(np.bincount(stretch, rises)))
    # Rounding may leave the last sum a hair short of what the pricing found.
    number = min(int(np.searchsorted(before, days)), len(before) - 1) - 1
    stairs = Staircase.of(before[number], at[stretch == number], rises[stretch == number])
    return float(stairs.at[min(int(np.searchsorted(stairs.values, days)), len(stairs.at)) - 1])


class GradedVolumes:
    """The cwt a day that grades in each raw category or better, at any incentive."""

    def __init__(self, problem: Problem) -> None:
        horizon = problem.horizon
        cwt = horizon.test_packages / problem.packages_per_cwt / horizon.days
        levels = graded_levels(problem)
        self.total = float(cwt.sum())
        at, test, crossed = _crossings(problem, levels, np.array(problem.raw_limits), cwt)
        self._staircases = [
            Staircase.of(
                float(cwt[levels.start <= limit + LIMIT_TOLERANCE].sum()),
                at[crossed == number],
                cwt[test[crossed == number]],
            )
            for number, limit in enumerate(problem.raw_limits)
        ]

    def __call__(self, incentives: Floats) -> Floats:
        """A row for each incentive and a column for each category but the last."""
        return np.column_stack([staircase(incentives) for staircase in self._staircases])

    def last_breakpoint(self, incentive: float) -> float:
        """The greatest incentive, up to this one, at which a test changes category."""
        return max(staircase.last_breakpoint(incentive) for staircase in self._staircases)


def graded_volumes_on_grid(problem: Problem, spacing: float, points: int) -> Floats:
    """As `GradedVolumes` at the incentives 0, `spacing`, 2 `spacing`..., but without a sort."""
    horizon = problem.horizon
    levels = graded_levels(problem)
    points_per_level = 1 / np.maximum(levels.slope * spacing, 1e-200)
    columns = []
    for limit in problem.raw_limits:
        reached_at = (levels.start - (limit + LIMIT_TOLERANCE)) * points_per_level
        point = np.ceil(np.clip(reached_at, 0, points, out=reached_at), out=reached_at).astype(np.intp)
        columns.append(np.bincount(point, horizon.test_packages, points)[:points].cumsum())
    return np.column_stack(columns) / (problem.packages_per_cwt * horizon.days)
