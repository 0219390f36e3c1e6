"""The Sensitivity sheet."""

from collections.abc import Callable

from xlmilk.analysis.gauges import Gauge
from xlmilk.analysis.plans import PLAN_TITLES, Goal, plan_in_words
from xlmilk.analysis.review import Review
from xlmilk.analysis.sensitivity import Sensitivity, swings
from xlmilk.analysis.solution import Solution
from xlmilk.model.goals import Outcome
from xlmilk.model.pricing import PricedPlan
from xlmilk.report import styles, wording
from xlmilk.report.page import Chart, Column, Content, Page
from xlmilk.report.sheets.by_contamination import add_contamination_tables, worth_buying_sentences
from xlmilk.report.sheets.gauge_columns import GaugeColumns
from xlmilk.report.sheets.regimes import add_regime_tables
from xlmilk.study import PlantStudy
from xlmilk.units import Measure


def _plan_columns(study: PlantStudy, look: GaugeColumns) -> list[Column]:
    return [
        Column("Equipment"),
        look.figure,
        Column.of("Net cost", study.units.per_day),
        Column(study.units.per_pay_unit.label("Premiums, best to worst"), "General", span=2),
    ]


def what_matters_most(solution: Solution, sensitivity: Sensitivity) -> str:
    goal = sensitivity.lead_goal
    if goal is None:
        return "There is no plan whose assumptions could be tested."
    chosen, assumption = solution.plans[goal], sensitivity.ranking[0]
    changes = [each for each in sensitivity.what_ifs if each.assumption == assumption]
    gauge = solution.gauge
    worst = min(changes, key=lambda each: (gauge.gain(each.kept[goal], chosen), -each.kept[goal].daily_cost))
    kept, best = worst.kept[goal], worst.best[goal].plan
    if best is None:
        then = "no plan meets the goal"
    elif best.technologies == chosen.technologies:
        then = "the best equipment stays the same"
    else:
        then = f"the best choice becomes {wording.equipment_name(best.equipment)}"
    gives, spoiled = ("gives", "") if gauge is Gauge.DAYS else ("leaves", " spoiled")
    for_cost, (down, up) = next(
        iter(swings(chosen, goal, sensitivity.what_ifs, lambda plan: plan.daily_cost).items())
    )
    per_day = solution.study.units.per_day.whole
    cost = (
        f" Its cost turns most on {for_cost.lower()}: from {per_day.amount(chosen.daily_cost + down)} to"
        f" {per_day.amount(chosen.daily_cost + up)} a day."
        if up > down
        else ""
    )
    return (
        f"The assumption that matters most is {assumption.lower()}. In the worst case tried ({worst.change}),"
        f" {plan_in_words(goal)} {gives} {gauge.text(kept)}{spoiled}, not {gauge.text(chosen)}, and"
        f" {then}.{cost}"
    )


def sensitivity_page(solution: Solution, review: Review) -> Page:
    study, sensitivity, look = solution.study, review.sensitivity, GaugeColumns.planned(solution)
    page = Page.titled(
        "Sensitivity", wording.titled(study, "What if the assumptions are wrong?"), [22, 32, 12, 13, 11, 38]
    )
    page.paragraph(what_matters_most(solution, sensitivity), styles.LEAD)
    for sentence in worth_buying_sentences(study, review.by_contamination):
        page.paragraph(sentence, styles.LEAD)
    if study.aims.confidence:
        page.paragraph(
            "Plans that are solved again here are solved on the one projected future, without Confidence.",
            styles.NOTE,
        )
    if sensitivity.lead_goal:
        _tornado(page, solution, sensitivity, sensitivity.lead_goal)
    for goal in solution.outcomes:
        if goal in solution.plans:
            _what_ifs(page, solution, sensitivity, goal)
    if review.by_contamination:
        add_contamination_tables(page, solution, review.by_contamination)
    for goal in solution.outcomes:
        page.section(
            f"{PLAN_TITLES[goal]} at other maximum penalties",
            "Solved again at each value, as in the paper's Table 10.",
        )
        rows = (
            [penalty, *_plan_cells(study, look.gauge, outcomes[goal])]
            for penalty, outcomes in sensitivity.by_penalty.items()
        )
        page.table([Column.of("Penalty", study.units.milk_price), *_plan_columns(study, look)], rows)
    share = study.aims.packages_on_target if sensitivity.target_gauge is Gauge.DAYS else None
    page.section(
        "The cheapest plan for other targets",
        "Solved again at each value, as in the paper's Table 11."
        + (
            f" Each target is for {wording.percent(share)} of packages; the shelf life shown is the average."
            if share
            else ""
        ),
    )
    look = GaugeColumns.of(sensitivity.target_gauge, study.aims.code_date, study.units)
    page.table(
        [
            Column("Target (days)" if look.gauge is Gauge.DAYS else "Target", look.axis_format),
            *_plan_columns(study, look),
        ],
        (
            [target, *_plan_cells(study, look.gauge, outcome)]
            for target, outcome in sensitivity.by_target.items()
        ),
    )
    if review.regimes:
        add_regime_tables(page, solution, review.regimes)
    return page


def _plan_cells(study: PlantStudy, gauge: Gauge, outcome: Outcome) -> list[Content]:
    plan = outcome.plan
    if plan is None:
        return [wording.STATUS_WORDS[outcome.status], None, None, None]
    return [
        wording.equipment_name(plan.equipment),
        gauge.figure(plan),
        plan.daily_cost,
        wording.schedule(study, plan),
    ]


def _tornado(page: Page, solution: Solution, sensitivity: Sensitivity, goal: Goal) -> None:
    chosen = solution.plans[goal]
    space = page.chart_space(14)
    charts, cost = [], solution.study.units.per_day.whole.change
    measures: tuple[tuple[str, str, Measure | str, Callable[[PricedPlan], float]], ...] = (
        ("shelf life", "days", "+0.0;-0.0;0.0", Gauge.DAYS.figure)
        if solution.gauge is Gauge.DAYS
        else ("spoilage", "share of packages", styles.PERCENT_CHANGE, Gauge.SPOILED.figure),
        ("net cost", cost.unit, cost, lambda plan: plan.daily_cost),
    )
    for measure, unit, look, figure in measures:
        down, up = Column.headed("Down by", look), Column.headed("Up by", look)
        page.section(f"{PLAN_TITLES[goal]}, if it is kept: change in {measure} ({unit})")
        moves = [(name, *ends) for name, ends in swings(chosen, goal, sensitivity.what_ifs, figure).items()]
        table = page.table(
            [Column("Assumption", span=2), down, up],
            moves,
        )
        colors = (styles.RED, styles.PLAN_COLORS["mslop"])[:: 1 if unit == "days" else -1]
        series = tuple(table.series(at, color) for at, color in enumerate(colors, start=1))
        # An empty third section leaves a bar of 0 without a label.
        no_zero = ";".join([*(up.number_format or "").split(";")[:2], ""])
        lowest, highest = min(each[1] for each in moves), max(each[2] for each in moves)
        room_for_labels = lowest - (highest - lowest) / 4
        floor = (look.shown(room_for_labels) if isinstance(look, Measure) else room_for_labels) or None
        charts.append(
            Chart(
                "bar",
                f"Change in {measure} ({unit})",
                series,
                y_format=no_zero,
                y_minimum=floor,
                labelled=True,
                legend=False,
            )
        )
    page.side_by_side(space, *charts)


def _what_ifs(page: Page, solution: Solution, sensitivity: Sensitivity, goal: Goal) -> None:
    page.section(
        f"{PLAN_TITLES[goal]} under each change",
        "The figures are for the same plan, kept. The last column solves again.",
    )
    before = solution.on_one_future[goal].plan
    rows: list[list[Content]] = []
    for each in sensitivity.what_ifs:
        kept, best = each.kept[goal], each.best[goal].plan
        still_met = None if goal == "best_return" else "Yes" if each.still_met[goal] else "No"
        if best is None:
            equipment = wording.STATUS_WORDS[each.best[goal].status]
        else:
            equipment = (
                "Same"
                if before and best.technologies == before.technologies
                else wording.equipment_name(best.equipment)
            )
        rows.append(
            [each.assumption, each.change, solution.gauge.figure(kept), kept.daily_cost, still_met, equipment]
        )
    aims = solution.study.aims
    share = aims.packages_on_target if goal == "mpbop" and aims.target else None
    met = (
        "Within budget"
        if goal == "mslop"
        else f"{wording.percent(share)} on target"
        if share
        else "On target"
    )
    page.table(
        [
            Column("Assumption"),
            Column("Change"),
            *_plan_columns(solution.study, GaugeColumns.planned(solution))[1:3],
            Column(met, "General"),
            Column("Best equipment then", "General"),
        ],
        rows,
    )
