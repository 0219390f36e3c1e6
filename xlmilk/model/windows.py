"""For each equipment choice, the windows of incentive over which shelf life stays the same."""

from dataclasses import dataclass

import numpy as np

from xlmilk.model.breakpoints import INCENTIVE_DIGITS, Staircase, shelf_life_staircase
from xlmilk.model.problem import Equipment, Floats, Problem, log_reduction
from xlmilk.model.schedules import TICK, Schedules


@dataclass(frozen=True, eq=False)
class Windows:
    """`cost` is the least that a plan in each window can cost, and `raises` the free amounts that do."""

    equipment: Equipment
    equipment_cost: float
    staircase: Staircase
    start: Floats
    end: Floats
    days: Floats
    cost: Floats
    raises: Floats

    def holding(self, incentive: float) -> int:
        return int(np.searchsorted(self.start, incentive, side="right")) - 1


class Frontier:
    """What all the goals of one problem share."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.schedules = Schedules(problem)
        self._windows: dict[tuple[Equipment, float], Windows] = {}
        self.choices = self._unbeaten_choices()

    def _unbeaten_choices(self) -> list[Equipment]:
        """Equipment cannot win if some other removes as many spores for no more money."""
        by_cost = sorted(self.problem.equipment_choices(), key=self.problem.equipment_cost)
        unbeaten = by_cost[:1]
        for choice in by_cost[1:]:
            if log_reduction(choice) > log_reduction(unbeaten[-1]):
                unbeaten.append(choice)
        return unbeaten

    def windows(self, equipment: Equipment, least_incentive: float = 0.0) -> Windows:
        key = (equipment, least_incentive)
        if key not in self._windows:
            self._windows[key] = self._find_windows(equipment, least_incentive)
        return self._windows[key]

    def _find_windows(self, equipment: Equipment, least_incentive: float) -> Windows:
        schedules = self.schedules
        staircase = shelf_life_staircase(self.problem, equipment)
        first = max(least_incentive, schedules.first_allowed)
        start = np.unique(np.append(staircase.at[staircase.at > first], first))
        start = start[start <= schedules.most_incentive]
        program_cost, raises = schedules.cheapest(start)
        if not schedules.may_profit:
            program_cost = np.maximum(program_cost, 0.0)
        equipment_cost = self.problem.equipment_cost(equipment)
        end = np.append(np.round(start - TICK, INCENTIVE_DIGITS), schedules.most_incentive)[1:]
        return Windows(
            equipment,
            equipment_cost,
            staircase,
            start,
            end,
            staircase(start),
            equipment_cost + program_cost,
            raises,
        )
