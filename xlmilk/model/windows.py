"""For each equipment choice, the windows of incentive over which shelf life stays the same.

Within a window a higher incentive buys no day, and its cheapest schedule never costs less: premiums are
higher, and milk grades no worse. So the cheapest schedule at a window's start bounds every plan in it.
"""

from dataclasses import dataclass
from functools import cached_property
from operator import le

import numpy as np

from xlmilk.model.breakpoints import INCENTIVE_DIGITS, Staircase, shelf_life_staircase
from xlmilk.model.pricing import mean_days
from xlmilk.model.problem import Equipment, Floats, Problem, contamination_left, log_reduction
from xlmilk.model.schedules import TICK, Schedules

ROOM_FOR_ROUNDING = 1e-8


@dataclass(frozen=True, eq=False)
class Windows:
    """`cost` is the least that a plan in each window can cost, and `extra_gaps` the free amounts that do."""

    equipment: Equipment
    equipment_cost: float
    staircase: Staircase
    start: Floats
    end: Floats
    days: Floats
    cost: Floats
    extra_gaps: Floats

    def holding(self, incentive: float) -> int:
        return int(np.searchsorted(self.start, incentive, side="right")) - 1


class Frontier:
    """What all the goals of one problem share."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.schedules = Schedules(problem)
        self._windows: dict[tuple[Equipment, tuple[float, float]], Windows] = {}
        self.choices = self.unbeaten_choices()

    def unbeaten_choices(self, other_volumes: tuple[float, ...] = ()) -> list[Equipment]:
        """Equipment cannot win if some other does as much against spores and contamination for no more money.

        Cost is linear in packages a day, so what is no dearer at two volumes is no dearer between them.
        """
        problem = self.problem
        volumes = (problem.horizon.packages_per_day, *other_volumes)
        burdens = {
            choice: [
                -log_reduction(choice),
                contamination_left(choice),
                *(problem.equipment_cost(choice, volume) for volume in volumes),
            ]
            for choice in problem.equipment_choices()
        }
        unbeaten: list[Equipment] = []
        for choice in sorted(burdens, key=problem.equipment_cost):
            if not any(all(map(le, burdens[other], burdens[choice])) for other in unbeaten):
                unbeaten.append(choice)
        return unbeaten

    @cached_property
    def _least_program_cost(self) -> float:
        schedules = self.schedules
        cost = float(schedules.cheapest(np.array([schedules.least_incentive]))[0][0])
        return cost if schedules.may_profit else max(cost, 0.0)

    def at_best(self, equipment: Equipment) -> tuple[Floats, Floats]:
        """More days and less cost than any of its windows has. Most equipment can't win even so."""
        days = mean_days(self.problem, equipment, self.schedules.most_incentive + ROOM_FOR_ROUNDING)
        cost = self.problem.equipment_cost(equipment) + self._least_program_cost
        return np.array([days + ROOM_FOR_ROUNDING]), np.array([cost - ROOM_FOR_ROUNDING])

    def windows(self, equipment: Equipment, in_doubt: tuple[float, float] = (0.0, 0.0)) -> Windows:
        """The windows start at the first of the incentives `in_doubt`, and another starts at the second."""
        key = (equipment, in_doubt)
        if key not in self._windows:
            self._windows[key] = self._find_windows(equipment, *in_doubt)
        return self._windows[key]

    def _find_windows(self, equipment: Equipment, least_incentive: float, sure_incentive: float) -> Windows:
        schedules = self.schedules
        staircase = shelf_life_staircase(self.problem, equipment)
        first = max(least_incentive, schedules.first_allowed)
        start = np.unique(np.append(staircase.at[staircase.at > first], [first, max(first, sure_incentive)]))
        start = start[start <= schedules.most_incentive]
        program_cost, extra_gaps = schedules.cheapest(start)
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
            extra_gaps,
        )
