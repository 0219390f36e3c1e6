"""Read a horizon that is given load by load."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from xlmilk.model.problem import DAYS_PER_YEAR
from xlmilk.sheets import plausibility, schema
from xlmilk.sheets.lab_words import says_failed
from xlmilk.sheets.read_counts import CountColumn, fill_in_limits, read_count_column, read_notes
from xlmilk.sheets.read_suppliers import SupplierIndex
from xlmilk.sheets.settings_schema import MOST_YEARS
from xlmilk.sheets.table import Table
from xlmilk.sheets.text import counted, quoted
from xlmilk.sheets.values import FAILED_TEST
from xlmilk.supply.deliveries import Loads

LONG_GAP_DAYS = 60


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
    for row, count in zip(table.rows, counts.counts):
        if count == FAILED_TEST:
            table.refuse_value(row, schema.LOAD_COUNT, "but every load needs a count. Give an estimate.")
    for row, notes in zip(table.rows, read_notes(table)):
        if any(map(says_failed, notes)):
            table.refuse(
                f"the note {quoted(notes[0])} says that this load's test failed. Give an estimate, and clear"
                " the note.",
                row,
                schema.LAB_NOTES,
            )
    return DeliveryColumns(dates, names, pounds, counts, table.column(schema.TESTED))


def loads_of(table: Table, columns: DeliveryColumns, suppliers: SupplierIndex) -> Loads | None:
    """None where the table is refused."""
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
    counts = [count for count in columns.counts.counts if count]
    bounds = [count.bound for count in counts]
    convert = columns.counts.convert
    levels = np.array(
        fill_in_limits(
            table, [None if each.number is None else convert(each.number) for each in counts], bounds
        )
    )
    if censored := np.count_nonzero(bounds):
        first = table.rows[int(np.flatnonzero(bounds)[0])]
        table.warn(
            f'{counted(int(censored), "count")} gave only a bound: "below" was taken as half its limit, and'
            ' "above" as its limit.',
            first,
            schema.LOAD_COUNT,
        )
        levels -= np.log10(2) * (np.array(bounds) < 0)
    packages = np.array(columns.pounds) / 100 * table.findings.package.per_cwt
    with_milk = np.flatnonzero(packages > 0)
    if not len(with_milk):
        table.refuse_value(
            table.rows[0], schema.LOAD_VOLUME, "and so are all the others. Give the loads their volumes."
        )
        return None
    days = np.array([date.toordinal() for date in columns.dates])[with_milk]
    who = np.array([positions[name] for name in columns.names])[with_milk]
    loads = Loads(
        who,
        days - days.min(),
        packages[with_milk],
        levels[with_milk],
        np.array(columns.tested, dtype=bool)[with_milk],
    )
    rows = [table.rows[at] for at in with_milk.tolist()]
    _check_span(table, loads, rows)
    plausibility.check_loads(table, loads, rows)
    return loads if table.sound else None


def _check_span(table: Table, loads: Loads, rows: list[int]) -> None:
    days = np.unique(loads.day)
    if len(days) > 1:
        # The date on the emptier side of the longest gap is the likely slip.
        gap = int(np.diff(days).argmax())
        stray = rows[int((loads.day == days[gap + (gap + 1 >= len(days) / 2)]).argmax())]
        if days[-1] >= MOST_YEARS * 365.25 + 1:
            years = days[-1] / DAYS_PER_YEAR
            table.refuse_value(
                stray,
                schema.DELIVERY_DATE,
                f"so the deliveries span {years:.1f} years, and xlmilk takes {MOST_YEARS} at most. Correct"
                " the date, or remove rows.",
            )
        elif (length := int(days[gap + 1] - days[gap]) - 1) > LONG_GAP_DAYS:
            reason = (
                f"next to {length:,} days without milk. They count in every cost per day: check the date."
            )
            table.warn(table.about(stray, schema.DELIVERY_DATE, reason), stray, schema.DELIVERY_DATE)
    marked = np.flatnonzero(loads.tested)
    _, first, marks = np.unique(
        loads.supplier[marked] * 10**6 + loads.day[marked] // 7, return_index=True, return_counts=True
    )
    if twice := int((marks > 1).sum()):
        text = (
            f"in {counted(twice, 'week')}, a supplier has more than one load marked as tested. The seed"
            " picked among them."
        )
        table.warn(text, rows[marked[first[marks > 1][0]]], schema.TESTED)
