"""The Trade-off sheet: shelf life against daily cost, for each equipment choice."""

from xlmilk.analysis.gauges import Gauge
from xlmilk.analysis.plans import PLAN_TITLES
from xlmilk.analysis.solution import Solution
from xlmilk.model.pricing import PricedPlan
from xlmilk.report import styles, wording
from xlmilk.report.page import Chart, Column, Content, Marker, Page, Placed, Series
from xlmilk.report.sheets.gauge_columns import GaugeColumns

_MARKERS: tuple[Marker, ...] = ("circle", "diamond", "square", "triangle", "circle", "diamond")
LONGEST_LEGEND = 200
"""In characters. Past that, the lines are numbered."""


def trade_off_page(solution: Solution) -> Page:
    study, look = solution.study, GaugeColumns.planned(solution)
    subject, better = (
        ("more shelf life", "Higher") if look.gauge is Gauge.DAYS else ("less spoilage", "Lower")
    )
    page = Page.titled("Trade-off", wording.titled(study, f"What {subject} costs"), [40, 36, 18, 18])
    page.paragraph(
        f"Each line is one equipment choice, with ever higher premiums from left to right. {better} and"
        " further left is better."
    )
    if (choices := len(study.problem.equipment_choices())) > len(solution.curves):
        page.paragraph(
            f"Of {choices} equipment choices, these are today's, the plans', and a spread of those that no"
            " cheaper choice beats. The plans were chosen among all of them.",
            styles.NOTE,
        )
    space, per_day = page.chart_space(24), study.units.per_day
    key = _key(page, solution)
    columns = (
        Column(study.units.per_pay_unit.label("Premiums, best to worst")),
        Column.of("Net cost", per_day),
        look.figure,
    )

    def figures(plan: PricedPlan) -> list[Content]:
        return [wording.schedule(study, plan), plan.daily_cost, look.gauge.figure(plan)]

    page.section("The plans")
    table = page.table(
        [Column("Plan"), *columns],
        ([PLAN_TITLES[name], *figures(plan)] for name, plan in solution.plans.items()),
    )
    marks = [
        Series(
            table.column(0, at, 1),
            table.column(2, at, 1),
            table.column(3, at, 1),
            styles.RED if at else styles.BLACK,
            "none",
            _MARKERS[at],
        )
        for at in range(len(solution.plans))
    ]
    page.section(
        "The points on each line",
        "Each is a real schedule, priced exactly. Only the plans asked for are proved to be the best.",
    )
    page.repeated_row = page.next_row
    # The plan without a program is listed but not drawn, since the line is about premiums.
    rows = [
        [wording.equipment_name(equipment), *figures(plan)]
        for equipment, plans in solution.curves.items()
        for plan in plans
    ]
    table = page.table([Column("Equipment"), *columns], rows)
    curves, first = [], 0
    for at, (color, plans) in enumerate(zip(styles.SERIES_COLORS, solution.curves.values())):
        skipped = len(plans) > 1 and plans[0].premiums is None
        if plans:
            start, count = first + skipped, len(plans) - skipped
            marker: Marker = "circle" if count == 1 else "none"
            curves.append(
                Series(
                    key.column(0, at, 1) if key else table.column(0, start, 1),
                    table.column(2, start, count),
                    table.column(3, start, count),
                    color,
                    marker=marker,
                )
            )
        first += len(plans)
    chart = Chart(
        "scatter",
        f"{look.subject.capitalize()} against cost",
        (*curves, *marks),
        per_day.label("Net cost"),
        look.figure.header,
        per_day.whole.number_format,
        look.axis_format,
        look.axis_floor(look.gauge.figure(solution.baseline)),
    )
    page.charts.append((space, chart))
    return page


def _key(page: Page, solution: Solution) -> Placed | None:
    names = [wording.equipment_name(equipment) for equipment in solution.curves]
    if sum(map(len, names)) <= LONGEST_LEGEND:
        return None
    page.section("The lines")
    rows = ([f"Line {number}", name] for number, name in enumerate(names, start=1))
    return page.table([Column("Line"), Column("Equipment", span=3)], rows)
