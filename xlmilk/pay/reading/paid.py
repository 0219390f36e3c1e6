"""Read what was paid, what is waived, and what each closing recorded."""

import copy
import functools
import re
from collections import Counter
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal

import numpy as np

from xlmilk.inputs import schema
from xlmilk.inputs.findings import Findings
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.parsing.values import currency_fault
from xlmilk.inputs.readers.suppliers import SupplierIndex
from xlmilk.inputs.schema.fields import Field
from xlmilk.inputs.stamp import digest
from xlmilk.inputs.text import folded, listed, quoted
from xlmilk.pay.reading.milk_received import Received
from xlmilk.pay.rules import basis
from xlmilk.pay.rules.closings import Closing, ClosingRecord, Payment
from xlmilk.pay.rules.records import Month, Terms
from xlmilk.pay.rules.terms_text import terms_in
from xlmilk.units import Currency

_NO_REASON = re.compile(r"[\W\d]*|[nxy]|no|yes|none|n/?a|true|false")


@dataclass(frozen=True)
class ClosingRows:
    """What Paid holds of one closing today."""

    first_row: int
    rows: int
    cents: int
    record: ClosingRecord | None
    """None for a closing of format 2."""


@dataclass(eq=False)
class PaidSheet:
    table: Table | None = None
    payments: list[Payment] = field(default_factory=list)
    """Those to known suppliers."""
    to_others: dict[str, dict[Month, int]] = field(default_factory=dict)
    """The cents that were paid under names which are no supplier's now."""
    months: set[Month] = field(default_factory=set)
    waivers: dict[tuple[Month, int], str] = field(default_factory=dict)
    terms: dict[Month, Terms] = field(default_factory=dict)
    closings: dict[Closing, ClosingRows] = field(default_factory=dict)
    other_currencies: dict[Month, str] = field(default_factory=dict)
    """The months that were closed in another currency than today's."""
    unit: Decimal = Decimal(1)
    """What 1 under the Amount header is worth in the currency: 0.01 where that says cents."""
    needs_new_header: bool = False
    """Where it has no rows yet, and amounts under its Amount header would be refused."""

    def identity(self, closing: Closing) -> str | None:
        """None where it is not here. A closing of format 2 has none recorded, and is known by its amounts."""
        if (found := self.closings.get(closing)) is None:
            return None
        amounts = map(str, (closing, found.rows, found.cents))
        return found.record.identity if found.record else f"X{digest(amounts, 8).upper()}"


def read_paid(table: Table | None, received: Received) -> PaidSheet:
    paid = PaidSheet(table)
    if table is None or not table.usable:
        return paid
    if unit := _amount_unit(table):
        paid.unit = unit
    paid.needs_new_header = not unit
    if not table.rows:
        return paid
    days, names, amounts, closed_by, terms, reasons, bases, records = map(table.column, schema.PAID.columns)
    suppliers = SupplierIndex(list(received.names[: received.known]))
    positions = suppliers.find_all(table, names, table.rows)
    if not table.sound:
        return paid
    months = list(map(functools.cache(Month.of), days))
    closings = list(map(functools.cache(lambda text: Closing.named(text or "")), closed_by))
    cents = [int(Decimal(f"{each or 0:.15g}").scaleb(2).to_integral_value(ROUND_HALF_UP)) for each in amounts]
    for at, (row, month, name, closing) in enumerate(zip(table.rows, months, names, closings)):
        if amounts[at] is None and not reasons[at]:
            table.refuse_value(
                row, schema.PAID_AMOUNT, "but every row needs one. Fill it in, or delete the row."
            )
        if bases[at] and not basis.LINE.fullmatch(bases[at]):
            _refuse_edited(table, row, schema.BASIS)
        if reasons[at] and _NO_REASON.fullmatch(folded(reasons[at])):
            why = "which is no reason. Say why the month is waived, or clear the cell to have it paid."
            table.refuse_value(row, schema.WAIVER, why)
        elif reasons[at] and name in positions:
            paid.waivers[month, positions[name]] = reasons[at]
        elif reasons[at] and not closing and not cents[at] and names.count(name) == 1:
            reason = (
                f"who is no supplier, so nothing can be waived. Correct the name.{suppliers.suggestion(name)}"
            )
            table.refuse_value(row, schema.SUPPLIER, reason)
        # A waiver may be entered beforehand, and closes no month.
        if reasons[at] and not closing and not cents[at]:
            continue
        paid.months.add(month)
        if name in positions:
            paid.payments.append(Payment(month, positions[name], cents[at], closing, bases[at], row))
        else:
            theirs = paid.to_others.setdefault(name, {})
            theirs[month] = theirs.get(month, 0) + cents[at]
    paid.closings = _closings(table, closings, cents, records)
    _read_terms(table, months, closings, terms, paid)
    _check_other_names(table, names, received, paid)
    return paid


def _amount_unit(table: Table) -> Decimal | None:
    """None where the header's unit does not fit, or is another currency. Nothing is refused here."""
    amount, units = schema.PAID_AMOUNT, table.findings.units
    header, trial = table.headers[amount][0], copy.copy(table)
    trial.findings, trial.refused_rows = Findings(units=units), set()
    trial.keep_rows([])
    reader = None if currency_fault(amount, header.unit, units) else trial.reader(amount, header)
    return Decimal(f"{reader.convert.factor:.15g}") if reader else None


def _refuse_edited(table: Table, row: int, column: Field) -> None:
    reason = (
        "which is not as closing the month wrote it. Put back what it said, or clear it. If the column is"
        " your own, give it another header."
    )
    table.refuse_value(row, column, reason)


def _closings(
    table: Table, closings: list[Closing | None], cents: list[int], texts: list[str | None]
) -> dict[Closing, ClosingRows]:
    first_rows = dict(zip(zip(reversed(closings), reversed(texts)), reversed(table.rows)))
    records, totals, counts = (
        dict[Closing | None, ClosingRecord](),
        Counter[Closing | None](),
        Counter(closings),
    )
    for (closing, text), row in first_rows.items():
        if record := ClosingRecord.named(text or ""):
            records[closing] = record
        elif text:
            _refuse_edited(table, row, schema.CLOSING_RECORD)
    for closing, amount in zip(closings, cents):
        totals[closing] += amount
    return {
        each: ClosingRows(table.rows[closings.index(each)], counts[each], totals[each], records.get(each))
        for each in sorted(filter(None, counts))
    }


def _read_terms(
    table: Table,
    months: list[Month],
    closings: list[Closing | None],
    texts: list[str | None],
    paid: PaidSheet,
) -> None:
    """A month has the terms of its first closing, until one revalues it."""
    first_rows = dict(zip(zip(reversed(months), reversed(closings), reversed(texts)), reversed(table.rows)))
    in_order = sorted((key[1].number if key[1] else 0, row, key) for key, row in first_rows.items())
    set_by: dict[Month, int] = {}
    for number, row, (month, closing, text) in in_order:
        if text is None:
            continue
        if (read := terms_in(text)) is None:
            _refuse_edited(table, row, schema.TERMS)
            continue
        record = paid.closings[closing].record if closing else None
        if month not in set_by or (record and record.revalued and set_by[month] < number):
            paid.terms[month], set_by[month] = read[0], number
            if not ((currency := Currency.named(read[1])) and currency.may_be(table.findings.units.currency)):
                paid.other_currencies[month] = read[1]
        elif not paid.terms[month].values_as(read[0]):
            reason = f"but another row has other terms for {month}. Clear those that do not hold."
            table.refuse_value(row, schema.TERMS, reason)


def _check_other_names(table: Table, names: list[str], received: Received, paid: PaidSheet) -> None:
    newcomers = _never_paid(received, paid) if paid.to_others else {}
    suppliers = SupplierIndex(list(received.names[: received.known]))
    with_milk = set(map(folded, received.names[received.known :]))
    for name, cents in paid.to_others.items():
        row, months = table.rows[names.index(name)], [each for each in cents if cents[each]]
        heirs = list(dict.fromkeys(who for month in months for who in newcomers[month]))
        if heirs and folded(name) not in with_milk:
            reason = (
                f"who has no milk, while {listed([quoted(each) for each in heirs], most=4)} had milk in the"
                " same closed months and nothing on Paid. If the farm was renamed, rename it here too, or it"
                " would be paid again. If it is another farm, add it to Suppliers."
            )
            table.refuse_value(row, schema.SUPPLIER, reason)
        elif months:
            reason = "who is no longer a supplier. What it was paid stands, and is not adjusted."
            text = table.about(row, schema.SUPPLIER, reason + suppliers.suggestion(name))
            table.warn("former-supplier", text, row, schema.SUPPLIER)


def _never_paid(received: Received, paid: PaidSheet) -> dict[Month, list[str]]:
    """For each closed month, the suppliers with milk in it and no row."""
    loads, on_paid = received.of_known_suppliers, {(each.month, each.supplier) for each in paid.payments}
    return {
        month: [
            received.names[who]
            for who in np.unique(loads.supplier[loads.within(month)]).tolist()
            if (month, who) not in on_paid
        ]
        for month in paid.months
    }
