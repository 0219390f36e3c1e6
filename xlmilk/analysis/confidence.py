"""Plans that hold in most futures, and not just in the one that was projected."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from xlmilk.analysis.futures import PLANNING_FUTURES, KeepsBudget, MeetsTarget, PlanningFutures
from xlmilk.finding import Finding
from xlmilk.model.goals import Objective, Outcome
from xlmilk.model.optimizer import Optimizer
from xlmilk.model.pricing import PricedPlan, price
from xlmilk.model.problem import Contract, Problem
from xlmilk.progress import Progress, silent, tracked
from xlmilk.study import PlantStudy
from xlmilk.supply.deliveries import DeliveredSupply

WEEKS_FOR_FUTURES = 13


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
        self._optimizer = optimizer
        self._futures = PlanningFutures(study, futures_required(confidence))

    def solve(self, objective: Objective) -> Outcome:
        return self.solve_each([objective])[0]

    def solve_each(self, objectives: Sequence[Objective], progress: Progress = silent) -> list[Outcome]:
        """Goals are solved together so that each future is drawn twice in all, not twice for each."""
        conditions = [self._condition(objective) for objective in objectives]
        for position, future in self._each_future("Drawing futures", progress):
            for condition in conditions:
                condition.add(position, future)
        outcomes = [
            _search(self._optimizer, replace(objective, also_holds=condition))
            for objective, condition in zip(objectives, conditions)
        ]
        held = [0] * len(outcomes)
        for _, future in self._each_future("Pricing the plans on them", progress):
            for at, outcome in enumerate(outcomes):
                if plan := outcome.plan:
                    held[at] += conditions[at].holds(future, plan.equipment, plan.premiums)
        return [self._checked(outcome, count) for outcome, count in zip(outcomes, held)]

    def _condition(self, objective: Objective) -> KeepsBudget | MeetsTarget:
        if math.isfinite(objective.budget):
            return KeepsBudget(self._futures, objective)
        return MeetsTarget(self._futures, objective, self._optimizer.frontier.choices)

    def _each_future(self, task: str, progress: Progress) -> Iterator[tuple[int, Problem]]:
        return zip(tracked(range(PLANNING_FUTURES), task, progress), self._futures)

    def _checked(self, outcome: Outcome, held: int) -> Outcome:
        if outcome.plan is None:
            return outcome
        required = self._futures.required
        proof = (
            f"{outcome.proof}. Priced again, it holds in {held} of its {PLANNING_FUTURES} futures, where"
            f" {required} are required"
        )
        if held < required:
            return replace(outcome, status="no solution", plan=None, proof=proof)
        return replace(outcome, proof=proof)


def _search(optimizer: Optimizer, objective: Objective) -> Outcome:
    problem = optimizer.problem
    if objective.packages_on_target is not None:
        on_average, counted = objective.restated(problem)
        return _search(optimizer.on(counted), on_average).priced_on(problem)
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
