"""Read a horizon that is given load by load."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from xlmilk.inputs import schema
from xlmilk.inputs.checks import plausibility
from xlmilk.inputs.checks.load_calendar import Calendar, check_calendar
from xlmilk.inputs.checks.load_totals import check_totals
from xlmilk.inputs.parsing.lab_words import says_failed
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.parsing.values import FAILED_TEST
from xlmilk.inputs.readers.counts import CountColumn, read_count_column, read_notes
from xlmilk.inputs.readers.detection_limits import ReportedCounts, fill_in_limits
from xlmilk.inputs.readers.suppliers import SupplierIndex, SupplierRow
from xlmilk.inputs.readers.untested_loads import with_latest_counts
from xlmilk.inputs.text import counted, row_ranges
from xlmilk.model.problem import Floats, Ints
from xlmilk.supply.deliveries import Loads


@dataclass(frozen=True)
class DeliveryColumns:
    dates: list[dt.date]
    names: list[str | None]
    pounds: list[float]
    counts: CountColumn
    tested: list[bool | None]


def read_delivery_columns(table: Table) -> DeliveryColumns:
    """The lists hold None for cells that were refused."""
    dates, names, pounds = (
        table.column(field) for field in (schema.DELIVERY_DATE, schema.SUPPLIER, schema.LOAD_VOLUME)
    )
    counts = read_count_column(table, schema.LOAD_COUNT, table.headers[schema.LOAD_COUNT][0])
    for at, notes in enumerate(read_notes(table)):
        if any(map(says_failed, notes)):
            counts.counts[at] = FAILED_TEST
    return DeliveryColumns(dates, names, pounds, counts, table.column(schema.TESTED))


def loads_of(table: Table, columns: DeliveryColumns, listed: list[SupplierRow]) -> Loads | None:
    """None where the table is refused."""
    suppliers = SupplierIndex([each.name for each in listed])
    positions = suppliers.find_all(table, columns.names, table.rows)
    unknown = {
        name: row for name, row in zip(reversed(columns.names), reversed(table.rows)) if name not in positions
    }
    for name, row in sorted(unknown.items(), key=lambda item: item[1])[:50]:
        if name:
            table.refuse_value(
                row,
                schema.SUPPLIER,
                f"which is not on Suppliers. Add it there, or correct the name.{suppliers.suggestion(name)}",
            )
    if not table.sound:
        return None
    pounds, rows = np.array(columns.pounds), np.array(table.rows)
    milk = pounds > 0
    if not milk.any():
        table.refuse_value(
            table.rows[0], schema.LOAD_VOLUME, "and so are all the others. Give the loads their volumes."
        )
        return None
    if empty := rows[~milk].tolist():
        text = f"loads without milk were left out, with any count that they have: {row_ranges(empty)}."
        table.warn("no-milk", text, empty[0], schema.LOAD_VOLUME)
    days = np.array([date.toordinal() for date in columns.dates])
    who = np.array([positions[name] for name in columns.names])
    levels = _levels(table, columns.counts, who, days)[milk]
    who, days, pounds, rows = who[milk], days[milk] - days[milk].min(), pounds[milk], rows[milk]
    calendar = Calendar(table, schema.DELIVERY_DATE, schema.LOAD_VOLUME, listed, rows, who, days, pounds)
    check_calendar(calendar, np.nan_to_num(levels, nan=np.inf))
    if table.sound:
        check_totals(calendar)
    packages = pounds / 100 * table.findings.package.per_cwt
    loads = with_latest_counts(
        calendar, Loads(who, days, packages, levels, np.array(columns.tested, dtype=bool)[milk])
    )
    if not table.sound:
        return None
    plausibility.check_loads(table, loads, rows.tolist())
    return loads


def _levels(table: Table, column: CountColumn, who: Ints, days: Ints) -> Floats:
    """NaN for a load without a count."""
    if failed := [row for row, count in zip(table.rows, column.counts) if count == FAILED_TEST]:
        text = f"the test failed in {row_ranges(failed)}. The milk counts, like that of any untested load."
        table.warn("failed-test", text, failed[0], schema.LOAD_COUNT)
    counts, rows = [count or FAILED_TEST for count in column.counts], np.array(table.rows)
    bounds = np.array([count.bound for count in counts])
    known = np.array([np.nan if each.number is None else column.convert(each.number) for each in counts])
    has = (bounds != 0) | ~np.isnan(known)
    results = ReportedCounts(
        rows[has], who[has], days[has], known[has], bounds[has], np.array(column.plated)[has]
    )
    known[has] = fill_in_limits(table, schema.LOAD_COUNT, results)
    if censored := int(np.count_nonzero(bounds)):
        table.warn(
            "bound-as-count",
            f'{counted(censored, "count")} gave only a bound: "below" was taken as half its limit, and'
            ' "above" as its limit.',
            int(rows[bounds != 0][0]),
            schema.LOAD_COUNT,
        )
        known -= np.log10(2) * (bounds < 0)
    return known
