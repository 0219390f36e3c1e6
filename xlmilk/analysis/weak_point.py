"""The one thing that could overturn a decision."""

from collections.abc import Iterator
from dataclasses import replace

from xlmilk.analysis.choosing import Chooser, Step, same_plan
from xlmilk.analysis.gauges import Gauge
from xlmilk.analysis.obstacles import Obstacle
from xlmilk.model.pricing import PricedPlan, price, with_equipment
from xlmilk.model.problem import contamination_left
from xlmilk.study import PlantStudy

SHORTFALL = 0.8
"""What is left of an estimate that was a fifth too high."""


def weak_point(
    study: PlantStudy, chooser: Chooser, plan: PricedPlan, code_date: float, obstacles: list[Obstacle]
) -> str:
    """Empty where the one obstacle says it all."""
    if len(obstacles) > 1:
        return f"You also have to {obstacles[1].task}."
    if obstacles:
        return ""
    for each in study.warnings:
        if each.may_be_slip or each.code == "upgrade-not-offered":
            return str(each)
    if same_plan(plan, chooser.today):
        return "a cheaper or stronger measure than those on Costs, or more contamination than was given."
    gauge = chooser.gauge
    cause, worse = min(_setbacks(study, chooser, plan, code_date), key=lambda each: gauge.gain(each[1], plan))
    if gauge.gain(plan, worse) < gauge.gain(plan, chooser.today) / 20:
        return "its costs, if your quotes leave something out."
    outcome = f"{gauge.text(worse)} spoil" if gauge is Gauge.SPOILED else f"milk keeps {gauge.text(worse)}"
    return f"if {cause}, {outcome}, not {gauge.text(plan)}."


def _setbacks(
    study: PlantStudy, chooser: Chooser, plan: PricedPlan, code_date: float
) -> Iterator[tuple[str, PricedPlan]]:
    """The plan if one of the estimates behind it was too hopeful."""
    problem, bought = chooser.problem, Step(chooser.today, plan).bought
    yield "the farms ignore the premiums", price(problem, plan.equipment)
    weaker = tuple(
        replace(each, log_reduction=SHORTFALL * each.log_reduction) if each in bought else each
        for each in plan.equipment
    )
    yield "the machines' log reduction is a fifth less than on Costs", with_equipment(problem, plan, weaker)
    if study.growth and study.growth.contaminated and any(each.contamination_prevented for each in bought):
        left = contamination_left(
            tuple(
                replace(each, contamination_prevented=SHORTFALL * each.contamination_prevented)
                if each in bought
                else each
                for each in plan.equipment
            )
        )
        growth = replace(study.growth, contaminated=study.growth.contaminated * left, code_date=code_date)
        apply = growth.applied_to if chooser.gauge is Gauge.DAYS else growth.spoilage_applied_to
        dirtier = apply(replace(problem, technologies=()))
        yield "hygiene prevents a fifth less than you estimate", with_equipment(dirtier, plan, plan.equipment)
