"""The Cash flow sheet: each plan year by year."""

import numpy as np

from xlmilk.analysis import money, yearly
from xlmilk.analysis.gauges import Gauge, valued_gauge
from xlmilk.analysis.plans import PLAN_TITLES
from xlmilk.analysis.solution import Solution
from xlmilk.report import styles, wording
from xlmilk.report.axes import thinned
from xlmilk.report.page import Chart, Column, Content, Page
from xlmilk.report.sheets.gauge_columns import GaugeColumns
from xlmilk.units import Measure

_COSTS = ("Equipment", "Shrinkage", "Spore tests", "Premiums", "Penalty income", "Net cost")
_COLUMNS = (
    Column("Year", "0"),
    Column("Days", styles.WHOLE),
)
_RETURNS = (
    "Extra running cost",
    "Purchases and value left",
    "Net cash flow",
    "Running total of cash",
)


def cash_flow_page(solution: Solution) -> Page:
    study = solution.study
    problem, look = study.problem, GaugeColumns.planned(solution)
    gauge = look.gauge
    page = Page.titled(
        "Cash flow", wording.titled(study, f"Cost and {look.subject} by year"), [8, 8, 11, *[15] * 6]
    )
    space = page.chart_space(14)
    amounts, per_year = study.units.money, study.units.per_year
    by_plan = {name: yearly.by_year(problem, plan) for name, plan in solution.plans.items()}
    for name, plan in solution.plans.items():
        years = by_plan[name]
        costs = [years.equipment, years.shrinkage, years.tests, years.premiums, -years.penalties, years.cost]
        annuity = (
            "Equipment includes the annuity of its purchase price."
            if any(each.purchase_price for each in plan.equipment)
            else ""
        )
        page.section(f"{PLAN_TITLES[name]}: {wording.equipment_name(plan.equipment)}", annuity)
        rows = np.column_stack(
            [np.arange(len(years.days)) + 1, years.days, years.figure(gauge), *costs]
        ).tolist()
        total: list[Content] = [
            "All",
            float(years.days.sum()),
            gauge.figure(plan),
            *(float(cost.sum()) for cost in costs),
        ]
        page.table([*_COLUMNS, look.figure, *(Column.of(cost, amounts) for cost in _COSTS)], rows, total)
        if name != "baseline" and (returns := money.returns(study, plan, solution.baseline)):
            _returns(page, PLAN_TITLES[name], returns, amounts, valued_gauge(study.aims))

    currency = "dollars" if amounts.unit == "$" else amounts.unit
    page.section("The plans side by side", f"{look.figure.header}, then net cost in {currency}.")
    overviews = []
    for shown, by_year in (
        (look.figure.number_format or "", [years.figure(gauge) for years in by_plan.values()]),
        (per_year, [years.cost for years in by_plan.values()]),
    ):
        columns = [
            Column("Year", "0", span=3),
            *(Column.headed(PLAN_TITLES[name], shown) for name in by_plan),
        ]
        figures = np.column_stack(by_year).tolist()
        rows = [[year, *row] for year, row in enumerate(figures, start=1)]
        table = page.table(columns, rows)
        overviews.append(
            tuple(
                table.series(
                    at,
                    styles.PLAN_COLORS[name],
                    marker="circle",
                )
                for at, name in enumerate(by_plan, start=1)
            )
        )
        page.skip()
    floor = look.axis_floor(gauge.figure(solution.baseline))
    gained = Chart(
        "line", look.figure.header, overviews[0], "Year", y_format=look.axis_format, y_minimum=floor
    )
    cost = Chart("column", "Net cost", overviews[1], "Year", per_year.unit, y_format=per_year.number_format)
    page.side_by_side(space, thinned(page, gained, look.least_step), thinned(page, cost, 1))
    return page


def _returns(page: Page, title: str, investment: money.Investment, amounts: Measure, gauge: Gauge) -> None:
    page.section(
        f"{title}: return against today",
        "Year 0 is the day of purchase. Other amounts fall at each year's end, before tax. The running total"
        " and payback leave out the value left.",
    )
    flows, cash = investment.flows, investment.cash_to_date
    rows = np.column_stack(
        [
            np.arange(len(flows)),
            investment.benefit,
            investment.running,
            investment.capital,
            flows,
            cash,
        ]
    )
    benefit = "Value of the extra days" if gauge is Gauge.DAYS else "Value of packages saved"
    page.table(
        [Column("Year", "0", span=3), *(Column.of(name, amounts) for name in (benefit, *_RETURNS))],
        rows.tolist(),
    )
    no_outlay = bool(cash.min() > -1e-6)
    results: tuple[tuple[str, Measure | str, Content], ...] = (
        (amounts.label(f"Net present value at {investment.discount_rate:.2%}"), amounts, investment.npv),
        ("Internal rate of return", "#,##0.0%", investment.irr),
        (
            "Payback (years)",
            styles.DAYS,
            investment.payback_years or ("No outlay" if no_outlay else "Not reached"),
        ),
    )
    for label, look, figure in results:
        page.row([Column(label, span=6), Column.headed("", look)], [label, figure], styles.TOTAL)
