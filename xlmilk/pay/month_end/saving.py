"""Write a settled month: into its workbook, for the payroll, and for the farms."""

import os
from decimal import Decimal
from pathlib import Path

from xlmilk.errors import InputError, SaveError
from xlmilk.files.provenance import Origin
from xlmilk.files.results_file import add_report, check_destination
from xlmilk.files.saving import check_writable, save
from xlmilk.inputs import schema
from xlmilk.inputs.parsing.find_sheets import sheet_named
from xlmilk.inputs.stamp import digest
from xlmilk.pay.month_end.pay_files import check_statements_folder, write_payroll, write_statements
from xlmilk.pay.month_end.run import MonthlyRun, below_totals_notice
from xlmilk.pay.report.settled import Settled
from xlmilk.report.assemble import Report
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
        cells = [[float(v) if isinstance(v, Decimal) else v for v in map(row.get, fields)] for row in rows]
        contents = Contents(tables={schema.PAID: TableContents(fields, cells)}, units=run.reading.units)
        cell_edits.add_sheet(archive, schema.PAID, contents, book.date1904)
        return []
    if table is None:
        columns, header_row, last_row = {each: at for at, each in enumerate(fields)}, 0, 0
        headers = {(0, at): each.in_units(run.reading.units).header for each, at in columns.items()}
        cell_edits.set_cells(archive, name, headers)
    else:
        header_row, last_row = table.header_row, table.last_row
        columns = {
            each: table.headers[each][0].column
            if each in table.headers
            else cell_edits.add_column(archive, name, header_row, each.header)
            for each in fields
        }
        if run.reading.paid.needs_new_header:
            header = schema.PAID_AMOUNT.in_units(run.reading.units).header
            cell_edits.rename_column(archive, name, header_row, columns[schema.PAID_AMOUNT], header)
    by_column = [{columns[each]: value for each, value in row.items()} for row in rows]
    first = cell_edits.append_rows(archive, name, header_row, last_row, by_column)
    return [below_totals_notice(name, first)] if first > last_row + 1 else []


def write_month(
    run: MonthlyRun,
    book: FileBook,
    source: Path,
    destination: Path,
    payroll: Path | None = None,
    statements: Path | None = None,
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
            kind = f"settled {digest(map(str, (list(row.values()) for row in run.paid_rows)), 16)}"
            origin = Origin.of(kind, source, book.data, run.reading.plant, run.reading.records.suppliers)
            notices += save(destination, archive.write, origin=origin)
            if run.paid_rows:
                notices.append(
                    f"The closing is recorded in {destination.name} alone. Go on with that workbook:"
                    f" {source.name} would pay {month} again."
                )
    try:
        return notices + write_pay_files(run, source, book.data, payroll, statements)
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


def write_pay_files(
    run: MonthlyRun, source: Path, content: bytes, payroll: Path | None, statements: Path | None
) -> list[str]:
    """Only once any closing is saved. `content` knows the workbook `source` again if that is moved."""
    notices = []
    if statements:
        settled, said = for_statements(run)
        notices += [*write_statements(statements, settled, source, content), *said]
    if payroll:
        settled, said = for_payroll(run, payroll.name)
        notices += [*write_payroll(payroll, settled, source, content), *said]
    return notices


def for_statements(run: MonthlyRun) -> tuple[Settled, list[str]]:
    """The figures that the statements show, and what to tell the user of them."""
    closed, holds = run.as_last_closed if run.last_closing else (run.settled, True)
    if holds:
        return closed, []
    return run.settled, [
        f"Loads or results have changed since {run.settlement.month} was closed, so the statements show"
        " today's figures, less what was paid."
    ]


def for_payroll(run: MonthlyRun, name: str) -> tuple[Settled, list[str]]:
    """The figures that the payroll file of this name pays, and what to tell the user of them."""
    closing = run.last_closing
    if closing and not run.closes:
        closed = run.as_last_closed[0]
        return closed, [
            f"{name} is a copy of closing {closing}, for {closed.money(closed.settlement.total)}, which is on"
            " Paid already. Send it to the payroll only if that closing was never sent."
        ]
    if closing:
        return run.settled, [
            f"{name} pays nothing, since {run.settlement.month} was closed before. For a copy of that"
            " closing's file, settle without closing."
        ]
    if not run.closes and run.settlement.rows_to_record():
        return run.settled, [
            f"{name} is a draft. Pay from the file that closing the month writes, so that Paid holds what was"
            " paid."
        ]
    return run.settled, []
