"""Plans that hold in most futures, and not just in the one that was projected."""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlmilk.analysis.futures import (
    PLANNING_FUTURES,
    HoldsInFutures,
    KeepsBudget,
    MeetsTarget,
    PlanningFutures,
)
from xlmilk.finding import Finding
from xlmilk.model.goals import Objective, Outcome
from xlmilk.model.optimizer import Optimizer
from xlmilk.model.pricing import PricedPlan, price
from xlmilk.model.problem import Contract
from xlmilk.progress import Progress, silent, tracked
from xlmilk.study import PlantStudy
from xlmilk.supply.deliveries import DeliveredSupply

WEEKS_FOR_FUTURES = 13
LEAST_CONFIDENCE = 50
"""In percent, as Settings allows."""


def futures_required(confidence: float) -> int:
    """One standard error more than asked, because a plan chosen on some futures flatters itself on them."""
    margin = math.sqrt(confidence * (1 - confidence) / PLANNING_FUTURES)
    return min(PLANNING_FUTURES, math.ceil(PLANNING_FUTURES * (confidence + margin)))


def search_step(contract: Contract) -> float:
    """For a contract without a step: the coarsest from a cent down that its own amounts are multiples of."""
    amounts = (
        contract.minimum_gap,
        contract.maximum_premium,
        contract.maximum_penalty,
        min(contract.maximum_gap, contract.maximum_premium + contract.maximum_penalty),
    )
    fitting = (
        step
        for step in (0.01, 0.005, 0.001, contract.usual_step, contract.usual_step / 10)
        if all(abs(each / step - round(each / step)) < 1e-6 for each in amounts)
    )
    return next(fitting, 0.0001)


def different_weeks(study: PlantStudy) -> float:
    """How many whole weeks of milk, no two alike, the futures are drawn from."""
    if not isinstance(study.supply, DeliveredSupply):
        return math.inf
    horizon = study.problem.horizon
    weeks = np.column_stack([horizon.packages, horizon.spores])[: horizon.days // 7 * 7].reshape(-1, 14)
    return len({week.tobytes() for week in weeks if week.any()})


def doubt_about_futures(study: PlantStudy) -> str | None:
    """Why the futures vary less than real milk will, where they do."""
    weeks = different_weeks(study)
    if weeks >= WEEKS_FOR_FUTURES:
        return None
    remedy = f"Give at least {WEEKS_FOR_FUTURES} weeks of real loads, and better a year."
    if weeks < 2:
        return f"Deliveries has no two whole weeks that differ, so every future is the same. {remedy}"
    return (
        f"Every future is made from the {weeks} different weeks on Deliveries, so real milk will vary more."
        f" {remedy}"
    )


def with_supported_confidence(study: PlantStudy) -> PlantStudy:
    """The study with a warning where its futures cannot bear out its confidence, and then without it."""
    if not study.aims.confidence or not (doubt := doubt_about_futures(study)):
        return study
    confidence = study.aims.confidence if different_weeks(study) > 1 else None
    warning = Finding(
        f"Confidence is {'overstated' if confidence else 'not applied'}. {doubt}",
        "Settings",
        code="confidence-overstated" if confidence else "confidence-not-applied",
    )
    return replace(
        study, aims=replace(study.aims, confidence=confidence), warnings=(warning, *study.warnings)
    )


class ConfidentOptimizer:
    """Finds the best plans that keep a budget, or meet a target, on the projection and in enough futures."""

    def __init__(self, study: PlantStudy, optimizer: Optimizer, confidence: float) -> None:
        self._optimizer, self._confidence = optimizer, confidence
        self._futures = PlanningFutures(study)

    def conditions(
        self, objectives: Sequence[Objective], progress: Progress = silent
    ) -> list[HoldsInFutures]:
        """For several goals together, so that each future is drawn once."""
        futures, required = self._futures, futures_required(self._confidence)
        conditions: list[HoldsInFutures] = [
            KeepsBudget(futures, objective, required)
            if math.isfinite(objective.budget)
            else MeetsTarget(futures, objective, required, self._optimizer.frontier.choices)
            for objective in objectives
        ]
        for position, future in zip(tracked(range(PLANNING_FUTURES), "Drawing futures", progress), futures):
            for condition in conditions:
                condition.add(position, future)
        return conditions

    def solve(self, objective: Objective, condition: HoldsInFutures | None = None) -> Outcome:
        condition = condition or self.conditions([objective])[0]
        outcome = _search(self._optimizer, replace(objective, also_holds=condition))
        if outcome.plan is None:
            return outcome
        held = condition.futures_held(outcome.plan)
        proof = (
            f"{outcome.proof}. It holds in {held} of its {PLANNING_FUTURES} futures, where"
            f" {condition.required} are required"
        )
        if held < condition.required:
            return replace(outcome, status="no solution", plan=None, proof=proof)
        return replace(outcome, proof=proof)

    def highest_confidence(
        self, objective: Objective, condition: HoldsInFutures
    ) -> tuple[int, PricedPlan] | None:
        """For a goal that no plan keeps often enough: the highest Confidence that one does, and that plan."""
        found, low, high = None, LEAST_CONFIDENCE, math.ceil(100 * self._confidence) - 1
        while low <= high:
            percent, lenient = (low + high) // 2, copy.copy(condition)
            lenient.required = futures_required(percent / 100)
            if plan := self.solve(objective, lenient).plan:
                found, low = (percent, plan), percent + 1
            else:
                high = percent - 1
        return found


def _search(optimizer: Optimizer, objective: Objective) -> Outcome:
    problem = optimizer.problem
    on_average, counting = optimizer.restated(objective)
    if counting is not optimizer:
        return _search(counting, on_average).priced_on(problem)
    if problem.contract.step:
        return optimizer.solve(objective)
    # Schedules in doubt are tried one by one, which takes a step.
    stepped = replace(problem, contract=replace(problem.contract, step=search_step(problem.contract)))
    outcome = optimizer.on(stepped).solve(objective)
    if objective.cost_weight and (free := _cheapest_in_free_amounts(optimizer, objective)):
        if outcome.plan is None:
            return replace(outcome, status="feasible", plan=free, nearest=None)
        if free.daily_cost < outcome.plan.daily_cost:
            return replace(outcome, plan=free)
    return outcome


def _cheapest_in_free_amounts(optimizer: Optimizer, objective: Objective) -> PricedPlan | None:
    """Among the schedules that are cheapest for their incentive on the projection, the first that holds."""
    frontier, found = optimizer.frontier, []
    for equipment in frontier.choices if frontier.schedules.possible else []:
        in_doubt = objective.incentives_in_doubt(equipment)
        windows = frontier.windows(equipment, in_doubt)
        on_target = windows.start[np.isfinite(objective.scores(windows.days, windows.cost))]
        if len(on_target):
            low, high = on_target[0], min(max(in_doubt[1], on_target[0]), frontier.schedules.most_incentive)
            tried = np.array(
                [
                    frontier.schedules.best_in_free_amounts(each)
                    for each in np.unique(np.linspace(low, high, 65))
                ]
            )
            row = objective.also_holds.first_holding(equipment, tried) if objective.also_holds else 0
            found += [] if row is None else [price(optimizer.problem, equipment, tried[row].tolist())]
    return min(found, key=objective.score, default=None)
