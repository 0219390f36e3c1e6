"""What the growth model adds to a solution: spoilage by day, cliffs, and the worth of a colder chain."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlmilk.analysis import cartons
from xlmilk.analysis.gauges import Gauge
from xlmilk.growth.spoilage import GrowthModel
from xlmilk.model import goals
from xlmilk.model.goals import Outcome
from xlmilk.model.optimizer import Optimizer
from xlmilk.model.pricing import PricedPlan, with_equipment
from xlmilk.model.problem import Floats, contamination_left

LEVELS_PER_PLAN = 20
CLIFF_DAYS = 3
SHARE_FACTORS = (0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.4)


@dataclass(frozen=True)
class Cliff:
    allowed_share: float
    days_changed: float


@dataclass(frozen=True, eq=False)
class SpoilageOutlook:
    days: Floats
    spoiled: dict[str, Floats]
    """For each plan, the share of all packages that is spoiled on each of the days."""
    by_contaminants: dict[str, Floats]
    """The part of that which contaminants have spoiled."""
    colder: dict[str, float]
    """Each plan's figure, in the measure that is planned for, with every stage one degree C colder."""
    same_gain_bought: Outcome
    """The cheapest plan that gives today's milk the colder chain's figure without the cold."""
    cliff: Cliff | None


def outlook(
    growth: GrowthModel, optimizer: Optimizer, plans: Mapping[str, PricedPlan], day_by_day: bool, gauge: Gauge
) -> SpoilageOutlook:
    """`day_by_day` uses every day's level, as the share at the code date does, and not a few typical ones."""
    problem = optimizer.problem
    days = np.arange(0.0, math.ceil(growth.spore_free_days) + 7)
    points = None if day_by_day else LEVELS_PER_PLAN
    by_cause = {
        name: cartons.spoiled_by_cause(growth, problem, plan, days, points) for name, plan in plans.items()
    }
    today = plans["baseline"]
    usual_level = float(np.median(cartons.packaged_shares(problem, today, LEVELS_PER_PLAN)[0]))
    in_days, cooled = gauge is Gauge.DAYS, replace(growth, colder_by=1.0)
    colder = cooled.applied_to(problem) if in_days else cooled.spoilage_applied_to(problem)
    figures = {
        name: gauge.figure(with_equipment(colder, plan, plan.equipment)) for name, plan in plans.items()
    }
    return SpoilageOutlook(
        days,
        {name: by_contaminants + by_spores for name, (by_contaminants, by_spores) in by_cause.items()},
        {name: by_contaminants for name, (by_contaminants, _) in by_cause.items()},
        figures,
        optimizer.solve(
            (goals.lowest_cost if in_days else goals.lowest_cost_of_spoilage)(figures["baseline"])
        ),
        find_cliff(growth, usual_level, contamination_left(today.equipment)) if in_days else None,
    )


def find_cliff(growth: GrowthModel, level: float, left: float = 1.0) -> Cliff | None:
    """The nearest allowed share at which a small change has moved the shelf life by days."""
    shares = tuple(growth.allowed_share * factor for factor in SHARE_FACTORS)
    lives = growth.shelf_lives(np.array([level]), shares, left)[:, 0].tolist()
    now = SHARE_FACTORS.index(1.0)
    beyond = [
        low if high <= now else high
        for low, high in itertools.pairwise(range(len(lives)))
        if lives[high] - lives[low] >= CLIFF_DAYS
    ]
    if not beyond:
        return None
    nearest = min(beyond, key=lambda position: abs(position - now))
    return Cliff(shares[nearest], lives[nearest] - lives[now])
