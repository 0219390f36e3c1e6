"""Write a closed month's payroll file and statements from an open workbook."""

import contextlib
from pathlib import Path
from typing import Any

from xlmilk.errors import SaveError, XlmilkError
from xlmilk.excel.live.book import LiveBook, local_folder_of
from xlmilk.files.long_paths import fitted
from xlmilk.pay.month_end.pay_files import PayFiles
from xlmilk.pay.month_end.run import MonthlyRun, month_named
from xlmilk.pay.reading.workbook import read_records
from xlmilk.xlsx.file_book import FileBook

_QUESTION = "For which closed month are the payroll file and the statements?"
_CLOSE_FIRST = "Press Close month, save the workbook, and press Payroll and statements again."


def ask_for_closed_month(excel: Any, book: LiveBook) -> MonthlyRun | None:
    """None where the user cancels. A payroll whose closing could still be lost would be paid again."""
    reading = read_records(book)
    if not reading.paid.closings:
        raise XlmilkError(f"No month has been closed, so no file was written. {_CLOSE_FIRST}")
    answer = excel.InputBox(_QUESTION, "xlmilk", str(max(reading.paid.closings).month))
    if answer is False:
        return None
    run = MonthlyRun.draft(book, reading, month_named(answer))
    month = run.settlement.month
    if not PayFiles(run).has_payroll:
        raise XlmilkError(f"{month} has no closing on Paid, so no file was written. {_CLOSE_FIRST}")
    if not _is_saved(book.workbook, run):
        raise XlmilkError(
            f"The workbook has to be saved first, or {month} could be lost from Paid and paid twice. No file"
            " was written. Save the workbook, and press Payroll and statements again."
        )
    return run


def _is_saved(workbook: Any, run: MonthlyRun) -> bool:
    """The file is asked first, since any edit clears Excel's Saved, and any macro may set it."""
    if folder := local_folder_of(workbook):
        path = folder / workbook.Name
        if not path.exists():
            return False
        # Excel also saves what xlmilk can't read, such as a workbook with a password.
        with contextlib.suppress(XlmilkError):
            saved, shown = read_records(FileBook.open(path)), run.reading
            return (
                saved.records.paid == shown.records.paid
                and saved.paid.closings.keys() == shown.paid.closings.keys()
            )
    return bool(workbook.Path and workbook.Saved)


def write_files(run: MonthlyRun, workbook: Path) -> list[str]:
    """Into a folder for the month, beside `workbook`. Returns what to tell the user."""
    files, month = PayFiles(run), run.settlement.month
    folder = fitted(workbook.parent, workbook.stem, f" pay {month}")
    payroll = folder / files.payroll_name
    said = [f"The payroll file and the farms' statements for {month} are in {folder}"]
    if payroll.exists():
        said.append("This payroll file was there already, so it may have been sent.")
    try:
        content = run.reading.fingerprint.encode()
        return said + files.write(workbook, content, payroll, folder / "statements")
    except SaveError as error:
        raise SaveError(f"{error} To use another folder, save the workbook there.") from error
