"""What has to be done or found out before a plan can be signed."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from xlmilk.analysis import shrinkage
from xlmilk.analysis.cartons import spoiled_at_code_date
from xlmilk.analysis.choosing import Chooser, is_part_of, is_worth_taking, same_plan
from xlmilk.analysis.contamination import TYPICAL_PLANT, at_shares
from xlmilk.analysis.gauges import Gauge
from xlmilk.analysis.plans import Goal
from xlmilk.finding import Code, Finding
from xlmilk.growth.calibration import MANY_SAMPLES, Calibration, with_figures
from xlmilk.growth.fit_quality import ENOUGH_SAMPLES, FEW_SAMPLES
from xlmilk.model.goals import Outcome
from xlmilk.model.pricing import PricedPlan, price, with_equipment
from xlmilk.model.problem import contamination_left
from xlmilk.study import PlantStudy

MUCH_SPOILAGE = 0.05
LENIENCY = 1.25
"""At the ends of a fit's interval, a step has to miss being worthwhile by this factor to count as changed."""
DAYS_FOR_CONTAMINANTS, DAYS_FOR_SPORES = 21, 35


@dataclass(frozen=True)
class Obstacle:
    verdict: Literal["test first", "not ready"]
    task: str
    """A few words, to follow the verdict in a heading."""
    finding: Finding
    what_if: tuple[str, float] | None = None
    """What shows its weight: a case, and the plan's figure in it."""


def _not_ready(code: Code, task: str, text: str) -> Obstacle:
    return Obstacle("not ready", task, Finding(text, code=code))


def obstacles(
    study: PlantStudy, chooser: Chooser, plan: PricedPlan, outcomes: Mapping[Goal, Outcome], code_date: float
) -> list[Obstacle]:
    if not outcomes:
        text = "No goal is set. On Settings, fill in Daily budget, a target or both, and solve again."
        return [_not_ready("no-goal", "give a budget or a target", text)]
    lost_milk = _lost_milk(study, chooser, plan)
    is_overturned = lost_milk and not same_plan(shrinkage.counted(study, chooser).choice(), plan)
    found = (
        *_misread_inputs(study),
        _no_code_date(study, chooser, code_date),
        _no_hygiene(study, chooser, plan, code_date),
        _open_fit(study, chooser, plan, code_date),
        lost_milk if is_overturned else None,
        _needless_program(chooser, plan),
        _target_out_of_reach(chooser, plan, outcomes),
        _unknown_contamination(study, chooser, plan, code_date),
        lost_milk,
        _no_spoiled_cost(study, chooser, plan),
    )
    return list(dict.fromkeys(filter(None, found)))


def _misread_inputs(study: PlantStudy) -> Iterator[Obstacle]:
    for each in study.warnings:
        if each.code == "fraction-as-percent":
            text = f"{each.text} If it is right, type it with its % sign."
            yield Obstacle("not ready", "check a percentage", replace(each, text=text))
        elif each.code == "poor-fit":
            yield Obstacle("not ready", "check the keeping-quality counts", each)


def _no_code_date(study: PlantStudy, chooser: Chooser, code_date: float) -> Obstacle | None:
    if chooser.gauge is Gauge.DAYS or study.aims.code_date is not None:
        return None
    text = (
        "With this much contamination, days of shelf life can't tell a good plan from a useless one. Fill in"
        f" Code date on Settings. These figures assume day {code_date:g}."
    )
    return _not_ready("no-code-date", "give the date on your cartons", text)


def _no_hygiene(study: PlantStudy, chooser: Chooser, plan: PricedPlan, code_date: float) -> Obstacle | None:
    """Where halving the contamination would do more than the plan, and nothing on Costs can."""
    choices = study.problem.equipment_choices()
    if chooser.gauge is Gauge.DAYS or len({contamination_left(each) for each in choices}) > 1:
        return None
    spoiled = spoiled_at_code_date(study.growth, chooser.problem, plan, code_date)
    assert study.growth and spoiled
    share = spoiled.by_contaminants
    if share < MUCH_SPOILAGE or share / 2 <= Gauge.SPOILED.gain(plan, chooser.today):
        return None
    text = (
        f"Contamination after the pasteurizer spoils {share:.0%} of packages by day {code_date:g}, and"
        " nothing on Costs prevents it. Add a row there for each remedy, such as more cleaning, with its"
        " cost and Contamination prevented."
    )
    cleaner = replace(study.growth, contaminated=study.growth.contaminated / 2, code_date=code_date)
    halved = Gauge.SPOILED.figure(
        with_equipment(cleaner.spoilage_applied_to(chooser.problem), plan, plan.equipment)
    )
    obstacle = _not_ready("no-hygiene-priced", "get quotes for stopping contamination", text)
    return replace(obstacle, what_if=("With half the contamination", halved))


def _lost_milk(study: PlantStudy, chooser: Chooser, plan: PricedPlan) -> Obstacle | None:
    if not (cost := shrinkage.uncounted_cost(study, plan.equipment)):
        return None
    per_day, extra = study.units.per_day.whole, plan.daily_cost - chooser.today.daily_cost
    size = (
        f" With it, this plan would cost about {per_day.amount(extra + cost)} a day, not"
        f" {per_day.amount(extra)}."
        if study.units.rate or study.problem.lost_milk_value
        else ""
    )
    remedy = "Shrinkage on Costs" if study.problem.lost_milk_value else "Value of lost milk on Settings"
    text = f"The milk that the machines lose is not counted.{size} Fill in {remedy}, and solve again."
    return _not_ready("shrinkage-uncounted", "count the cost of lost milk", text)


def _no_spoiled_cost(study: PlantStudy, chooser: Chooser, plan: PricedPlan) -> Obstacle | None:
    """A plant that weighs its returns should not sign for more than a bargain without any."""
    if chooser.gauge is Gauge.DAYS or study.aims.day_value is None:
        return None
    if same_plan(plan, chooser.choice(only_bargains=True)):
        return None
    text = (
        "This plan saves packages, which your Value of one more day can't price. On Settings, clear that and"
        " fill in Cost of a spoiled package."
    )
    return _not_ready("no-spoiled-cost", "say what a spoiled package costs", text)


def _penalties_in(outcome: Outcome) -> Obstacle | None:
    if not (outcome.plan and outcome.plan.collects_penalties):
        return None
    text = (
        "The best plan charges the farms more than it pays them, and they are unlikely to sign that. Set"
        " Maximum penalty to 0 on Settings, and solve again."
    )
    return _not_ready("collects-penalties", "rule out the penalties", text)


def _needless_program(chooser: Chooser, plan: PricedPlan) -> Obstacle | None:
    """Where a program is required, and the plan would be better off without."""
    if chooser.problem.contract.program != "Required":
        return None
    gauge, without = chooser.gauge, price(chooser.problem, plan.equipment)
    if (cost := gauge.unit_cost(chooser.problem, plan, without)) is not None:
        is_needed = chooser.meets_target(plan) and not chooser.meets_target(without)
        if is_needed or is_worth_taking(chooser.aims, gauge, gauge.gain(plan, without), cost):
            return None
    text = (
        "Premium program is Required, but no fair schedule within your goals is worth its cost. Set it to"
        " Optional on Settings."
    )
    return _not_ready("program-not-worth-it", "make the premium program optional", text)


def _target_out_of_reach(
    chooser: Chooser, plan: PricedPlan, outcomes: Mapping[Goal, Outcome]
) -> Obstacle | None:
    """A plan that misses the target can still be signed, if it is what the budget was given for."""
    has_budget = chooser.aims.budget is not None
    if (
        "mpbop" not in outcomes
        or chooser.meets_target(plan)
        or (has_budget and not same_plan(plan, chooser.today))
    ):
        return None
    if outcomes["mpbop"].plan is None:
        text = "No plan on offer meets the target. Change it on Settings, or add other measures on Costs."
        return _not_ready("target-out-of-reach", "ease the target", text)
    text = "The target costs more than the budget, and nothing within the budget is worth buying."
    return _penalties_in(outcomes["mpbop"]) or _not_ready(
        "target-over-budget", "raise the budget or ease the target", text
    )


def _test(code: Code, packages: str, days: float, why: str) -> Obstacle:
    how = "Hold packages at 6 C (43 F), count them weekly, and enter the counts on Keeping quality."
    task = f"hold {packages} packages for {7 * math.ceil(days / 7)} days"
    return Obstacle("test first", task, Finding(f"{why} {how}", code=code))


def _unknown_contamination(
    study: PlantStudy, chooser: Chooser, plan: PricedPlan, code_date: float
) -> Obstacle | None:
    """At a typical plant's share, hygiene would be the first thing to buy, so any choice is open."""
    if study.knows_contamination:
        return None
    effect, what_if = "", None
    for typical in at_shares(study, {"baseline": chooser.today, "plan": plan}, [TYPICAL_PLANT]):
        effect = f", and then {typical.spoiled['plan']:.0%} would spoil by day {code_date:g}"
        effect += "" if same_plan(plan, chooser.today) else " even with this plan"
        figure = (
            typical.spoiled["plan"]
            if chooser.gauge is Gauge.SPOILED
            else typical.kept["plan"].shelf_life_days
        )
        what_if = ("The same in a typical plant", figure)
    why = (
        "These figures assume that no package is contaminated after the pasteurizer. In a typical plant"
        f" {TYPICAL_PLANT:.0%} are{effect}."
    )
    obstacle = _test("contamination-unknown", str(ENOUGH_SAMPLES), max(DAYS_FOR_CONTAMINANTS, code_date), why)
    return replace(obstacle, what_if=what_if)


def ends_of_fit(
    study: PlantStudy, fit: Calibration, chooser: Chooser, code_date: float
) -> Iterator[tuple[str, bool, Chooser]]:
    """The plans at each end of the fit's intervals: the end in words, and whether it is about spores."""
    assert study.growth
    estimates = (fit.contaminated, fit.contaminant_speed, fit.spore_speed)
    counts_spoiled = bool(chooser.problem.unspoiled)
    needs_days = chooser.gauge is Gauge.DAYS or study.aims.target is not None
    for at in (0, 2):
        for end in (estimates[at].high, estimates[at].low) if estimates[at].fitted else ():
            figures = [end if number == at else each.value for number, each in enumerate(estimates)]
            growth = with_figures(study.growth, figures, contamination_left(study.problem.installed))
            growth = replace(growth, code_date=code_date if counts_spoiled else None)
            apply = growth.applied_to if needs_days else growth.spoilage_applied_to
            is_high = end > estimates[at].value
            words = (
                f"spores may grow {'faster' if is_high else 'more slowly'} than fitted"
                if at
                else f"{'up to' if is_high else 'as few as'} {max(end, 0.01):.0%} may be contaminated"
            )
            yield words, bool(at), chooser.on(apply(chooser.problem))


def _open_fit(study: PlantStudy, chooser: Chooser, plan: PricedPlan, code_date: float) -> Obstacle | None:
    """A choice that many samples leave open is a near tie, and not worth more testing."""
    fit = study.calibration
    if not fit or len(fit.samples) >= MANY_SAMPLES:
        return None
    held = len(fit.samples)

    def stands(there: Chooser) -> bool:
        """Wanting more there is no reason to wait with this much."""
        if same_plan(plan, chooser.today):
            return any(same_plan(plan, there.choice(leniency)) for leniency in (1, 1 / LENIENCY))
        return any(is_part_of(plan, there.choice(leniency)) for leniency in (1, LENIENCY))

    ends = ends_of_fit(study, fit, chooser, code_date)
    changed = [(words, of_spores) for words, of_spores, there in ends if not stands(there)]
    if changed:
        why = f"With {held} packages tested, {changed[0][0]}, and the choice would then change."
    elif held < FEW_SAMPLES and (fit.contaminated.fitted or fit.spore_speed.fitted):
        why = f"The fit rests on only {held} of your packages."
    else:
        return None
    more = min(max(ENOUGH_SAMPLES, 3 * held), MANY_SAMPLES) - held
    days = DAYS_FOR_SPORES if any(of_spores for _, of_spores in changed) else DAYS_FOR_CONTAMINANTS
    return _test("choice-open", f"{10 * math.ceil(more / 10)} more", max(days, code_date), why)
