"""Warn where the contract's rules defeat each other, or do not hold as they were typed."""

import math
from collections.abc import Iterator

from xlmilk.finding import Finding
from xlmilk.inputs.readers.setting_values import Settings
from xlmilk.inputs.schema import settings as names
from xlmilk.inputs.text import counted
from xlmilk.model.problem import Contract, Problem
from xlmilk.model.schedules import TICK, Schedules, to_step


def contract_doubts(settings: Settings, problem: Problem) -> Iterator[Finding]:
    contract = problem.contract
    if contract.program != "Excluded":
        yield from _gap_doubts(settings, problem)
        if contract.test_every * (contract.tests_averaged - 1) >= problem.horizon.weeks:
            tests = counted(math.ceil(problem.horizon.weeks / contract.test_every), "test")
            yield settings.doubt(
                "short-horizon",
                names.TESTS_AVERAGED,
                f"but the horizon has room for {tests} of a farm, so the plans are priced on means of fewer."
                " Lengthen Planning horizon or Deliveries, or lower this.",
            )
    if not math.isclose(contract.next_effort + contract.second_effort, 1):
        yield settings.doubt(
            "efforts-do-not-add-up",
            names.NEXT_EFFORT,
            "and with Second-category effort it does not add up to 1. Both were used as they are.",
        )


def _gap_doubts(settings: Settings, problem: Problem) -> Iterator[Finding]:
    contract, stated = problem.contract, settings.units.per_pay_unit.stated
    least = to_step(contract, contract.minimum_gap, up=True)
    most = to_step(contract, contract.maximum_gap, up=False)
    steps = f"whole steps of {stated(contract.step)}"
    if least > most + TICK:
        clash = "below" if contract.maximum_gap < contract.minimum_gap else f"which in {steps} is below"
        yield settings.doubt(
            "rules-clash",
            names.MAXIMUM_GAP,
            f"{clash} the {names.GAP.name}, so no plan can have a program. Raise it to {stated(least)} or"
            " more, or lower the minimum.",
        )
        return
    if not Schedules(problem).possible:
        yield settings.doubt(
            "rules-clash",
            names.GAP,
            "so wide that no schedule keeps within Maximum premium and Maximum incentive, and no plan can"
            " have a program. Narrow it, or raise those.",
        )
        return
    if most < TICK:
        remedy = f"Raise it to {stated(contract.step)} or more" if contract.step else "Raise it"
        yield settings.doubt(
            "rules-clash",
            names.MAXIMUM_GAP,
            f"{f'less than one {names.STEP.name}, ' * bool(contract.step)}so every category has to be paid"
            f" the same, and there can be no penalty. {remedy}, or clear it for no limit.",
        )
        return
    for setting, typed, used in (
        (names.GAP, contract.minimum_gap, least),
        (names.MAXIMUM_GAP, contract.maximum_gap, most),
    ):
        if not math.isclose(typed, used, abs_tol=TICK):
            yield settings.doubt(
                "gap-rounded",
                setting,
                f"but premiums are {steps}, so {stated(used)} was used. Type that, or change"
                f" {names.STEP.name}.",
            )
    penalty = to_step(contract, contract.maximum_penalty, up=False)
    is_own = contract.maximum_penalty != Contract.maximum_penalty
    if is_own and problem.penalty_allowed and most < penalty - TICK:
        yield settings.doubt(
            "gap-limits-penalty",
            names.MAXIMUM_GAP,
            f"so the penalty can be at most {stated(most)}, and not the {stated(penalty)} of"
            f" {names.MAXIMUM_PENALTY.name}. Raise the gap, or lower {names.MAXIMUM_PENALTY.name} to match.",
        )
