"""Read the lab results by which milk is paid: one level for each dated sample."""

import datetime as dt
import math
from dataclasses import dataclass, field

import numpy as np

from xlmilk.errors import Message
from xlmilk.inputs import schema
from xlmilk.inputs.checks.repeated_results import warn_of_repeated_results
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.parsing.values import Count
from xlmilk.inputs.readers import detection_limits
from xlmilk.inputs.readers.lab_results import LabRow, read_lab_rows, warn_of_outliers, warn_of_strangers
from xlmilk.inputs.readers.suppliers import SupplierIndex
from xlmilk.inputs.text import counted, listed, quoted, row_ranges
from xlmilk.pay.rules.records import Samples


def _no_results() -> Samples:
    return Samples(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0), np.zeros(0, np.intp))


@dataclass(frozen=True, eq=False)
class LabSheet:
    results: Samples = field(default_factory=_no_results)
    written: tuple[str, ...] = ()
    """Each result as the lab wrote it, with its replicates."""
    unit: str = schema.COUNT.unit
    offset: float = 0.0
    """From log10 per mL to log10 in that unit."""
    is_log: bool = False
    failures: tuple[tuple[dt.date, Message], ...] = ()
    """The tests that gave no result. They matter only to the months around their dates."""


def read_pay_results(table: Table | None, suppliers: SupplierIndex) -> LabSheet:
    rows = read_lab_rows(table) if table else []
    if table is None or not rows or not table.sound:
        return LabSheet()
    positions = suppliers.find_all(table, [each.supplier for each in rows], [each.row for each in rows])
    warn_of_strangers(table, [each for each in rows if each.supplier not in positions], suppliers)
    used, undated, failures = [], [], []
    for each in (each for each in rows if each.supplier in positions):
        if each.date is None:
            undated.append(each)
        elif each.count is None or each.failed:
            why = f"failed ({quoted(each.notes or 'lab error')})" if each.failed else "has no result"
            text = f"the test of {quoted(each.supplier)} on {each.date} {why}, and was left out."
            failures.append((each.date, table.message(text, each.row, each.column.header)))
        else:
            used.append(each)
    if undated:
        whose = listed(list(dict.fromkeys(each.supplier for each in undated)))
        text = (
            f"{counted(len(undated), 'result')} without a date can't be put in a period, and went unused:"
            f" {row_ranges(sorted({each.row for each in undated}))} ({whose}). Give each a row with its Date."
        )
        table.warn("result-undated", text, undated[0].row, schema.DATE)
    column, per_package = (used or rows)[0].column, math.log10(table.findings.package.ml)
    results, written = _samples(table, used, positions) if used else (_no_results(), ())
    return LabSheet(
        results,
        written,
        table.unit(schema.COUNT, column.header) or schema.COUNT.unit,
        round(per_package - column.convert.offset, 12) if used else 0.0,
        bool(used) and not column.convert.take_log,
        tuple(failures),
    )


def _samples(
    table: Table, used: list[LabRow], positions: dict[str | None, int]
) -> tuple[Samples, tuple[str, ...]]:
    read = detection_limits.ReportedCounts(
        np.array([each.row for each in used]),
        np.array([positions[each.supplier] for each in used]),
        np.array([each.date.toordinal() for each in used if each.date]),
        np.array([each.level for each in used], dtype=float),
        np.array([each.count.bound for each in used if each.count]),
        np.array([each.plated for each in used]),
    )
    limits = detection_limits.fill_in_limits(table, schema.COUNT, read, "can move a farm's category")
    warn_of_repeated_results(table)
    warn_of_outliers(table, used, limits)
    levels = limits - math.log10(2) * (read.bound < 0) - math.log10(table.findings.package.ml)
    samples = np.unique([each.sample or "" for each in used], return_inverse=True)[1]
    # Sorted, so that not even rounding depends on the order of the rows.
    order = np.lexsort((levels, samples, read.day, read.supplier))
    keys = np.array([read.supplier, read.day, samples])[:, order]
    starts = np.flatnonzero(np.append(True, (keys[:, 1:] != keys[:, :-1]).any(axis=0)))
    ends = np.append(starts[1:], len(order))
    texts = list(map(_as_written, map(used.__getitem__, order.tolist()), limits[order].tolist()))
    level, bound = (np.add.reduceat(each[order], starts) / (ends - starts) for each in (levels, read.bound))
    return (
        Samples(keys[0, starts], keys[1, starts], level, np.trunc(bound).astype(np.intp)),
        tuple(" and ".join(texts[start:end]) for start, end in zip(starts.tolist(), ends.tolist())),
    )


def _as_written(result: LabRow, level: float) -> str:
    """A result that states no limit is shown with the one that it was given."""
    number, bound = result.count or Count(None, 0)
    sign = ("", ">", "<")[bound]
    if number is not None:
        return f"{sign}{number:,.12g}"
    logarithm = level - result.column.convert.offset
    limit = 10**logarithm if result.column.convert.take_log else logarithm
    return f"{'ND' if bound < 0 else 'TNTC'} ({sign}{limit:,.6g})"
