"""What the plans buy at other shares of contaminated packages, and where spore equipment starts to pay."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlmilk.analysis.cartons import spoiled_at_code_date
from xlmilk.analysis.choosing import NOTICEABLE
from xlmilk.analysis.gauges import Gauge
from xlmilk.analysis.plans import Goal, objectives
from xlmilk.growth.spoilage import GrowthModel
from xlmilk.model.goals import Outcome
from xlmilk.model.optimizer import Optimizer
from xlmilk.model.pricing import PricedPlan, price, with_equipment
from xlmilk.model.problem import Equipment, Problem, contamination_left, log_reduction
from xlmilk.progress import Progress, tracked
from xlmilk.study import PlantStudy

GOOD_PLANT, TYPICAL_PLANT = 0.13, 0.59
"""The cleanest of the 22 best-sampled plants in Cornell's survey of commercial packages, and all of them."""
USUAL_CODE_DATE = 18.0
SHARES_TRIED = (0.0, 0.02, 0.05, GOOD_PLANT, 0.3, TYPICAL_PLANT)


@dataclass(frozen=True, eq=False)
class AtShare:
    share: float
    """Of today's packages."""
    problem: Problem
    kept: dict[str, PricedPlan]
    """Today and each plan, unchanged."""
    code_date: float
    """The workbook's, or else the usual one."""
    spoiled: dict[str, float]
    """For each of `kept`, the share of packages that is spoiled by then."""

    def extra_days(self, name: str) -> float:
        return self.kept[name].shelf_life_days - self.kept["baseline"].shelf_life_days


@dataclass(frozen=True)
class WorthBuying:
    share: float | None
    """The highest contaminated share at which new spore equipment is worth buying. None if at none."""
    equipment: Equipment
    """What is worth buying there."""
    by_return: bool
    """Worth buying means that its gain is worth more than it costs, or else that the gain is noticeable."""
    gauge: Gauge


@dataclass(frozen=True)
class ContaminationReview:
    tried: list[tuple[AtShare, dict[Goal, Outcome]]]
    """Each share, with the best plans at it."""
    worth_buying: WorthBuying | None
    """None where no spore equipment is on offer."""


def _growth(study: PlantStudy) -> GrowthModel | None:
    return study.growth or study.stand_in_growth


def own_share(study: PlantStudy) -> float | None:
    """The share of today's packages that is contaminated, if the workbook says."""
    if not study.knows_contamination:
        return None
    return (
        study.growth.contaminated_with(contamination_left(study.problem.installed)) if study.growth else 0.0
    )


def at_shares(study: PlantStudy, plans: Mapping[str, PricedPlan], shares: Sequence[float]) -> list[AtShare]:
    growth, left = _growth(study), contamination_left(study.problem.installed)
    code_date, found = study.aims.code_date or USUAL_CODE_DATE, []
    for share in shares if growth and left else ():
        assert growth
        changed = replace(growth, contaminated=share / left)
        problem = changed.applied_to(study.problem)
        kept = {name: with_equipment(problem, plan, plan.equipment) for name, plan in plans.items()}
        spoiled = {
            name: spoiled_at_code_date(changed, problem, plan, code_date) for name, plan in kept.items()
        }
        found.append(
            AtShare(
                share, problem, kept, code_date, {name: each.share for name, each in spoiled.items() if each}
            )
        )
    return found


def review(
    study: PlantStudy, optimizer: Optimizer, plans: Mapping[str, PricedPlan], gauge: Gauge, progress: Progress
) -> ContaminationReview | None:
    """With shelf lives from a table, this uses the default growth model in its place."""
    growth = _growth(study)
    if growth is None:
        return None
    own = own_share(study) or 0.0
    tried = []
    for each in tracked(
        at_shares(study, plans, sorted({*SHARES_TRIED, round(own, 9)})), "Changing contamination", progress
    ):
        there = optimizer.on(each.problem)
        tried.append(
            (each, {goal: there.solve(asked) for goal, asked in objectives(study.aims, each.problem).items()})
        )
    return ContaminationReview(tried, worth_buying(study, growth, gauge))


def worth_buying(study: PlantStudy, growth: GrowthModel, gauge: Gauge = Gauge.DAYS) -> WorthBuying | None:
    """The share is that which is left in the packages, however it is brought about. It is found to 0.1%."""
    problem, worth = study.problem, gauge.worth(study.aims)
    growth = replace(growth, code_date=study.aims.code_date or USUAL_CODE_DATE)
    installed = problem.installed
    choices = [
        choice
        for choice in problem.equipment_choices()
        if choice != installed and all(log_reduction((each,)) for each in choice if each not in installed)
    ]
    if not choices:
        return None

    def highest(shares: list[float]) -> tuple[float, Equipment] | None:
        tables = growth.tables(shares) if gauge is Gauge.DAYS else growth.unspoiled_tables(shares)
        for share, table in reversed(list(zip(shares, tables))):
            there = replace(problem, unspoiled={1.0: table})
            if gauge is Gauge.DAYS:
                there = replace(problem, shelf_life=table, cleaner_shelf_life={}, unspoiled={})
            today = price(there, installed)
            gains = {
                choice: _to_spare(there, gauge, price(there, choice), today, worth) for choice in choices
            }
            if max(gains.values()) >= 0:
                cheapest = min((each for each in choices if gains[each] >= 0), key=problem.equipment_cost)
                return share, tuple(each for each in cheapest if each not in installed)
        return None

    found = highest([percent / 100 for percent in range(101)])
    if found and found[0] < 1:
        found = highest(np.round(found[0] + np.arange(10) / 1000, 3).tolist())
    share, equipment = found or (None, ())
    return WorthBuying(share, equipment, worth is not None, gauge)


def _to_spare(
    problem: Problem, gauge: Gauge, plan: PricedPlan, today: PricedPlan, worth: float | None
) -> float:
    gain = gauge.gain(plan, today)
    if worth is None:
        return gain - NOTICEABLE[gauge] + 1e-9
    return worth * gain * problem.horizon.packages_per_day - (plan.daily_cost - today.daily_cost)
