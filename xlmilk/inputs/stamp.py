"""The line by which a result sheet is known as ours, and by which edits to it show."""

import hashlib
import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from xlmilk.inputs.cells import Grid, Value, Workbook, is_blank
from xlmilk.inputs.text import as_text

RESULT_SHEETS = (
    "Summary",
    "Premiums",
    "Supplier payments",
    "Cash flow",
    "Trade-off",
    "Spoilage",
    "Calibration",
    "Sensitivity",
    "Risk",
    "Checks",
)
SETTLEMENT_SHEETS = ("Settlement", "Tracking")
"""Written by settling a month. A solve leaves them alone."""
DETECTOR_SHEET = "xlmilk record"
PAY_DETECTOR_SHEET = f"{DETECTOR_SHEET} of pay"
LIVE_SHEET = "Live results"
OUR_SHEETS = (*RESULT_SHEETS, *SETTLEMENT_SHEETS, DETECTOR_SHEET, PAY_DETECTOR_SHEET, LIVE_SHEET)
STAMP_SEARCH_ROWS = 150
"""Summary has the line at its foot."""
_STAMP = re.compile(
    r"Made by xlmilk (?P<version>\S+) on (?P<time>.+?)\. .*?Inputs (?P<inputs>[0-9a-f]+)/(?P<run>[0-9a-f]+),"
    r" sheet (?P<seal>[0-9a-f]+)/(?P<charts>\d+)\."
)


@dataclass(frozen=True)
class Stamp:
    version: str
    time: str
    inputs: str
    """The fingerprint of the input sheets."""
    run: str
    """The same, together with any overrides."""
    seal: str = ""
    """The digest of the sheet's other cells, as they were written."""
    charts: int = 0

    def text(self) -> str:
        return (
            f"Made by xlmilk {self.version} on {self.time}. Inputs {self.inputs}/{self.run}, sheet"
            f" {self.seal}/{self.charts}."
        )

    @property
    def overridden(self) -> bool:
        return self.run != run_id(self.inputs, ())


@dataclass(frozen=True)
class ResultSheet:
    name: str
    stamp: Stamp


def digest(lines: Iterable[str], length: int) -> str:
    return hashlib.sha256("\n".join(lines).encode("utf-8", "replace")).hexdigest()[:length]


def run_id(fingerprint: str, overrides: Iterable[str]) -> str:
    return digest([fingerprint, *sorted(overrides)], 6)


def seal(cells: Iterable[tuple[int, int, Value]], formulas: Iterable[tuple[int, int]]) -> str:
    """Numbers count to 15 digits, as Excel keeps them; our own formulas count by their place alone."""
    places = set(formulas)
    lines = [
        f"{row},{column},{f'{value + 0.0:.15g}' if isinstance(value, float) else as_text(value)}"
        for row, column, value in cells
        if (row, column) not in places
        and (type(value) is float or not (is_blank(value) or _STAMP.match(str(value))))
    ]
    return digest(sorted([*lines, *(f"{row},{column}=" for row, column in places)]), 8)


_OUR_FORMULA = re.compile(r'(?i)<>\s*"run [0-9a-f]{6}"|XLMILK_')
"""A banner, which compares the number of its run with the hidden sheet's, or a worksheet function."""


def seal_of(grid: Grid) -> str:
    ours = [place for place, formula in grid.formulas.items() if _OUR_FORMULA.search(formula)]
    cells = [(row, column, value) for row, values in grid.rows.items() for column, value in enumerate(values)]
    return seal([*cells, *((*place, f"={formula}") for place, formula in grid.formulas.items())], ours)


def was_typed_on(book: Workbook, sheet: ResultSheet) -> bool:
    return not sheet.name.startswith(DETECTOR_SHEET) and seal_of(book.grid(sheet.name)) != sheet.stamp.seal


def stamp_of(grid: Grid) -> Stamp | None:
    for cells in itertools.islice(grid.rows.values(), STAMP_SEARCH_ROWS):
        for value in cells:
            if isinstance(value, str) and (match := _STAMP.match(value)):
                return Stamp(
                    match["version"],
                    match["time"],
                    match["inputs"],
                    match["run"],
                    match["seal"],
                    int(match["charts"]),
                )
    return None


def names_for(page: str) -> Iterator[str]:
    """A page's own name, then the names it takes when a user's sheet has that one."""
    yield page
    yield f"{page} (xlmilk)"
    yield from (f"{page} (xlmilk {number})" for number in itertools.count(2))


def find_result_sheets(book: Workbook) -> dict[str, ResultSheet]:
    """Our sheets in a workbook, by the page that each holds."""
    present = {name.casefold(): name for name in book.sheet_names}
    found = {}
    for page in OUR_SHEETS:
        for candidate in itertools.islice(names_for(page), 10):
            name = present.get(candidate.casefold())
            if name and (stamp := stamp_of(book.grid(name, STAMP_SEARCH_ROWS))):
                found[page] = ResultSheet(name, stamp)
                break
    return found
