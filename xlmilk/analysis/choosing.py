"""Of the plans that a plant could sign, the one that is worth its money.

The optimizer spends a budget to the last cent, on anything that gains at all. Here the plant starts from
today, or from the cheapest plan that meets its target, and keeps taking the move that costs least for its
gain, as long as there is one that is worth taking.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from xlmilk import reference
from xlmilk.analysis.futures import HoldsInFutures
from xlmilk.analysis.gauges import Gauge, goal_gauge
from xlmilk.analysis.plans import Goal, objectives
from xlmilk.model.pricing import PricedPlan, price, with_equipment
from xlmilk.model.problem import Problem, Technology
from xlmilk.model.schedules import COST_TOLERANCE
from xlmilk.study import Aims

NOTICEABLE = {Gauge.DAYS: 1.0, Gauge.SPOILED: 0.01}
"""A whole day, or one package in a hundred."""
BARGAIN = {
    Gauge.DAYS: reference.RETAIL_DAY_VALUE / 30,
    Gauge.SPOILED: reference.USUAL_MILK_VALUE / reference.REFERENCE_PACKAGES_PER_CWT / 10,
}
"""Dollars for a day on a package, or for a package saved: far less than either is likely to be worth."""


def is_worth_taking(aims: Aims, gauge: Gauge, gain: float, unit_cost: float, leniency: float = 1.0) -> bool:
    """By the plant's own figure for a gain. Without one, a step has to be noticeable or a bargain."""
    if (worth := gauge.worth(aims)) is not None:
        return unit_cost < worth * leniency
    return unit_cost <= BARGAIN[gauge] * leniency or gain * leniency >= NOTICEABLE[gauge] - 1e-9


def same_plan(one: PricedPlan, other: PricedPlan) -> bool:
    return (one.technologies, one.premiums) == (other.technologies, other.premiums)


def is_part_of(part: PricedPlan, whole: PricedPlan) -> bool:
    return set(part.technologies) <= set(whole.technologies) and bool(part.premiums) <= bool(whole.premiums)


@dataclass(frozen=True)
class Chooser:
    problem: Problem
    aims: Aims
    gauge: Gauge
    today: PricedPlan
    plans: Sequence[PricedPlan]
    conditions: Mapping[Goal, HoldsInFutures]
    """What Confidence asks."""
    added_shrinkage: Mapping[str, float] = field(default_factory=dict)
    """$/day for each technology, on top of what the workbook counts."""

    def on(self, problem: Problem) -> "Chooser":
        """The same plans under other tables of shelf life or spoilage."""

        def priced(plan: PricedPlan) -> PricedPlan:
            plan = with_equipment(problem, plan, plan.equipment)
            added = sum(self.added_shrinkage.get(name, 0.0) for name in plan.technologies)
            return replace(plan, shrinkage_cost=plan.shrinkage_cost + added)

        return replace(self, problem=problem, today=priced(self.today), plans=list(map(priced, self.plans)))

    def _holds(self, goal: Goal, plan: PricedPlan) -> bool:
        condition = self.conditions.get(goal)
        premiums = None if plan.premiums is None else np.array([plan.premiums])
        return condition is None or condition.first_holding(plan.equipment, premiums) is not None

    def is_affordable(self, plan: PricedPlan) -> bool:
        budget = self.aims.budget
        return budget is None or (plan.daily_cost <= budget + COST_TOLERANCE and self._holds("mslop", plan))

    def meets_target(self, plan: PricedPlan) -> bool:
        """False where there is no target."""
        target = objectives(self.aims, self.problem).get("mpbop")
        return target is not None and target.is_kept(self.problem, plan) and self._holds("mpbop", plan)

    def choice(self, leniency: float = 1.0) -> PricedPlan:
        """`leniency` above 1 takes steps that are that much dearer or smaller."""
        aims, gauge = self.aims, self.gauge
        plans = [each for each in self.plans if self.is_affordable(each)]
        on_target = [each for each in plans if self.meets_target(each)]
        must_change = self.problem.contract.program == "Required"
        starts = on_target or (plans if must_change else []) or [self.today]
        plan = min(starts, key=lambda each: each.daily_cost)
        is_priced = gauge.worth(aims) is not None
        if aims.budget is None and not is_priced and gauge is goal_gauge(aims, "mpbop"):
            return plan
        # A plant that has met its target, or has given no budget, goes further only for a bargain.
        only_bargains = not is_priced and (bool(on_target) or aims.budget is None)
        while moves := [
            move
            for move, cost in self.moves(plan, on_target or plans)
            if is_worth_taking(aims, gauge, 0.0 if only_bargains else gauge.gain(move, plan), cost, leniency)
        ]:
            plan = moves[0]
        return plan

    def moves(self, plan: PricedPlan, among: Sequence[PricedPlan]) -> list[tuple[PricedPlan, float]]:
        """The plans that gain more than this one, each with its cost for that gain, the lowest first."""
        costs = ((each, self.gauge.unit_cost(self.problem, each, plan)) for each in among)
        gaining = [(each, cost) for each, cost in costs if cost is not None]
        return sorted(gaining, key=lambda move: (round(move[1], 12), move[0].daily_cost))


@dataclass(frozen=True)
class Step:
    before: PricedPlan
    after: PricedPlan

    @property
    def bought(self) -> list[Technology]:
        return [each for each in self.after.equipment if each not in self.before.equipment]

    @property
    def dropped(self) -> list[Technology]:
        return [each for each in self.before.equipment if each not in self.after.equipment]

    @property
    def changes_premiums(self) -> bool:
        return self.after.premiums != self.before.premiums


def steps_to(problem: Problem, gauge: Gauge, today: PricedPlan, plan: PricedPlan) -> list[Step]:
    """In order of cost for the gain. Parts that gain nothing apart are one step."""
    steps, last, reached = list[Step](), today, today
    while not same_plan(reached, plan):
        further = [
            with_equipment(
                problem, reached, tuple(e for e in plan.equipment if e in (*reached.equipment, new))
            )
            for new in plan.equipment
            if new not in reached.equipment
        ]
        if reached.premiums != plan.premiums:
            further.append(price(problem, reached.equipment, plan.premiums))
        costs = [gauge.unit_cost(problem, each, last) for each in further]
        cost, reached = min(zip(costs, further), key=lambda each: (each[0] is None, each[0] or 0.0))
        if cost is not None:
            steps, last = [*steps, Step(last, reached)], reached
    if not same_plan(last, plan):
        steps.append(Step(steps.pop().before if steps else today, plan))
    return steps
