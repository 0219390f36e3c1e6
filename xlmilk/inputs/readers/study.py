"""Read a whole workbook into a study, with every problem reported together."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from xlmilk import reference
from xlmilk.errors import Message
from xlmilk.finding import Finding
from xlmilk.growth.spoilage import GrowthModel
from xlmilk.inputs import schema
from xlmilk.inputs.cells import Workbook
from xlmilk.inputs.checks import plausibility
from xlmilk.inputs.checks.circular import inputs_that_use_results
from xlmilk.inputs.checks.contamination import contamination_doubts
from xlmilk.inputs.checks.contract_rules import contract_doubts
from xlmilk.inputs.checks.projected_counts import check_projection
from xlmilk.inputs.checks.unused_inputs import unused_inputs
from xlmilk.inputs.findings import Findings
from xlmilk.inputs.fingerprint import fingerprint
from xlmilk.inputs.parsing.find_sheets import InputSheets
from xlmilk.inputs.parsing.overrides import override_value
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.readers import contamination
from xlmilk.inputs.readers.aims import read_aims
from xlmilk.inputs.readers.categories import read_categories, read_shelf_life
from xlmilk.inputs.readers.costs import is_hygiene, read_interventions, read_technologies
from xlmilk.inputs.readers.exchange import missing_rate
from xlmilk.inputs.readers.growth import read_growth_model, stand_in_growth
from xlmilk.inputs.readers.keeping_quality import read_samples
from xlmilk.inputs.readers.setting_values import Settings
from xlmilk.inputs.readers.settings import Overrides, defaults_used, read_settings
from xlmilk.inputs.readers.supply import read_supply
from xlmilk.inputs.schema import settings as names
from xlmilk.inputs.text import as_text
from xlmilk.model.problem import Contract, Problem
from xlmilk.study import PlantStudy
from xlmilk.supply.deliveries import DeliveredSupply


@dataclass(frozen=True, eq=False)
class Reading:
    """A study, and where it came from."""

    study: PlantStudy
    settings: Settings
    tables: tuple[Table, ...]
    """The user's input tables that were read."""
    overrides: tuple[str, ...]

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.tables)


def read_study(book: Workbook, overrides: Overrides | None = None) -> Reading:
    findings = Findings()
    sheets = InputSheets(book, findings)
    settings = read_settings(sheets.table(schema.SETTINGS), overrides or {}, findings, book)
    aims = read_aims(settings, findings)
    categories = read_categories(sheets.table_or_default(schema.CATEGORIES))
    supplied = read_supply(sheets, settings, categories, findings)
    suppliers = supplied.supply.suppliers if supplied else ()
    costs = sheets.table_or_default(schema.COSTS, may_be_empty=True)
    technologies, without_shrinkage = read_technologies(
        costs,
        sum(each.packages_per_day for each in suppliers),
    )
    interventions = read_interventions(sheets.table_or_default(schema.FARM_RESPONSE, may_be_empty=True))
    growth = read_growth_model(sheets, settings) if settings[names.SOURCE] == "Growth model" else None
    held = contamination.keeping_quality_table(sheets, settings)
    samples = read_samples(held, settings[names.THRESHOLD])
    if growth is None:
        contamination.refuse_without_growth_model(held, settings, findings)
        shelf_life = read_shelf_life(sheets.table_or_default(schema.SHELF_LIFE), settings[names.SPORE_FREE])
    premiums_refusal = _check_rate(settings, bool(categories and categories.your_premiums), findings)
    findings.stop_if_refused()
    units = settings.units
    assert supplied and categories, "they are only missing after a problem was found"

    test_cost = settings.in_model(names.TEST_COST)
    if test_cost is None:
        test_cost = reference.spore_test_cost(len(suppliers))
        if units.converts_defaults:
            findings.defaults.append(
                f"{names.TEST_COST.name}: {units.per_test.stated(test_cost)}, by the number of suppliers"
                f" ({names.TEST_COST.source})"
            )
    problem = Problem(
        horizon=supplied.supply.horizon(),
        usual_categories=tuple(each.usual_category for each in suppliers),
        raw_limits=categories.limits,
        shelf_life=reference.PAPER_TABLE if growth else shelf_life,
        technologies=technologies,
        interventions=interventions,
        contract=read_contract(settings),
        test_cost=test_cost,
        packages_per_cwt=findings.package.per_cwt,
        lost_milk_value=settings.in_model(names.LOST_MILK) or 0.0,
        discount_rate=settings[names.DISCOUNT_RATE] / 100,
    )
    calibration = None
    if growth and held and samples:
        growth, calibration = contamination.fitted(growth, problem, samples, settings)
        findings.warnings += contamination.doubts_of_fit(calibration, held)
    if growth:
        growth = replace(growth, code_date=aims.code_date if aims.counts_spoiled else None)
        problem = growth.applied_to(problem)
    knows_contamination = bool(calibration) or names.CONTAMINATED in settings.given
    findings.warnings += contamination_doubts(settings, growth, costs, knows_contamination)
    findings.warnings += contract_doubts(settings, problem)
    plausibility.check_settings(settings, problem, findings)
    if supplied.observed_silo_count:
        check_projection(problem.horizon, supplied.supply.suppliers, supplied.observed_silo_count, findings)
    findings.warnings += unused_inputs(book, settings)
    if units.rate and categories.your_premiums and max(map(abs, categories.your_premiums)) > 10:
        findings.warnings.append(
            Finding(
                f"Your premium is above {units.milk_price.text(10, trimmed=True)}. Was it typed in cents?",
                schema.CATEGORIES.name,
                code="unusual-amount",
            )
        )
    sheets.warn_of_unread_tables()
    findings.warnings += inputs_that_use_results(book, sheets.tables)
    unused = (() if growth else names.GROWTH_SETTINGS) + (
        (names.HORIZON,) if isinstance(supplied.supply, DeliveredSupply) else ()
    )
    study = PlantStudy(
        plant=settings[names.PLANT] or "",
        aims=aims,
        problem=problem,
        supply=supplied.supply,
        package_ml=findings.package.ml,
        category_names=categories.names,
        your_premiums=categories.your_premiums,
        growth=growth,
        plant_fit=supplied.plant_fit,
        observed_silo_count=supplied.observed_silo_count,
        unstated_shrinkage=frozenset(
            each.name
            for each in technologies
            if (each.name in without_shrinkage or settings.in_model(names.LOST_MILK) is None)
            and (each.shrinkage or not is_hygiene(each))
        ),
        warnings=tuple(findings.warnings),
        defaults=(*defaults_used(settings, unused), *findings.defaults),
        calibration=calibration,
        knows_contamination=knows_contamination,
        stand_in_growth=None if growth else stand_in_growth(settings),
        units=units,
        premiums_refusal=premiums_refusal,
        program_start=settings[names.PROGRAM_START],
        trial_until=settings[names.TRIAL_UNTIL],
    )
    return Reading(
        study,
        settings,
        tuple(sheets.tables),
        tuple(f"{name}={as_text(override_value(value))}" for name, value in (overrides or {}).items()),
    )


def read_growth_only(book: Workbook, overrides: Overrides | None = None) -> GrowthModel:
    """A workbook's growth model as it is typed, whatever its other sheets hold."""
    findings = Findings()
    sheets = InputSheets(book, findings)
    growth = read_growth_model(
        sheets, read_settings(sheets.table(schema.SETTINGS), overrides or {}, findings, book)
    )
    findings.stop_if_refused()
    return growth


def _check_rate(settings: Settings, has_own_schedule: bool, findings: Findings) -> Message | None:
    """Refuses dollar defaults that lack a rate. If only an excluded program has any, returns the refusal."""
    if settings.units.converts_defaults or names.RATE in settings.refused:
        return None
    contract = (names.MAXIMUM_PREMIUM, names.MAXIMUM_PENALTY, names.MAXIMUM_INCENTIVE, names.TEST_COST)
    for_program = [each.name for each in contract if each not in (*settings.given, *settings.refused)]
    for_program += findings.program_dollar_defaults
    has_program = has_own_schedule or settings[names.PROGRAM] != "Excluded"
    place = settings.place(names.RATE if names.RATE in settings.places else names.CURRENCY)
    if needed := (for_program if has_program else []) + findings.dollar_defaults:
        findings.refuse(missing_rate(settings.units, needed, place))
    return missing_rate(settings.units, for_program, place) if for_program else None


def read_contract(settings: Settings) -> Contract:
    widest = settings.in_model(names.MAXIMUM_GAP)
    return Contract(
        program=settings[names.PROGRAM],
        maximum_premium=settings.in_model(names.MAXIMUM_PREMIUM),
        maximum_penalty=settings.in_model(names.MAXIMUM_PENALTY),
        maximum_incentive=settings.in_model(names.MAXIMUM_INCENTIVE),
        step=settings.in_model(names.STEP),
        minimum_gap=settings.in_model(names.GAP),
        maximum_gap=math.inf if widest is None else widest,
        test_every=round(settings[names.TEST_EVERY]),
        tests_averaged=round(settings[names.TESTS_AVERAGED]),
        penalties_may_fund_equipment=settings[names.PENALTIES_FUND],
        next_effort=settings[names.NEXT_EFFORT],
        second_effort=settings[names.SECOND_EFFORT],
        usual_step=settings.units.usual_step,
    )
