"""Read the loads that are to be paid, with their volumes as they were typed."""

import datetime as dt
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from xlmilk.inputs import schema
from xlmilk.inputs.checks.load_calendar import Calendar, check_received
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.parsing.units import conversion
from xlmilk.inputs.readers.suppliers import SupplierIndex, SupplierRow
from xlmilk.inputs.text import folded, natural_order
from xlmilk.model.problem import Bools, Ints
from xlmilk.pay.rules.exact_units import exact_pounds
from xlmilk.pay.rules.records import MILLIONTHS, ReceivedLoads


@dataclass(frozen=True, eq=False)
class Received:
    names: tuple[str, ...]
    """The known suppliers, and after them any that Suppliers lacks."""
    known: int
    loads: ReceivedLoads
    """All that have milk, whether their supplier is known or not."""
    rows: Ints
    unit: str

    @property
    def is_known(self) -> Bools:
        return self.loads.supplier < self.known

    @property
    def of_known_suppliers(self) -> ReceivedLoads:
        loads, kept = self.loads, self.is_known
        return ReceivedLoads(loads.supplier[kept], loads.day[kept], loads.volume[kept], loads.pounds_per_unit)


def read_milk_received(table: Table, listed: list[SupplierRow]) -> Received | None:
    """None where the table is refused. Without `listed` suppliers, all that it names are known."""
    dates, written, pounds = map(table.column, schema.MILK_RECEIVED.columns)
    known = [each.name for each in listed] or _distinct(written)
    if len(known) > schema.MOST_SUPPLIERS:
        text = f"there are more than {schema.MOST_SUPPLIERS:,} suppliers, the most that xlmilk takes."
        table.refuse(f"{text} Check that this column names farms.", table.header_row, schema.SUPPLIER)
    positions = SupplierIndex(known).find_all(table, written, table.rows)
    if not table.sound:
        return None
    strangers = [name for name in dict.fromkeys(written) if name not in positions]
    names = (*known, *_distinct(strangers))
    places = {folded(name): at for at, name in enumerate(names)}
    positions |= {name: places[folded(name)] for name in strangers}
    unit, package = (
        table.unit(schema.LOAD_VOLUME, table.headers[schema.LOAD_VOLUME][0]),
        table.findings.package,
    )
    to_pounds = conversion(unit or "", schema.LOAD_VOLUME.unit, package)
    assert unit and to_pounds, "a volume without a unit is refused"
    weights = np.array(pounds, dtype=float)
    milk = weights > 0
    loads = ReceivedLoads(
        np.fromiter(map(positions.__getitem__, written), np.intp)[milk],
        np.fromiter(map(dt.date.toordinal, dates), np.intp)[milk],
        np.rint(weights[milk] / to_pounds.factor * MILLIONTHS).astype(np.int64),
        exact_pounds(to_pounds.factor, package.per_cwt),
    )
    rows = np.array(table.rows, dtype=np.int64)[milk]
    if len(rows):
        stated = listed + [SupplierRow(name, 0) for name in names[len(listed) :]]
        days = loads.day - loads.day.min()
        fields = (schema.RECEIVED_DATE, schema.LOAD_VOLUME)
        check_received(Calendar(table, *fields, stated, rows, loads.supplier, days, weights[milk], False))
    return Received(names, len(known), loads, rows, unit)


def _distinct(names: list[str | None]) -> list[str]:
    """Each in its first spelling."""
    first = {folded(name): name for name in reversed(dict.fromkeys(names)) if name}
    return sorted(first.values(), key=natural_order)


def volume_text(millionths: int, unit: str) -> str:
    return f"{float(Fraction(millionths, MILLIONTHS)):,.12g} {unit}"
