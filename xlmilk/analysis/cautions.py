"""Warnings about the plans that were found."""

from collections.abc import Iterator, Mapping, Sequence

from xlmilk import reference
from xlmilk.analysis import shrinkage
from xlmilk.analysis.confidence import search_step
from xlmilk.analysis.contamination import AtShare
from xlmilk.analysis.gauges import Gauge, planned_gauge
from xlmilk.analysis.parts import NOTICEABLE_DAYS
from xlmilk.analysis.plans import PLAN_TITLES, Goal, plan_in_words
from xlmilk.analysis.spoilage_outlook import Cliff
from xlmilk.finding import Finding
from xlmilk.growth.fit_quality import ENOUGH_SAMPLES
from xlmilk.model.goals import Outcome
from xlmilk.model.pricing import PricedPlan
from xlmilk.model.problem import DAYS_PER_YEAR, Technology
from xlmilk.model.solver import Solver
from xlmilk.study import PlantStudy


def cautions(
    study: PlantStudy, outcomes: Mapping[Goal, Outcome], solver: Solver, cliff: Cliff | None
) -> Iterator[Finding]:
    for goal, outcome in outcomes.items():
        if outcome.status in ("feasible", "no solution"):
            found = "A better plan may exist." if outcome.plan else "It found no plan, though one may exist."
            yield Finding(
                f"{PLAN_TITLES[goal]}: the search stopped before its proof. {found}", code="search-stopped"
            )
    if solver.fallback_reason:
        yield Finding(
            "CBC could not run on this computer, so HiGHS solved the models. Both prove the same optimum.",
            code="solver-replaced",
        )
    if study.aims.confidence and outcomes.keys() - {"best_return"} and not study.problem.contract.step:
        step = study.units.milk_price.with_digits(study.units.milk_price.digits + 3)
        yield Finding(
            "With Confidence, the proof covers schedules in steps of"
            f" {step.amount(search_step(study.problem.contract), trimmed=True)}, though Premium step is 0.",
            code="proof-in-steps",
        )

    plans = [outcome.plan for outcome in outcomes.values() if outcome.plan]
    if not study.problem.contract.penalties_may_fund_equipment and any(
        plan.program_cost < 0.05 * plan.penalty_income for plan in plans
    ):
        yield Finding(
            "A premium program only just breaks even on the projected milk. On other milk, its penalties may"
            " exceed its premiums and tests.",
            code="just-breaks-even",
        )
    new = list(dict.fromkeys(each for plan in plans for each in plan.equipment if each.status != "Installed"))
    if uncounted := shrinkage.uncounted(study, tuple(new)):
        yield _shrinkage(study, uncounted)
    disputed = [
        f"{known.later_log_reduction} for {each.name}, not {each.log_reduction}"
        for each in new
        if (known := reference.technology_named(each.name)) and each.log_reduction == known.log_reduction
    ]
    if disputed:
        yield Finding(
            f"The log reductions are the paper's. Cornell's later model uses {'; '.join(disputed)}. That can"
            " change the best equipment, and shelf life by up to 4 days. Ask the vendor for a guaranteed"
            " figure.",
            "Costs",
            code="log-reduction-disputed",
        )
    if cliff and study.growth:
        yield Finding(cliff_sentence(cliff, study.growth.allowed_share), "Settings", code="shelf-life-cliff")


def unknown_contamination(
    study: PlantStudy, plans: Mapping[str, PricedPlan], if_contaminated: Sequence[AtShare]
) -> Finding | None:
    """For the plans that spend money, what they would buy in a good plant and in a typical one."""
    today = plans["baseline"]
    spending = [
        name for name, plan in plans.items() if plan.premiums or plan.technologies != today.technologies
    ]
    if not spending or not if_contaminated:
        return None
    good, typical = if_contaminated
    buys = ""
    if planned_gauge(study.aims) is Gauge.DAYS:
        buys = f" There, {_days_bought(plans, spending, good, typical)}."
    best = min(spending, key=good.spoiled.__getitem__)
    basis = (
        "" if study.growth else " These figures are from the default growth model, not the Shelf life table."
    )
    source = "" if study.growth else ", with Shelf-life source set to Growth model"
    return Finding(
        "The plans assume that no package is contaminated after pasteurization. In a good plant"
        f" {good.share:.0%} are, and in a typical one {typical.share:.0%}.{buys} By day"
        f" {good.code_date:g}, {good.spoiled[best]:.0%} and {typical.spoiled[best]:.0%} of packages would"
        " spoil"
        f" with {plan_in_words(best)}, against {good.spoiled['baseline']:.0%} and"
        f" {typical.spoiled['baseline']:.0%} without.{basis} To find your share, hold {ENOUGH_SAMPLES} or"
        " more packages at 6 C (43 F), count them on days 7, 14 and 21, and enter the counts on Keeping"
        f" quality{source}. If you know it, fill in Contaminated packages on Settings.",
        code="contamination-unknown",
    )


def _days_bought(
    plans: Mapping[str, PricedPlan], spending: list[str], good: AtShare, typical: AtShare
) -> str:
    promised = {name: plans[name].shelf_life_days - plans["baseline"].shelf_life_days for name in spending}
    if all(each.extra_days(name) < NOTICEABLE_DAYS for each in (good, typical) for name in spending):
        most = max(promised, key=promised.__getitem__)
        others = ", and no other plan would add any" if len(spending) > 1 else ""
        return f"{plan_in_words(most)} would add 0.0 days, not {promised[most]:.1f}{others}"
    return "; ".join(
        f"{plan_in_words(name)} would add {good.extra_days(name):.1f} and {typical.extra_days(name):.1f}"
        f" days, not {days:.1f}"
        for name, days in promised.items()
    )


def cliff_sentence(cliff: Cliff, allowed_share: float) -> str:
    return (
        f"Shelf life sits on a cliff: with {cliff.allowed_share:.1%} of packages allowed to spoil, not"
        f" {allowed_share:.1%}, it would change by {cliff.days_changed:+.0f} days, because"
        " one strain then decides it. Small errors in the strains' frequencies can do the same."
    )


def _shrinkage(study: PlantStudy, technologies: list[Technology]) -> Finding:
    share = max(each.shrinkage for each in technologies) or reference.USUAL_SHRINKAGE
    value = study.problem.lost_milk_value or reference.USUAL_MILK_VALUE
    cost = share * study.problem.cwt_per_day * value
    units = study.units
    size = (
        f"at {units.milk_price.text(value)} would add about {units.per_day.whole.amount(cost)} a day"
        f" ({units.per_year.amount(cost * DAYS_PER_YEAR)} a year)"
        if units.rate or study.problem.lost_milk_value
        else "is a cost"
    )
    return Finding(
        f"Shrinkage is not counted for {', '.join(each.name for each in technologies)}. Losing {share:.1%}"
        f" of the milk {size} for each machine, which often changes the best equipment. Fill in Value of lost"
        " milk on Settings, and Shrinkage on Costs.",
        code="shrinkage-uncounted",
    )
