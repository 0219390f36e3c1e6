"""How the plans fare, and how the best plans change, when one assumption is changed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from xlmilk import reference
from xlmilk.analysis.gauges import Gauge, goal_gauge
from xlmilk.analysis.plans import Goal, objectives, reaching, target_of
from xlmilk.analysis.solution import Solution
from xlmilk.model.goals import Outcome
from xlmilk.model.pricing import PricedPlan, price
from xlmilk.model.problem import Problem, Technology
from xlmilk.progress import Progress, silent, tracked
from xlmilk.study import Aims, PlantStudy

PAPER_PENALTIES = (0.0, 0.3, 0.6, 0.9)
TARGET_OFFSETS = (-4, -2, 0, 2, 4)
SPOILAGE_TARGET_FACTORS = (1.5, 1.25, 1, 0.75, 0.5)


@dataclass(frozen=True)
class WhatIf:
    assumption: str
    change: str
    kept: dict[Goal, PricedPlan]
    """Each chosen plan, unchanged and priced under the changed assumption."""
    best: dict[Goal, Outcome]
    still_met: dict[Goal, bool]
    """Whether each kept plan keeps its budget or meets its target."""


@dataclass(frozen=True)
class Sensitivity:
    by_penalty: dict[float, dict[Goal, Outcome]]
    by_target: dict[float, Outcome]
    target_gauge: Gauge
    what_ifs: list[WhatIf]
    lead_goal: Goal | None
    """The goal by which assumptions are ranked."""
    ranking: list[str]
    """Assumptions, first the one that moves the kept plan's figure furthest."""


def _with_technologies(problem: Problem, change: Callable[[Technology], Technology]) -> Problem:
    return replace(problem, technologies=tuple(change(each) for each in problem.technologies))


def _cornell_later(technology: Technology) -> Technology:
    known = reference.technology_named(technology.name)
    return replace(technology, log_reduction=known.later_log_reduction) if known else technology


def _scaled_removal(problem: Problem, factor: float) -> Problem:
    return _with_technologies(problem, lambda each: replace(each, log_reduction=each.log_reduction * factor))


def _scaled_costs(problem: Problem, factor: float) -> Problem:
    def scaled(each: Technology) -> Technology:
        return replace(
            each,
            fixed_cost=each.fixed_cost * factor,
            variable_cost=each.variable_cost * factor,
            purchase_price=each.purchase_price * factor,
        )

    return _with_technologies(problem, scaled)


def _changed_milk(problem: Problem, volume: float = 1.0, level: float = 0.0) -> Problem:
    horizon = problem.horizon
    changed = replace(
        horizon,
        packages=horizon.packages * volume,
        spores=horizon.spores * volume * 10**level,
        test_packages=horizon.test_packages * volume,
        test_level=horizon.test_level + level,
    )
    return replace(problem, horizon=changed)


def _scaled_response(problem: Problem, factor: float) -> Problem:
    scaled = (replace(each, log_reduction=each.log_reduction * factor) for each in problem.interventions)
    return replace(problem, interventions=tuple(scaled))


def _changes(problem: Problem) -> Iterator[tuple[str, str, Problem]]:
    if any(reference.technology_named(each.name) for each in problem.technologies):
        yield (
            "Log reductions",
            "Cornell's later 2.2, 1.4 and 2.0",
            _with_technologies(problem, _cornell_later),
        )
    for word, sign in (("lower", -1), ("higher", 1)):
        yield "Log reductions", f"20% {word}", _scaled_removal(problem, 1 + 0.2 * sign)
        yield "Equipment costs", f"25% {word}", _scaled_costs(problem, 1 + 0.25 * sign)
        yield "Milk volume", f"20% {word}", _changed_milk(problem, volume=1 + 0.2 * sign)
        yield "Spore levels", f"0.5 log {word}", _changed_milk(problem, level=0.5 * sign)
    for change, factor in (("none at all", 0.0), ("half", 0.5), ("50% stronger", 1.5)):
        yield "Farm response", change, _scaled_response(problem, factor)


def _growth_changes(study: PlantStudy) -> Iterator[tuple[str, str, Problem]]:
    growth, problem = study.growth, study.problem
    if growth and growth.contaminated:
        for change, factor in (("half as many packages", 0.5), ("twice as many packages", 2.0)):
            yield (
                "Contamination",
                change,
                replace(growth, contaminated=growth.contaminated * factor).applied_to(problem),
            )
        if problem.cleaner_shelf_life:
            weaker = _with_technologies(
                problem,
                lambda each: replace(each, contamination_prevented=each.contamination_prevented * 0.8),
            )
            yield "Contamination prevented", "a fifth less", growth.applied_to(weaker)


def examine(solution: Solution, progress: Progress = silent) -> Sensitivity:
    study = solution.study
    problem = study.problem
    chosen = {goal: outcome.plan for goal, outcome in solution.outcomes.items() if outcome.plan}

    def best_plans(changed: Problem) -> dict[Goal, Outcome]:
        optimizer = solution.optimizer.on(changed)
        return {
            goal: optimizer.solve(objective) for goal, objective in objectives(study.aims, changed).items()
        }

    what_ifs = []
    for assumption, change, changed in tracked(
        [*_changes(problem), *_growth_changes(study)], "Changing assumptions", progress
    ):
        kept = {}
        for goal, plan in chosen.items():
            equipment = tuple(each for each in changed.technologies if each.name in plan.technologies)
            kept[goal] = price(changed, equipment, plan.premiums)
        asked = objectives(study.aims, changed)
        still_met = {goal: asked[goal].is_kept(changed, plan) for goal, plan in kept.items()}
        what_ifs.append(WhatIf(assumption, change, kept, best_plans(changed), still_met))

    penalties = sorted({*PAPER_PENALTIES, problem.contract.maximum_penalty})
    by_penalty = {
        penalty: best_plans(replace(problem, contract=replace(problem.contract, maximum_penalty=penalty)))
        for penalty in tracked(penalties, "Changing the penalty", progress)
    }
    lead_goal = next(iter(chosen), None)
    target_gauge = solution.gauge if target_of(study.aims) is None else goal_gauge(study.aims, "mpbop")
    targets = _other_targets(study.aims, target_gauge, chosen[lead_goal] if lead_goal else solution.baseline)
    by_target = {
        target: solution.optimizer.solve(reaching(study.aims, target_gauge, target))
        for target in tracked(targets, "Changing the target", progress)
    }
    ranking = list(dict.fromkeys(what_if.assumption for what_if in what_ifs))
    if lead_goal:
        moves = swings(chosen[lead_goal], lead_goal, what_ifs, solution.gauge.figure)
        if not any(up - down for down, up in moves.values()):
            moves = swings(chosen[lead_goal], lead_goal, what_ifs, lambda plan: plan.daily_cost)
        ranking = list(moves)
    what_ifs.sort(key=lambda what_if: ranking.index(what_if.assumption))
    return Sensitivity(by_penalty, by_target, target_gauge, what_ifs, lead_goal, ranking)


def _other_targets(aims: Aims, gauge: Gauge, plan: PricedPlan) -> list[float]:
    """Around the plant's own, or else around what a plan reaches."""
    if gauge is Gauge.DAYS:
        days = aims.target or round(plan.shelf_life_days)
        return [days + offset for offset in TARGET_OFFSETS if days + offset > 0]
    share = aims.spoilage_target or max(round(gauge.figure(plan), 2), 0.01)
    return list(dict.fromkeys(min(round(share * factor, 9), 1.0) for factor in SPOILAGE_TARGET_FACTORS))


def swings(
    chosen: PricedPlan, goal: Goal, what_ifs: list[WhatIf], figure: Callable[[PricedPlan], float]
) -> dict[str, tuple[float, float]]:
    """How far each assumption moves a figure of the kept plan, down and up. The widest comes first."""
    changes: dict[str, list[float]] = {}
    for each in what_ifs:
        changes.setdefault(each.assumption, [0.0]).append(round(figure(each.kept[goal]) - figure(chosen), 9))
    ends = {assumption: (min(moves), max(moves)) for assumption, moves in changes.items()}
    return dict(sorted(ends.items(), key=lambda item: item[1][0] - item[1][1]))
