"""What a plan means for the single carton: how many reach the target, and how many spoil by the code date."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from xlmilk.growth.spoilage import GrowthModel
from xlmilk.model.grading import levels_and_shares, packaged_levels
from xlmilk.model.pricing import PricedPlan, packages_by_shelf_life
from xlmilk.model.problem import DAYS_PER_YEAR, DAYS_TOLERANCE, Floats, Problem, contamination_left
from xlmilk.study import Aims, PlantStudy

NEARLY_ALL = 0.95


@dataclass(frozen=True)
class Spoiled:
    """Shares of all packages. One that both causes have spoiled counts for contaminants.

    So `by_spores` is the most that removing spores could save.
    """

    by_contaminants: float
    by_spores: float
    packages_a_year: float
    """All that are filled, spoiled or not."""

    @property
    def share(self) -> float:
        return self.by_contaminants + self.by_spores


@dataclass(frozen=True)
class Cartons:
    share_on_target: float | None
    days_for_nearly_all: float
    """The shelf life that 95% of packages reach."""
    at_code_date: Spoiled | None

    @classmethod
    def of(cls, study: PlantStudy, plan: PricedPlan) -> "Cartons":
        return cls.on(study.problem, study.growth, study.aims, plan)

    @classmethod
    def on(cls, problem: Problem, growth: GrowthModel | None, aims: Aims, plan: PricedPlan) -> "Cartons":
        return cls(
            None if aims.target is None else share_reaching(problem, plan, aims.target),
            days_reached_by(problem, plan, NEARLY_ALL),
            spoiled_at_code_date(growth, problem, plan, aims.code_date),
        )


def share_reaching(problem: Problem, plan: PricedPlan, days: float) -> float:
    lives, shares = packages_by_shelf_life(problem, plan)
    return min(float(shares[lives >= days - DAYS_TOLERANCE].sum()), 1.0)


def days_reached_by(problem: Problem, plan: PricedPlan, share: float) -> float:
    """The longest shelf life that this share of the packages reaches."""
    lives, shares = packages_by_shelf_life(problem, plan)
    return float(lives[np.cumsum(shares[::-1])[::-1] >= share - 1e-11][-1])


def spoiled_at_code_date(
    growth: GrowthModel | None, problem: Problem, plan: PricedPlan, code_date: float | None
) -> Spoiled | None:
    if growth is None or code_date is None:
        return None
    [by_contaminants], [by_spores] = spoiled_by_cause(growth, problem, plan, np.array([float(code_date)]))
    if plan.spoiled is not None and growth.code_date == code_date:
        # A plan that was chosen on a grid of levels has to show the figure that it was chosen by.
        by_spores = max(plan.spoiled - by_contaminants, 0.0)
    return Spoiled(float(by_contaminants), float(by_spores), problem.horizon.packages_per_day * DAYS_PER_YEAR)


def grid_error(study: PlantStudy, plans: Iterable[PricedPlan]) -> float:
    """The most by which a plan's share from the table of spoilage differs from the growth model's own."""
    growth = study.growth
    assert growth and growth.code_date
    day = np.array([float(growth.code_date)])
    return max(
        abs(float(np.sum(spoiled_by_cause(growth, study.problem, plan, day))) - (plan.spoiled or 0.0))
        for plan in plans
    )


def spoiled_by_cause(
    growth: GrowthModel, problem: Problem, plan: PricedPlan, days: Floats, points: int | None = None
) -> tuple[Floats, Floats]:
    """For each of the days, the shares of all packages that contaminants, and spores alone, have spoiled."""
    levels, shares = packaged_shares(problem, plan, points or growth.most_levels)
    by_contaminants, by_spores = growth.spoiled_by_cause(levels, days, contamination_left(plan.equipment))
    return by_contaminants, np.maximum(by_spores @ shares, 0.0)


def packaged_shares(problem: Problem, plan: PricedPlan, points: int | None) -> tuple[Floats, Floats]:
    return levels_and_shares(
        problem.horizon, packaged_levels(problem, plan.equipment).at(plan.incentive), points
    )
