"""The Risk sheet."""

import numpy as np

from xlmilk.analysis.confidence import doubt_about_futures
from xlmilk.analysis.gauges import Gauge
from xlmilk.analysis.plans import PLAN_TITLES
from xlmilk.analysis.risk import FUTURES, Risk
from xlmilk.analysis.solution import Solution
from xlmilk.random_draws import PERCENTILES
from xlmilk.report import styles, wording
from xlmilk.report.axes import thinned
from xlmilk.report.page import Chart, Column, Page
from xlmilk.report.sheets.gauge_columns import GaugeColumns
from xlmilk.supply.deliveries import DeliveredSupply
from xlmilk.units import Measure


def _range(name: str, look: Measure | str) -> list[Column]:
    title = name if isinstance(look, str) else look.label(name)
    return [Column.headed(f"{title}, {percent}%", look) for percent in PERCENTILES]


def risk_page(solution: Solution, risks: dict[str, Risk]) -> Page:
    study, look = solution.study, GaugeColumns.planned(solution)
    in_days, figure_range = (
        look.gauge is Gauge.DAYS,
        _range(look.figure.header, look.figure.number_format or ""),
    )
    page = Page.titled("Risk", wording.titled(study, "How the plans fare on other milk"), [22, *[13] * 8])
    if isinstance(study.supply, DeliveredSupply):
        how = "Each draws whole weeks from your deliveries, with replacement."
    else:
        how = "Each draws the same farms' milk afresh" + (
            ", and allows for the uncertainty of each farm's lab fit, and of the plant's."
            if study.plant_fit
            else "."
        )
    page.paragraph(
        f"Every plan is priced on {FUTURES} futures that the optimizer never saw. {how} The farms' response"
        " is taken as given: Sensitivity tests that."
    )
    if study.calibration:
        page.paragraph(
            "The uncertainty of the fit to Keeping quality is in these figures: each future draws its own"
            " contaminated share and growth speeds, except those that are typed on Settings."
        )
    if study.aims.target is not None and study.aims.packages_on_target:
        reached = wording.target(study.aims, Gauge.DAYS, study.aims.target)
        page.paragraph(f"A future meets the target if the plan reaches {reached} in it.")
    if doubt := doubt_about_futures(study):
        page.paragraph(doubt, styles.ALERT)
    page.section(
        "Over the whole horizon",
        "One future in twenty is below the 5% figure, and one in twenty above the 95% figure.",
    )
    columns = [
        Column("Plan"),
        Column("Chance of keeping the budget", styles.WHOLE_PERCENT),
        Column("Chance of meeting the target", styles.WHOLE_PERCENT),
    ]
    page.table(
        [*columns, *_range("Net cost", study.units.per_day), *figure_range],
        (
            [
                PLAN_TITLES[name],
                risk.chance_within_budget,
                risk.chance_on_target,
                *risk.daily_cost.tolist(),
                *np.asarray(risk.shelf_life_days if in_days else risk.spoiled_at_code_date).tolist(),
            ]
            for name, risk in risks.items()
        ),
    )
    if in_days or study.aims.target is not None:
        _days_of_packages(page, solution, risks)
    _spoiled_packages(page, solution, risks)
    for name, risk in risks.items():
        if name == "baseline" and len(risks) > 1:
            continue
        page.section(f"{PLAN_TITLES[name]} by year")
        years = np.arange(risk.yearly_cost.shape[1]) + 1
        table = page.table(
            [
                Column("Year", "0", span=3),
                *_range("Net cost", study.units.money),
                *figure_range,
            ],
            np.column_stack([years, risk.yearly_cost.T, risk.yearly_figure.T]).tolist(),
        )
        cost, days = (
            tuple(
                table.series(
                    first + at,
                    styles.PLAN_COLORS[name],
                    "solid" if at == 1 else "dash",
                    "circle" if at == 1 or len(years) == 1 else "none",
                )
                for at in range(len(PERCENTILES))
            )
            for first in (1, 4)
        )
        floor = look.axis_floor(float(np.nanmin(risk.yearly_figure)))
        per_year = study.units.per_year
        costs = Chart("line", "Net cost", cost, "Year", per_year.unit, y_format=per_year.number_format)
        lives = Chart("line", look.figure.header, days, "Year", y_format=look.axis_format, y_minimum=floor)
        page.side_by_side(
            page.chart_space(13), thinned(page, costs, 1), thinned(page, lives, look.least_step)
        )
    return page


def _days_of_packages(page: Page, solution: Solution, risks: dict[str, Risk]) -> None:
    aims, plan = solution.study.aims, Column("Plan", span=3)
    page.section("Package by package")
    reaching = [] if aims.target is None else _range(f"Reach {aims.target:g} days", styles.PERCENT)
    page.table(
        [plan, *_range("Days that 19 in 20 reach", styles.DAYS), *reaching],
        (
            [
                PLAN_TITLES[name],
                *risk.days_for_nearly_all.tolist(),
                *([] if risk.share_on_target is None else risk.share_on_target.tolist()),
            ]
            for name, risk in risks.items()
        ),
    )


def _spoiled_packages(page: Page, solution: Solution, risks: dict[str, Risk]) -> None:
    if today := solution.cartons["baseline"].at_code_date:
        page.section(f"Spoiled by the code date, day {solution.study.aims.code_date:g}")
        causes = [Column(f"By {cause}, mean", styles.PERCENT) for cause in ("contaminants", "spores")]
        page.table(
            [
                Column("Plan"),
                *causes,
                *_range("Share", styles.PERCENT),
                *_range("Packages a year", styles.WHOLE),
            ],
            (
                [
                    PLAN_TITLES[name],
                    *risk.spoiled_by_cause,
                    *shares.tolist(),
                    *(shares * today.packages_a_year).tolist(),
                ]
                for name, risk in risks.items()
                if (shares := risk.spoiled_at_code_date) is not None and risk.spoiled_by_cause
            ),
        )
