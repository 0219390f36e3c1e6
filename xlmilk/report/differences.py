"""What changed between two workbooks, in business terms, and what that did to the plans."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass

import numpy as np

from xlmilk.analysis.gauges import Gauge
from xlmilk.analysis.plans import GOALS, PLAN_TITLES
from xlmilk.analysis.solution import Solution
from xlmilk.growth.calibration import SpoilageCurves
from xlmilk.inputs import schema
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.readers.setting_values import Settings
from xlmilk.inputs.readers.study import Reading
from xlmilk.inputs.schema import settings as settings_schema
from xlmilk.inputs.schema.fields import Field, Sheet
from xlmilk.inputs.text import as_text, folded
from xlmilk.report import wording
from xlmilk.report.decision_words import DecisionWords
from xlmilk.report.descriptions import DESCRIBED, NONE, Facts, Figure, Things, fit_to_tests
from xlmilk.report.row_changes import row_changes
from xlmilk.study import PlantStudy
from xlmilk.supply.deliveries import DeliveredSupply, Loads
from xlmilk.units import Units

SAME_WITHIN = 1e-12
"""The share by which a change of unit can move a number."""


def setting_changes(old: Settings, new: Settings) -> list[str]:
    texts = ((each, _setting_text(old, each), _setting_text(new, each)) for each in settings_schema.SETTINGS)
    return [f"{each.in_units(new.units).name}: {was} -> {now}" for each, was, now in texts if was != now]


def table_changes(old: Iterable[Table], new: Iterable[Table], sheets: Iterable[Sheet]) -> list[str]:
    before, after = ({table.sheet: table for table in tables} for tables in (old, new))
    return [line for each in sheets for line in row_changes(each.name, before.get(each), after.get(each))]


def input_changes(old: Reading, new: Reading) -> list[str]:
    lines = setting_changes(old.settings, new.settings)
    same_milk = _same(old.study.supply, new.study.supply)
    same_study = same_milk and _same(_deciding(old.study), _deciding(new.study))
    for sheet in schema.PLAN_SHEETS:
        if sheet is schema.CONTAMINANTS and not (old.study.growth and new.study.growth):
            continue
        described = []
        if sheet in DESCRIBED:
            kind, describe = DESCRIBED[sheet]
            described = list(_changes(kind, describe(old.study), describe(new.study)))
        lines += described
        # Where no description tells a sheet's change, its own rows do.
        explained = same_milk if sheet in (schema.LAB_RESULTS, schema.DELIVERIES) else same_study or described
        if sheet is not schema.SETTINGS and not explained:
            lines += table_changes(old.tables, new.tables, [sheet]) if _lists_rows(sheet, old, new) else []
    lines += _changes("The fit to", fit_to_tests(old.study), fit_to_tests(new.study))
    if (before := _milk_text(old.study)) != (after := _milk_text(new.study)):
        lines.append(f"Milk: {before} -> {after}")
    if not lines and not same_study:
        lines.append("The same cells are read differently: see the warnings of `xlmilk check` on each.")
    return lines


def _lists_rows(sheet: Sheet, old: Reading, new: Reading) -> bool:
    """A sheet that only spells out the defaults is no change."""
    return sheet not in DESCRIBED or all(
        any(one.sheet is sheet for one in each.tables) for each in (old, new)
    )


def _deciding(study: PlantStudy) -> list[object]:
    return [getattr(study, each.name) for each in fields(study) if each.name not in ("warnings", "defaults")]


def _same(one: object, other: object) -> bool:
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return one.shape == other.shape and np.allclose(one, other, SAME_WITHIN, SAME_WITHIN, equal_nan=True)
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=SAME_WITHIN)
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(_same, one, other))
    if isinstance(one, dict) and isinstance(other, dict):
        return _same(list(one.items()), list(other.items()))
    if isinstance(one, SpoilageCurves):
        # They follow from the growth model and the milk, which are compared.
        return True
    if isinstance(one, Loads) and isinstance(other, Loads):
        return _same(_in_order(one), _in_order(other))
    if is_dataclass(one) and type(one) is type(other):
        return all(_same(getattr(one, each.name), getattr(other, each.name)) for each in fields(one))
    return one == other


def _in_order(loads: Loads) -> list[object]:
    columns = [getattr(loads, each.name) for each in fields(loads)]
    columns = [each for each in columns if isinstance(each, np.ndarray)]
    order = np.lexsort(columns[::-1])
    return [each[order] for each in columns]


def plan_changes(old: Solution, new: Solution) -> Iterator[str]:
    was, now = (
        " ".join(filter(None, [f"{words.heading}.", words.purchase]))
        for words in map(DecisionWords.of, (old, new))
    )
    yield f"Decision: unchanged. {now}" if was == now else f"Decision:\n    was: {was}\n    now: {now}"
    for name in (each for each in PLAN_TITLES if each != "recommended"):
        before, after = old.plans.get(name), new.plans.get(name)
        was, now = _plan_text(old, name), _plan_text(new, name)
        if not (before or after or name in old.outcomes or name in new.outcomes):
            continue
        figures = [
            (each.gauge.figure(plan), each.study.units.per_day.shown(plan.daily_cost)) if plan else None
            for plan, each in ((before, old), (after, new))
        ]
        if was == now and not _same(*figures):
            yield f"{PLAN_TITLES[name]}: moved by less than the digits shown ({now})"
            continue
        if was == now:
            yield f"{PLAN_TITLES[name]}: unchanged ({now})"
            continue
        effect = ""
        if before and after:
            cost = _cost_change(old.study.units, before.daily_cost, new.study.units, after.daily_cost)
            equipment = (
                "same equipment" if before.technologies == after.technologies else "the equipment changes"
            )
            change = f"{Gauge.DAYS.gain(after, before):+.2f} days"
            if old.gauge is new.gauge is Gauge.SPOILED:
                change = f"{-100 * Gauge.SPOILED.gain(after, before):+.1f} spoiled in 100"
            effect = f" {change}, {cost}, {equipment}"
        yield f"{PLAN_TITLES[name]}:{effect}\n    was: {was}\n    now: {now}"


def _cost_change(old: Units, before: float, new: Units, after: float) -> str:
    if not old.currency.may_be(new.currency) or ("USD" in old.currency.codes) != (
        "USD" in new.currency.codes
    ):
        return f"costs in {new.currency} and not in {old.currency}"
    change = after - new.per_day.to_model(old.per_day.shown(before))
    return f"{new.per_day.amount(abs(change))} a day {'less' if change < 0 else 'more'}"


def _plan_text(solution: Solution, name: str) -> str:
    if plan := solution.plans.get(name):
        premiums = (
            f"premiums {wording.schedule(solution.study, plan)} {solution.study.units.per_pay_unit.unit}"
            if plan.premiums
            else "no premium program"
        )
        figure = (
            f"{plan.shelf_life_days:.2f} days"
            if solution.gauge is Gauge.DAYS
            else f"{plan.spoiled:.1%} spoiled"
        )
        return (
            f"{wording.equipment_name(plan.equipment)}, {premiums}: {figure} for"
            f" {solution.study.units.per_day.amount(plan.daily_cost)} a day"
        )
    outcome = next((solution.outcomes.get(goal) for goal in GOALS if goal == name), None)
    return wording.STATUS_WORDS[outcome.status].lower() if outcome else "not asked for"


def _setting_text(settings: Settings, setting: Field) -> str:
    units = settings.units
    value = settings[setting]
    unit = setting.in_units(units).unit_after(value)
    if setting.measure == "packages" and units.pay_unit != "cwt":
        unit = units.packages.unit
    if isinstance(value, bool):
        return "Yes" if value else "No"
    return "blank" if value is None else f"{as_text(value)} {unit}".strip()


def _by_identity(things: Things) -> dict[tuple[str, int], tuple[str, Facts]]:
    """Things of one name are told apart by their order."""
    seen, found = Counter[str](), {}
    for name, facts in things:
        seen[folded(name)] += 1
        number = seen[folded(name)]
        found[folded(name), number] = (
            f'"{name}"' + (f" (number {number} of that name)" if number > 1 else ""),
            facts,
        )
    return found


def _changes(kind: str, old: Things, new: Things) -> Iterator[str]:
    before, after = _by_identity(old), _by_identity(new)
    for identity, (name, facts) in (before | after).items():
        if identity not in before or identity not in after:
            details = ", ".join(f"{what} {fact}" for what, fact in facts.items() if fact != NONE)
            yield f"{kind} {name} was {'added' if identity in after else 'removed'} ({details})"
            continue
        earlier = before[identity][1]
        pairs = {what: (earlier.get(what, NONE), facts.get(what, NONE)) for what in {**earlier, **facts}}
        if changed := [f"{what} {_from_to(*pair)}" for what, pair in pairs.items() if not _same(*pair)]:
            yield f"{kind} {name}: {'; '.join(changed)}"
    was, now = (
        [after[each][0] for each in one if each in before and each in after] for one in (before, after)
    )
    if was != now:
        yield f"{kind} order: {', '.join(was)} -> {', '.join(now)}"


def _from_to(before: str | Figure, after: str | Figure) -> str:
    """With as many digits as it takes to show the change."""
    if isinstance(before, Figure) and isinstance(after, Figure):
        more = next((more for more in range(20) if before.text(more) != after.text(more)), 0)
        return f"{before.text(more)} -> {after.text(more)}"
    return f"{before} -> {after}"


def _milk_text(study: PlantStudy) -> str:
    horizon = study.problem.horizon
    source = (
        f"{len(study.supply.loads.day):,} deliveries"
        if isinstance(study.supply, DeliveredSupply)
        else "projected"
    )
    count = horizon.spores.sum() / horizon.packages.sum() / study.package_ml
    return (
        f"{study.units.daily_volume.text(study.problem.cwt_per_day * 100)} at {count:.3g} MPN/mL over"
        f" {horizon.days:,} days ({source})"
    )
