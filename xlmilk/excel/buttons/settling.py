"""Settle and close a month in an open workbook."""

from typing import Any

from xlmilk.excel.live.batch import Batch
from xlmilk.excel.live.book import LiveBook
from xlmilk.excel.live.writer import write_cells
from xlmilk.inputs import schema
from xlmilk.inputs.parsing.find_sheets import sheet_named
from xlmilk.inputs.text import folded, listed
from xlmilk.pay.month_end.paid_rows import PaidCells, placement_notices
from xlmilk.pay.month_end.run import MonthlyRun, month_named, next_to_settle
from xlmilk.pay.reading.workbook import read_records
from xlmilk.report.page import Content

LONGEST_QUESTION = 255
"""Excel's InputBox takes no more."""
_QUESTIONS = {
    False: "Which month is to be settled? Nothing is recorded on Paid.",
    True: "Which month is to be closed? Its amounts will be added to Paid, and count as paid from then on.",
}
_REVALUE = (
    "{} was closed on other terms than today's. Type yes to revalue it on today's, or no to keep its own."
)
_ACCEPT = "\n\nType yes to accept it, or Cancel to read it in full on Settlement."
_AFTER_CLOSING = "Save the workbook to keep that, and then press Payroll and statements."


def ask_and_settle(excel: Any, book: LiveBook, closes: bool) -> MonthlyRun | None:
    """None where the user cancels. Where a finding is not accepted, it stays a draft."""
    reading = read_records(book)
    answer = excel.InputBox(_QUESTIONS[closes], "xlmilk", str(next_to_settle(reading.records)))
    if answer is False:
        return None
    run = MonthlyRun.draft(book, reading, month := month_named(answer))
    if run.can_revalue and _agrees(excel, _REVALUE.format(month)):
        run = MonthlyRun.draft(book, reading, month, revalue=True)
    findings = run.review.findings if run.can_close else ()
    for number, each in enumerate(findings if closes else (), start=1):
        at_stake = f" {run.settled.money(each.cents)} is at stake." if each.cents else ""
        whose = f" Farms: {listed(each.farms, most=3)}." if each.farms else f" {each}"
        said = f"Finding {number} of {len(findings)}: {each.title}.{at_stake}{whose}"
        if not _agrees(excel, said[: LONGEST_QUESTION - len(_ACCEPT)] + _ACCEPT):
            return run
    return run.closed([each.code for each in findings], strict=True) if closes else run


def _agrees(excel: Any, question: str) -> bool:
    """The word has to be typed, so that Enter alone accepts nothing."""
    return folded(str(excel.InputBox(question, "xlmilk", "no"))) in ("yes", "y")


def record(batch: Batch, book: LiveBook, run: MonthlyRun) -> list[str]:
    """Add a closing's rows under all that stands on Paid. Returns what to tell the user."""
    if not run.paid_rows:
        return []
    table, name = run.reading.paid.table, sheet_named(book, schema.PAID.name)
    if name is None:
        batch.add("add sheet", schema.PAID.name)

    def write(top: int, column: int, values: list[Content]) -> None:
        if name:
            write_cells(batch, book, name, top, column, [[each] for each in values])
        else:
            batch.add("sheet", schema.PAID.name)
            batch.put(top, column, [[each] for each in values])

    cells, first = PaidCells.of(run.reading, run.paid_rows), max(table.grid.rows) + 1 if table else 1
    for column, header in (cells.added_headers | cells.typed_headers).items():
        write(cells.header_row, column, [header])
    for column in sorted({column for row in cells.rows for column in row}):
        write(first, column, [row.get(column) for row in cells.rows])
    return placement_notices(table, first)


def outcome(run: MonthlyRun) -> str:
    if run.record:
        return " ".join([*run.headlines(), _AFTER_CLOSING])
    look = "The findings are at the top of Settlement."
    return " ".join([*run.headlines(), look] if run.review.findings else run.headlines())
