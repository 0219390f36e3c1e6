"""Turn a user's own file of suppliers, lab results or deliveries into rows for the template.

The workbook's reader reads the file, so whatever it accepts or refuses, this does too.
"""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from xlmilk import reference
from xlmilk.errors import InputError, Message
from xlmilk.headless.file_book import FileBook
from xlmilk.headless.package import looks_like_a_workbook, read_file
from xlmilk.headless.template import Filling, Row
from xlmilk.headless.text_files import text_grid
from xlmilk.sheets import schema
from xlmilk.sheets.cells import Grid
from xlmilk.sheets.fields import Entry, Field, Sheet
from xlmilk.sheets.find_sheets import SPARE_ROWS, sheet_named
from xlmilk.sheets.findings import Findings
from xlmilk.sheets.headers import HEADER_SEARCH_ROWS, find_header_row
from xlmilk.sheets.read_categories import Categories
from xlmilk.sheets.read_deliveries import read_delivery_columns
from xlmilk.sheets.read_lab import read_lab_rows
from xlmilk.sheets.read_suppliers import read_suppliers
from xlmilk.sheets.table import Table
from xlmilk.sheets.text import listed, quoted
from xlmilk.sheets.units import Conversion, conversion
from xlmilk.sheets.values import Count


def open_table(path: Path, sheet: Sheet, findings: Findings) -> Table:
    data = read_file(path)
    is_workbook = looks_like_a_workbook(data) or path.suffix.lower() in (".xlsx", ".xlsm", ".xlsb", ".ods")
    grid = (
        _workbook_grid(FileBook(data, path.name), sheet, findings)
        if is_workbook
        else text_grid(data, path.name, sheet, findings)
    )
    table = Table(grid, sheet, findings)
    if table.usable and not table.rows:
        table.refuse("there are no rows under the headers. Export the file again.", table.header_row)
    return table


def _workbook_grid(book: FileBook, sheet: Sheet, findings: Findings) -> Grid:
    """The sheet of the right name, or else the one whose headers fit best."""

    def fit(name: str) -> int:
        found = find_header_row(book.grid(name, HEADER_SEARCH_ROWS), sheet, findings.hints)
        return len({each.field for each in found.headers if each.field}) if found else 0

    name = sheet_named(book, sheet.name)
    if name is None:
        fits = {name: fit(name) for name in book.sheet_names}
        best = [name for name in fits if fits[name] == max(fits.values())]
        if len(best) > 1 and fits[best[0]]:
            text = (
                f"the sheets {listed([quoted(each) for each in best])} could each hold the"
                f' {sheet.name.lower()}. Put them on one sheet named "{sheet.name}".'
            )
            raise InputError([Message(text, book.package.name)])
        name = best[0]
    return replace(book.grid(name, sheet.most_rows + SPARE_ROWS), name=f"[{book.package.name}]{name}")


def _in_file_unit(table: Table, field: Field) -> tuple[Field, Conversion]:
    """The field under the file's own unit, so that the workbook shows the figures as the user knows them."""
    unit = table.unit(field, table.headers[field][0]) if field in table.headers else None
    back = conversion(field.unit, unit, table.findings.package) if unit and field.kind != "count" else None
    return replace(field, unit=unit or field.unit), back or Conversion()


def _clean(number: float | None, convert: Conversion) -> float | None:
    return (
        None
        if number is None
        else float(f"{convert(number):.15g}" if convert.factor == 1 else f"{convert(number):.13g}")
    )


def _as_written(count: Count | None) -> Entry:
    if count is None or count.number is None:
        return None if count is None else {-1: "ND", 0: "lab error", 1: "TNTC"}[count.bound]
    # A fourth decimal keeps <1.234 from being taken for a thousands separator.
    digits = f"{count.number:.15g}"
    padded = digits + "0" if len(digits.partition(".")[2]) == 3 and not digits.startswith("0") else digits
    return f"{'<' if count.bound < 0 else '>'}{padded}" if count.bound else count.number


def filling(table: Table) -> Filling:
    by_sheet = {
        schema.SUPPLIERS: _suppliers_filling,
        schema.LAB_RESULTS: _lab_filling,
        schema.DELIVERIES: _deliveries_filling,
    }
    return by_sheet[table.sheet](table)


def _suppliers_filling(table: Table) -> Filling:
    categories = Categories(("1", "2", "3", "4", "5"), reference.RAW_LIMITS)
    if table.usable and not {schema.DAILY_VOLUME, schema.HERD, schema.USUAL_CATEGORY} & table.headers.keys():
        table.refuse_missing(schema.DAILY_VOLUME)
    volume, back = _in_file_unit(table, schema.DAILY_VOLUME)
    suppliers = sorted(read_suppliers(table, categories), key=lambda each: each.row)
    rows = [(each.name, _clean(each.lb_per_day, back), each.cows, each.usual_category) for each in suppliers]
    return Filling((schema.SUPPLIER, volume, schema.HERD, schema.USUAL_CATEGORY), rows)


def _lab_filling(table: Table) -> Filling:
    """Failed tests come along with their notes, so that every solve lists them."""
    results = read_lab_rows(table)
    if len({each.column.convert for each in results if each.count and each.count.number is not None}) > 1:
        table.refuse(
            "the count columns are in different units. Put them all in one.", table.header_row, schema.COUNT
        )
    with_samples = any(each.sample for each in results)
    columns = [
        schema.SUPPLIER,
        schema.DATE,
        _in_file_unit(table, schema.COUNT)[0],
        schema.LAB_NOTES,
        schema.SAMPLE,
    ][: 4 + with_samples]
    return Filling(
        columns,
        [
            (
                each.supplier,
                each.date,
                _as_written(each.count),
                each.notes,
                each.sample,
            )
            for each in results
        ],
    )


def _deliveries_filling(table: Table) -> Filling:
    (volume, back), (count, _) = (
        _in_file_unit(table, schema.LOAD_VOLUME),
        _in_file_unit(table, schema.LOAD_COUNT),
    )
    rows: Iterable[Row] = ()
    if table.rows:
        read = read_delivery_columns(table)
        rows = zip(
            read.dates,
            read.names,
            (_clean(each, back) for each in read.pounds),
            map(_as_written, read.counts.counts),
            read.tested,
        )
    return Filling((schema.DELIVERY_DATE, schema.SUPPLIER, volume, count, schema.TESTED), list(rows))
