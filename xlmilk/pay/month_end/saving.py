"""Write a settled month: into its workbook, for the payroll, and for the farms."""

import os
from collections.abc import Callable
from pathlib import Path

from xlmilk.errors import InputError, SaveError
from xlmilk.files.provenance import Origin
from xlmilk.files.results_file import add_report, check_destination
from xlmilk.files.saving import check_writable, save
from xlmilk.inputs import schema
from xlmilk.inputs.parsing.find_sheets import sheet_named
from xlmilk.inputs.stamp import digest
from xlmilk.pay.month_end.paid_rows import PaidCells, placement_notices
from xlmilk.pay.month_end.pay_files import PayFiles, check_statements_folder
from xlmilk.pay.month_end.run import MonthlyRun
from xlmilk.report.placing import Report
from xlmilk.xlsx import cell_edits
from xlmilk.xlsx.archive import Archive
from xlmilk.xlsx.file_book import FileBook
from xlmilk.xlsx.template import Contents, TableContents


def settled_workbook(
    run: MonthlyRun, book: FileBook, report: Report | None = None
) -> tuple[Archive, list[str]]:
    """In memory, with the result sheets and any closing. Also returns what to tell of the user's sheets."""
    archive = Archive(book.data, book.archive.name)
    return archive, _record(archive, run, book) + add_report(book, archive, report or run.report())


def _record(archive: Archive, run: MonthlyRun, book: FileBook) -> list[str]:
    rows, table, fields = run.paid_rows, run.reading.paid.table, schema.PAID.columns
    if not rows:
        return []
    name = sheet_named(book, schema.PAID.name)
    if name is None:
        filled = TableContents(fields, [list(map(row.get, fields)) for row in rows])
        contents = Contents(tables={schema.PAID: filled}, units=run.reading.units)
        cell_edits.add_sheet(archive, schema.PAID, contents, book.date1904)
        return []
    cells = PaidCells.of(run.reading, rows)
    cell_edits.add_columns(archive, name, cells.header_row, cells.added_headers)
    for column, header in cells.typed_headers.items():
        cell_edits.rename_column(archive, name, cells.header_row, column, header)
    last_row = table.last_row if table else 0
    return placement_notices(
        table, cell_edits.append_rows(archive, name, cells.header_row, last_row, cells.rows)
    )


def write_month(
    run: MonthlyRun,
    book: FileBook,
    source: Path,
    destination: Path,
    payroll: Path | None = None,
    statements: Path | None = None,
    on_saved: Callable[[], None] = lambda: None,
) -> list[str]:
    """Returns what to tell the user.

    The workbook is saved first. A closing's files can be made again from it, whereas a payroll that is not
    on Paid would be paid twice.
    """
    _check_destinations(source, destination, payroll, statements)
    archive, notices = settled_workbook(run, book)
    month = run.settlement.month
    with archive.explaining_damage():
        if _same_file(source, destination):
            notices += save(destination, archive.write, book.data)
        else:
            # A copy that holds one closing must not give way to a draft, or to another closing.
            kind = f"settled {run.record.identity if run.record else digest((), 16)}"
            origin = Origin.of(kind, source, book.data, run.reading.plant, run.reading.records.suppliers)
            notices += save(destination, archive.write, origin=origin)
            if run.paid_rows:
                notices.append(
                    f"The closing is recorded in {destination.name} alone. Go on with that workbook:"
                    f" {source.name} would pay {month} again."
                )
    on_saved()
    try:
        return notices + PayFiles(run).write(source, book.data, payroll, statements)
    except SaveError as error:
        if not run.paid_rows:
            raise
        raise SaveError(
            f"{error} {month} is closed in {destination.name} all the same. To get its files, settle that"
            " workbook again without closing."
        ) from error


def _same_file(one: Path, other: Path) -> bool:
    if os.path.exists(one) and os.path.exists(other):
        return os.path.samefile(one, other)
    return os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))


def _check_destinations(source: Path, destination: Path, payroll: Path | None, folder: Path | None) -> None:
    for path, others in ((payroll, (source, destination)), (folder, (destination, payroll))):
        if path and any(other and _same_file(path, other) for other in others):
            raise InputError(f"{path} is named for two things. Give each file and folder its own name.")
    if payroll and payroll.suffix.lower().startswith(".xl"):
        raise InputError(f"The payroll file is text, so {payroll.name} would not open. Let it end in .csv.")
    check_destination(source, destination)
    if folder:
        check_statements_folder(folder)
    if payroll and (payroll.parent.exists() or not (folder and _same_file(payroll.parent, folder))):
        check_writable(payroll)
