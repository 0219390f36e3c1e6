"""The worksheet functions that solve or price plans. Calls on the same tables share their work."""

import re
from collections import OrderedDict
from dataclasses import replace
from functools import cached_property

from xlmilk.analysis import trade_off
from xlmilk.analysis.cartons import NEARLY_ALL, Cartons
from xlmilk.analysis.confidence import ConfidentOptimizer, with_supported_confidence
from xlmilk.analysis.gauges import Gauge, goal_gauge, planned_gauge
from xlmilk.analysis.plans import Goal, reaching, target_of, within_budget
from xlmilk.analysis.typed_plan import price_typed_plan
from xlmilk.errors import InputError
from xlmilk.excel.functions.arguments import Arguments, Rows
from xlmilk.inputs import schema
from xlmilk.inputs.readers.study import read_study
from xlmilk.inputs.schema import settings as settings_schema
from xlmilk.model.goals import Objective, Outcome
from xlmilk.model.optimizer import Optimizer
from xlmilk.model.pricing import PricedPlan
from xlmilk.report import wording
from xlmilk.report.page import Content
from xlmilk.study import PlantStudy

PLANTS_REMEMBERED = 6


class _Plant:
    def __init__(self, study: PlantStudy) -> None:
        self.study = with_supported_confidence(study)
        self._optimizer = Optimizer(study.problem)
        self._outcomes: dict[Objective, Outcome] = {}

    @cached_property
    def _solver(self) -> Optimizer | ConfidentOptimizer:
        confidence = self.study.aims.confidence
        return ConfidentOptimizer(self.study, self._optimizer, confidence) if confidence else self._optimizer

    def solve(self, objective: Objective) -> Outcome:
        if objective not in self._outcomes:
            self._outcomes[objective] = self._solver.solve(objective)
        return self._outcomes[objective]


_plants: OrderedDict[str, _Plant] = OrderedDict()


def _plant(arguments: Arguments) -> _Plant:
    """Remembered by the tables' contents, so an edit can never meet an old answer."""
    book = arguments.tables()
    contents = book.digest()
    if contents not in _plants:
        _plants[contents] = _Plant(read_study(book).study)
        if len(_plants) > PLANTS_REMEMBERED:
            _plants.popitem(last=False)
    _plants.move_to_end(contents)
    return _plants[contents]


def _plan_headers(study: PlantStudy, gauge: Gauge) -> list[Content]:
    cost, premiums = study.units.per_day, study.units.per_pay_unit
    return [
        "Shelf life (days)" if gauge is Gauge.DAYS else "Spoiled at code date (%)",
        cost.label("Net cost"),
        "Equipment",
        premiums.label("Premiums, best to worst"),
    ]


def _labelled(study: PlantStudy, status: str, plan: PricedPlan) -> Rows:
    per_day, premium = study.units.per_day, study.units.per_pay_unit
    premiums: list[Content] = ["No program"] * len(study.category_names)
    if plan.premiums:
        premiums = [*study.shown_premiums(plan.premiums)]
    costs = {
        "Net cost": plan.daily_cost,
        "Equipment cost": plan.equipment_cost,
        "Shrinkage": plan.shrinkage_cost,
        "Spore tests": plan.test_cost,
        "Premiums paid": plan.premium_cost,
        "Penalty income": plan.penalty_income,
    }
    rows: Rows = [[per_day.label(name), per_day.shown(cost)] for name, cost in costs.items()]
    return [
        ["Status", status],
        ["Equipment", wording.equipment_name(plan.equipment)],
        ["Shelf life (days)", plan.shelf_life_days],
        *rows,
        *([premium.label(f"Category {name}"), each] for name, each in zip(study.category_names, premiums)),
        ["Input warnings", f"{len(study.warnings)}: press Check inputs" if study.warnings else "None"],
        *_carton_rows(Cartons.of(study, plan)),
    ]


def _carton_rows(cartons: Cartons) -> Rows:
    """Two rows without a Code date, which is the room that earlier Live results sheets have."""
    on_target, spoiled = cartons.share_on_target, cartons.at_code_date
    rows: Rows = [
        ["Packages on target (%)", "No target" if on_target is None else 100 * on_target],
        [f"Shelf life of {NEARLY_ALL:.0%} of packages (days)", cartons.days_for_nearly_all],
    ]
    if spoiled:
        rows += [
            ["Spoiled at code date (%)", 100 * spoiled.share],
            ["Spoiled by contaminants (%)", 100 * spoiled.by_contaminants],
            ["Spoiled by spores alone (%)", 100 * spoiled.by_spores],
            ["Spoiled at code date (packages a year)", spoiled.share * spoiled.packages_a_year],
        ]
    return rows


def _table_row(study: PlantStudy, gauge: Gauge, outcome: Outcome) -> list[Content]:
    plan = outcome.plan
    if plan is None:
        return [*[wording.STATUS_WORDS[outcome.status]] * 2, "", ""]
    unproved = "" if outcome.status == "optimal" else " (not proved best)"
    return [
        gauge.figure(plan) * (1 if gauge is Gauge.DAYS else 100),
        study.units.per_day.shown(plan.daily_cost),
        wording.equipment_name(plan.equipment) + unproved,
        wording.schedule(study, plan),
    ]


def _optimized(plant: _Plant, arguments: Arguments, goal: Goal) -> Rows:
    """The measure is that of the same goal on Settings."""
    study, aims = plant.study, plant.study.aims
    gauge = goal_gauge(aims, goal)
    name, setting, own = "budget", settings_schema.BUDGET, aims.budget
    if goal == "mpbop":
        name, own = "target", target_of(aims)
        setting = settings_schema.TARGET if gauge is Gauge.DAYS else settings_schema.SPOILAGE_TARGET
    is_share, shown = setting is settings_schema.SPOILAGE_TARGET, setting.in_units(study.units)
    if is_share:
        _refuse_fractions(arguments)
    amounts = arguments.values(name, setting, study.units)

    def in_model(typed: float) -> float:
        return typed / 100 if is_share else setting.to_model(typed, study.units)

    def solved(amount: float) -> Outcome:
        return plant.solve(within_budget(aims, amount) if goal == "mslop" else reaching(aims, gauge, amount))

    if len(amounts) > 1:
        rows: Rows = [
            [""] * 5 if typed is None else [typed, *_table_row(study, gauge, solved(in_model(typed)))]
            for typed in amounts
        ]
        return [[shown.header, *_plan_headers(study, gauge)], *rows]
    amount = amounts[0] and in_model(amounts[0]) if amounts else own
    if amount is None:
        raise InputError(
            f"The {name} is blank. Fill in its cell."
            if amounts
            else f"There is no {name}. Give one, or fill in {setting.name} on Settings."
        )
    outcome = solved(amount)
    if outcome.plan is None:
        missed = wording.a_day(study, amount) if goal == "mslop" else wording.target(aims, gauge, amount)
        if aims.confidence:
            raise InputError(f"No plan meets the {name} of {missed} with {aims.confidence:.0%} confidence.")
        nearest = (
            f" The nearest is {wording.result(study, gauge, outcome.nearest)}." if outcome.nearest else ""
        )
        raise InputError(f"No plan meets the {name} of {missed}.{nearest}")
    if setting is settings_schema.TARGET:
        study = replace(study, aims=replace(aims, target=amount))
    return _labelled(study, wording.STATUS_WORDS[outcome.status], outcome.plan)


def _refuse_fractions(arguments: Arguments) -> None:
    """Excel hands over a 10% that is typed in the formula as 0.1."""
    for place, value in arguments.cells("target"):
        if isinstance(value, float) and 0 < value < 1:
            raise InputError(
                f"{place}: the target is {value:g}, which could be {value:.0%} or {value:g}% spoiled."
                f' Give {100 * value:g} for the one, or "{value:g}%" in quotes for the other.'
            )


def mslop(arguments: Arguments) -> Rows:
    return _optimized(_plant(arguments), arguments, "mslop")


def mpbop(arguments: Arguments) -> Rows:
    return _optimized(_plant(arguments), arguments, "mpbop")


def evaluate(arguments: Arguments) -> Rows:
    study = _plant(arguments).study
    known = {each.name.casefold() for each in study.problem.technologies}
    names = []
    for text in filter(None, arguments.values("technologies", schema.TECHNOLOGY)):
        names += [text] if text.casefold() in known else re.split(r"\s*[+,;]\s*", text)
    names = [name for name in names if name.casefold() not in ("", "none", "no equipment")]
    return _labelled(
        study,
        "As typed",
        price_typed_plan(
            study, names, arguments.schedule(study.your_premiums, study.units), study.units.per_pay_unit
        ),
    )


def tradeoff(arguments: Arguments) -> Rows:
    plant = _plant(arguments)
    study, gauge = plant.study, planned_gauge(plant.study.aims)
    if gauge is Gauge.DAYS:
        by_days = trade_off.cost_of_each_day(study.problem, plant.solve, study.aims.packages_on_target)
        header, outcomes = "Target (days)", {float(days): each for days, each in by_days.items()}
    else:
        by_share = trade_off.cost_of_each_share(study.problem, plant.solve)
        header, outcomes = (
            "Spoilage target (%)",
            {round(100 * share, 9): each for share, each in by_share.items()},
        )
    return [
        [header, *_plan_headers(study, gauge)],
        *([target, *_table_row(study, gauge, outcome)] for target, outcome in outcomes.items()),
    ]
