"""Put Suppliers, Lab results and Deliveries together into the plant's supply."""

from dataclasses import dataclass, replace

import numpy as np

from xlmilk.errors import Message
from xlmilk.inputs import schema
from xlmilk.inputs.checks import plausibility
from xlmilk.inputs.checks.projected_counts import check_spread
from xlmilk.inputs.findings import Findings
from xlmilk.inputs.parsing.find_sheets import InputSheets
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.readers.categories import Categories
from xlmilk.inputs.readers.deliveries import loads_of, read_delivery_columns
from xlmilk.inputs.readers.lab_results import read_lab_rows, usable_results
from xlmilk.inputs.readers.setting_values import Settings
from xlmilk.inputs.readers.suppliers import SupplierIndex, SupplierRow, read_suppliers
from xlmilk.inputs.schema import settings as names
from xlmilk.inputs.text import counted, folded, listed, natural_order
from xlmilk.model.problem import DAYS_PER_YEAR, category_of
from xlmilk.supply.deliveries import DeliveredSupply
from xlmilk.supply.lab_fit import LabResults, LevelFit, fit_plant, fit_suppliers, highest_level
from xlmilk.supply.projection import ProjectedSupply, Supplier


@dataclass(frozen=True)
class SupplyReading:
    supply: ProjectedSupply | DeliveredSupply
    plant_fit: LevelFit | None = None
    observed_silo_count: float | None = None


def read_supply(
    sheets: InputSheets, settings: Settings, categories: Categories | None, findings: Findings
) -> SupplyReading | None:
    """None where a problem was found."""
    table = sheets.table(schema.SUPPLIERS)
    rows = read_suppliers(table, categories) if table else []
    deliveries = sheets.table(schema.DELIVERIES)
    lab = sheets.table(schema.LAB_RESULTS)
    if (table and not table.usable) or (deliveries and not deliveries.usable):
        return None
    if deliveries and deliveries.rows:
        if lab and lab.rows:
            lab.warn(
                "sheet-not-read",
                "this sheet is not used, because Deliveries has rows and those are the horizon. To use these"
                " counts, type each beside its load on Deliveries, or clear that sheet.",
                lab.header_row,
            )
        return _delivered(deliveries, rows, settings, categories)
    if table is None:
        there = (
            "Add a sheet of that name with the columns Supplier,"
            f" {findings.units.daily_volume.label('Volume')} and Usual category, or copy that sheet"
            " from the blank template."
        )
        if not findings.problems:
            findings.refuse(Message(f"this sheet is missing or blank. {there}", schema.SUPPLIERS.name))
    elif not table.rows:
        table.refuse(
            "there are no suppliers. Give each farm a row, with its volume or herd size.",
            table.header_row + 1,
        )
    else:
        return _projected(table, rows, lab, settings, categories)
    return None


def _projected(
    table: Table,
    rows: list[SupplierRow],
    lab: Table | None,
    settings: Settings,
    categories: Categories | None,
) -> SupplyReading | None:
    findings = table.findings
    dry, rows = [row for row in rows if row.dry], [row for row in rows if not row.dry]
    _report_dry_farms(table, dry, bool(rows))
    days = max(1, round(settings[names.HORIZON] * DAYS_PER_YEAR))
    if len(rows) * days > schema.MOST_SUPPLIER_DAYS:
        reason = (
            f"which for {len(rows):,} suppliers makes {len(rows) * days:,} supplier-days. xlmilk takes"
            f" {schema.MOST_SUPPLIER_DAYS:,} at most: shorten it."
        )
        findings.refuse(settings.message(names.HORIZON, reason))
    results = (
        usable_results(lab, read_lab_rows(lab), SupplierIndex([row.name for row in rows + dry]), len(rows))
        if lab
        else None
    )
    if not {schema.DAILY_VOLUME, schema.HERD} & table.headers.keys():
        table.refuse_missing(schema.DAILY_VOLUME)
        return None
    for row in sorted((row for row in rows if row.row not in table.refused_rows), key=lambda row: row.row):
        if not row.expected_lb_per_day:
            field = schema.DAILY_VOLUME if schema.DAILY_VOLUME in table.headers else schema.HERD
            table.refuse_value(
                row.row, field, f'but "{row.name}" needs a volume or a herd size. Fill in one of them.'
            )
        if categories and not row.usual_category and not results and (lab is None or lab.sound):
            table.refuse_value(
                row.row,
                schema.USUAL_CATEGORY,
                f'and there are no lab results for "{row.name}". Give a category from 1 to'
                f" {len(categories.names)}, or add results on Lab results.",
            )
    if findings.problems or categories is None:
        return None

    suppliers, plant_fit = projected_suppliers(rows, results, categories.limits, findings.package.per_cwt)
    plausibility.check_volumes(table, rows)
    if lab and plant_fit:
        plausibility.check_level(lab, schema.COUNT, plant_fit.mean)
        check_spread(lab, plant_fit)
        plausibility.check_fits(lab, suppliers, categories.limits)
    supply = ProjectedSupply(tuple(suppliers), categories.limits, days, int(settings[names.SEED]), plant_fit)
    if results is None:
        return SupplyReading(supply)
    supply = replace(supply, highest_level=highest_level(results))
    return SupplyReading(supply, plant_fit, _observed_silo_count(results, suppliers))


def projected_suppliers(
    rows: list[SupplierRow], results: LabResults | None, limits: tuple[float, ...], packages_per_cwt: float
) -> tuple[list[Supplier], LevelFit | None]:
    plant_fit = fit_plant(results) if results else None
    fits = fit_suppliers(results, len(rows), plant_fit) if results and plant_fit else [None] * len(rows)
    suppliers = []
    for row, fit in zip(rows, fits):
        # A typed category says more of an untested farm than the plant's fit does.
        used_fit = fit if fit and (fit.tests or not row.usual_category) else None
        category = row.usual_category or (int(category_of(np.array([fit.mean]), limits)[0]) + 1 if fit else 1)
        suppliers.append(
            Supplier(row.name, (row.expected_lb_per_day or 0) / 100 * packages_per_cwt, category, used_fit)
        )
    return suppliers, plant_fit


def _report_dry_farms(table: Table, dry: list[SupplierRow], others_have_milk: bool) -> None:
    if not dry:
        return
    first = min(dry, key=lambda row: row.row)
    field = schema.HERD if first.lb_per_day is None else schema.DAILY_VOLUME
    if not others_have_milk:
        table.refuse_value(first.row, field, "and no supplier has any milk. Give them their volumes.")
        return
    reason = (
        f"so {counted(len(dry), 'supplier')} without milk got no tests or payments, and"
        f" {'was' if len(dry) == 1 else 'were'} left out: {listed([row.name for row in dry])}. To count a"
        " farm, give its average over the year."
    )
    table.warn("no-milk", table.about(first.row, field, reason), first.row, field)


def _observed_silo_count(results: LabResults, suppliers: list[Supplier]) -> float:
    """Each tested supplier's mean count, weighted by its volume, with non-detects at half their limit."""
    counts = 10**results.level / np.where(results.bound < 0, 2, 1)
    tests = np.bincount(results.supplier, results.weight)[results.supplier]
    volumes = np.array([supplier.packages_per_day for supplier in suppliers])[results.supplier]
    return float(np.average(counts, weights=volumes * results.weight / tests))


def _delivered(
    table: Table, rows: list[SupplierRow], settings: Settings, categories: Categories | None
) -> SupplyReading | None:
    findings, columns = table.findings, read_delivery_columns(table)
    if not rows:
        named = {folded(name): name for name in sorted(filter(None, set(columns.names)), reverse=True)}
        rows = [SupplierRow(name, table.header_row) for name in sorted(named.values(), key=natural_order)]
        findings.defaults.append("Suppliers: those named on Deliveries")
        if len(rows) > schema.MOST_SUPPLIERS:
            table.refuse(
                f"there are more than {schema.MOST_SUPPLIERS:,} suppliers, which is the most that xlmilk"
                " takes. Combine some.",
                table.header_row,
                schema.SUPPLIER,
            )
    loads = loads_of(table, columns, rows)
    if loads is None or categories is None:
        return None
    present, numbers = np.unique(loads.supplier, return_inverse=True)
    days = int(loads.day.max()) + 1
    if len(present) * days > schema.MOST_SUPPLIER_DAYS:
        table.refuse(
            f"the loads span {len(present) * days:,} supplier-days, and xlmilk takes"
            f" {schema.MOST_SUPPLIER_DAYS:,} at most. Remove some years.",
            table.header_row,
        )
    if idle := [rows[at].name for at in np.setdiff1d(np.arange(len(rows)), present)]:
        table.warn(
            "no-milk",
            f"{counted(len(idle), 'supplier')} delivered nothing, and got no tests or payments:"
            f" {listed(idle)}.",
            table.header_row,
            schema.SUPPLIER,
        )
    own_levels = np.split(
        loads.level[np.argsort(numbers, kind="stable")], np.cumsum(np.bincount(numbers))[:-1]
    )
    by_median = category_of(np.array([np.median(levels) for levels in own_levels]), categories.limits) + 1
    suppliers = tuple(
        Supplier(rows[at].name, packages / days, rows[at].usual_category or category)
        for at, packages, category in zip(
            present.tolist(), np.bincount(numbers, loads.packages).tolist(), by_median.tolist()
        )
    )
    plausibility.check_level(table, schema.LOAD_COUNT, float(np.median(loads.level)))
    return SupplyReading(
        DeliveredSupply(suppliers, replace(loads, supplier=numbers), int(settings[names.SEED]))
    )
