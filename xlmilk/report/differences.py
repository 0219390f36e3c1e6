"""What changed between two workbooks, in business terms, and what that did to the plans."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from xlmilk.analysis.plans import GOALS, PLAN_TITLES
from xlmilk.analysis.solution import Solution
from xlmilk.model.problem import Problem
from xlmilk.report import wording
from xlmilk.sheets import settings_schema
from xlmilk.sheets.read_study import Reading
from xlmilk.sheets.text import as_text, folded, listed
from xlmilk.sheets.units import per_ml
from xlmilk.study import Study
from xlmilk.supply.deliveries import DeliveredSupply

MOST_LINES = 25
Described = Mapping[str, Mapping[str, str]]
"""For each thing by name, its properties in words."""


def input_changes(old: Reading, new: Reading) -> list[str]:
    lines = []
    for setting in settings_schema.SETTINGS:
        before, after = (_setting_text(reading.settings[setting], setting.unit) for reading in (old, new))
        if before != after:
            lines.append(f"{setting.name}: {before} -> {after}")
    for kind, describe in (
        ("Supplier", _suppliers),
        ("Technology", _technologies),
        ("Category", _categories),
        ("Intervention", _interventions),
        ("Strain", _strains),
        ("Stage", _stages),
    ):
        changes = list(_changes(kind, describe(old.study), describe(new.study)))
        lines += changes[:MOST_LINES] + [f"... and {len(changes) - MOST_LINES:,} more of this kind"] * (
            len(changes) > MOST_LINES
        )
    one, other = old.study.problem, new.study.problem
    if one.shelf_life != replace(other.shelf_life, spore_free_days=one.shelf_life.spore_free_days):
        lines.append(f"Shelf-life table: {_table_text(one)} -> {_table_text(other)}")
    if (before := _milk_text(old.study)) != (after := _milk_text(new.study)):
        lines.append(f"Milk: {before} -> {after}")
    elif not lines and not _same_milk(one, other):
        lines.append("Milk: single loads, counts or test days differ, with the same totals")
    return lines


def plan_changes(old: Solution, new: Solution) -> Iterator[str]:
    for name in PLAN_TITLES:
        before, after = old.plans.get(name), new.plans.get(name)
        was, now = _plan_text(old, name), _plan_text(new, name)
        if not (before or after or name in old.outcomes or name in new.outcomes):
            continue
        if was == now:
            yield f"{PLAN_TITLES[name]}: unchanged ({now})"
            continue
        effect = ""
        if before and after:
            cost = after.daily_cost - before.daily_cost
            equipment = (
                "same equipment" if before.technologies == after.technologies else "the equipment changes"
            )
            effect = (
                f" {after.shelf_life_days - before.shelf_life_days:+.2f} days,"
                f" {wording.dollars(abs(cost), 2)} a day {'less' if cost < 0 else 'more'}, {equipment}"
            )
        yield f"{PLAN_TITLES[name]}:{effect}\n    was: {was}\n    now: {now}"


def _plan_text(solution: Solution, name: str) -> str:
    if plan := solution.plans.get(name):
        premiums = (
            f"premiums {wording.schedule(solution.study, plan)} $/cwt"
            if plan.premiums
            else "no premium program"
        )
        return (
            f"{wording.equipment_name(plan.equipment)}, {premiums}: {plan.shelf_life_days:.2f} days for"
            f" {wording.dollars(plan.daily_cost, 2)} a day"
        )
    outcome = next((solution.outcomes.get(goal) for goal in GOALS if goal == name), None)
    return wording.STATUS_WORDS[outcome.status].lower() if outcome else "not asked for"


def _setting_text(value: float | str | bool | None, unit: str) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    return "blank" if value is None else f"{as_text(value)} {unit}".strip()


def _changes(kind: str, old: Described, new: Described) -> Iterator[str]:
    before, after = ({folded(name): (name, facts) for name, facts in each.items()} for each in (old, new))
    for identity, (name, facts) in (before | after).items():
        if identity not in before or identity not in after:
            details = ", ".join(f"{what} {fact}" for what, fact in facts.items() if fact != "none")
            yield f'{kind} "{name}" was {"added" if identity in after else "removed"} ({details})'
        elif changed := [
            f"{what} {before[identity][1][what]} -> {fact}"
            for what, fact in facts.items()
            if fact != before[identity][1][what]
        ]:
            yield f'{kind} "{name}": {"; ".join(changed)}'


def _suppliers(study: Study) -> Described:
    return {
        each.name: {
            "volume": f"{each.packages_per_day / study.problem.packages_per_cwt * 100:,.0f} lb/day",
            "usual category": str(each.usual_category),
            "lab tests": f"{each.fit.tests:g}" if each.fit else "none",
            "median count": f"{per_ml(each.fit.mean, study.package_ml):.2g} MPN/mL" if each.fit else "none",
        }
        for each in study.suppliers
    }


def _technologies(study: Study) -> Described:
    return {
        each.name: {
            "status": each.status,
            "group": each.group or "none",
            "log reduction": f"{each.log_reduction:g}",
            "fixed cost": f"{wording.dollars(each.fixed_cost, 2)}/day",
            "variable cost": f"${each.variable_cost:.6f}/package",
            "shrinkage": f"{each.shrinkage:.2%}",
            "purchase": (
                f"{wording.dollars(each.purchase_price)} over {each.life_years:g} years"
                if each.purchase_price
                else "none"
            ),
        }
        for each in study.problem.technologies
    }


def _categories(study: Study) -> Described:
    limits = [f"{per_ml(limit, study.package_ml):.6g} MPN/mL" for limit in study.problem.raw_limits] + [
        "none"
    ]
    yours = (
        [f"{amount:g} $/cwt" for amount in study.your_premiums]
        if study.your_premiums
        else ["none"] * len(limits)
    )
    return {
        name: {"upper limit": limit, "your premium": amount}
        for name, limit, amount in zip(study.category_names, limits, yours)
    }


def _interventions(study: Study) -> Described:
    return {
        each.name: {
            "log reduction": f"{each.log_reduction:g}",
            "timing": (
                (f"every {each.every_weeks:g} weeks" if each.every_weeks else "one time")
                + ", starting at once" * each.starts_at_once
            ),
            "incentive for full effect": f"{each.full_effect_incentive:g} $/cwt",
        }
        for each in study.problem.interventions
    }


def _strains(study: Study) -> Described:
    strains = study.growth.strains if study.growth else ()
    return {
        each.name or str(at + 1): {
            what: f"{getattr(each, what):g}" for what in ("frequency", "lag", "rate", "ceiling")
        }
        for at, each in enumerate(strains)
    }


def _stages(study: Study) -> Described:
    stages = study.growth.stages if study.growth else ()
    return {
        each.name: {
            "temperature": f"{each.celsius} C",
            "duration": f"{each.days} days" if each.days else "the rest",
        }
        for each in stages
    }


def _table_text(problem: Problem) -> str:
    table = problem.shelf_life
    return listed(
        [f"{days:g} days up to {limit:g}" for days, limit in zip(table.days, table.upper_limits)]
        + [f"then {table.days[-1]:g} days"],
        most=12,
    )


def _milk_text(study: Study) -> str:
    horizon = study.problem.horizon
    source = (
        f"{len(study.supply.loads.day):,} deliveries"
        if isinstance(study.supply, DeliveredSupply)
        else "projected"
    )
    count = horizon.spores.sum() / horizon.packages.sum() / study.package_ml
    return (
        f"{study.problem.cwt_per_day * 100:,.0f} lb/day at {count:.3g} MPN/mL over {horizon.days:,} days"
        f" ({source})"
    )


def _same_milk(one: Problem, other: Problem) -> bool:
    pairs = ((one.horizon.spores, other.horizon.spores), (one.horizon.test_level, other.horizon.test_level))
    return all(
        before.shape == after.shape and np.allclose(before, after, rtol=1e-9) for before, after in pairs
    )
