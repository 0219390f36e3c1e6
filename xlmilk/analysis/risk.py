"""Price plans on futures that no optimizer has seen."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from xlmilk.analysis.cartons import Cartons
from xlmilk.analysis.futures import PLANNING_FUTURES, drawn_ahead
from xlmilk.analysis.gauges import planned_gauge
from xlmilk.analysis.plans import objectives
from xlmilk.analysis.yearly import by_year
from xlmilk.model.pricing import PricedPlan, price
from xlmilk.model.problem import Floats
from xlmilk.model.schedules import COST_TOLERANCE
from xlmilk.progress import Progress, silent, tracked
from xlmilk.random_draws import PERCENTILES
from xlmilk.study import PlantStudy

FUTURES = 200


@dataclass(frozen=True, eq=False)
class Risk:
    """Ranges have a row for each of the percentiles; yearly ones have a column for each year."""

    chance_within_budget: float | None
    chance_on_target: float | None
    daily_cost: Floats
    shelf_life_days: Floats
    yearly_cost: Floats
    yearly_figure: Floats
    """In the measure that is planned for."""
    spoiled_at_code_date: Floats | None
    spoiled_by_cause: tuple[float, float] | None
    """The futures' mean shares that contaminants, and spores alone, have spoiled by then."""
    share_on_target: Floats | None
    days_for_nearly_all: Floats


def assess(
    study: PlantStudy, plans: Mapping[str, PricedPlan], futures: int = FUTURES, progress: Progress = silent
) -> dict[str, Risk]:
    draws: dict[str, list[tuple[float, float, Floats, Floats, bool]]] = {name: [] for name in plans}
    packages: dict[str, list[Cartons]] = {name: [] for name in plans}
    numbers = range(PLANNING_FUTURES + 1, PLANNING_FUTURES + 1 + futures)
    fresh = drawn_ahead(study.future, numbers, study.problem)
    budget = study.aims.budget
    target = objectives(study.aims, study.problem).get("mpbop")
    for number, future in zip(tracked(numbers, "Pricing fresh futures", progress), fresh):
        for name, plan in plans.items():
            priced = price(future, plan.equipment, plan.premiums)
            years = by_year(future, priced)
            on_target = target is not None and target.is_kept(future, priced)
            packages[name].append(Cartons.on(future, study.growth_in(number), study.aims, priced))
            draws[name].append(
                (
                    priced.daily_cost,
                    priced.shelf_life_days,
                    years.cost,
                    years.figure(planned_gauge(study.aims)),
                    on_target,
                )
            )
    risks = {}
    for name, rows in draws.items():
        columns = [np.array(column) for column in zip(*rows)]
        daily_cost, days, yearly_cost, yearly_figure = (
            np.percentile(column, PERCENTILES, axis=0) for column in columns[:4]
        )
        spoiled = [each.at_code_date for each in packages[name] if each.at_code_date]
        reaching = [each.share_on_target for each in packages[name] if each.share_on_target is not None]
        risks[name] = Risk(
            None if budget is None else float(np.mean(columns[0] <= budget + COST_TOLERANCE)),
            None if target is None else float(np.mean(columns[4])),
            daily_cost,
            days,
            yearly_cost,
            yearly_figure,
            np.percentile([each.share for each in spoiled], PERCENTILES) if spoiled else None,
            (fmean(each.by_contaminants for each in spoiled), fmean(each.by_spores for each in spoiled))
            if spoiled
            else None,
            np.percentile(reaching, PERCENTILES) if reaching else None,
            np.percentile([each.days_for_nearly_all for each in packages[name]], PERCENTILES),
        )
    return risks
