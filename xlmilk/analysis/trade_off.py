"""What each shelf life costs."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from xlmilk.analysis.cartons import days_reached_by
from xlmilk.analysis.gauges import Gauge
from xlmilk.model import goals
from xlmilk.model.goals import Objective, Outcome
from xlmilk.model.pricing import PricedPlan, mean_days, price, with_equipment
from xlmilk.model.problem import DAYS_TOLERANCE, Equipment, Problem
from xlmilk.model.windows import Frontier

POINTS_PER_CURVE = 9
MOST_CURVES = 12
CURVES_AMONG_MANY = 8
MOST_SHARES = 30


def curves(
    frontier: Frontier, chosen: Iterable[Equipment] = (), gauge: Gauge = Gauge.DAYS
) -> dict[Equipment, list[PricedPlan]]:
    """For each equipment choice, plans from no program up to the greatest incentive.

    Each is a real plan, priced exactly: the cheapest schedule for its incentive, rounded down to steps.
    """
    problem, schedules = frontier.problem, frontier.schedules
    programs: list[list[float] | None] = [] if problem.contract.program == "Required" else [None]
    if schedules.possible and schedules.first_allowed <= schedules.most_incentive:
        incentives = np.linspace(schedules.first_allowed, schedules.most_incentive, POINTS_PER_CURVE)
        if schedules.step:
            steps = np.unique(
                np.floor(schedules.cheapest(incentives)[1] / schedules.step + 1e-9).astype(int), axis=0
            )
            reached, _, penalty_eased, allowed = schedules.in_whole_steps(steps)
            rows = schedules.premiums(steps * schedules.step, penalty_eased)[allowed]
            programs += rows[np.argsort(reached[allowed], kind="stable")].tolist()
        else:
            programs += [schedules.best_in_free_amounts(each).tolist() for each in np.unique(incentives)]
    choices = problem.equipment_choices()
    if len(choices) > MOST_CURVES:
        choices = _worth_drawing(problem, choices, chosen, gauge)
    # A program costs the same with any equipment, so its tests are graded once.
    priced = [price(problem, (), premiums) for premiums in programs]
    return {equipment: [with_equipment(problem, plan, equipment) for plan in priced] for equipment in choices}


def _worth_drawing(
    problem: Problem, choices: list[Equipment], chosen: Iterable[Equipment], gauge: Gauge
) -> list[Equipment]:
    """Today's and the plans' equipment, and an even spread of the choices that no cheaper one beats."""
    plans = [price(problem, each) for each in choices]
    first = plans[0]
    plans.sort(key=lambda plan: (plan.daily_cost, -gauge.gain(plan, first)))
    unbeaten = plans[:1]
    for plan in plans:
        if gauge.gain(plan, unbeaten[-1]) > DAYS_TOLERANCE:
            unbeaten.append(plan)
    drawn = {frozenset(each) for each in (problem.installed, *chosen)}
    others = [frozenset(plan.equipment) for plan in unbeaten if frozenset(plan.equipment) not in drawn]
    room = min(len(others), CURVES_AMONG_MANY - len(drawn))
    drawn |= {others[round(at)] for at in np.linspace(len(others) - 1, 0, room).tolist()}
    return [plan.equipment for plan in plans if frozenset(plan.equipment) in drawn]


def cost_of_each_day(
    problem: Problem, solve: Callable[[Objective], Outcome], packages_on_target: float | None = None
) -> dict[int, Outcome]:
    """The cheapest plan for each whole day of shelf life that can be reached."""
    today, tables = (
        price(problem, problem.installed),
        [problem.shelf_life, *problem.cleaner_shelf_life.values()],
    )
    reached = (
        days_reached_by(problem, today, packages_on_target) if packages_on_target else today.shelf_life_days
    )
    target = math.floor(reached + 1e-9) + 1
    outcomes: dict[int, Outcome] = {}
    while target <= max(max(each.spore_free_days, *each.days) for each in tables):
        outcome = solve(goals.lowest_cost(target, packages_on_target))
        if outcome.plan is None:
            break
        outcomes[target] = outcome
        target += 1
    return outcomes


def cost_of_each_share(problem: Problem, solve: Callable[[Objective], Outcome]) -> dict[float, Outcome]:
    """The cheapest plan for each round share of spoiled packages that can be reached, from today's down."""
    today = 100 * Gauge.SPOILED.figure(price(problem, problem.installed))
    most, counted = problem.contract.maximum_incentive, problem.counting_unspoiled
    least = 100 - max(mean_days(counted, each, most) for each in problem.equipment_choices())
    points = next(each for each in (0.1, 0.2, 0.5, 1, 2, 5) if today - least <= MOST_SHARES * each)
    outcomes: dict[float, Outcome] = {}
    for number in reversed(range(math.ceil(today / points - 1e-9))):
        share = round(number * points / 100, 9)
        if (outcome := solve(goals.lowest_cost_of_spoilage(share))).plan is None:
            break
        outcomes[share] = outcome
    return outcomes
