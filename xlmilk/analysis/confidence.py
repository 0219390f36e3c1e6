"""Plans that hold in most futures, and not just in the one that was projected."""

import math
from dataclasses import replace

import numpy as np

from xlmilk.model.breakpoints import GradedVolumes, shelf_life_staircase
from xlmilk.model.goals import DAYS_TOLERANCE, Objective
from xlmilk.model.problem import Bools, Equipment, Floats
from xlmilk.model.schedules import COST_TOLERANCE
from xlmilk.progress import Progress, tracked
from xlmilk.study import Study

FUTURES = 200
INCENTIVE_POINTS = 1025


def futures_required(confidence: float) -> int:
    """One standard error more than asked, because a plan chosen on some futures flatters itself on them."""
    margin = math.sqrt(confidence * (1 - confidence) / FUTURES)
    return min(FUTURES, math.ceil(FUTURES * (confidence + margin)))


class PlanningFutures:
    """Futures 1 to 200, each kept as its costs and shelf lives on a fine grid of incentives.

    Between grid points the worse side is taken, so a plan never holds here and fails on the future itself.
    """

    def __init__(self, study: Study, choices: list[Equipment], confidence: float, progress: Progress) -> None:
        self._required = futures_required(confidence)
        self._problem = study.problem
        self._grid = np.linspace(0, study.problem.contract.maximum_incentive, INCENTIVE_POINTS)
        volumes, testing, equipment_costs, days = [], [], [], []
        for number in tracked(range(1, FUTURES + 1), "Drawing futures", progress):
            future = study.future(number)
            graded = GradedVolumes(future)
            volumes.append(np.diff(graded(self._grid), axis=1, prepend=0.0, append=graded.total))
            testing.append(future.testing_per_day)
            equipment_costs.append([future.equipment_cost(equipment) for equipment in choices])
            days.append([shelf_life_staircase(future, equipment)(self._grid) for equipment in choices])
        self._volumes = np.stack(volumes, axis=2)
        self._testing = np.array(testing)
        self._equipment_costs = dict(zip(choices, np.array(equipment_costs).T))
        self._days = dict(zip(choices, np.stack(days, axis=2)))

    def tightened(self, objective: Objective) -> Objective:
        """The objective with its budget or target also to be kept in enough futures."""
        if math.isfinite(objective.budget):
            return replace(objective, also_holds=lambda *plan: self._keeps_budget(objective.budget, *plan))
        least_incentives = {}
        for equipment, days in self._days.items():
            enough = (days >= objective.target - DAYS_TOLERANCE).sum(axis=1) >= self._required
            least_incentives[equipment] = (
                round(float(self._grid[enough.argmax()]), 12) if enough.any() else math.inf
            )
        return replace(objective, least_incentives=least_incentives)

    def _keeps_budget(self, budget: float, equipment: Equipment, premiums: Floats | None) -> Bools:
        costs = self._equipment_costs[equipment][None]
        if premiums is not None:
            point = np.searchsorted(self._grid, premiums @ self._problem.incentive_weights - 1e-12)
            volumes = self._volumes[np.minimum(point, INCENTIVE_POINTS - 1)]
            costs = costs + self._testing + np.einsum("pc,pcf->pf", premiums, volumes)
        return (costs <= budget + COST_TOLERANCE).sum(axis=1) >= self._required
