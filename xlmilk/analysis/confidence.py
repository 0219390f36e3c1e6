"""Plans that hold in most futures, and not just in the one that was projected."""

import math
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from xlmilk.model.breakpoints import INCENTIVE_DIGITS, GradedVolumes, shelf_life_staircase
from xlmilk.model.goals import DAYS_TOLERANCE, Objective, Outcome
from xlmilk.model.optimizer import Optimizer
from xlmilk.model.problem import Bools, Contract, Equipment, Floats, Problem
from xlmilk.model.schedules import COST_TOLERANCE
from xlmilk.progress import Progress, silent, tracked
from xlmilk.study import Study

FUTURES = 200
INCENTIVE_POINTS = 1025


def futures_required(confidence: float) -> int:
    """One standard error more than asked, because a plan chosen on some futures flatters itself on them."""
    margin = math.sqrt(confidence * (1 - confidence) / FUTURES)
    return min(FUTURES, math.ceil(FUTURES * (confidence + margin)))


def search_step(contract: Contract) -> float:
    """For a contract without a step: the coarsest from a cent down that its own amounts are multiples of."""
    amounts = (contract.minimum_gap, contract.maximum_premium, contract.maximum_penalty)
    fitting = (
        step
        for step in (0.01, 0.005, 0.001)
        if all(abs(each / step - round(each / step)) < 1e-6 for each in amounts)
    )
    return next(fitting, 0.0001)


class PlanningFutures:
    """Futures 1 to 200, each kept as its costs and shelf lives on a fine grid of incentives.

    Where the grid is too coarse to decide, the few futures in doubt are drawn again.
    """

    def __init__(
        self, study: Study, optimizer: Optimizer, confidence: float, progress: Progress = silent
    ) -> None:
        self._optimizer, choices = optimizer, optimizer.frontier.choices
        self._required = futures_required(confidence)
        self._problem = study.problem
        self._grid = np.linspace(0, study.problem.contract.maximum_incentive, INCENTIVE_POINTS)

        @lru_cache(maxsize=16)
        def redrawn(position: int) -> tuple[Problem, GradedVolumes]:
            future = study.future(position + 1)
            return future, GradedVolumes(future)

        self._redrawn = redrawn
        volumes, testing, equipment_costs, days = [], [], [], []
        for position in tracked(range(FUTURES), "Drawing futures", progress):
            future, graded = redrawn(position)
            volumes.append(graded.by_category(self._grid))
            testing.append(future.testing_per_day)
            equipment_costs.append([future.equipment_cost(equipment) for equipment in choices])
            days.append([shelf_life_staircase(future, equipment)(self._grid) for equipment in choices])
        self._volumes = np.stack(volumes, axis=2)
        self._testing = np.array(testing)
        self._equipment_costs = dict(zip(choices, np.array(equipment_costs).T))
        self._days = dict(zip(choices, np.stack(days, axis=2)))

    def solve(self, objective: Objective) -> Outcome:
        """The best plan that also keeps the objective's budget, or its target, in enough futures."""
        optimizer, contract = self._optimizer, self._problem.contract
        if math.isfinite(objective.budget):
            # A budget in many futures is searched schedule by schedule, which takes a step.
            if not contract.step:
                optimizer = optimizer.on(
                    replace(self._problem, contract=replace(contract, step=search_step(contract)))
                )
            return optimizer.solve(
                replace(objective, also_holds=partial(self._keeps_budget, objective.budget))
            )
        least = {equipment: self._least_incentive(objective.target, equipment) for equipment in self._days}
        return optimizer.solve(replace(objective, least_incentives=least))

    def _least_incentive(self, target: float, equipment: Equipment) -> float:
        on_target = self._days[equipment] >= target - DAYS_TOLERANCE
        enough = on_target.sum(axis=1) >= self._required
        point = int(enough.argmax())
        if not point:
            return 0.0 if enough[0] else math.inf
        crossings = []
        for future in np.flatnonzero(on_target[point] & ~on_target[point - 1]).tolist():
            staircase = shelf_life_staircase(self._redrawn(future)[0], equipment)
            crossings.append(
                float(staircase.at[np.searchsorted(staircase.values, target - DAYS_TOLERANCE) - 1])
            )
        return sorted(crossings)[self._required - int(on_target[point - 1].sum()) - 1]

    def _keeps_budget(self, budget: float, equipment: Equipment, premiums: Floats | None) -> Bools:
        allowance = budget + COST_TOLERANCE - self._equipment_costs[equipment]
        if premiums is None:
            return np.array([(allowance >= 0).sum() >= self._required])
        allowance = allowance - self._testing
        incentives = np.round(premiums @ self._problem.incentive_weights, INCENTIVE_DIGITS)
        above = np.minimum(np.searchsorted(self._grid, incentives), INCENTIVE_POINTS - 1)
        surely, perhaps = (
            np.einsum("pc,pcf->pf", premiums, self._volumes[point]) <= allowance
            for point in (above, np.maximum(above - 1, 0))
        )
        close = np.flatnonzero(
            (surely.sum(axis=1) < self._required) & (perhaps.sum(axis=1) >= self._required)
        )
        for future in np.flatnonzero((perhaps[close] & ~surely[close]).any(axis=0)).tolist():
            volumes = self._redrawn(future)[1].by_category(incentives[close])
            surely[close, future] = (premiums[close] * volumes).sum(axis=1) <= allowance[future]
        return surely.sum(axis=1) >= self._required
