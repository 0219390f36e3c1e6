"""Track a program, against the plan as it stood before the start. No planning input can stop this."""

from dataclasses import replace

import numpy as np

from xlmilk import reference
from xlmilk.errors import InputError, Message
from xlmilk.inputs import schema
from xlmilk.inputs.cells import Workbook
from xlmilk.inputs.findings import Findings
from xlmilk.inputs.parsing.find_sheets import InputSheets
from xlmilk.inputs.readers.categories import read_categories
from xlmilk.inputs.readers.costs import read_interventions
from xlmilk.inputs.readers.exchange import missing_rate
from xlmilk.inputs.readers.settings import Overrides, read_settings
from xlmilk.inputs.readers.study import read_contract, read_study
from xlmilk.inputs.readers.suppliers import SupplierRow, read_suppliers
from xlmilk.inputs.readers.supply import projected_suppliers
from xlmilk.inputs.schema import settings as names
from xlmilk.inputs.text import folded
from xlmilk.model.problem import Horizon, Ints, Problem
from xlmilk.pay.rules.records import Month, Records
from xlmilk.supply.deliveries import DeliveredSupply
from xlmilk.supply.lab_fit import LabResults, fit_plant, fit_suppliers
from xlmilk.supply.projection import Supplier
from xlmilk.tracking.figures import Tracking, dated_results, track
from xlmilk.tracking.plan_range import PlanAtStart


def track_program(
    book: Workbook, records: Records, month: Month, overrides: Overrides | None = None
) -> Tracking:
    try:
        plan: PlanAtStart | str = _read_plan(book, records, overrides or {})
    except InputError as error:
        plan = str(error.problems[0])
    return track(records, month, plan)


def _read_plan(book: Workbook, records: Records, overrides: Overrides) -> PlanAtStart:
    """Only what the premiums' price depends on: a whole study would read the lab results again."""
    findings = Findings()
    sheets = InputSheets(book, findings)
    settings = read_settings(sheets.table(schema.SETTINGS), overrides, findings, book)
    categories = read_categories(sheets.table_or_default(schema.CATEGORIES))
    table = sheets.table(schema.SUPPLIERS)
    rows = [row for row in read_suppliers(table, categories) if not row.dry] if table else []
    interventions = read_interventions(sheets.table_or_default(schema.FARM_RESPONSE, may_be_empty=True))
    deliveries = sheets.table(schema.DELIVERIES)
    findings.stop_if_refused()
    assert categories, "it is only missing after a problem was found"
    units, package, seed = settings.units, findings.package, int(settings[names.SEED])
    in_dollars = [] if names.MAXIMUM_INCENTIVE in settings.given else [names.MAXIMUM_INCENTIVE.name]
    in_dollars += findings.program_dollar_defaults
    if in_dollars and not units.converts_defaults:
        raise InputError([missing_rate(units, in_dollars, settings.place(names.CURRENCY))])
    if deliveries and deliveries.rows:
        suppliers = _as_delivered(book, overrides)
    else:
        results = _results_before(records, _positions(records, [row.name for row in rows]), package.ml)
        _check_known(rows, results)
        suppliers = projected_suppliers(rows, results, categories.limits, package.per_cwt)[0]
    packages = np.array([each.packages_per_day for each in suppliers])
    day, unused = np.array([packages.sum()]), np.zeros(len(packages))
    problem = Problem(
        Horizon(day, day, unused, packages, np.ones(len(packages), np.intp), np.arange(len(packages))),
        tuple(each.usual_category for each in suppliers),
        categories.limits,
        reference.PAPER_TABLE,
        (),
        interventions,
        read_contract(settings),
        test_cost=0.0,
    )
    positions = _positions(records, [each.name for each in suppliers])
    return PlanAtStart(problem, tuple(suppliers), positions, package.ml, units.scale, seed)


def _positions(records: Records, planned: list[str]) -> Ints:
    known = {folded(name): at for at, name in enumerate(planned)}
    return np.array([known.get(folded(name), -1) for name in records.suppliers], dtype=np.intp)


def _results_before(records: Records, positions: Ints, package_ml: float) -> LabResults | None:
    tests = dated_results(records)
    known = (tests.day < records.terms.start.toordinal()) & (positions[tests.results.supplier] >= 0)
    before = tests.where(known).results
    if not known.any():
        return None
    return replace(before, supplier=positions[before.supplier], level=before.level + np.log10(package_ml))


def _check_known(rows: list[SupplierRow], results: LabResults | None) -> None:
    if not rows:
        reason = "no farm has milk here. Give each a row, with its volume or herd size."
    elif row := next((row for row in rows if not row.expected_lb_per_day), None):
        reason = f'"{row.name}" has no volume or herd size. Fill in one of them.'
    elif not results and (row := next((row for row in rows if not row.usual_category), None)):
        reason = (
            f'"{row.name}" has no Usual category, and no lab result is dated before Program start. Give each'
            " farm the category that it had before, or add the earlier results."
        )
    else:
        return
    raise InputError([Message(reason, schema.SUPPLIERS.name)])


def _as_delivered(book: Workbook, overrides: Overrides) -> list[Supplier]:
    """Where Deliveries is the planner's horizon, its loads are what was known of each farm."""
    supply = read_study(book, overrides).study.supply
    assert isinstance(supply, DeliveredSupply)
    loads = supply.loads
    counts = LabResults(loads.supplier, loads.level, np.zeros_like(loads.supplier), np.ones(len(loads.level)))
    fits = fit_suppliers(counts, len(supply.suppliers), fit_plant(counts))
    return [replace(supplier, fit=fit) for supplier, fit in zip(supply.suppliers, fits)]
