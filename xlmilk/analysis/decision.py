"""The one decision that a study comes to. Every heading, step and verdict that a user reads is from here."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

from xlmilk.analysis import shrinkage
from xlmilk.analysis.choosing import (
    Chooser,
    Step,
    is_part_of,
    is_worth_taking,
    same_plan,
    steps_to,
)
from xlmilk.analysis.contamination import USUAL_CODE_DATE
from xlmilk.analysis.futures import HoldsInFutures
from xlmilk.analysis.gauges import Gauge, planned_gauge
from xlmilk.analysis.obstacles import MUCH_SPOILAGE, Obstacle, obstacles
from xlmilk.analysis.plans import Goal
from xlmilk.analysis.weak_point import weak_point
from xlmilk.model.goals import Outcome
from xlmilk.model.optimizer import Optimizer
from xlmilk.model.pricing import PricedPlan, price, with_equipment
from xlmilk.model.problem import contamination_left
from xlmilk.study import PlantStudy

Verdict = Literal["go ahead", "test first", "change nothing", "not ready"]


@dataclass(frozen=True)
class Decision:
    chooser: Chooser
    """Its plans, and so all those here, are priced in its gauge."""
    code_date: float
    """The workbook's, or else the usual one."""
    plan: PricedPlan
    steps: list[Step]
    """Empty where the plan is today's."""
    next_step: Step | None
    """The best that was not taken."""
    obstacles: list[Obstacle]
    """What stands in the way of signing, the weightiest first."""
    weak_point: str
    """The one thing that could overturn it."""

    @property
    def gauge(self) -> Gauge:
        return self.chooser.gauge

    @property
    def today(self) -> PricedPlan:
        return self.chooser.today

    @property
    def verdict(self) -> Verdict:
        return self.obstacles[0].verdict if self.obstacles else "go ahead" if self.steps else "change nothing"


def decide(
    study: PlantStudy,
    optimizer: Optimizer,
    outcomes: Mapping[Goal, Outcome],
    conditions: Mapping[Goal, HoldsInFutures],
) -> Decision:
    aims, problem = study.aims, study.problem
    gauge = Gauge.SPOILED if aims.spoiled_cost is not None else planned_gauge(aims)
    chooser = Chooser(
        problem, aims, gauge, price(problem, problem.installed), _signable(optimizer, outcomes), conditions
    )
    code_date = aims.code_date or USUAL_CODE_DATE
    if gauge is Gauge.DAYS:
        chooser = _by_spoilage_if_days_mislead(study, chooser, code_date)
    chooser = _without_uncounted_machines(study, chooser)
    plan = chooser.choice()
    in_the_way = obstacles(study, chooser, plan, outcomes, code_date)
    return Decision(
        chooser,
        code_date,
        plan,
        steps_to(chooser.problem, chooser.gauge, chooser.today, plan),
        _next_step(chooser, plan),
        in_the_way,
        weak_point(study, chooser, plan, code_date, in_the_way),
    )


def _signable(optimizer: Optimizer, outcomes: Mapping[Goal, Outcome]) -> list[PricedPlan]:
    """Each equipment choice without premiums, and with each goal's, if they pay more than they charge."""
    problem = optimizer.problem
    found = [each.plan for each in outcomes.values() if each.plan]
    fair = [plan for plan in found if plan.premium_cost and not plan.collects_penalties]
    programs = {plan.premiums: plan for plan in (price(problem, ()), *fair)}
    choices = dict.fromkeys([*optimizer.frontier.choices, *(plan.equipment for plan in found)])
    return [with_equipment(problem, plan, each) for plan in programs.values() for each in choices]


def _by_spoilage_if_days_mislead(study: PlantStudy, by_days: Chooser, code_date: float) -> Chooser:
    """In a contaminated plant, the day on which 5% are spoiled hardly moves while half as many spoil."""
    if not (study.growth and study.growth.contaminated):
        return by_days
    problem = replace(study.growth, code_date=code_date).spoilage_applied_to(study.problem)
    left = contamination_left(by_days.choice().equipment)
    by_contaminants = 1 - problem.unspoiled[left].spore_free_days / 100
    return replace(by_days.on(problem), gauge=Gauge.SPOILED) if by_contaminants >= MUCH_SPOILAGE else by_days


def _without_uncounted_machines(study: PlantStudy, chooser: Chooser) -> Chooser:
    """Where lost milk rules the machines out and leaves the rest of the plan, that rest need not wait."""
    plan = chooser.choice()
    if not shrinkage.uncounted(study, plan.equipment):
        return chooser
    counting = shrinkage.counted(study, chooser)
    rest = counting.choice()
    is_sure = is_part_of(rest, plan) and not shrinkage.uncounted(study, rest.equipment)
    return counting if is_sure and not same_plan(rest, chooser.today) else chooser


def _next_step(chooser: Chooser, plan: PricedPlan) -> Step | None:
    """Within the budget if any gains anything there; or else one that is worth taking; or else any."""
    moves = chooser.moves(plan, chooser.plans)
    within = [move for move, _ in moves if chooser.is_affordable(move)]
    beyond = [
        move
        for move, cost in moves
        if is_worth_taking(chooser.aims, chooser.gauge, chooser.gauge.gain(move, plan), cost)
    ]
    return next((Step(plan, move) for move in (*within, *beyond, *(move for move, _ in moves))), None)
