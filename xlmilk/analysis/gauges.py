"""The two measures of what a plan does for the milk: days of shelf life, and packages spoiled."""

from enum import Enum

from xlmilk.model.pricing import PricedPlan
from xlmilk.model.problem import Problem
from xlmilk.study import Aims


class Gauge(Enum):
    DAYS = "Shelf life"
    SPOILED = "Fewest spoiled"

    def figure(self, plan: PricedPlan) -> float:
        """Average days, or the share spoiled at the code date."""
        if self is Gauge.DAYS:
            return plan.shelf_life_days
        assert plan.spoiled is not None, "the plan was priced on a problem that counts spoiled packages"
        return plan.spoiled

    def text(self, plan: PricedPlan) -> str:
        return f"{self.figure(plan):.1f} days" if self is Gauge.DAYS else f"{self.figure(plan):.1%}"

    def gain(self, plan: PricedPlan, before: PricedPlan) -> float:
        """For each package: days added, or the chance that it is saved."""
        change = self.figure(plan) - self.figure(before)
        return change if self is Gauge.DAYS else -change

    def gain_text(self, gain: float) -> str:
        if self is Gauge.DAYS:
            return f"adds {gain:.1f} days" if gain >= 0.05 else "adds no shelf life"
        return f"saves {100 * gain:.1f} in 100 packages" if gain >= 0.0005 else "saves next to no packages"

    def unit_cost(self, problem: Problem, plan: PricedPlan, before: PricedPlan) -> float | None:
        """What a day more on one package, or a package saved, costs. None where nothing is gained."""
        gain = self.gain(plan, before)
        if gain < 1e-9:
            return None
        return (plan.daily_cost - before.daily_cost) / problem.horizon.packages_per_day / gain

    def worth(self, aims: Aims) -> float | None:
        """What the plant says that such a day, or such a package, is worth."""
        return aims.day_value if self is Gauge.DAYS else aims.spoiled_cost


def _gauge(counts_spoiled: bool) -> Gauge:
    return Gauge.SPOILED if counts_spoiled else Gauge.DAYS


def goal_gauge(aims: Aims, goal: str) -> Gauge:
    """Each goal has the measure of the setting that asks for it."""
    if goal == "mpbop" and (aims.target, aims.spoilage_target) != (None, None):
        return _gauge(aims.target is None)
    if goal == "best_return" and (aims.day_value, aims.spoiled_cost) != (None, None):
        return _gauge(aims.day_value is None)
    return _gauge(aims.for_fewest_spoiled)


def planned_gauge(aims: Aims) -> Gauge:
    """The measure in which results speak: that of the first goal that is asked for."""
    if aims.budget is not None:
        return goal_gauge(aims, "mslop")
    return goal_gauge(aims, "best_return" if (aims.target, aims.spoilage_target) == (None, None) else "mpbop")


def valued_gauge(aims: Aims) -> Gauge:
    """The measure in which returns are counted, and break-evens where no value is given."""
    is_valued = (aims.day_value, aims.spoiled_cost) != (None, None)
    return goal_gauge(aims, "best_return") if is_valued else planned_gauge(aims)
