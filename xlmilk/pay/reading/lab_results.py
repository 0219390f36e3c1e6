"""Read the lab results by which milk is paid: one level for each dated sample."""

import datetime as dt
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmilk.errors import Message
from xlmilk.inputs import schema
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.parsing.units import PackageSize, conversion
from xlmilk.inputs.parsing.values import Count
from xlmilk.inputs.readers.detection_limits import ReportedCounts
from xlmilk.inputs.readers.lab_results import LabRow, read_lab_rows, warn_of_strangers
from xlmilk.inputs.readers.lab_unit import LabUnit
from xlmilk.inputs.readers.suppliers import SupplierIndex
from xlmilk.inputs.text import counted, folded, listed, quoted, row_ranges
from xlmilk.model.problem import Floats, Ints
from xlmilk.pay.rules.records import Samples
from xlmilk.pay.rules.valuing import counted_level


@dataclass(frozen=True, eq=False)
class LabSheet:
    table: Table | None
    rows: list[LabRow]
    """Those that are used."""
    counts: ReportedCounts
    """For the same rows. Levels are per package, as the planner's readers give them."""
    package: PackageSize
    failures: tuple[tuple[dt.date, Message], ...]
    """The tests that gave no result. They matter only to the months around their dates."""

    @cached_property
    def unit(self) -> LabUnit:
        if not (self.table and self.rows):
            return LabUnit()
        column = self.rows[0].column
        name = self.table.unit(schema.COUNT, column.header) or schema.COUNT.unit
        offset = round(math.log10(self.package.ml) - column.convert.offset, 12)
        return LabUnit(name, offset, not column.convert.take_log)

    @property
    def counts_by_package(self) -> bool:
        sizes = (self.package, PackageSize(self.package.per_cwt, 2 * self.package.ml))
        return len({conversion(self.unit.name, schema.LEVEL, each) for each in sizes}) == 1

    @cached_property
    def _replicates(self) -> tuple[Ints, Ints]:
        """The rows in order of their samples, and where each sample starts and the last one ends."""
        counts, names = self.counts, [each.sample or "" for each in self.rows]
        samples = np.unique(names, return_inverse=True)[1] if any(names) else np.zeros(len(names), np.intp)
        # Sorted, so that not even rounding depends on the order of the rows.
        order = np.lexsort((counts.bound, counts.level, samples, counts.day, counts.supplier))
        keys = np.array([counts.supplier, counts.day, samples])[:, order]
        is_first = np.append(True, (keys[:, 1:] != keys[:, :-1]).any(axis=0))[: len(order)]
        return order, np.append(np.flatnonzero(is_first), len(order))

    def rows_of(self, sample: int) -> list[int]:
        """Positions in `rows`."""
        order, edges = self._replicates
        return list(order[edges[sample] : edges[sample + 1]].tolist())

    def samples(self, levels: Floats) -> Samples:
        """`levels` are the rows', with a limit for each that states none."""
        (order, edges), counts = self._replicates, self.counts
        per_ml, starts = levels - math.log10(self.package.ml), edges[:-1]
        level, bound = (
            np.add.reduceat(each[order], starts) / np.diff(edges)
            for each in (counted_level(per_ml, counts.bound), counts.bound)
        )
        given = {
            (int(counts.supplier[at]), dt.date.fromordinal(counts.day[at]), int(counts.bound[at])): per_ml[at]
            for at in np.flatnonzero(np.isnan(counts.level)).tolist()
        }
        first = order[starts]
        return Samples(
            counts.supplier[first], counts.day[first], level, np.trunc(bound).astype(np.intp), given
        )

    def written(self, sample: int, levels: Floats) -> str:
        """As the lab wrote it, with its replicates."""
        return " and ".join(_as_written(self.rows[at], float(levels[at])) for at in self.rows_of(sample))

    def message(self, text: str, position: int) -> Message:
        assert self.table
        return self.table.message(text, self.rows[position].row, self.rows[position].column.header)


def read_lab_sheet(
    table: Table | None, suppliers: SupplierIndex, former: Iterable[str], package: PackageSize
) -> LabSheet:
    rows, used, undated, failures = read_lab_rows(table) if table else [], [], [], []
    positions: dict[str | None, int] = {}
    if table and rows and table.sound:
        positions = suppliers.find_all(table, [each.supplier for each in rows], [each.row for each in rows])
        others, left = (each for each in rows if each.supplier not in positions), set(map(folded, former))
        warn_of_strangers(table, [each for each in others if folded(each.supplier) not in left], suppliers)
        for each in (each for each in rows if each.supplier in positions):
            if each.date is None:
                undated.append(each)
            elif each.count is None or each.failed:
                why = f"failed ({quoted(each.notes or 'lab error')})" if each.failed else "has no result"
                text = f"the test of {quoted(each.supplier)} on {each.date} {why}, and was left out."
                failures.append((each.date, table.message(text, each.row, each.column.header)))
            else:
                used.append(each)
    if table and undated:
        whose = listed(list(dict.fromkeys(each.supplier for each in undated)))
        text = (
            f"{counted(len(undated), 'result')} without a date can't be put in a period, and went unused:"
            f" {row_ranges(sorted({each.row for each in undated}))} ({whose}). Give each a row with its Date."
        )
        table.warn("result-undated", text, undated[0].row, schema.DATE)
    counts = ReportedCounts(
        np.array([each.row for each in used], np.intp),
        np.array([positions[each.supplier] for each in used], np.intp),
        np.array([each.date.toordinal() for each in used if each.date], np.intp),
        np.array([each.level for each in used], dtype=float),
        np.array([each.count.bound for each in used if each.count], np.intp),
        np.array([each.plated for each in used], bool),
    )
    return LabSheet(table, used, counts, package, tuple(failures))


def _as_written(result: LabRow, level: float) -> str:
    """A result that states no limit is shown with the one that it was given."""
    number, bound = result.count or Count(None, 0)
    sign = ("", ">", "<")[bound]
    if number is not None:
        return f"{sign}{number:,.12g}"
    logarithm = level - result.column.convert.offset
    limit = 10**logarithm if result.column.convert.take_log else logarithm
    return f"{'ND' if bound < 0 else 'TNTC'} ({sign}{limit:,.6g})"
