"""The Spoilage sheet: what the growth model says of this plant's cold chain."""

import math
from dataclasses import replace

import numpy as np

from xlmilk import reference
from xlmilk.analysis.cautions import cliff_sentence
from xlmilk.analysis.gauges import Gauge
from xlmilk.analysis.plans import PLAN_TITLES, plan_in_words
from xlmilk.analysis.solution import Solution
from xlmilk.analysis.spoilage_outlook import SpoilageOutlook
from xlmilk.inputs.parsing.units import per_ml
from xlmilk.inputs.text import listed
from xlmilk.model.problem import ShelfLifeTable
from xlmilk.report import styles, wording
from xlmilk.report.page import Chart, Column, Content, Page
from xlmilk.report.sheets.gauge_columns import GaugeColumns
from xlmilk.report.sheets.plan_lines import carton_lines
from xlmilk.study import PlantStudy

_LEAST_COUNT = 1e-6
"""Per mL: one spore in a tonne of milk."""


def colder_sentence(solution: Solution, outlook: SpoilageOutlook) -> str:
    study, today, colder = solution.study, solution.baseline, outlook.colder["baseline"]
    if solution.gauge is Gauge.SPOILED:
        if Gauge.SPOILED.figure(today) - colder < 0.0005:
            return "A chain one degree C colder would save next to no packages by the code date."
        gain = f"With every stage one degree C colder, {colder:.1%} would spoil, not {today.spoiled:.1%}."
    elif colder - today.shelf_life_days < 0.005:
        capped = study.growth and today.shelf_life_days > study.growth.spore_free_days - 0.005
        why = "is capped at the spore-free shelf life" if capped else "is counted in whole days"
        return f"A chain one degree C colder would add nothing to today's shelf life, which {why}."
    else:
        gain = (
            f"One degree C colder at every stage would add {colder - today.shelf_life_days:.1f} days to"
            f" today's {today.shelf_life_days:.1f}."
        )
    bought = outlook.same_gain_bought.plan
    if bought is None:
        return f"{gain} No equipment or premiums on offer can buy as much."
    extra = bought.daily_cost - today.daily_cost
    cost = wording.a_day(study, extra) if extra >= 0 else "nothing, net of penalties"
    return f"{gain} Buying as much would cost {cost}, with {wording.means(study, bought)}."


def spoilage_page(solution: Solution, outlook: SpoilageOutlook) -> Page:
    study = solution.study
    page = Page.titled(
        "Spoilage",
        wording.titled(study, "Spoilage in this cold chain"),
        [40, *[17] * max(5, len(solution.plans))],
    )
    page.paragraph(colder_sentence(solution, outlook), styles.LEAD)
    if outlook.cliff and study.growth:
        page.paragraph(cliff_sentence(outlook.cliff, study.growth.allowed_share), styles.ALERT)
    space = page.chart_space()
    _packages(page, solution)
    page.section("One degree C colder")
    colder, look = outlook.colder, GaugeColumns.planned(solution)
    now = {name: look.gauge.figure(plan) for name, plan in solution.plans.items()}
    page.table(
        [
            Column("Plan"),
            look.figure,
            replace(look.figure, header="One degree colder"),
            Column("Change", look.change_format),
        ],
        ([PLAN_TITLES[name], now[name], colder[name], colder[name] - now[name]] for name in now),
    )

    users: dict[ShelfLifeTable, list[str]] = {}
    for name, plan in solution.plans.items():
        users.setdefault(study.problem.table(plan.equipment), []).append(plan_in_words(name))
    for table, names in users.items():
        _derived_table(page, study, table, f" for {listed(names)}" if len(users) > 1 else "")

    page.section("Share of packages spoiled, by day")
    page.repeated_row = page.next_row
    columns = [
        Column("Day after filling", "0"),
        *(Column(PLAN_TITLES[name], styles.PERCENT) for name in outlook.spoiled),
    ]
    curve = page.table(columns, np.column_stack([outlook.days, *outlook.spoiled.values()]).tolist())
    series = tuple(
        curve.series(at, styles.PLAN_COLORS[name]) for at, name in enumerate(outlook.spoiled, start=1)
    )
    page.charts.append(
        (
            space,
            Chart(
                "scatter",
                "Packages spoiled",
                series,
                "Days after filling",
                "Share of packages",
                "0",
                styles.WHOLE_PERCENT,
                0,
            ),
        )
    )
    return page


def _packages(page: Page, solution: Solution) -> None:
    page.section(
        "Package by package",
        "Fill in Code date on Settings to see how many packages spoil by then."
        if solution.study.aims.code_date is None
        else "A package that both have spoiled counts for contaminants, so spores alone are the most"
        " that removing spores could save.",
    )
    page.table([Column(""), *(Column(PLAN_TITLES[name], "General") for name in solution.plans)], [])
    for line in carton_lines(solution):
        if line.applies:
            page.row(
                [Column(""), *(Column.headed("", line.look) for _ in solution.plans)],
                [line.title, *map(line.figure, solution.plans.values())],
                styles.TOTAL if line.emphasized else styles.ROW,
            )


def _derived_table(page: Page, study: PlantStudy, table: ShelfLifeTable, whose: str) -> None:
    page.section(
        f"The derived shelf-life table{whose}",
        f"A package without spores keeps {table.spore_free_days:g} days."
        " The paper's table is for a constant 6 C and no"
        " contamination; it is read at the middle of each category.",
    )
    ends = np.array(
        [table.upper_limits[0] - 1, *table.upper_limits, table.upper_limits[-1] + 1]
        if table.upper_limits
        else [0.0, 0.0]
    )
    papers = reference.PAPER_TABLE.lookup((ends[1:] + ends[:-1]) / 2).tolist()
    limits: list[list[Content]] = [[limit, per_ml(limit, study.package_ml)] for limit in table.upper_limits]
    limits.append(["above that"] * 2 if limits else ["any"] * 2)
    columns = [
        Column("Up to (log10 MPN/package)", "0.000"),
        Column("Up to (MPN/mL)", "General"),
        Column("Shelf life (days)", "General"),
        Column("The paper's Table 7 (days)", "0"),
    ]
    page.table(columns, [])
    for (level, count), days, paper in zip(limits, table.days, papers):
        count, look = _count_as_shown(count)
        page.row([columns[0], Column("", look), *columns[2:]], [level, count, days, paper])


def _count_as_shown(count: Content) -> tuple[Content, str]:
    """One table's counts can span twenty powers of ten, so each gets a format with three digits or more."""
    if not isinstance(count, float):
        return count, "General"
    if count < _LEAST_COUNT:
        return f"under {_LEAST_COUNT:f}", "General"
    decimals = 2 - math.floor(math.log10(count))
    return count, f"0.{'0' * decimals}" if decimals > 0 else "#,##0"
