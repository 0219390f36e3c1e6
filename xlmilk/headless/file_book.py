"""A workbook file's cells.

openpyxl interprets the number formats and dates. The cells are streamed here, because one pass has to
see values, formulas, merged cells and hidden rows together, and stop early at a limit.
"""

import datetime as dt
import re
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from xml.parsers import expat

from xlmilk.errors import InputError, Message
from xlmilk.headless.package import MAIN, Package, read_file
from xlmilk.sheets.cells import (
    DateSerial,
    Fault,
    Grid,
    Percentage,
    Value,
    column_number,
    epoch,
    position,
    shows_percent,
)

CHUNK_BYTES = 2**16
MOST_CELLS = 20_000_000
LONGEST_TEXT = 32_767
UNCALCULATED_BY = "124519"
"""Libraries that can't calculate write this id with "calculate on load", and 0 for every formula."""

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def _parsed_in_chunks(
    package: Package,
    part: str,
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str], None],
    text: Callable[[str], None],
) -> Iterator[None]:
    """Pauses after each chunk, so that the caller can stop."""

    def refuse_entities(*_: object) -> None:
        raise ValueError("a workbook declares no entities")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    parser.EntityDeclHandler = refuse_entities
    try:
        with package.stream(part) as stream:
            while chunk := stream.read(CHUNK_BYTES):
                parser.Parse(chunk, False)
                yield
            parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise ValueError(part) from error


class _SharedStrings:
    """Read only as far as some cell asks."""

    def __init__(self, package: Package) -> None:
        self._strings: list[str] = []
        pieces: list[str] = []
        reading = phonetic = False

        def start(tag: str, _: dict[str, str]) -> None:
            nonlocal reading, phonetic
            tag = tag.rpartition(":")[2]
            phonetic = phonetic or tag == "rPh"
            reading = tag == "t" and not phonetic

        def end(tag: str) -> None:
            nonlocal reading, phonetic
            tag, reading = tag.rpartition(":")[2], False
            phonetic = phonetic and tag != "rPh"
            if tag == "si":
                self._strings.append(_unescaped("".join(pieces)[:LONGEST_TEXT]))
                pieces.clear()

        def text(piece: str) -> None:
            if reading:
                pieces.append(piece)

        parts = package.related(package.workbook, "sharedStrings")
        self._more = _parsed_in_chunks(package, parts[0], start, end, text) if parts else iter(())

    def __getitem__(self, index: int) -> str:
        while index >= len(self._strings) and next(self._more, False) is None:
            pass
        return self._strings[index]


class FileBook:
    def __init__(self, data: bytes, name: str) -> None:
        self.data = data
        self.package = Package(data, name)
        with self.package.explaining_damage():
            self._parts = {name: part for name, (_, part) in self.package.sheets().items()}
            self._strings = _SharedStrings(self.package)
        root = self.package.xml(self.package.workbook)
        self.date1904 = any(
            each.get("date1904") in ("1", "true") for each in root.iterfind(f"{MAIN}workbookPr")
        )
        self._zeros_are_placeholders = any(
            each.get("calcId") == UNCALCULATED_BY and each.get("fullCalcOnLoad") in ("1", "true")
            for each in root.iterfind(f"{MAIN}calcPr")
        )
        self.defined_names: Mapping[str, str] = {
            each.get("name", ""): each.text or "" for each in root.iter(f"{MAIN}definedName")
        }
        self._grids: dict[str, Grid] = {}

    @classmethod
    def open(cls, path: Path) -> "FileBook":
        return cls(read_file(path), path.name)

    @property
    def sheet_names(self) -> list[str]:
        return list(self._parts)

    def grid(self, name: str, most_rows: int | None = None) -> Grid:
        if name in self._grids:
            return self._grids[name]
        grid = Grid(name, date1904=self.date1904)
        with self.package.explaining_damage():
            for _ in self._fill(grid):
                if most_rows is not None and len(grid.rows) > most_rows + 1:
                    return grid
        self._grids[name] = grid
        return grid

    @cached_property
    def _number_kinds(self) -> dict[str, type[float]]:
        """The styles that show a number as a date or a percentage."""
        from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format

        kinds: dict[str, type[float]] = {}
        for part in self.package.related(self.package.workbook, "styles"):
            styles = self.package.xml(part)
            # The built-in ids from 27 to 36 and from 50 to 58 are East Asian dates.
            codes = {str(number): "yyyy" for number in (*range(27, 37), *range(50, 59))}
            codes |= {str(number): code for number, code in BUILTIN_FORMATS.items()}
            codes |= {
                each.get("numFmtId", ""): each.get("formatCode", "")
                for each in styles.iterfind(f"{MAIN}numFmts/{MAIN}numFmt")
            }
            for number, style in enumerate(styles.iterfind(f"{MAIN}cellXfs/{MAIN}xf")):
                code = codes.get(style.get("numFmtId", ""), "")
                if shows_percent(code):
                    kinds[str(number)] = Percentage
                elif is_date_format(code):
                    kinds[str(number)] = DateSerial
        return kinds

    def _other_value(self, kind: str, text: str) -> Value:
        if kind == "b":
            return text.strip() in ("1", "true")
        if kind == "e":
            return Fault(text)
        if kind == "d":
            moment = dt.datetime.fromisoformat(text).replace(tzinfo=None) if "-" in text else None
            return (
                text
                if moment is None
                else DateSerial(
                    (moment - dt.datetime.combine(epoch(self.date1904), dt.time())) / dt.timedelta(1)
                )
            )
        return _unescaped(text[:LONGEST_TEXT])

    def _fill(self, grid: Grid) -> Iterator[None]:
        # Closures and local names, because this runs for every tag of a million rows.
        strings, kinds, rows = self._strings, self._number_kinds, grid.rows
        columns: dict[str, int] = {}
        row = column = -1
        cell: dict[str, str] = {}
        value: str | None = None
        formula: str | None = None
        into, phonetic, slots = "", False, 0

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal row, column, cell, value, formula, into, phonetic
            if tag == "c":
                cell, value, formula = attributes, None, None
                letters = attributes.get("r", "").rstrip("0123456789")
                if letters and letters not in columns:
                    columns[letters] = column_number(letters)
                column = columns[letters] if letters else column + 1
            elif tag == "v" or (tag == "t" and not phonetic):
                into, value = "v", value or ""
            elif tag == "row":
                row, column = int(attributes.get("r", row + 2)) - 1, -1
                if attributes.get("hidden") in ("1", "true"):
                    grid.hidden_rows.add(row)
            elif tag == "f":
                into, formula = "f", ""
            elif tag == "rPh":
                phonetic = True
            elif tag == "mergeCell":
                first, _, last = attributes["ref"].partition(":")
                grid.merges.append((*position(first), *position(last or first)))
            elif ":" in tag:
                start(tag.partition(":")[2], attributes)

        def text(piece: str) -> None:
            nonlocal value, formula
            if into == "v":
                value += piece  # type: ignore[operator]
            elif into:
                formula += piece  # type: ignore[operator]

        def end(tag: str) -> None:
            nonlocal into, phonetic, slots
            into = ""
            if tag != "c":
                if tag == "rPh":
                    phonetic = False
                elif ":" in tag:
                    end(tag.partition(":")[2])
                return
            kind = cell.get("t", "n")
            result: Value = None
            if value and kind == "n":
                result = kinds.get(cell.get("s", "0"), float)(value)
            elif value and kind == "s":
                result = strings[int(value)]
            elif value or (value == "" and kind in ("str", "inlineStr")):
                result = self._other_value(kind, value)
            if formula is not None:
                grid.formulas[row, column] = formula
                if result is None or (self._zeros_are_placeholders and kind == "n" and result == 0):
                    result = Fault(f"={formula}")
            if result is not None:
                cells = rows.get(row)
                if cells is None:
                    cells = rows[row] = []
                if column == len(cells):
                    cells.append(result)
                else:
                    slots += max(0, column - len(cells))
                    if slots > MOST_CELLS or not 0 <= column < 2**14:
                        raise InputError(
                            [
                                Message(
                                    "the sheet has values strewn over more cells than xlmilk takes. Clear"
                                    " what lies far to the right of the table.",
                                    grid.name,
                                )
                            ]
                        )
                    cells.extend([None] * (column + 1 - len(cells)))
                    cells[column] = result

        return _parsed_in_chunks(self.package, self._parts[grid.name], start, end, text)
