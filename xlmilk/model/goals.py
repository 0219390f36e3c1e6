"""What is asked of the optimizer, and what it answers."""

import math
from dataclasses import dataclass, replace
from typing import Literal, Protocol

import numpy as np

from xlmilk.model.pricing import PricedPlan, with_equipment
from xlmilk.model.problem import DAYS_TOLERANCE, Equipment, Floats, Problem
from xlmilk.model.schedules import COST_TOLERANCE

Status = Literal["optimal", "feasible", "infeasible", "no solution"]


class Condition(Protocol):
    """Something that a plan has to keep, and that no MILP can state."""

    def first_holding(self, equipment: Equipment, premiums: Floats | None) -> int | None:
        """The first of these schedules that keeps it. None stands for one row without a program."""

    def incentives_in_doubt(self, equipment: Equipment) -> tuple[float, float]:
        """Below the first incentive no schedule keeps it, and from the second on every one does."""

    @property
    def volumes_tried(self) -> tuple[float, ...]:
        """The least and most packages a day at which it weighs the equipment's cost, if it does."""


@dataclass(frozen=True)
class Objective:
    """Minimize `cost_weight x cost - day_weight x shelf life` within a budget and a target."""

    cost_weight: float
    day_weight: float
    budget: float = math.inf
    target: float = -math.inf
    also_holds: Condition | None = None
    packages_on_target: float | None = None
    """Where set, this share of the packages has to reach the target, and not their average."""
    counts_unspoiled: bool = False
    """The percentage of packages that are good at the code date takes the place of the days."""

    def restated(self, problem: Problem) -> tuple["Objective", Problem]:
        """The same goal as one on an average: a share of packages is the average of 1 and 0 over them."""
        if self.counts_unspoiled:
            return replace(self, counts_unspoiled=False), problem.counting_unspoiled
        if self.packages_on_target is None:
            return self, problem
        on_average = replace(self, target=100 * self.packages_on_target, packages_on_target=None)
        return on_average, problem.counting_packages(self.target)

    def is_kept(self, problem: Problem, plan: PricedPlan) -> bool:
        """Whether a plan, as priced on this problem, keeps the budget and meets the target."""
        objective, counted = self.restated(problem)
        priced = plan if counted is problem else with_equipment(counted, plan, plan.equipment)
        return math.isfinite(objective.score(priced))

    def scores(self, days: Floats, costs: Floats) -> Floats:
        """Lower is better; infinite where the budget or the target is missed."""
        kept = (costs <= self.budget + COST_TOLERANCE) & (days >= self.target - DAYS_TOLERANCE)
        kept &= np.isfinite(costs)
        return np.where(kept, self.cost_weight * np.where(kept, costs, 0.0) - self.day_weight * days, np.inf)

    def score(self, plan: PricedPlan) -> float:
        premiums = None if plan.premiums is None else np.array([plan.premiums])
        if self.also_holds and self.also_holds.first_holding(plan.equipment, premiums) is None:
            return math.inf
        return float(self.scores(np.array([plan.shelf_life_days]), np.array([plan.daily_cost]))[0])

    def incentives_in_doubt(self, equipment: Equipment) -> tuple[float, float]:
        return self.also_holds.incentives_in_doubt(equipment) if self.also_holds else (0.0, 0.0)

    @property
    def tolerance(self) -> float:
        """Scores closer than this are equal."""
        return COST_TOLERANCE if self.cost_weight else DAYS_TOLERANCE


def longest_shelf_life(budget: float) -> Objective:
    """MSLOP."""
    return Objective(cost_weight=0, day_weight=1, budget=budget)


def lowest_cost(target: float, packages_on_target: float | None = None) -> Objective:
    """MPBOP."""
    return Objective(cost_weight=1, day_weight=0, target=target, packages_on_target=packages_on_target)


def best_return(dollars_per_day_of_shelf_life: float) -> Objective:
    return Objective(cost_weight=1, day_weight=dollars_per_day_of_shelf_life)


def fewest_spoiled(budget: float) -> Objective:
    return replace(longest_shelf_life(budget), counts_unspoiled=True)


def lowest_cost_of_spoilage(share: float) -> Objective:
    """The cheapest plan with which at most this share of the packages is spoiled at the code date."""
    return replace(lowest_cost(100 * (1 - share)), counts_unspoiled=True)


def best_return_on_spoilage(dollars_a_day_if_all_spoil: float) -> Objective:
    return replace(best_return(dollars_a_day_if_all_spoil / 100), counts_unspoiled=True)


@dataclass(frozen=True)
class Outcome:
    status: Status
    plan: PricedPlan | None
    seconds: float = 0.0
    proof: str = ""
    nearest: PricedPlan | None = None
    """Where the goal cannot be met, the plan that comes closest."""

    def priced_on(self, problem: Problem) -> "Outcome":
        """With the shelf lives of a problem that differs only in its tables."""
        plan, nearest = (
            each and with_equipment(problem, each, each.equipment) for each in (self.plan, self.nearest)
        )
        return replace(self, plan=plan, nearest=nearest)

    @classmethod
    def of(cls, plan: PricedPlan | None, proved: bool, proof: str) -> "Outcome":
        if plan is None:
            return cls("infeasible" if proved else "no solution", None, proof=proof)
        return cls("optimal" if proved else "feasible", plan, proof=proof)
