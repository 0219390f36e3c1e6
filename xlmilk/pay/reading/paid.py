"""Read what was paid, and the terms on which each month was closed."""

import copy
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

import numpy as np

from xlmilk.inputs import schema
from xlmilk.inputs.findings import Findings
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.parsing.values import currency_fault
from xlmilk.inputs.readers.suppliers import SupplierIndex
from xlmilk.inputs.text import folded, listed, quoted
from xlmilk.pay.reading.milk_received import Received
from xlmilk.pay.rules.closings import Closing, Payment
from xlmilk.pay.rules.records import Month, Terms
from xlmilk.pay.rules.terms_text import terms_in
from xlmilk.pay.rules.valuing import to_cents
from xlmilk.units import Currency


@dataclass(eq=False)
class PaidSheet:
    table: Table | None = None
    payments: list[Payment] = field(default_factory=list)
    """Those to known suppliers."""
    months: set[Month] = field(default_factory=set)
    terms: dict[Month, Terms] = field(default_factory=dict)
    closings: set[Closing] = field(default_factory=set)
    other_currencies: dict[Month, str] = field(default_factory=dict)
    """The months that were closed in another currency than today's."""
    unit: Decimal = Decimal(1)
    """What 1 under the Amount header is worth in the currency: 0.01 where that says cents."""
    needs_new_header: bool = False
    """Where it has no rows yet, and amounts under its Amount header would be refused."""


def read_paid(table: Table | None, received: Received) -> PaidSheet:
    paid = PaidSheet(table)
    if table is None or not table.usable:
        return paid
    if unit := _amount_unit(table):
        paid.unit = unit
    paid.needs_new_header = not unit
    if not table.rows:
        return paid
    days, names, amounts, closings, terms = map(table.column, schema.PAID.columns)
    suppliers = SupplierIndex(list(received.names[: received.known]))
    positions = suppliers.find_all(table, names, table.rows)
    if not table.sound:
        return paid
    months = list(map({day: Month.of(day) for day in set(days)}.__getitem__, days))
    named = {text: Closing.named(text or "") for text in set(closings)}
    paid.months, paid.closings = set(months), set(filter(None, named.values()))
    strangers: dict[str, dict[Month, int]] = {}
    for month, name, amount, closing in zip(months, names, amounts, closings):
        cents = to_cents(Fraction(Decimal(f"{amount:.15g}")))
        if name in positions:
            paid.payments.append(Payment(month, positions[name], cents, named[closing]))
        else:
            theirs = strangers.setdefault(name, {})
            theirs[month] = theirs.get(month, 0) + cents
    _read_terms(table, months, terms, paid)
    newcomers = _never_paid(received, paid) if strangers else {}
    with_milk = set(map(folded, received.names[received.known :]))
    for name, cents_paid in strangers.items():
        row, its_months = table.rows[names.index(name)], [each for each in cents_paid if cents_paid[each]]
        heirs = list(dict.fromkeys(who for month in its_months for who in newcomers[month]))
        if heirs and folded(name) not in with_milk:
            reason = (
                f"who has no milk, while {listed([quoted(each) for each in heirs], most=4)} had milk in the"
                " same closed months and nothing on Paid. If the farm was renamed, rename it here too, or it"
                " would be paid again. If it is another farm, add it to Suppliers."
            )
            table.refuse_value(row, schema.SUPPLIER, reason)
        elif its_months:
            reason = "who is no longer a supplier. What it was paid stands, and is not adjusted."
            table.warn(
                "former-supplier",
                table.about(row, schema.SUPPLIER, reason + suppliers.suggestion(name)),
                row,
                schema.SUPPLIER,
            )
    return paid


def _amount_unit(table: Table) -> Decimal | None:
    """None where the header's unit does not fit, or is another currency. Nothing is refused here."""
    amount, units = schema.PAID_AMOUNT, table.findings.units
    header, trial = table.headers[amount][0], copy.copy(table)
    trial.findings, trial.refused_rows = Findings(units=units), set()
    trial.keep_rows([])
    reader = None if currency_fault(amount, header.unit, units) else trial.reader(amount, header)
    return Decimal(f"{reader.convert.factor:.15g}") if reader else None


def _read_terms(table: Table, months: list[Month], texts: list[str | None], paid: PaidSheet) -> None:
    first_rows = dict(zip(zip(reversed(months), reversed(texts)), reversed(table.rows)))
    for (month, text), row in sorted(first_rows.items(), key=lambda item: item[1]):
        if text is None:
            continue
        if (read := terms_in(text)) is None:
            reason = (
                "which is not as closing the month wrote it. Copy it from another row of the month, or clear"
                " it. If the column is your own, give it another header."
            )
            table.refuse_value(row, schema.TERMS, reason)
        elif paid.terms.setdefault(month, read[0]) != read[0]:
            reason = f"but an earlier row has other terms for {month}. Clear those that do not hold."
            table.refuse_value(row, schema.TERMS, reason)
        elif not ((currency := Currency.named(read[1])) and currency.may_be(table.findings.units.currency)):
            paid.other_currencies[month] = read[1]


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
