"""The Checks sheet: warnings, the proof, totals that reconcile, and what was assumed."""

import math
from collections.abc import Iterator

import numpy as np

from xlmilk.analysis import yearly
from xlmilk.analysis.cartons import grid_error
from xlmilk.analysis.gauges import Gauge, goal_gauge
from xlmilk.analysis.plans import PLAN_TITLES
from xlmilk.analysis.solution import Solution
from xlmilk.growth.spoilage import GRID_STEP
from xlmilk.inputs.parsing.units import per_ml
from xlmilk.inputs.stamp import Stamp
from xlmilk.model.breakpoints import shelf_life_staircase
from xlmilk.model.pricing import cwt_by_category
from xlmilk.model.problem import DAYS_PER_YEAR
from xlmilk.report import styles, wording
from xlmilk.report.page import Column, Content, Page
from xlmilk.study import PlantStudy
from xlmilk.units import Measure

MOST_WARNINGS = 200


def checks_page(solution: Solution, stamp: Stamp, overrides: tuple[str, ...]) -> Page:
    study = solution.study
    page = Page.titled("Checks", wording.titled(study, "Checks"), [26, 14, 14, 18, 18, 24])
    wide = [Column("Where"), Column("What", span=5)]
    page.heading("Warnings")
    if solution.warnings:
        page.table(
            [wide[0], Column("What", span=4), Column("Code")],
            (
                [each.place or "The plans", each.text[0].upper() + each.text[1:], each.code]
                for each in solution.warnings[:MOST_WARNINGS]
            ),
        )
    else:
        page.paragraph("None.")

    page.section("This run")
    run = {
        "Version": f"xlmilk {stamp.version}",
        "Time": stamp.time,
        "Solver": (
            f"{solution.optimizer.solver.label} through PuLP, {solution.method.formulation} formulation"
        ),
        "Overrides": "; ".join(overrides) or "None",
        "Fingerprint of the inputs": (f"{stamp.inputs} (it changes whenever an input does)"),
    }
    run |= {
        PLAN_TITLES[goal]: f"{wording.STATUS_WORDS[outcome.status]}. {outcome.proof}."
        for goal, outcome in solution.outcomes.items()
    }
    if study.growth and study.problem.unspoiled and not study.growth.has_exact_steps:
        run["Spoilage"] = (
            f"It is read from a grid of spore levels, {GRID_STEP:g} log apart. For these plans, that is"
            f" within {100 * grid_error(study, solution.plans.values()):.3f} in 100 packages of the growth"
            " model."
        )
    for row in run.items():
        page.row(wide, row)

    page.section("Totals that reconcile", "Each figure is worked out two ways.")
    page.table(
        [
            Column("Check", span=3),
            Column("One way", "#,##0.00"),
            Column("The other", "#,##0.00"),
            Column("Result", "General"),
        ],
        (
            [label, one, other, "OK" if math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-4) else "DIFFERS"]
            for label, one, other in _reconciliations(solution)
        ),
    )
    page.section("Defaults used")
    for default in study.defaults or ("None.",):
        page.paragraph(default, styles.ROW)
    _spore_counts(page, study)
    return page


def _reconciliations(solution: Solution) -> Iterator[tuple[str, float, float]]:
    problem, units = solution.study.problem, solution.study.units

    def both(measure: Measure, label: str, one: float, other: float) -> tuple[str, float, float]:
        return label.format(unit=measure.unit), measure.shown(one), measure.shown(other)

    yield both(
        units.milk_per("day"),
        "Milk ({unit}): by category, and in the silo",
        float(cwt_by_category(problem, 0.0).sum()),
        problem.cwt_per_day,
    )
    for name, plan in solution.plans.items():
        years, title = yearly.by_year(problem, plan), PLAN_TITLES[name]
        yield both(
            units.money,
            title + ": cost by year, and by day ({unit})",
            float(years.cost.sum()),
            plan.daily_cost * problem.horizon.days,
        )
        if name in solution.outcomes:
            spoiled = goal_gauge(solution.study.aims, name) is Gauge.SPOILED
            staircase = shelf_life_staircase(
                problem.counting_unspoiled if spoiled else problem, plan.equipment
            )
            yield (
                f"{title}: {'% unspoiled' if spoiled else 'shelf life'} day by day, and from the breakpoints",
                100 * (1 - Gauge.SPOILED.figure(plan)) if spoiled else plan.shelf_life_days,
                float(staircase(np.array([plan.incentive + 1e-12]))[0]),
            )
        if plan.premiums:
            premiums, penalties = yearly.supplier_payments(problem, plan)
            by_category = (plan.premium_cost - plan.penalty_income) * DAYS_PER_YEAR
            yield both(
                units.per_year,
                title + ": pay by supplier, and by category ({unit})",
                float(premiums.sum() - penalties.sum()),
                by_category,
            )


def _spore_counts(page: Page, study: PlantStudy) -> None:
    horizon, ml = study.problem.horizon, study.package_ml
    page.section("Spore counts")
    labelled = [Column("", span=4), Column("", styles.COUNT)]
    page.row(
        labelled,
        [
            "Mean count in the silo over the horizon (MPN/mL)",
            float(horizon.spores.sum() / horizon.packages.sum() / ml),
        ],
    )
    if study.plant_fit is None or study.observed_silo_count is None:
        return
    page.row(
        labelled,
        ["Mean count observed in the lab results, by volume (MPN/mL)", study.observed_silo_count / ml],
    )
    page.paragraph(
        "The mean is set by rare high counts, so a few tests can leave the two far apart.", styles.NOTE
    )
    page.section(
        "Each supplier's lab fit",
        "A normal distribution of log10 counts. Suppliers with few tests are pulled toward the plant.",
    )
    fits = [
        ("All results together", study.plant_fit),
        *((each.name, each.fit) for each in study.suppliers if each.fit),
    ]
    rows: list[list[Content]] = [
        [name, fit.tests, fit.non_detects, per_ml(fit.mean, ml), fit.mean - math.log10(ml), fit.sd]
        for name, fit in fits
    ]
    columns = [
        Column("Supplier"),
        Column("Tests", styles.WHOLE),
        Column("Non-detects", styles.WHOLE),
        Column("Median (MPN/mL)", styles.COUNT),
    ]
    page.table([*columns, Column("Mean (log10 MPN/mL)", "0.0000"), Column("SD (log10)", "0.000")], rows)
