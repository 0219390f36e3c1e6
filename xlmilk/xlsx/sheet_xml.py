"""Stream a sheet's XML into a grid.

One pass has to see values, formulas, merged cells and hidden rows together, and stop early at a limit.
"""

import datetime as dt
import functools
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import IO
from xml.parsers import expat

from xlmilk.errors import InputError, Message
from xlmilk.inputs.cells import DateSerial, Fault, Grid, Value, column_letters, column_number, epoch, position

CHUNK_BYTES = 2**16
MOST_EMPTY_CELLS = 20_000_000
MOST_REMEMBERED = 2**17
LONGEST_TEXT = 32_767

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_ENTITY = re.compile("&(?:lt|gt|amp|quot|apos|#[1-9][0-9]{2,3});")
_ENTITIES = {"lt": "<", "gt": ">", "amp": "&", "quot": '"', "apos": "'"}
_PLAIN_TEXT = rf"(?:[^<&\r]++|{_ENTITY.pattern})++"
_PLAIN_BODY = f"([^<>]*+>(?:<v>[^<>&]++</v></c>|<is><t>{_PLAIN_TEXT}</t></is></c>|(?<=/>)))"
_BODY_WITHOUT_ENTITIES = "([^>]*+>(?:<v>[^<]++</v></c>|<is><t>[^<]++</t></is></c>|(?<=/>)))"
"""All up to one character is found far quicker than all up to any of several."""
_PLAIN_CELL = re.compile(f'<c r="([A-Z]++)([0-9]++)"{_PLAIN_BODY}')
_FIRST_COLUMNS = list(map(column_letters, range(100)))
_NOT_PLAIN = re.compile(r"<c[ >\t\r\n]|<[!?]")


@functools.cache
def _full_row(width: int, has_entities: bool) -> re.Pattern[str]:
    body = _PLAIN_BODY if has_entities else _BODY_WITHOUT_ENTITIES
    cells = "".join(rf'<c r="{letters}\1"{body}' for letters in _FIRST_COLUMNS[:width])
    return re.compile(f'<row r="([0-9]++)"[^>]*+>{cells}</row>')


@functools.lru_cache(maxsize=256)
def _kind_and_style(attributes: str) -> tuple[str, str]:
    kind, style = (attributes.partition(f' {name}="')[2].partition('"')[0] for name in "ts")
    return kind or "n", style or "0"


def _character(entity: re.Match[str]) -> str:
    return _ENTITIES.get(entity[0][1:-1]) or chr(int(entity[0][2:-1]))


def _unescaped(text: str) -> str:
    text = text[:LONGEST_TEXT]
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


class _TextCollector:
    """An expat parser that gathers the text of a value, without any phonetic guide."""

    def __init__(self) -> None:
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self.parser.EntityDeclHandler = self._refuse_entities
        self.pieces: list[str] | None = None
        self._into: list[str] | None = None
        self._phonetic = False

    @staticmethod
    def _refuse_entities(*_: object) -> None:
        raise ValueError("a workbook declares no entities")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "v" or (tag == "t" and not self._phonetic):
            self._into = self.pieces = self.pieces or []
        elif tag == "rPh":
            self._phonetic = True
        else:
            self.started(tag, attributes)

    def _characters(self, piece: str) -> None:
        if self._into is not None:
            self._into.append(piece)

    def _end(self, tag: str) -> None:
        tag, self._into = tag.rpartition(":")[2], None
        if tag == "rPh":
            self._phonetic = False
        elif tag in ("c", "si"):
            self.ended(None if self.pieces is None else "".join(self.pieces))
            self.pieces = None

    def started(self, tag: str, attributes: dict[str, str]) -> None:
        """Any tag other than a value's."""

    def ended(self, text: str | None) -> None:
        """A cell or a shared string is complete."""


class SharedStrings(_TextCollector):
    """Read only as far as some cell asks."""

    def __init__(self, stream: IO[bytes]) -> None:
        super().__init__()
        self._stream = stream
        self._strings: list[str] = []

    def ended(self, text: str | None) -> None:
        self._strings.append(_unescaped(text or ""))

    def __getitem__(self, index: int) -> str:
        while index >= len(self._strings) and (chunk := self._stream.read(CHUNK_BYTES)):
            self.parser.Parse(chunk, False)
        return self._strings[index]


class _Remembered(dict[str, Value]):
    """Looked up at twice the speed of `functools.lru_cache`."""

    def __init__(self, read: Callable[[str], Value]) -> None:
        self._read = read

    def __missing__(self, body: str) -> Value:
        if len(self) >= MOST_REMEMBERED:
            self.clear()
        value = self[body] = self._read(body)
        return value


class SheetReader(_TextCollector):
    def __init__(
        self,
        grid: Grid,
        strings: SharedStrings,
        number_kinds: Mapping[str, type[float]],
        zeros_are_placeholders: bool,
    ) -> None:
        super().__init__()
        self._grid, self._strings, self._number_kinds = grid, strings, number_kinds
        self._zeros_are_placeholders = zeros_are_placeholders
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self._formula: list[str] | None = None
        self._empty_cells = 0
        self._usual_width = 0
        """Of the last chunk's rows, if they seemed to fill the same first columns."""
        self._plain_values = _Remembered(self._read_plain_value)

    def read(self, stream: IO[bytes]) -> Iterator[None]:
        """Pauses after each chunk, so that the caller can stop."""
        rest, between_rows = b"", False
        while chunk := stream.read(CHUNK_BYTES):
            rows, last_tag, rest = (rest + chunk).rpartition(b"</row>")
            if not last_tag:
                rows, rest = rest, b""
            if not (between_rows and self._read_plain_rows((rows + last_tag).decode("utf-8", "replace"))):
                self.parser.Parse(rows + last_tag, False)
            between_rows = bool(last_tag)
            yield
        self.parser.Parse(rest, True)

    def _read_plain_rows(self, xml: str) -> bool:
        """A long sheet is mostly rows of bare values, which a pattern reads far quicker than the parser."""
        if self._usual_width and self._read_full_rows(xml, self._usual_width):
            return True
        self._usual_width, pieces = 0, _PLAIN_CELL.split(xml)
        letters, rows, between = pieces[1::4], pieces[2::4], "".join(pieces[::4])
        if not rows or "hidden" in between or _NOT_PLAIN.search(between):
            return False
        values, end = list(map(self._plain_values.__getitem__, pieces[3::4])), 0
        counts = Counter(rows)
        width = counts[rows[0]]
        if letters == _FIRST_COLUMNS[:width] * len(counts) and None not in values[width - 1 :: width]:
            self._usual_width = width
        for row, count in counts.items():
            start, end, self._row = end, end + count, int(row) - 1
            if letters[start:end] == _FIRST_COLUMNS[:count] and values[end - 1] is not None:
                self._grid.rows[self._row] = values[start:end]
                continue
            for at in range(start, end):
                if values[at] is not None:
                    self._store(self._row, column_number(letters[at]), values[at])
        return True

    def _read_full_rows(self, xml: str, width: int) -> bool:
        """Quicker again, a column at a time, where each row has a value in the same first columns."""
        pieces, step = _full_row(width, "&" in xml or "\r" in xml).split(xml), width + 2
        if len(pieces) == 1 or any(pieces[::step]) or "hidden" in xml:
            return False
        columns = [list(map(self._plain_values.__getitem__, pieces[at::step])) for at in range(2, step)]
        if not all(columns[-1]) and None in columns[-1]:
            return False
        numbers = pieces[1::step]
        first, self._row = int(numbers[0]) - 1, int(numbers[-1]) - 1
        has_gaps = self._row - first + 1 != len(numbers)
        rows = [int(number) - 1 for number in numbers] if has_gaps else range(first, self._row + 1)
        self._grid.rows.update(zip(rows, map(list, zip(*columns))))
        return True

    def _read_plain_value(self, body: str) -> Value:
        attributes, _, content = body.partition(">")
        if not content:
            return None
        kind, style = _kind_and_style(attributes)
        text = content.partition("</")[0].removeprefix("<is>").partition(">")[2]
        return self._value(kind, style, _ENTITY.sub(_character, text) if "&" in text else text)

    def started(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            letters = attributes.get("r", "").rstrip("0123456789")
            self._column = column_number(letters) if letters else self._column + 1
            self._cell, self._formula = attributes, None
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if attributes.get("hidden") in ("1", "true"):
                self._grid.hidden_rows.add(self._row)
        elif tag == "f":
            self._into = self._formula = []
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self._grid.merges.append((*position(first), *position(last or first)))

    def ended(self, text: str | None) -> None:
        kind = self._cell.get("t", "n")
        has_value = bool(text) or (text == "" and kind in ("str", "inlineStr"))
        value = self._value(kind, self._cell.get("s", "0"), text or "") if has_value else None
        if self._formula is not None:
            formula = self._grid.formulas[self._row, self._column] = "".join(self._formula)
            if value is None or (self._zeros_are_placeholders and kind == "n" and value == 0):
                value = Fault(f"={formula}")
        if value is not None:
            self._store(self._row, self._column, value)

    def _value(self, kind: str, style: str, text: str) -> Value:
        if kind == "n":
            return self._number_kinds.get(style, float)(text)
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return text.strip() in ("1", "true")
        if kind == "e":
            return Fault(text)
        if kind == "d" and "-" in text:
            midnight = dt.datetime.combine(epoch(self._grid.date1904), dt.time())
            return DateSerial(
                (dt.datetime.fromisoformat(text).replace(tzinfo=None) - midnight) / dt.timedelta(1)
            )
        return _unescaped(text)

    def _store(self, row: int, column: int, value: Value) -> None:
        cells = self._grid.rows.get(row)
        if cells is None:
            cells = self._grid.rows[row] = []
        if column == len(cells):
            cells.append(value)
            return
        self._empty_cells += max(0, column - len(cells))
        if self._empty_cells > MOST_EMPTY_CELLS or not 0 <= column < 2**14:
            text = "the sheet's values are strewn too widely. Clear what lies far to the right of the table."
            raise InputError([Message(text, self._grid.name)])
        cells.extend([None] * (column + 1 - len(cells)))
        cells[column] = value
