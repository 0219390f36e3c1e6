"""The premium schedules that a contract allows, and the cheapest one for each incentive.

Every schedule is the lowest allowed one plus some *raises*: raise `j` lifts categories 1 to `j + 1`
alike. Raises are never negative and add up to at most the headroom under the maximum premium, so
they form a simplex, and the cheapest schedule for an incentive lies on one of its edges.
"""

import itertools
import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from xlmilk.model.breakpoints import INCENTIVE_DIGITS, GradedVolumes
from xlmilk.model.problem import Bools, Contract, Floats, Ints, Problem

CENT = 0.01
COST_TOLERANCE = 1e-7
"""$/day: rounding that may not decide whether a budget or rule is kept."""
TICK = 10.0**-INCENTIVE_DIGITS


def contract_bounds(problem: Problem) -> tuple[Floats, float, float]:
    """The lowest allowed schedule, the gap and the maximum premium, all in whole steps."""
    contract = problem.contract
    gap = _to_step(contract, contract.minimum_gap, up=True)
    penalty = _to_step(contract, contract.maximum_penalty, up=False) if problem.penalty_allowed else 0.0
    second_last = max(0.0, gap - penalty)
    lowest = np.append(second_last + gap * np.arange(problem.categories - 1)[::-1], -penalty)
    return lowest, gap, _to_step(contract, contract.maximum_premium, up=False)


def _to_step(contract: Contract, amount: float, up: bool) -> float:
    if not contract.step:
        return amount
    steps = amount / contract.step
    return (math.ceil(steps - 1e-9) if up else math.floor(steps + 1e-9)) * contract.step


class Schedules:
    """A program's cost here is in $/day, with its tests and net of its penalties."""

    def __init__(self, problem: Problem) -> None:
        contract = problem.contract
        self.step = contract.step
        self.may_profit = contract.penalties_may_fund_equipment
        self.lowest, gap, maximum_premium = contract_bounds(problem)
        self.headroom = round(maximum_premium - float(self.lowest[0]), INCENTIVE_DIGITS)
        self.penalty_slack = float(self.lowest[-2] - gap - self.lowest[-1])
        """How far the last category can rise before the one above it has to."""
        self.pull = np.cumsum(problem.incentive_weights)[:-1]
        """The incentive that $1/cwt of each raise gives."""
        self.least_incentive = round(float(problem.incentive_weights @ self.lowest), INCENTIVE_DIGITS)
        top = self.least_incentive + self.headroom * float(self.pull[-1])
        self.most_incentive = round(min(contract.maximum_incentive, top), INCENTIVE_DIGITS)
        self.possible = (
            contract.program != "Excluded"
            and self.headroom >= 0
            and self.least_incentive <= self.most_incentive
        )
        self._problem = problem

    @cached_property
    def volumes(self) -> GradedVolumes:
        return GradedVolumes(self._problem)

    def amounts(self, steps: Ints) -> Floats:
        return steps.astype(np.float64) * self.step

    def incentives(self, raises: Floats) -> Floats:
        return np.round(self.least_incentive + raises @ self.pull, INCENTIVE_DIGITS)

    def premiums(self, raises: Floats, relief: float | Floats = 0.0) -> Floats:
        """The schedule (or rows of them) with these raises, and with `relief` taken off the penalty."""
        lifts = np.cumsum(raises[..., ::-1], axis=-1)[..., ::-1]
        amounts = self.lowest + np.concatenate([lifts, np.asarray(relief)[..., None]], axis=-1)
        return np.round(amounts, 10) if self.step else amounts

    def lowest_cost(self, volumes: Floats) -> Floats:
        """The cost of the lowest schedule at these graded volumes."""
        fixed = self._problem.testing_per_day + self.lowest[-1] * self.volumes.total
        return fixed + volumes @ -np.diff(self.lowest)

    def cheapest(self, incentives: Floats) -> tuple[Floats, Floats]:
        """The least cost of each incentive and its raises, in free amounts and with the full penalty."""
        volumes = self.volumes(incentives)
        cost, raises = self._best_edge(incentives, volumes)
        return self.lowest_cost(volumes) + cost, raises

    def dearest(self, incentive: float) -> tuple[float, Floats]:
        """The greatest cost of an incentive and its raises, with as little penalty as the gap allows."""
        volumes = self.volumes(np.array([incentive]))
        with_last = np.append(volumes[0, :-1], self.volumes.total)
        saving, raises = self._best_edge(np.array([incentive]), -with_last[None])
        relief = self.penalty_slack * (self.volumes.total - volumes[0, -1])
        return float(self.lowest_cost(volumes)[0] + relief - saving[0]), raises[0]

    def _best_edge(self, incentives: Floats, prices: Floats) -> tuple[Floats, Floats]:
        """Minimize prices x raises over the simplex at each incentive. Corner 0 has no raise."""
        wanted = incentives - self.least_incentive
        reach = np.append(0.0, self.headroom * self.pull)
        corner_cost = np.column_stack([np.zeros(len(wanted)), self.headroom * prices])
        best, shares = np.full(len(wanted), np.inf), np.zeros(corner_cost.shape)
        for low, high in itertools.combinations(range(len(reach)), 2):
            on_edge = (wanted >= reach[low] - TICK) & (wanted <= reach[high] + TICK)
            if reach[high] > reach[low]:
                share = np.clip((wanted - reach[low]) / (reach[high] - reach[low]), 0, 1)
            else:
                share = (corner_cost[:, high] < corner_cost[:, low]).astype(float)
            cost = (1 - share) * corner_cost[:, low] + share * corner_cost[:, high]
            better = on_edge & (cost < best - 1e-10)
            best[better], shares[better] = cost[better], 0.0
            shares[better, low], shares[better, high] = 1 - share[better], share[better]
        return best, self.headroom * shares[:, 1:]

    @cached_property
    def first_allowed(self) -> float:
        """The least incentive that any schedule can have without breaking the funding rule."""
        if self.may_profit:
            return self.least_incentive
        return self._first_where(lambda incentive: self.dearest(incentive)[0] >= -COST_TOLERANCE / 2)

    @cached_property
    def first_unaffected(self) -> float:
        """The least incentive from which every schedule keeps the funding rule."""
        if self.may_profit:
            return self.least_incentive
        return self._first_where(lambda incentive: self.cheapest(np.array([incentive]))[0][0] >= 0)

    def _first_where(self, holds: Callable[[float], bool]) -> float:
        low, high = self.least_incentive, self.most_incentive
        if holds(low):
            return low
        if not holds(high):
            return math.inf
        while low < (middle := round((low + high) / 2, INCENTIVE_DIGITS)) < high:
            low, high = (low, middle) if holds(middle) else (middle, high)
        return high

    def best_in_free_amounts(self, incentive: float) -> Floats:
        """The cheapest schedule for an incentive that keeps every rule."""
        costs, raises = self.cheapest(np.array([incentive]))
        cost, schedule = float(costs[0]), self.premiums(raises[0])
        if self.may_profit or cost >= 0:
            return schedule
        # Break even: first by easing the penalty, and only then by paying dearer premiums.
        relief = self.penalty_slack + float(raises[0, -1])
        penalized = self.volumes.total - float(self.volumes(np.array([incentive]))[0, -1])
        if cost + relief * penalized >= 0:
            return self.premiums(raises[0], -cost / penalized)
        cost, schedule = cost + relief * penalized, self.premiums(raises[0], relief)
        top_cost, top_raises = self.dearest(incentive)
        top = self.premiums(top_raises, self.penalty_slack + float(top_raises[-1]))
        return schedule + (top - schedule) * (min(1.0, cost / (cost - top_cost)) if top_cost > cost else 0.0)

    def in_whole_steps(self, steps: Ints) -> tuple[Floats, Floats, Floats, Bools]:
        """For rows of raises in whole steps: incentive, cost, penalty relief and whether each is allowed."""
        raises = self.amounts(steps)
        incentives = self.incentives(raises)
        volumes = self.volumes(incentives)
        cost = self.lowest_cost(volumes) + (volumes * raises).sum(axis=1)
        allowed = (steps.min(axis=1) >= 0) & (raises.sum(axis=1) <= self.headroom + TICK)
        allowed &= incentives <= self.most_incentive + TICK
        relief = np.zeros(len(steps))
        if not self.may_profit:
            penalized = np.maximum(self.volumes.total - volumes[:, -1], 1e-12)
            relief = np.ceil(np.maximum(-cost - COST_TOLERANCE, 0) / penalized / self.step) * self.step
            allowed &= relief <= self.penalty_slack + raises[:, -1] + TICK
            cost = cost + relief * penalized
        return incentives, cost, relief, allowed
