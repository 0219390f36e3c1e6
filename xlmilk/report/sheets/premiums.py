"""The Premiums and Supplier payments sheets: the schedule for the contract, and who gains or pays."""

from dataclasses import replace

from xlmilk.analysis import yearly
from xlmilk.analysis.plans import PLAN_TITLES, plan_in_words
from xlmilk.analysis.solution import Solution
from xlmilk.inputs.parsing.units import per_ml
from xlmilk.inputs.readers.lab_unit import LabUnit
from xlmilk.model.pricing import cwt_by_category
from xlmilk.report import styles, wording
from xlmilk.report.page import Chart, Column, Content, Page
from xlmilk.report.sheets.annex import add_annex

MOST_SUPPLIERS_CHARTED = 30

MOST_BARS_LABELLED = 25


def premiums_page(solution: Solution, unit: LabUnit) -> Page:
    """Users' formulas point at the first table, so the annex goes below all the rest."""
    study = solution.study
    problem = study.problem
    offers = {name: plan for name, plan in solution.plans.items() if name != "baseline"}
    page = Page.titled(
        "Premiums", wording.titled(study, "Premium schedules"), [12, *[17] * max(5, 2 + len(offers))]
    )
    page.heading(wording.graded_by(problem.contract))
    limits: list[list[Content]] = [[per_ml(limit, study.package_ml), limit] for limit in problem.raw_limits]
    limits.append(["above that", "above that"])
    columns = [
        Column("Category"),
        Column("Up to (MPN/mL)", "#,##0.00000####"),
        Column("Up to (log10 MPN/package)", "0.00000####"),
    ]
    # Whole steps come from the study, since a column's own conversion could leave them a hair off.
    columns += [replace(Column.of(PLAN_TITLES[name], study.premium_measure), measure=None) for name in offers]
    schedules = [study.shown_premiums(plan.premiums or ()) for plan in offers.values()]
    page.table(
        columns,
        (
            [
                name,
                *limits[at],
                *(each[at] if each else "No program" for each in schedules),
            ]
            for at, name in enumerate(study.category_names)
        ),
    )
    programs = [name for name, plan in offers.items() if plan.premiums]
    annexed = "your_schedule" if "your_schedule" in programs else next(iter(programs), None)
    printing = (
        f" Only the annex for the farms prints: it is below the chart, and has {plan_in_words(annexed)}."
        if annexed
        else ""
    )
    if annexed not in (None, "your_schedule"):
        printing += (
            " It is a draft until its premiums are adopted: that puts them under Your premium on Categories."
        )
    page.paragraph(
        f"A count on a limit is in the better category. A negative amount is a penalty.{printing}",
        styles.NOTE,
    )
    if not problem.contract.step:
        page.paragraph(
            "Premium step is 0, so these amounts have more digits than are shown. For a contract, set it to"
            f" {study.units.per_pay_unit.as_typed(study.units.usual_step):g}: rounding them can break the"
            " budget or miss the target.",
            styles.NOTE,
        )

    page.section(
        "Share of the milk in each category", "Over the whole horizon, after the farms' assumed response."
    )
    shares = [
        cwt_by_category(problem, plan.incentive) / problem.cwt_per_day for plan in solution.plans.values()
    ]
    table = page.table(
        [Column("Category"), *(Column(PLAN_TITLES[name], styles.PERCENT) for name in solution.plans)],
        ([name, *(float(each[at]) for each in shares)] for at, name in enumerate(study.category_names)),
        ["All milk", *(float(each.sum()) for each in shares)],
    )
    series = tuple(
        table.series(at, styles.PLAN_COLORS[name]) for at, name in enumerate(solution.plans, start=1)
    )
    page.charts.append(
        (
            page.chart_space(),
            Chart(
                "column",
                "Share of the milk by category",
                series,
                "Category, cleanest first",
                y_format=styles.WHOLE_PERCENT,
                labelled=len(series) * len(study.category_names) <= MOST_BARS_LABELLED,
            ),
        )
    )
    if annexed:
        add_annex(page, study, offers[annexed].premiums or (), unit, adopted=annexed == "your_schedule")
    return page


def payments_page(solution: Solution) -> Page:
    study = solution.study
    programs = {name: plan for name, plan in solution.plans.items() if plan.premiums}
    widths = [26, 10, 14, *[15] * max(4, 2 * len(programs))]
    page = Page.titled(
        "Supplier payments",
        wording.titled(study, "Who gains and who pays"),
        widths,
        landscape=len(programs) > 2,
    )
    page.heading("Premiums less penalties in an average year")
    cwt, units = yearly.supplier_cwt(study.problem), study.units
    columns = [
        Column("Supplier"),
        Column("Usual category", "General"),
        Column.of("Milk", units.milk_per("year")),
    ]
    figures, sentences = [cwt], []
    total: list[Content] = ["All suppliers", "", float(cwt.sum())]
    for name, plan in programs.items():
        premiums, penalties = yearly.supplier_payments(study.problem, plan)
        net = premiums - penalties
        columns += [
            Column.of(PLAN_TITLES[name], units.per_year),
            Column.of(PLAN_TITLES[name], units.per_pay_unit),
        ]
        figures += [net, net / cwt]
        total += [float(net.sum()), float(net.sum() / cwt.sum())]
        hardest = (
            f" {study.suppliers[int(net.argmin())].name[:60]} pays most,"
            f" {units.per_year.amount(-net.min())} a year."
            if net.min() < -0.5
            else ""
        )
        sentences.append(
            f"{PLAN_TITLES[name]}: {int((net > 0.5).sum()):,} of {len(net):,} suppliers gain, and"
            f" {int((net < -0.5).sum()):,} pay.{hardest}"
        )
    for sentence in sentences or ["No plan has a premium program, so no supplier's pay changes."]:
        page.paragraph(sentence)
    page.repeated_row = page.next_row if len(study.suppliers) > MOST_SUPPLIERS_CHARTED else None
    rows = zip(study.suppliers, *(figure.tolist() for figure in figures))
    table = page.table(
        columns, ([supplier.name, supplier.usual_category, *amounts] for supplier, *amounts in rows), total
    )
    if programs and len(study.suppliers) <= MOST_SUPPLIERS_CHARTED:
        series = tuple(table.series(4 + 2 * at, styles.PLAN_COLORS[name]) for at, name in enumerate(programs))
        page.charts.append(
            (
                page.chart_space(),
                Chart(
                    "column",
                    "Net payment by supplier",
                    series,
                    y_title=units.milk_price.unit,
                    y_format=units.milk_price.number_format,
                ),
            )
        )
    return page
