"""The rows that a closing adds to Paid, and the cells in which any host puts them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from xlmilk.inputs import schema
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.schema.fields import Field
from xlmilk.pay.reading.workbook import PayReading
from xlmilk.pay.rules.basis import Basis
from xlmilk.pay.rules.closings import Closing, ClosingRecord
from xlmilk.pay.rules.records import Month
from xlmilk.pay.rules.settle import Account, MonthAccounts
from xlmilk.pay.rules.terms_text import terms_text
from xlmilk.pay.rules.valuing import Valuer, as_money

PaidRow = Mapping[Field, str | float]


def rows_due(
    reading: PayReading, settlement: MonthAccounts, revalues: bool
) -> list[tuple[Month, Account, int]]:
    month, rows = settlement.month, settlement.rows_to_record()
    if (revalues or month not in reading.records.closed_terms) and all(each[0] != month for each in rows):
        # No amount moves, and the month's terms still need a row.
        rows += [(month, account, 0) for account in settlement.accounts if account.lines][:1]
    return sorted(rows, key=lambda row: (row[0] != month, row[0]))


def new_rows(
    reading: PayReading, settlement: MonthAccounts, closing: Closing, record: ClosingRecord
) -> list[PaidRow]:
    """Amounts are in the unit of the header."""
    records, rows = settlement.records, rows_due(reading, settlement, record.revalued)
    lines = {settlement.month: {each.supplier: list(each.lines) for each in settlement.accounts}}
    for month in {month for month, _, _ in rows} - lines.keys():
        lines[month] = Valuer(records).lines(month, {each.supplier for its, each, _ in rows if its == month})
    terms = {schema.TERMS: terms_text(settlement.terms, reading.units.currency.symbol)}
    shared = {schema.CLOSING: str(closing), schema.CLOSING_RECORD: str(record)}

    def row(month: Month, account: Account, cents: int) -> PaidRow:
        who = account.supplier
        worth = records.paid.get(month, {}).get(who, 0) + cents
        return {
            schema.PAID_MONTH: str(month),
            schema.SUPPLIER: account.name,
            schema.PAID_AMOUNT: float(as_money(cents) / reading.paid.unit),
            **shared,
            **(terms if month == settlement.month else {}),
            schema.BASIS: str(Basis.of(records, who, lines[month].get(who, ()), worth)),
        }

    return [row(*each) for each in rows]


@dataclass(frozen=True)
class PaidCells:
    """By column."""

    header_row: int
    added_headers: dict[int, str]
    """Beside those of a table that is there."""
    typed_headers: dict[int, str]
    """On a blank sheet, or in place of one in another currency."""
    rows: list[dict[int, str | float]]

    @classmethod
    def of(cls, reading: PayReading, rows: list[PaidRow]) -> "PaidCells":
        table, fields = reading.paid.table, schema.PAID.columns
        columns = {each: headers[0].column for each, headers in table.headers.items()} if table else {}
        lacking = [each for each in fields if each not in columns]
        columns |= {
            each: at for at, each in enumerate(lacking, table.free_column if table and lacking else 0)
        }

        def headers(some: Iterable[Field]) -> dict[int, str]:
            return {columns[each]: each.in_units(reading.units).header for each in some}

        cells = [{columns[each]: value for each, value in row.items()} for row in rows]
        if table is None:
            return cls(0, {}, headers(fields), cells)
        retyped = [schema.PAID_AMOUNT] if reading.paid.needs_new_header else []
        return cls(table.header_row, headers(lacking), headers(retyped), cells)


def placement_notices(table: Table | None, first_row: int) -> list[str]:
    if table is None or first_row <= table.last_row + 1:
        return []
    return [
        f"On {table.grid.name}, the new rows start in row {first_row + 1}, under what stood below the list."
        " xlmilk counts them there; see that your own totals do."
    ]
