"""Settle and close a month in an open workbook."""

from decimal import Decimal
from typing import Any

from xlmilk.excel.live.batch import Batch
from xlmilk.excel.live.book import LiveBook
from xlmilk.excel.live.writer import write_cells
from xlmilk.inputs import schema
from xlmilk.inputs.parsing.find_sheets import sheet_named
from xlmilk.inputs.text import counted
from xlmilk.pay.month_end.run import MonthlyRun, below_totals_notice, month_named, next_to_settle
from xlmilk.pay.reading.workbook import read_records

_QUESTIONS = {
    False: "Which month is to be settled? Nothing is recorded on Paid.",
    True: "Which month is to be closed? Its amounts will be added to Paid, and count as paid from then on.",
}
_AFTER_CLOSING = "Save the workbook to keep that, and then press Payroll and statements."


def ask_and_settle(excel: Any, book: LiveBook, closes: bool) -> MonthlyRun | None:
    """None where the user cancels."""
    reading = read_records(book)
    answer = excel.InputBox(_QUESTIONS[closes], "xlmilk", str(next_to_settle(reading.records)))
    return None if answer is False else MonthlyRun.of(book, reading, month_named(answer), closes)


def record(batch: Batch, book: LiveBook, run: MonthlyRun) -> list[str]:
    """Add a closing's rows under all that stands on Paid. Returns what to tell the user."""
    if not run.paid_rows:
        return []
    table, name = run.reading.paid.table, sheet_named(book, schema.PAID.name)
    if name is None:
        batch.add("add sheet", schema.PAID.name)

    def write(top: int, column: int, values: list[str | Decimal | None]) -> None:
        cells = [[float(each) if isinstance(each, Decimal) else each] for each in values]
        if name:
            write_cells(batch, book, name, top, column, cells)
        else:
            batch.add("sheet", schema.PAID.name)
            batch.put(top, column, cells)

    header_row, first = (table.header_row, max(table.grid.rows) + 1) if table else (0, 1)
    free = table.first_free_column if table else 0
    for field in schema.PAID.columns:
        if table and field in table.headers:
            column = table.headers[field][0].column
            if field is schema.PAID_AMOUNT and run.reading.paid.needs_new_header:
                write(header_row, column, [field.in_units(run.reading.units).header])
        else:
            column, free = free, free + 1
            write(header_row, column, [field.in_units(run.reading.units).header])
        write(first, column, [row.get(field) for row in run.paid_rows])
    return [below_totals_notice(table.grid.name, first)] if table and first > table.last_row + 1 else []


def outcome(run: MonthlyRun) -> str:
    look = [f"See {counted(len(run.warnings), 'point')} under Needs a look."] * bool(run.warnings)
    return " ".join([*run.headlines(), *look, *[_AFTER_CLOSING] * bool(run.paid_rows)])
