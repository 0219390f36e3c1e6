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
MOST_WORTH = {
    Gauge.DAYS: reference.RETAIL_DAY_VALUE,
    Gauge.SPOILED: reference.USUAL_MILK_VALUE / reference.REFERENCE_PACKAGES_PER_CWT,
}
"""Dollars for a day on a package, as a retailer would count it; and for a package saved, all its milk."""
BARGAIN = {Gauge.DAYS: MOST_WORTH[Gauge.DAYS] / 30, Gauge.SPOILED: MOST_WORTH[Gauge.SPOILED] / 10}


def is_worth_taking(aims: Aims, gauge: Gauge, gain: float, unit_cost: float, leniency: float = 1.0) -> bool:
    """By the plant's own figure for a gain. Without one, a small step has to be a bargain."""
    worth = gauge.worth(aims)
    if worth is None:
        worth = (MOST_WORTH if gain * leniency >= NOTICEABLE[gauge] - 1e-9 else BARGAIN)[gauge]
    return unit_cost < worth * leniency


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

    def choice(self, leniency: float = 1.0, only_bargains: bool = False) -> PricedPlan:
        """`leniency` above 1 takes steps that are that much dearer or smaller."""
        aims, gauge = self.aims, self.gauge
        plans = [each for each in self.plans if self.is_affordable(each)]
        with_program = [
            each for each in plans if each.premiums and self.problem.contract.program == "Required"
        ]
        on_target = [each for each in with_program or plans if self.meets_target(each)]
        allowed = on_target or with_program or plans
        plan = min(on_target or with_program or [self.today], key=lambda each: each.daily_cost)
        if (
            on_target
            and aims.budget is None
            and gauge.worth(aims) is None
            and gauge is goal_gauge(aims, "mpbop")
        ):
            return plan

        def is_worth_it(after: PricedPlan, before: PricedPlan) -> bool:
            # A plant that has met its target goes further only for a bargain.
            gain = 0.0 if only_bargains or on_target else gauge.gain(after, before)
            cost = gauge.unit_cost(self.problem, after, before)
            return cost is not None and is_worth_taking(aims, gauge, gain, cost, leniency)

        while moves := [move for move, _ in self.moves(plan, allowed) if is_worth_it(move, plan)]:
            plan = moves[0]
        # A move may have carried a part along that is not worth its own cost.
        while smaller := [
            each
            for each in allowed
            if is_part_of(each, plan) and each.daily_cost < plan.daily_cost and not is_worth_it(plan, each)
        ]:
            plan = max(smaller, key=lambda each: each.daily_cost)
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
