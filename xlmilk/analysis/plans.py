"""The goals that a study asks for, under the names that results give them."""

from typing import Literal

from xlmilk.analysis.gauges import Gauge, goal_gauge
from xlmilk.model import goals
from xlmilk.model.goals import Objective
from xlmilk.model.problem import Problem
from xlmilk.study import Aims

Goal = Literal["mslop", "mpbop", "best_return"]
GOALS: tuple[Goal, ...] = ("mslop", "mpbop", "best_return")

PLAN_TITLES = {
    "baseline": "Today",
    "mslop": "Budget plan",
    "mpbop": "Target plan",
    "best_return": "Best return",
    "your_schedule": "Your schedule",
    "recommended": "Decision",
}


def plan_in_words(name: str) -> str:
    """For the middle of a sentence."""
    return {
        "mslop": "the budget plan",
        "mpbop": "the target plan",
        "best_return": "the best-return plan",
        "recommended": "the decision's plan",
    }.get(name, PLAN_TITLES[name].lower())


def within_budget(aims: Aims, budget: float) -> Objective:
    return goals.fewest_spoiled(budget) if aims.for_fewest_spoiled else goals.longest_shelf_life(budget)


def reaching(aims: Aims, gauge: Gauge, target: float) -> Objective:
    """`target` is in days, or is the share spoiled."""
    if gauge is Gauge.SPOILED:
        return goals.lowest_cost_of_spoilage(target)
    return goals.lowest_cost(target, aims.packages_on_target)


def target_of(aims: Aims) -> float | None:
    return aims.spoilage_target if aims.target is None else aims.target


def objectives(aims: Aims, problem: Problem) -> dict[Goal, Objective]:
    asked: dict[Goal, Objective] = {}
    if aims.budget is not None:
        asked["mslop"] = within_budget(aims, aims.budget)
    if (target := target_of(aims)) is not None:
        asked["mpbop"] = reaching(aims, goal_gauge(aims, "mpbop"), target)
    packages = problem.horizon.packages_per_day
    if aims.day_value is not None:
        asked["best_return"] = goals.best_return(aims.day_value * packages)
    if aims.spoiled_cost is not None:
        asked["best_return"] = goals.best_return_on_spoilage(aims.spoiled_cost * packages)
    return asked
