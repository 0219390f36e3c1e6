"""Summary's tables under the plans: the decision's steps, all the options, and what caution costs."""

from dataclasses import replace

from xlmilk.analysis.choosing import Step, same_plan
from xlmilk.analysis.gauges import Gauge
from xlmilk.analysis.plans import PLAN_TITLES, Goal
from xlmilk.analysis.solution import Solution
from xlmilk.model.goals import Outcome
from xlmilk.model.pricing import PricedPlan, price
from xlmilk.model.problem import DAYS_PER_YEAR
from xlmilk.report import styles
from xlmilk.report.decision_words import step_name
from xlmilk.report.page import Area, Chart, Column, Content, Page
from xlmilk.report.sheets.gauge_columns import GaugeColumns

MOST_OPTIONS = 24


def _across(page: Page, columns: list[Column]) -> list[Column]:
    """Five columns: the first four are never hidden, and the last takes the rest."""
    return [*columns[:-1], replace(columns[-1], span=len(page.widths) - len(columns) + 1)]


def _capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def add_steps(page: Page, solution: Solution, chart_space: Area) -> None:
    decision, look = solution.decision, GaugeColumns.decided(solution)
    gauge, problem = decision.gauge, decision.chooser.problem
    page.section(
        "The decision, step by step", "In order of cost for the gain. Each row adds to those above it."
    )

    def row(name: str, step: Step) -> list[Content]:
        extra = (step.after.daily_cost - step.before.daily_cost) * DAYS_PER_YEAR
        gain, unit_cost = (
            gauge.gain(step.after, step.before),
            gauge.unit_cost(problem, step.after, step.before),
        )
        return [name, gauge.figure(step.after), gain, extra, unit_cost]

    rows: list[list[Content]] = [["Today", gauge.figure(decision.today), None, None, None]]
    rows += [
        row(f"{number}. {_capitalized(step_name(step))}", step)
        for number, step in enumerate(decision.steps, 1)
    ]
    colors = [styles.PLAN_COLORS["baseline"], *[styles.PLAN_COLORS["mslop"]] * len(decision.steps)]
    for case, figure in filter(None, (each.what_if for each in decision.obstacles[:1])):
        rows.append([case, figure, None, None, None])
        colors.append(styles.PLAN_COLORS["mpbop"])
    if decision.next_step:
        rows.append(row(f"Not chosen: {step_name(decision.next_step)}", decision.next_step))
        colors.append(styles.RULE)
    columns = [
        Column("Step"),
        look.figure,
        look.gain,
        Column.of("Cost", solution.study.units.per_year),
        look.unit_cost,
    ]
    table = page.table(_across(page, columns), rows)
    series = replace(table.series(1, colors[0]), bar_colors=tuple(colors))
    title = (
        f"Packages spoiled by day {decision.code_date:g}" if gauge is Gauge.SPOILED else look.figure.header
    )
    chart = Chart(
        "bar", title, (series,), y_format=look.axis_format, y_minimum=0, labelled=True, legend=False
    )
    page.charts.append((chart_space, chart))


def _options_shown(solution: Solution) -> tuple[list[PricedPlan], int]:
    """Of very many: each row of Costs by itself, the decision's, and those that no cheaper choice beats."""
    decision = solution.decision
    problem, gauge, today = decision.chooser.problem, decision.gauge, decision.today
    options = [
        price(problem, each.equipment) for each in solution.options if each.equipment != today.equipment
    ]
    programs = dict.fromkeys(each.plan.premiums for each in solution.outcomes.values() if each.plan)
    with_premiums = [decision.plan] if decision.plan.premiums else []
    with_premiums += [
        plan
        for premiums in filter(None, programs)
        if not (plan := price(problem, today.equipment, premiums)).collects_penalties
        and not same_plan(plan, decision.plan)
    ][:1]
    unbeaten = [today]
    for plan in options:
        if gauge.gain(plan, unbeaten[-1]) > 1e-9:
            unbeaten.append(plan)

    def priority(plan: PricedPlan) -> tuple[bool, bool]:
        is_needed = same_plan(plan, decision.plan) or len(Step(today, plan).bought) <= 1
        return not is_needed, plan not in unbeaten

    everything = [*with_premiums, *options]
    shown = sorted(everything, key=priority)[:MOST_OPTIONS]
    return sorted(shown, key=lambda plan: plan.daily_cost), len(everything)


def add_options(page: Page, solution: Solution) -> None:
    decision, look, units = solution.decision, GaugeColumns.decided(solution), solution.study.units
    shown, count = _options_shown(solution)
    if not shown:
        return
    which = "" if len(shown) == count else f" These are {len(shown)} of {count}, with the best for each cost."
    page.section("The options", f"Each against today, the cheapest first. The decision's is in bold.{which}")
    columns = [
        Column("Option"),
        look.figure,
        Column.of("Purchase price", units.money),
        Column.of("Cost", units.per_year),
        look.unit_cost,
    ]
    columns, today = _across(page, columns), decision.today
    page.table(columns, [])
    for plan in shown:
        step = Step(today, plan)
        figures: list[Content] = [
            _capitalized(step_name(step)),
            decision.gauge.figure(plan),
            sum(each.purchase_price for each in step.bought) or None,
            (plan.daily_cost - today.daily_cost) * DAYS_PER_YEAR,
            decision.gauge.unit_cost(decision.chooser.problem, plan, today),
        ]
        page.row(columns, figures, styles.TOTAL if same_plan(plan, decision.plan) else styles.ROW)


def add_safeguards(page: Page, solution: Solution) -> None:
    aims, contract, look = (
        solution.study.aims,
        solution.study.problem.contract,
        GaugeColumns.planned(solution),
    )
    labels = {
        "Test every": f"Test every {contract.test_every} weeks, not weekly",
        "Tests averaged": f"Tests averaged: {contract.tests_averaged}, not 1",
    }
    comparisons = [
        (labels.get(rule, rule), goal, solution.on_one_future[goal], outcome)
        for rule, freer in solution.without_rule.items()
        for goal, outcome in freer.items()
    ]
    comparisons += [
        (f"Confidence of {aims.confidence:.0%}", goal, solution.outcomes[goal], solution.on_one_future[goal])
        for goal in solution.conditions
    ]
    if not comparisons:
        return
    page.section(
        "What each safeguard costs",
        "The best plan with the safeguard, less the best plan without it. A cost below 0 is a saving.",
    )
    columns = [
        Column("Safeguard"),
        Column("Plan"),
        Column(look.figure.header, look.change_format),
        Column.of("Net cost", solution.study.units.per_day.change),
    ]
    page.table(columns, [_difference(look.gauge, *comparison) for comparison in comparisons])


def _difference(gauge: Gauge, safeguard: str, goal: Goal, held: Outcome, free: Outcome) -> list[Content]:
    if not held.plan or not free.plan:
        return [safeguard, PLAN_TITLES[goal], "Rules it out" if free.plan else None, None]
    change = round(gauge.figure(held.plan) - gauge.figure(free.plan), 2 if gauge is Gauge.DAYS else 3)
    return [safeguard, PLAN_TITLES[goal], change, held.plan.daily_cost - free.plan.daily_cost]
