"""The compact formulation: bounds from the breakpoints, then a small MILP over what is left.

Each window's cheapest schedule in free amounts bounds every plan in it. Windows that cannot beat the
best plan so far are dropped, and the rest are joined into blocks for the MILP. Where the MILP's
answer prices worse than its block promised, that block is cut finer and the MILP is solved again.
"""

import math
import time
from dataclasses import replace
from typing import Any

import numpy as np

from xlmilk.model.breakpoints import INCENTIVE_DIGITS
from xlmilk.model.compact_milp import Block, CompactMilp
from xlmilk.model.goals import Objective, Outcome
from xlmilk.model.pricing import PricedPlan, price
from xlmilk.model.problem import Bools, Floats, Ints
from xlmilk.model.schedules import TICK
from xlmilk.model.solver import Solver
from xlmilk.model.whole_steps import Bounds, every_schedule, nearby_moves
from xlmilk.model.windows import Frontier, Windows

BLOCKS_PER_CHOICE = 4
BLOCKS_PER_MILP = 16
MOST_MILPS = 2_000
BREAK_EVEN_TOLERANCE = 0.005
"""$/day. Where the funding rule binds, a vast number of schedules come within pennies of breaking even."""
LISTED_BEFORE_TOLERANCE = 200_000
MOST_EFFORT = 12_000_000
CONDITION_EFFORT = 8
"""Effort is counted in schedules listed, and not in seconds, so that every machine stops at the same plan."""
CONDITION_ROWS = 2_000


class CompactSearch:
    def __init__(
        self,
        frontier: Frontier,
        objective: Objective,
        deadline: float = math.inf,
        start: PricedPlan | None = None,
    ) -> None:
        self._problem, self._schedules = frontier.problem, frontier.schedules
        self._objective, self._deadline = objective, deadline
        self._tolerance = objective.tolerance
        condition = objective.also_holds
        choices = frontier.unbeaten_choices(condition.volumes_tried) if condition else frontier.choices
        self._plain: list[PricedPlan] = []
        if self._problem.contract.program != "Required":
            plain = (price(self._problem, equipment) for equipment in choices)
            self._plain = [plan for plan in plain if math.isfinite(objective.score(plan))]
        self.best: PricedPlan | None = None
        self._listed = self._effort = 0
        self._score = math.inf
        self.last_model: Any = None
        self._solves = 0
        for plan in [*self._plain, *([start] if start else [])]:
            self._offer(plan)
        self._bounds: dict[Windows, Floats] = {}
        for equipment in choices if self._schedules.possible else ():
            if objective.scores(*frontier.at_best(equipment))[0] < self._score:
                windows = frontier.windows(equipment, objective.incentives_in_doubt(equipment))
                self._bounds[windows] = objective.scores(windows.days, windows.cost)

    def quick_plan(self) -> PricedPlan | None:
        """A good plan from the breakpoints alone. In free amounts it is the optimum."""
        for windows in sorted(self._bounds, key=lambda each: self._bounds[each].min(initial=math.inf)):
            if not self._open(windows).any():
                break
            if self._schedules.step:
                # Above the doubt any schedule will do, which gives a first plan to improve on.
                for least_incentive in dict.fromkeys(
                    self._objective.incentives_in_doubt(windows.equipment)[::-1]
                ):
                    self._roundto_steps(windows, least_incentive)
            else:
                incentive = float(windows.start[self._bounds[windows].argmin()])
                self._offer_free_amounts(windows, incentive)
        return self.best

    def solve(self, solver: Solver) -> Outcome:
        self.quick_plan()
        if self._schedules.step:
            proved = all(self._list_schedules(windows) for windows in self._bounds)
            proved = self._solve_in_whole_steps(solver) and proved
        else:
            proved = self._solve_in_free_amounts(solver)
        windows = sum(len(each.start) for each in self._bounds)
        listed = f"{self._listed:,} schedules listed; " if self._listed else ""
        proof = (
            f"{windows:,} breakpoints bounded; {listed}compact MILPs: {self._solves}, solved by"
            f" {solver.label}"
        )
        return Outcome.of(self.best, proved, proof + (", gap 0" if proved else ", stopped before the proof"))

    def _offer(self, plan: PricedPlan) -> bool:
        score = self._objective.score(plan)
        better = score < self._score - self._objective.tolerance
        if better:
            self.best, self._score = plan, score
        return better

    def _offer_free_amounts(self, windows: Windows, incentive: float) -> None:
        premiums = self._schedules.best_in_free_amounts(incentive).tolist()
        self._offer(price(self._problem, windows.equipment, premiums))

    def _offer_steps(self, windows: Windows, steps: Ints) -> Ints | None:
        """Offer the best of these schedules, and return it if it is the best plan so far."""
        incentives, program_cost, penalty_eased, allowed = self._schedules.in_whole_steps(steps)
        scores = self._objective.scores(windows.staircase(incentives), windows.equipment_cost + program_cost)
        scores[~allowed | (incentives < windows.start[0])] = np.inf
        better = np.flatnonzero(scores < self._score - self._objective.tolerance)
        better = better[np.argsort(scores[better], kind="stable")]
        for start in range(0, len(better), CONDITION_ROWS):
            rows = better[start : start + CONDITION_ROWS]
            premiums = self._schedules.premiums(self._schedules.amounts(steps[rows]), penalty_eased[rows])
            condition = self._objective.also_holds
            self._effort += CONDITION_EFFORT * len(rows) * bool(condition)
            row = condition.first_holding(windows.equipment, premiums) if condition else 0
            if row is not None:
                plan = price(self._problem, windows.equipment, premiums[row].tolist())
                return steps[rows[row]] if self._offer(plan) else None
        return None

    def _open(self, windows: Windows) -> Bools:
        """The windows that might still hold a better plan."""
        return self._bounds[windows] < self._score - self._tolerance

    def _roundto_steps(self, windows: Windows, least_incentive: float) -> None:
        left = np.flatnonzero(self._open(windows) & (windows.start >= least_incentive))
        if not len(left):
            return
        order = left[np.argsort(self._bounds[windows][left], kind="stable")[:500]]
        free = windows.extra_gaps[order] / self._schedules.step
        rounded = np.concatenate([np.floor(free + 1e-9), np.ceil(free - 1e-9)]).astype(np.int64)
        found = self._offer_steps(windows, rounded)
        centre: Ints | None = rounded[0] if found is None else found
        while centre is not None:
            centre = self._offer_steps(windows, centre + nearby_moves(len(centre)))

    def _listed_below(self, windows: Windows) -> float:
        """Below this incentive a MILP is no help, and schedules are listed instead.

        Where the funding rule binds, the bound is flat at break-even and tells a solver nothing.
        """
        return max(
            self._objective.incentives_in_doubt(windows.equipment)[1], self._schedules.first_unaffected
        )

    def _list_schedules(self, windows: Windows) -> bool:
        """False if stopped early."""
        objective, listed_below = self._objective, self._listed_below(windows)

        def bounds() -> Bounds:
            lenient = objective.cost_weight and self._listed > LISTED_BEFORE_TOLERANCE
            good_enough = self._score - (BREAK_EVEN_TOLERANCE if lenient else self._tolerance)
            left = np.flatnonzero((self._bounds[windows] < good_enough) & (windows.start < listed_below))
            if not len(left):
                return 1.0, 0.0, 0.0
            most_cost = objective.budget
            if objective.cost_weight:
                worth = objective.day_weight * windows.days[left[-1]]
                most_cost = min(most_cost, (self._score + worth) / objective.cost_weight)
            high = min(windows.end[left[-1]], listed_below)
            return windows.start[left[0]], high, most_cost - windows.equipment_cost + 1e-6

        for steps in every_schedule(self._schedules, bounds):
            if self._effort > MOST_EFFORT or time.perf_counter() >= self._deadline:
                return False
            self._offer_steps(windows, steps)
            self._listed += len(steps)
            self._effort += len(steps)
        return True

    def _run_milp(self, solver: Solver, blocks: list[Block]) -> tuple[CompactMilp | None, bool]:
        """The solved MILP, or None where it has no solution; and whether that is proved."""
        plans = self._plain + ([self.best] if self.best and self.best not in self._plain else [])
        if not plans and not blocks:
            return None, True
        milp = CompactMilp(self._schedules, self._objective, plans, blocks)
        self.last_model = milp.model
        self._solves += 1
        verdict = solver.run(milp.model, self._deadline)
        return (milp, verdict.proved) if verdict.found else (None, verdict.proved and not plans)

    def _solve_in_free_amounts(self, solver: Solver) -> bool:
        """The MILP weighs each equipment's best window; solvers print too few digits to use its amounts."""
        blocks = []
        for windows, bounds in self._bounds.items():
            if np.isfinite(bounds).any():
                best = int(bounds.argmin())
                at, days = float(windows.start[best]), float(windows.days[best])
                blocks.append(Block(windows.equipment, windows.equipment_cost, at, at, days))
        milp, proved = self._run_milp(solver, blocks)
        return proved and (milp is None or math.isclose(milp.score, self._score, rel_tol=1e-6, abs_tol=1e-3))

    def _solve_in_whole_steps(self, solver: Solver) -> bool:
        blocks = [(windows, block) for windows in self._bounds for block in self._first_blocks(windows)]
        while True:
            blocks = [(windows, kept) for windows, block in blocks if (kept := self._trimmed(windows, block))]
            batch, later = blocks[:BLOCKS_PER_MILP], blocks[BLOCKS_PER_MILP:]
            milp, proved = self._run_milp(solver, [block for _, block in batch])
            if milp and (chosen := milp.chosen_block):
                windows = next(windows for windows, block in batch if block is chosen)
                self._offer_steps(windows, milp.steps[None])
                if self._hoped_score(chosen, milp.steps) < self._score - self._tolerance:
                    finer = [(windows, block) for block in self._cut(chosen, milp.steps)]
                    later = finer + [each for each in batch if each[1] is not chosen] + later
            if not proved or not later or self._solves >= MOST_MILPS:
                return proved and not later
            blocks = later

    def _first_blocks(self, windows: Windows) -> list[Block]:
        left = np.flatnonzero(self._open(windows))
        pieces = min(len(left), BLOCKS_PER_CHOICE if self._objective.day_weight else 1)
        blocks = []
        for piece in np.array_split(left, pieces) if pieces else []:
            low = max(float(windows.start[piece[0]]), self._listed_below(windows))
            high = float(windows.end[piece[-1]])
            if low <= high:
                days = float(windows.days[piece[-1]])
                blocks.append(Block(windows.equipment, windows.equipment_cost, low, high, days))
        return blocks

    def _trimmed(self, windows: Windows, block: Block) -> Block | None:
        """The block without the windows at its ends that can no longer win."""
        first = windows.holding(block.low)
        left = first + np.flatnonzero(self._open(windows)[first : windows.holding(block.high) + 1])
        if not len(left):
            return None
        low = max(block.low, float(windows.start[left[0]]))
        high = min(block.high, float(windows.end[left[-1]]))
        if low + block.low_margin > high - block.high_margin:
            return None
        return replace(block, low=low, high=high, days=float(windows.days[left[-1]]))

    def _hoped_score(self, block: Block, steps: Ints) -> float:
        volumes = self._schedules.volumes(np.array([block.low]))
        program_cost = self._schedules.cost(volumes, self._schedules.amounts(steps[None]))[0]
        return (
            self._objective.cost_weight * (block.equipment_cost + program_cost)
            - self._objective.day_weight * block.days
        )

    def _cut(self, block: Block, steps: Ints) -> list[Block]:
        """Finer blocks, in which this schedule is no longer priced too well."""
        incentive = float(self._schedules.incentives(self._schedules.amounts(steps[None]))[0])
        if incentive < block.low:
            return [replace(block, low_margin=_wider(block.low_margin))]
        if incentive > block.high:
            return [replace(block, high_margin=_wider(block.high_margin))]
        windows = next(each for each in self._bounds if each.equipment == block.equipment)
        window = windows.holding(incentive)
        cuts = [self._schedules.volumes.last_breakpoint(incentive), *windows.start[window + 1 : window + 2]]
        cuts = [float(cut) for cut in cuts if block.low < cut <= block.high]
        if not cuts:
            # The block is priced exactly, so the solver's own tolerance let the schedule in.
            return [replace(block, budget_margin=_wider(block.budget_margin))]
        ends = [*(round(cut - TICK, INCENTIVE_DIGITS) for cut in cuts), block.high]
        return [
            Block(
                block.equipment, block.equipment_cost, low, high, float(windows.days[windows.holding(high)])
            )
            for low, high in zip([block.low, *cuts], ends)
        ]


def _wider(margin: float) -> float:
    return max(10 * margin, 1e-8)
