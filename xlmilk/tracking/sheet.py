"""The Tracking sheet."""

from dataclasses import replace

from xlmilk.inputs.readers.lab_unit import LabUnit
from xlmilk.report import styles
from xlmilk.report.axes import round_step, thinned
from xlmilk.report.page import Chart, Column, Content, Marker, Page, Placed, Series
from xlmilk.tracking import words
from xlmilk.tracking.figures import TrackedMonth, Tracking
from xlmilk.units import Measure, Units

MOST_MONTHS_NAMED = 12
_PLAN, _ACTUAL, _UNMOVED = styles.SERIES_COLORS[:3]
_ACTUAL_COLUMN, _PLAN_COLUMNS, _UNMOVED_COLUMN = 4, (5, 6, 7), 8


def tracking_page(tracking: Tracking, units: Units, plant: str = "", lab: LabUnit | None = None) -> Page:
    lab = lab or LabUnit()
    title = f"{plant}: is the program working?" if plant else "Is the program working?"
    page = Page.titled("Tracking", title, [10, 6, *[13] * 7, 10])
    for sentence in words.headline(tracking, units):
        page.paragraph(sentence, styles.LEAD)
    if not tracking.months:
        return page
    spaces = page.chart_space(13), page.chart_space(13)
    if notes := words.method(tracking.response, lab):
        page.section("How the response was measured")
        for note in notes:
            page.paragraph(note)
    _offer(page, tracking, units)
    price = replace(units.per_pay_unit, factor=1.0)
    costs, counts = _costs(page, tracking, units, price), _counts(page, tracking, lab)
    cost_chart = Chart(
        "line", "Premiums less penalties", (), y_title=price.unit, y_format=price.number_format
    )
    count_chart = Chart(
        "line",
        "Spore count, geometric mean of all tests",
        (),
        y_title=lab.name,
        y_minimum=None if lab.is_log else 0,
    )
    page.charts += [
        (spaces[0], _drawn(page, cost_chart, costs, _PLAN_COLUMNS, 10.0**-price.digits)),
        (spaces[1], _drawn(page, count_chart, counts, (*_PLAN_COLUMNS, _UNMOVED_COLUMN), 0.001)),
    ]
    return page


def _offer(page: Page, tracking: Tracking, units: Units) -> None:
    page.section("The figure for Farm response")
    first, *cautions = words.offer_advice(tracking)
    page.paragraph(first)
    if row := words.offered_row(tracking, units):
        looks = ((None, 3), ("0.00", 1), (None, 1), (None, 2), ("General", 3))
        columns = [Column(header, *look) for header, look in zip(row, looks)]
        page.table(columns, [["" if each is None else each for each in row.values()]])
    for caution in cautions:
        page.paragraph(caution, styles.ALERT)


def _range_columns(look: str) -> list[Column]:
    return [Column(name, look) for name in ("Actual", *(f"Plan, {each}" for each in words.RANGE))]


def _costs(page: Page, tracking: Tracking, units: Units, price: Measure) -> Placed:
    note = "On today's results, with any trial, and without the lab's bill."
    if tracking.expected_amount:
        note += (
            " The plan is your schedule on the same milk and test dates, from what was known before the start"
            " and with the assumed response. If it is right, nine months in ten lie between low and high."
        )
    page.section(f"Premiums less penalties by month ({price.unit})", note)
    money = words.money(units)

    def figures(volume: float, cents: int, expected: tuple[float, ...] | None) -> list[Content]:
        amounts = (cents / 100, *(expected or ()))
        rates: list[Content] = [each / volume for each in amounts] if volume else []
        verdict = words.against(cents / 100, expected) if expected and volume else ""
        return [
            volume,
            cents / 100,
            *rates,
            *[""] * (4 - len(rates)),
            expected[1] if expected else "",
            verdict,
        ]

    columns = [Column("Month"), Column("No.", "0"), Column.of("Milk", Measure(units.pay_unit, 1.0))]
    columns += [Column.of("Amount", money), *_range_columns(price.number_format)]
    columns += [Column.of("Plan's middle", money.whole), Column("Against range")]
    volume = sum(each.volume for each in tracking.months)
    return page.table(
        columns,
        (
            [
                str(each.month),
                at,
                *figures(each.volume, each.cents, each.expected.amount if each.expected else None),
            ]
            for at, each in enumerate(tracking.months, start=1)
        ),
        ["All", "", *figures(volume, tracking.cents, tracking.expected_amount)],
    )


def _counts(page: Page, tracking: Tracking, lab: LabUnit) -> Placed:
    page.section(
        f"Spore counts by month ({lab.name})",
        "The geometric mean of the month's tests. A non-detect counts as half its limit, in the plan too.",
    )

    look = "0.00" if lab.is_log else "#,##0.0" if lab.offset >= 2 else styles.COUNT

    def shown(level: float) -> float:
        return level + lab.offset if lab.is_log else 10 ** (level + lab.offset)

    def figures(month: TrackedMonth) -> list[Content]:
        if month.level is None:
            return [""] * 7
        actual: list[Content] = [month.non_detects / month.tests, shown(month.level)]
        if not (
            month.expected and month.expected.level and month.expected.level_without_response is not None
        ):
            return [*actual, *[""] * 5]
        planned = (*month.expected.level, month.expected.level_without_response)
        return [*actual, *map(shown, planned), words.against(month.level, month.expected.level)]

    columns = [Column("Month"), Column("No.", "0"), Column("Tests", styles.WHOLE)]
    columns += [Column("Non-detects", styles.WHOLE_PERCENT), *_range_columns(look)]
    columns += [Column("With no response", look), Column("Against range")]
    return page.table(
        columns,
        (
            [str(each.month), at, each.tests, *figures(each)]
            for at, each in enumerate(tracking.months, start=1)
        ),
    )


def _drawn(page: Page, chart: Chart, table: Placed, planned: tuple[int, ...], least_step: float) -> Chart:
    """A single month has no line to draw, and many have too many names for an axis."""
    months, rows = table.bottom - table.top + 1, range(table.top, table.bottom + 1)
    series: list[Series] = [
        table.series(
            column,
            _UNMOVED if column == _UNMOVED_COLUMN else _PLAN,
            "solid" if column == _PLAN_COLUMNS[1] else "dash",
        )
        for column in planned
        if any(page.cells[row, column].value != "" for row in rows)
    ]
    series.append(table.series(_ACTUAL_COLUMN, _ACTUAL, marker="circle"))
    if months == 1:
        shapes: tuple[Marker, ...] = ("triangle", "square", "triangle", "diamond")
        series[:-1] = [replace(each, line="none", marker=shape) for each, shape in zip(series[:-1], shapes)]
        series[-1] = replace(series[-1], line="none")
    scaled = thinned(page, replace(chart, series=tuple(series)), least_step)
    chart = replace(chart, y_step=scaled.y_step, y_minimum=scaled.y_minimum)
    if months <= MOST_MONTHS_NAMED:
        return replace(chart, series=tuple(series))
    step = 3 * round_step(months / 3, MOST_MONTHS_NAMED)
    return replace(
        chart,
        kind="scatter",
        series=tuple(replace(each, x=table.column(1)) for each in series),
        x_title=f"Month of the program (1 is {page.cells[table.top, 0].value})",
        x_format="0",
        x_step=step,
        x_maximum=-(-months // step) * step,
    )
