"""Read a CSV or TSV file as a grid, however it was encoded and separated."""

import codecs
import csv
import io
import re

from xlmilk.errors import InputError, Message
from xlmilk.finding import Finding
from xlmilk.inputs import schema
from xlmilk.inputs.cells import Fault, Grid, Value, address
from xlmilk.inputs.findings import Findings
from xlmilk.inputs.parsing.headers import HEADER_SEARCH_ROWS, HeaderRow, find_header_row
from xlmilk.inputs.schema.fields import Sheet
from xlmilk.xlsx.archive import SAVE_AS_XLSX

SEPARATORS = ",;\t|"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ERRORS = frozenset(("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"))


def refuse_other_formats(data: bytes, name: str) -> None:
    """Many programs export a web page and call it .xls."""
    start = data[:2_000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
    if start.startswith(b"%pdf"):
        raise InputError(f"{name} is a PDF. Ask its sender for the table as a CSV or xlsx file.")
    if start.startswith(b"<?xml") and b"<html" not in start:
        raise InputError(f"{name} is an XML file, not a workbook or CSV. {SAVE_AS_XLSX}")
    if re.match(rb"<(\?xml|!doctype|!--|html|head|meta|body|table|div|style|link)|mime-version:", start):
        raise InputError(f"{name} is a web page (HTML), not a workbook or CSV. {SAVE_AS_XLSX}")


def text_grid(data: bytes, name: str, sheet: Sheet, findings: Findings) -> Grid:
    text = _decoded(data, name, findings).lstrip("\ufeff").rstrip("\x1a\x00")
    if not text.strip():
        raise InputError(f"{name} is empty. Export it again.")
    stated = re.match(r'"?sep=(.)"?\s*[\r\n]', text[:20], re.I)

    def headers_found(separator: str) -> tuple[int, int]:
        found = find_header_row(
            _grid(text[:200_000], name, separator, HEADER_SEARCH_ROWS, strict=False), sheet, findings.hints
        )
        return sum(bool(each.field) for each in found.headers) if found else 0, text[:2_000].count(separator)

    separator = stated[1] if stated else max(SEPARATORS, key=headers_found)
    grid = _grid(text, name, separator, sheet.most_rows + 2 * HEADER_SEARCH_ROWS, strict=True)
    if found := find_header_row(grid, sheet, findings.hints):
        _refuse_spilled_rows(grid, found, findings)
        if separator == ",":
            _refuse_split_counts(grid, found, findings)
    return grid


def _decoded(data: bytes, name: str, findings: Findings) -> str:
    encoding = next(
        (encoding for mark, encoding in _MARKS if data.startswith(mark)),
        findings.hints and findings.hints.encoding,
    )
    if not encoding and data[:400].count(0) > len(data[:400]) / 4:
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[0:400:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except (UnicodeError, LookupError):
        if encoding:
            raise InputError(
                f"{name} can't be read as {encoding}. Save it as CSV UTF-8, or give the right --encoding."
            ) from None
    stray = re.search("\ufffd", as_utf8 := data.decode("utf-8", "replace"))
    line = as_utf8.count("\n", 0, stray.start() if stray else 0) + 1
    accents = len(re.findall("[\u00a0-\u017f]", as_utf8))
    # Western words have no three accented letters in a row.
    if accents > as_utf8.count("\ufffd") or re.search(rb"[\x80-\xff]{3}", data):
        raise InputError(
            f"{name}, line {line}: the text is neither UTF-8 throughout nor Western European. Save it as CSV"
            " UTF-8, or give --encoding, such as cp1251."
        )
    # Every byte keeps a character of its own, so names stay distinct even under the wrong code page.
    text = data.decode("latin-1").translate(
        {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 160)}
    )
    example = re.search(r"[^,;\t\r\n\"]{0,20}[^\x00-\x7f][^,;\t\r\n\"]{0,20}", text)
    advice = (
        f'is not UTF-8, so it was read as Western European Windows text. If "{example[0] if example else ""}"'
        " looks wrong, give --encoding, such as cp1250 or cp1251."
    )
    findings.warnings.append(Finding(f"the file {advice}", name, code="encoding-guessed"))
    return text


def _grid(text: str, name: str, separator: str, most_rows: int, strict: bool) -> Grid:
    grid = Grid(name, may_use_decimal_commas=separator == ";")
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=separator != "\t")
    try:
        for number, cells in enumerate(rows):
            if any(cells):
                grid.rows[number] = [_value(cell) for cell in cells]
                if strict and any(
                    "\n" in cell.strip() and cell.count(separator) >= max(2, len(cells) - 1) for cell in cells
                ):
                    raise csv.Error("a quote is not closed")
            if len(grid.rows) > most_rows:
                break
    except csv.Error as error:
        if strict:
            raise InputError(
                [
                    Message(
                        f"line {rows.line_num} or one above it can't be read ({error}). Mend it, or export"
                        " the file again.",
                        name,
                    )
                ]
            ) from None
    return grid


def _value(text: str) -> Value:
    if text in _ERRORS:
        return Fault(text)
    # Exports write ="007" to make Excel keep the zeros.
    return text[2:-1] if len(text) > 2 and text.startswith('="') and text.endswith('"') else text or None


def _refuse_spilled_rows(grid: Grid, found: HeaderRow, findings: Findings) -> None:
    """An unquoted 1,200 becomes two cells and shifts the rest of its row."""
    width = max(found.headers[-1].column + 1, len(grid.rows[found.row]))
    for row, cells in grid.rows.items():
        if row > found.row and any(str(value).strip() for value in cells[width:] if value):
            text = (
                f"row {row + 1} has more values than there are headers. Put quotes around any value that"
                ' holds the separator, such as "1,200".'
            )
            findings.refuse(Message(text, grid.name))


def _refuse_split_counts(grid: Grid, found: HeaderRow, findings: Findings) -> None:
    """An unquoted 0,13 also fits the headers if its second half lands in an empty Notes column."""
    fields = {header.column: header.field for header in found.headers}
    for column in (
        at for at in fields if fields[at] is schema.COUNT and fields.get(at + 1) is schema.LAB_NOTES
    ):
        for row in grid.rows:
            joined = f"{grid.get(row, column)},{grid.get(row, column + 1)}"
            if re.fullmatch(r"[<>]? ?[0-9]+,[0-9]+", joined):
                text = (
                    f'"{joined}" looks like one count, split at its comma. Put quotes around it, or use a'
                    " point."
                )
                findings.refuse(Message(text, grid.name, address(row, column)))
