"""Plans and their figures in plain words, for sheets, the terminal and Excel's messages alike."""

import math

from xlmilk.analysis.cartons import share_reaching
from xlmilk.analysis.gauges import Gauge, goal_gauge
from xlmilk.analysis.plans import PLAN_TITLES, Goal, target_of
from xlmilk.analysis.solution import Solution
from xlmilk.inputs.text import listed
from xlmilk.model.pricing import PricedPlan, price
from xlmilk.model.problem import Contract, Equipment
from xlmilk.report.unknowns import UNKNOWNS
from xlmilk.study import Aims, PlantStudy

STATUS_WORDS = {
    "optimal": "Proved best",
    "feasible": "Best found in time",
    "infeasible": "Cannot be met",
    "no solution": "None found in time",
}


def unknowns(study: PlantStudy) -> list[str]:
    if not study.knows_contamination:
        own = "How many of your packages are contaminated after pasteurization. The plans assume none."
    elif study.calibration:
        own = (
            "Whether the packages on Keeping quality are like the rest. Calibration shows how well they fit."
        )
    else:
        own = "The contaminated share is as typed. Counts on Keeping quality would test it."
    if any(each.contamination_prevented for each in study.problem.technologies):
        own += " Contamination prevented is your own estimate: count packages again after the work."
    return [own, *UNKNOWNS]


def percent(share: float) -> str:
    return f"{round(100 * share, 1):g}%"


def target(aims: Aims, gauge: Gauge, figure: float) -> str:
    """To follow "a target of"."""
    if gauge is Gauge.SPOILED:
        return f"{100 * figure:g}% spoiled"
    share = aims.packages_on_target
    return f"{figure:g} days" + (f" for {100 * share:g}% of packages" if share else "")


def goal(study: PlantStudy, name: Goal) -> str:
    """To follow "you asked for"."""
    aims, gauge = study.aims, goal_gauge(study.aims, name)
    if name == "mslop":
        best = "longest shelf life" if gauge is Gauge.DAYS else "fewest spoiled packages"
        return f"the {best} within {a_day(study, aims.budget or 0)}"
    if name == "mpbop":
        return f"the cheapest way to {target(aims, gauge, target_of(aims) or 0)}"
    worth = study.units.per_package.with_digits(study.units.per_package.digits + 1)
    each = "an extra day on a package" if gauge is Gauge.DAYS else "a spoiled package"
    return f"the best return at {worth.amount(gauge.worth(aims) or 0, trimmed=True)} for {each}"


def a_day(study: PlantStudy, amount: float) -> str:
    return f"{study.units.per_day.whole.amount(amount)} a day"


def equipment_name(equipment: Equipment) -> str:
    return " + ".join(each.name for each in equipment) or "No equipment"


def schedule(study: PlantStudy, plan: PricedPlan) -> str:
    if plan.premiums is None:
        return "No program"
    digits = study.premium_measure.digits
    return " / ".join(f"{each:.{digits}f}" if each else "0" for each in study.shown_premiums(plan.premiums))


def how_often(weeks: int) -> str:
    return "weekly" if weeks == 1 else f"every {weeks} weeks"


def graded_by(contract: Contract) -> str:
    period = "week" if contract.test_every == 1 else f"{contract.test_every}-week period"
    if contract.tests_averaged > 1:
        return f"Paid on each {period}'s milk, by the mean of the last {contract.tests_averaged} spore tests"
    return f"Paid on each {period}'s milk, by that {period.split()[-1]}'s spore test"


def program(study: PlantStudy, plan: PricedPlan) -> str:
    """A plan's premium program, to follow "with"."""
    assert plan.premiums
    premium, (best, *_, worst) = study.premium_measure, plan.premiums
    terms = [f"premiums of up to {premium.text(best)}"] if best > 0 else []
    terms += [f"a penalty of {premium.text(-worst)}"] if worst < 0 else []
    return ", with ".join(terms) or f"a test of every farm {how_often(study.problem.contract.test_every)}"


def means(study: PlantStudy, plan: PricedPlan) -> str:
    """What a plan adds to today's, to follow "with"."""
    parts = [each.name for each in plan.equipment if each.status != "Installed"]
    return listed(parts + ([program(study, plan)] if plan.premiums else []), most=9) or "no change"


def result(study: PlantStudy, gauge: Gauge, plan: PricedPlan) -> str:
    """Such as "7.9% spoiled for $214 a day"."""
    figure = f"{gauge.text(plan)} spoiled" if gauge is Gauge.SPOILED else gauge.text(plan)
    if round(study.units.per_day.shown(plan.daily_cost)) < 0:
        return f"{figure} and a profit of {a_day(study, -plan.daily_cost)}"
    return f"{figure} for {a_day(study, plan.daily_cost)}"


def plan_line(solution: Solution, name: Goal) -> str:
    """A goal's answer, in a few words."""
    study, outcome = solution.study, solution.outcomes[name]
    if outcome.plan is None:
        return shortfall(solution, name)
    remark = ", with more in fines than in premiums" if outcome.plan.collects_penalties else ""
    remark += " (not proved best)" if outcome.status == "feasible" else ""
    gauge, plan = goal_gauge(study.aims, name), outcome.plan
    if solution.decision.gauge is Gauge.SPOILED:
        gauge, plan = Gauge.SPOILED, price(solution.decision.chooser.problem, plan.equipment, plan.premiums)
    return f"{PLAN_TITLES[name]}: {result(study, gauge, plan)}{remark}."


def shortfall(solution: Solution, name: Goal) -> str:
    """Why a goal has no plan, and what can be had."""
    study, outcome = solution.study, solution.outcomes[name]
    aims, nearest, gauge = study.aims, outcome.nearest, goal_gauge(study.aims, name)
    if outcome.status == "no solution":
        remedy = "Allow more time, or use the compact formulation."
        return f"{PLAN_TITLES[name]}: none was found in the time allowed. {remedy}"
    if nearest is None:
        why = "no premium schedule keeps all the contract's rules, and a program is required"
        return f"{PLAN_TITLES[name]}: {why}."
    missed = (
        f"No plan reaches {target(aims, gauge, target_of(aims) or 0)}"
        if name == "mpbop"
        else f"No plan keeps within {a_day(study, aims.budget or 0)}"
    )
    if name in solution.reachable_confidence:
        missed += f" with {aims.confidence:.0%} confidence."
        if (reachable := solution.reachable_confidence[name]) is None:
            return f"{missed} None does so in even half of the futures."
        confidence, plan = reachable
        return (
            f"{missed} The highest Confidence that can be met is {confidence}%, for"
            f" {a_day(study, plan.daily_cost)}, with {means(study, plan)}."
        )
    if name == "mslop" and solution.baseline.daily_cost > (aims.budget or 0):
        return (
            f"{missed}. The budget includes what is installed, which costs"
            f" {a_day(study, solution.baseline.daily_cost)}."
        )
    if name == "mslop":
        return (
            f"{missed}. The cheapest costs {a_day(study, nearest.daily_cost)}, with {means(study, nearest)}."
        )
    # Rounded away from the target, so that what is said to be reachable is.
    if gauge is Gauge.SPOILED:
        best = f"{math.ceil(10_000 * gauge.figure(nearest) - 1e-6) / 10_000:.2%}"
    elif aims.packages_on_target:
        if not (share := share_reaching(study.problem, nearest, aims.target or 0)):
            return f"{missed}. None gets any package that far."
        best = f"{math.floor(1000 * share + 1e-6) / 1000:.1%} of packages"
    else:
        best = f"{math.floor(100 * nearest.shelf_life_days + 1e-6) / 100:.2f} days"
    if nearest.collects_penalties:
        return f"{missed}. The best is {best}, for {a_day(study, nearest.daily_cost)} after fining the farms."
    return (
        f"{missed}. The best is {best}, for {a_day(study, nearest.daily_cost)}, with {means(study, nearest)}."
    )


def shortfalls(solution: Solution) -> list[str]:
    return [shortfall(solution, name) for name, outcome in solution.outcomes.items() if not outcome.plan]


def unmet_goals(solution: Solution) -> list[str]:
    """What a user has to be told even without reading the sheets."""
    return shortfalls(solution) if solution.outcomes else [solution.decision.obstacles[0].finding.text]


def titled(study: PlantStudy, subject: str) -> str:
    return f"{study.plant[:80]}: {subject[0].lower()}{subject[1:]}" if study.plant else subject
