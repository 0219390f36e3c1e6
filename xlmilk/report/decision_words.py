"""A decision in plain words: the same ones on Summary, on the page, in the terminal and in the JSON."""

import math
from dataclasses import dataclass, replace

from xlmilk.analysis.choosing import Step, is_worth_taking
from xlmilk.analysis.gauges import Gauge, goal_gauge
from xlmilk.analysis.plans import target_of
from xlmilk.analysis.solution import Solution
from xlmilk.inputs.text import listed
from xlmilk.model.pricing import PricedPlan
from xlmilk.model.problem import DAYS_PER_YEAR, Technology
from xlmilk.report import wording
from xlmilk.report.sheets.gauge_columns import GaugeColumns
from xlmilk.study import PlantStudy

LONGEST_HEADING = 70


@dataclass(frozen=True)
class DecisionWords:
    """Any but the first two may be empty."""

    heading: str
    reason: str
    purchase: str
    cost: str
    gain: str
    stop: str
    overturn: str

    @classmethod
    def of(cls, solution: Solution) -> "DecisionWords":
        decision = solution.decision
        obstacle = next(iter(decision.obstacles), None)
        outcome = _outcome(solution)
        heading, reason = "Change nothing", f"{_why_nothing(solution)} {outcome}"
        if obstacle:
            heading, reason = f"{obstacle.verdict.capitalize()}: {obstacle.task}", str(obstacle.finding)
        elif decision.steps:
            heading, reason = _go_ahead(solution), outcome
        elif decision.chooser.meets_target(decision.today):
            reason = outcome
        gain = f"Gain: {outcome}" if decision.steps else outcome
        return cls(
            heading,
            reason,
            _purchase(solution),
            _cost(solution),
            gain if obstacle else _change_of_measure(solution),
            "" if obstacle and decision.steps else _stop(solution),
            decision.weak_point if obstacle else f"What could overturn it: {decision.weak_point}",
        )

    def lines(self) -> list[str]:
        rest = (self.reason, self.purchase, self.cost, self.gain, self.stop, self.overturn)
        return [f"{self.heading}.", *filter(None, rest)]


def step_name(step: Step) -> str:
    """Such as "Filler rebuild and premiums"."""
    added = [each.name for each in step.bought]
    if step.changes_premiums and step.after.premiums:
        added.append("other premiums" if step.before.premiums else "premiums")
    dropped = [each.name for each in step.dropped]
    if step.before.premiums and not step.after.premiums:
        dropped.append("premiums")
    return (
        f"a change from {listed(dropped, most=9)} to {listed(added, most=9)}"
        if dropped
        else listed(added, most=9)
    )


def _go_ahead(solution: Solution) -> str:
    steps = solution.decision.steps
    named = f"Go ahead with {', then '.join(map(step_name, steps))}"
    return named if len(named) <= LONGEST_HEADING else "Go ahead with this plan"


def _change_of_measure(solution: Solution) -> str:
    aims = solution.study.aims
    if solution.decision.gauge is solution.gauge or aims.spoiled_cost is not None:
        return ""
    advice = "" if aims.budget is None else " Set Plan for to Fewest spoiled."
    return f"This counts spoiled packages, since days mislead at this contamination.{advice}"


def _why_nothing(solution: Solution) -> str:
    step = solution.decision.next_step
    if step is None:
        return "Nothing on offer would be worth buying."
    where = "on offer" if solution.decision.chooser.is_affordable(step.after) else "within the budget"
    return f"Nothing {where} is worth its cost."


def _outcome(solution: Solution) -> str:
    decision, aims = solution.decision, solution.study.aims
    gauge, plan, today = decision.gauge, decision.plan, decision.today
    if gauge is Gauge.DAYS:
        said = f"Milk keeps {gauge.text(plan)}" + (
            f", up from {today.shelf_life_days:.1f}" if decision.steps else " today"
        )
    else:
        said = f"{gauge.text(plan)} of packages spoil by day {decision.code_date:g}"
        said += f", down from {gauge.text(today)}" if decision.steps else " today"
    if target_of(aims) is None:
        return f"{said}."
    chooser, own = decision.chooser, goal_gauge(aims, "mpbop")
    goal = wording.target(aims, own, target_of(aims) or 0)
    if own is not gauge and not aims.packages_on_target:
        goal += f" (with {own.text(plan)})"
    surely = f" with {aims.confidence:.0%} confidence" if aims.confidence else ""
    if chooser.meets_target(plan):
        return f"{said}. That meets your target of {goal}{surely}."
    if replace(chooser, conditions={}).meets_target(plan):
        return f"{said}. That is not enough to meet your target of {goal}{surely}."
    return f"{said}. That misses your target of {goal}."


def _priced(study: PlantStudy, technology: Technology) -> str:
    if technology.purchase_price:
        return f"{technology.name} for {study.units.money.amount(technology.purchase_price)}"
    terms = "no purchase price" if technology.is_quoted else "a reference lease: get a quote"
    return f"{technology.name} ({terms})"


def _purchase(solution: Solution) -> str:
    decision, study = solution.decision, solution.study
    if not decision.steps:
        return ""
    parts = []
    for step in decision.steps:
        parts += [_priced(study, each) for each in step.bought]
        parts += [wording.program(study, step.after)] if step.changes_premiums else []
    return f"{'On these figures' if decision.obstacles else 'What to buy'}: {', then '.join(parts)}."


def _for_each(solution: Solution, plan: PricedPlan, before: PricedPlan) -> str:
    decision, columns = solution.decision, GaugeColumns.decided(solution)
    cost = decision.gauge.unit_cost(decision.chooser.problem, plan, before)
    if not cost or cost < 0:
        return ""
    two_figures = max(1 - math.floor(math.log10(columns.price.shown(cost))), min(columns.price.digits, 2))
    return f", or {columns.price.with_digits(two_figures).amount(cost)} for each {columns.unit}"


def _cost(solution: Solution) -> str:
    decision, units = solution.decision, solution.study.units
    if not decision.steps:
        return ""
    extra = decision.plan.daily_cost - decision.today.daily_cost
    more = " more than today" if decision.today.daily_cost else ""
    more += (
        ", purchase included"
        if any(each.purchase_price for step in decision.steps for each in step.bought)
        else ""
    )
    return (
        f"Cost: {units.per_year.amount(extra * DAYS_PER_YEAR)} a year{more}"
        f" ({wording.a_day(solution.study, extra)}){_for_each(solution, decision.plan, decision.today)}."
    )


def _stop(solution: Solution) -> str:
    decision, study = solution.decision, solution.study
    if (step := decision.next_step) is None:
        return ""
    chooser, gauge = decision.chooser, decision.gauge
    gain, extra = gauge.gain(step.after, step.before), step.after.daily_cost - step.before.daily_cost
    with_lost_milk = (
        " with its lost milk" if any(chooser.added_shrinkage.get(each.name) for each in step.bought) else ""
    )
    effect = f"{gauge.gain_text(gain)} for {wording.a_day(study, extra)}{with_lost_milk}"
    if not chooser.is_affordable(step.after):
        return f"Beyond the budget: {step_name(step)}, which {effect}."
    unit_cost = gauge.unit_cost(chooser.problem, step.after, step.before) or 0.0
    if is_worth_taking(study.aims, gauge, gain, unit_cost):
        opening = "To go further than the target" if chooser.meets_target(step.before) else "Worth a look"
        return f"{opening}: {step_name(step)}, which {effect}."
    if (worth := gauge.worth(study.aims)) is not None:
        effect += (
            ", and you value that at"
            f" {wording.a_day(study, worth * gain * chooser.problem.horizon.packages_per_day)}"
        )
    opening = "Stop before" if decision.steps else "The best on offer is"
    return f"{opening} {step_name(step)}: that {effect}."
