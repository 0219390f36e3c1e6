"""Solve one problem's goals, in either formulation."""

import math
import time
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Literal

from xlmilk.model.compact import CompactSearch
from xlmilk.model.goals import Objective, Outcome
from xlmilk.model.pricing import PricedPlan
from xlmilk.model.problem import Problem
from xlmilk.model.published import PublishedMilp
from xlmilk.model.solver import Solver
from xlmilk.model.windows import Frontier

Formulation = Literal["compact", "published"]


class Optimizer:
    """`time_limit` is in seconds, for each goal."""

    def __init__(
        self,
        problem: Problem,
        solver: Solver | None = None,
        formulation: Formulation = "compact",
        time_limit: float | None = None,
    ) -> None:
        self.problem = problem
        self.solver = solver or Solver()
        self.formulation = formulation
        self._time_limit = math.inf if time_limit is None else time_limit

    @cached_property
    def frontier(self) -> Frontier:
        return Frontier(self.problem)

    def on(self, problem: Problem) -> "Optimizer":
        """The same method for another problem."""
        return Optimizer(problem, self.solver, self.formulation, self._time_limit)

    def restated(self, objective: Objective) -> tuple[Objective, "Optimizer"]:
        """The goal as one on average days, and the optimizer of the problem in which it is that."""
        on_average, counted = objective.restated(self.problem)
        if counted is self.problem:
            return on_average, self
        return on_average, self._of_unspoiled if objective.counts_unspoiled else self.on(counted)

    @cached_property
    def _of_unspoiled(self) -> "Optimizer":
        return self.on(self.problem.counting_unspoiled)

    def solve(self, objective: Objective, lp_file: Path | None = None) -> Outcome:
        """The best plan and, among plans of equal shelf life, the cheapest."""
        on_average, counting = self.restated(objective)
        if counting is not self:
            return counting.solve(on_average, lp_file).priced_on(self.problem)
        started = time.perf_counter()
        deadline = started + self._time_limit
        outcome = self._solve_once(objective, deadline, lp_file=lp_file)
        if outcome.plan and not objective.cost_weight:
            outcome = self._cheapest_of_equals(objective, outcome, outcome.plan, deadline)
        if outcome.status == "infeasible":
            outcome = replace(outcome, nearest=self._nearest(objective))
        return replace(outcome, seconds=time.perf_counter() - started)

    def _solve_once(
        self,
        objective: Objective,
        deadline: float,
        start: PricedPlan | None = None,
        lp_file: Path | None = None,
    ) -> Outcome:
        if self.formulation == "published":
            milp = PublishedMilp(self.problem, objective)
            if lp_file:
                milp.model.writeLP(str(lp_file))
            return milp.solve(self.solver, deadline)
        search = CompactSearch(self.frontier, objective, deadline, start)
        outcome = search.solve(self.solver)
        if lp_file and search.last_model:
            search.last_model.writeLP(str(lp_file))
        return outcome

    def _cheapest_of_equals(
        self, objective: Objective, longest: Outcome, plan: PricedPlan, deadline: float
    ) -> Outcome:
        """The paper's section 3.4: MPBOP at the shelf life that MSLOP reached."""
        if time.perf_counter() >= deadline or longest.status != "optimal":
            return replace(longest, status="feasible")
        as_long = replace(objective, cost_weight=1, day_weight=0, target=plan.shelf_life_days)
        cheapest = self._solve_once(as_long, deadline, start=plan)
        proved = longest.status == cheapest.status == "optimal"
        if cheapest.plan and cheapest.plan.daily_cost < plan.daily_cost:
            plan = cheapest.plan
        return Outcome.of(plan, proved, f"Result: {longest.proof}. Cost: {cheapest.proof}")

    def _nearest(self, objective: Objective) -> PricedPlan | None:
        """The longest shelf life at any cost where a target was missed, or else the cheapest plan."""
        missed_target = math.isfinite(objective.target)
        unlimited = Objective(cost_weight=not missed_target, day_weight=missed_target)
        # What can be reached is worth saying even after the time limit, and the compact search is quick.
        outcome = CompactSearch(self.frontier, unlimited).solve(self.solver)
        if outcome.plan and missed_target:
            as_long = Objective(cost_weight=1, day_weight=0, target=outcome.plan.shelf_life_days)
            outcome = CompactSearch(self.frontier, as_long, start=outcome.plan).solve(self.solver)
        return outcome.plan
