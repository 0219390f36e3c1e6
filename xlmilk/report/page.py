"""A sheet to be drawn, built from the top down."""

import functools
import itertools
import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from xlmilk.report import styles
from xlmilk.report.styles import Style
from xlmilk.units import Measure

Content = None | bool | int | float | str
Line = Literal["solid", "dash", "none"]
Marker = Literal["none", "circle", "diamond", "square", "triangle"]
NOT_APPLICABLE = "–"
STAMP_ROW, BANNER_ROW = 1, 2
ROW_POINTS = 16.0
FOLDED_POINTS = 1.0
"""A row this low only keeps the place of those under it."""
CHART_ROWS = 17


class Cell(NamedTuple):
    value: Content
    style: Style
    span: int = 1
    formula: str | None = None
    """With a formula, `value` is what it gives now. Text is never taken for a formula."""
    spills: bool = False


@dataclass(frozen=True)
class Area:
    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class Series:
    name: Area
    x: Area
    y: Area
    color: str
    line: Line = "solid"
    marker: Marker = "none"
    bar_colors: tuple[str, ...] = ()
    """For the first bars, in place of `color`."""


@dataclass(frozen=True)
class Chart:
    kind: Literal["scatter", "line", "column", "bar"]
    title: str
    series: tuple[Series, ...]
    x_title: str = ""
    y_title: str = ""
    x_format: str = "General"
    y_format: str = "General"
    y_minimum: float | None = None
    labelled: bool = False
    """Each bar shows its value."""
    legend: bool = True
    x_step: float | None = None
    x_maximum: float | None = None
    """The two go together, on a scatter chart."""
    y_step: float | None = None


@dataclass(frozen=True)
class Column:
    header: str
    number_format: str | None = None
    """None for text."""
    span: int = 1
    measure: Measure | None = None
    """Converts the column's numbers, which are given in the model's units."""

    @classmethod
    def of(cls, name: str, measure: Measure, span: int = 1) -> "Column":
        """For money or milk: headed with its unit, and converted and formatted to match."""
        return cls(measure.label(name), measure.number_format, span, measure)

    @classmethod
    def headed(cls, header: str, look: Measure | str) -> "Column":
        """For figures whose unit is stated in their row or above their table."""
        return cls(header, look) if isinstance(look, str) else cls(header, look.number_format, measure=look)


@dataclass(frozen=True)
class Placed:
    """Where a table's body went."""

    top: int
    bottom: int
    lefts: tuple[int, ...]

    def header(self, column: int) -> Area:
        return Area(self.top - 1, self.lefts[column], self.top - 1, self.lefts[column])

    def column(self, column: int, first: int = 0, count: int | None = None) -> Area:
        bottom = self.bottom if count is None else self.top + first + count - 1
        return Area(self.top + first, self.lefts[column], bottom, self.lefts[column])

    def series(self, column: int, color: str, line: Line = "solid", marker: Marker = "none") -> Series:
        """A whole column, named by its header and drawn against the first."""
        return Series(self.header(column), self.column(0), self.column(column), color, line, marker)


@functools.cache
def _look(style: Style, number_format: str | None, after_figure: bool) -> Style:
    return style.numeric(number_format) if number_format else replace(style, indented=after_figure)


def _looks(columns: Sequence[Column], style: Style) -> list[Style]:
    formats = [None, *(each.number_format for each in columns)]
    return [_look(style, own, bool(before)) for before, own in itertools.pairwise(formats)]


@dataclass(eq=False)
class Page:
    name: str
    widths: Sequence[float]
    """In characters; 0 hides a column."""
    landscape: bool = False
    hidden: bool = False
    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)
    heights: dict[int, float] = field(default_factory=dict)
    charts: list[tuple[Area, Chart]] = field(default_factory=list)
    names: dict[str, tuple[int, int]] = field(default_factory=dict)
    page_breaks: list[int] = field(default_factory=list)
    repeated_row: int | None = None
    """A header that is printed again on every page."""
    print_from: int | None = None
    """Only the rows from this one on are printed, on one page. They open with a title and a banner's row."""
    stamp_row: int = STAMP_ROW
    next_row: int = 0
    _blocks: list[int] = field(default_factory=list)

    @classmethod
    def titled(cls, name: str, title: str, widths: Sequence[float], landscape: bool = False) -> "Page":
        """The stamp and the banner go under the title once the page is complete."""
        page = cls(name, widths, landscape)
        page.paragraph(title, styles.TITLE)
        page.next_row = BANNER_ROW + 1
        return page

    def put(
        self, row: int, column: int, value: Content, style: Style, span: int = 1, formula: str | None = None
    ) -> None:
        if isinstance(value, float):
            # Any program that saves the sheet again keeps twelve digits, so the seal stays whole.
            value = (
                (float(f"{value:.12g}") if abs(value) > 1e-9 else 0.0)
                if math.isfinite(value)
                else NOT_APPLICABLE
            )
        lines = 1
        if isinstance(value, str):
            value = value[:2000]
            if style.wrap and (width := sum(self.widths[column : column + span])):
                room = max(4, int(width * (10.0 if style.bold else 11.0 if span == 1 else 11.6) / style.size))
                if len(value) > room or "\n" in value:
                    lines = sum(len(textwrap.wrap(each, room)) or 1 for each in value.split("\n"))
        self.cells[row, column] = Cell(value, style, span, formula)
        needed = math.ceil(lines * style.size * 1.3 + 3)
        if needed > self.heights.setdefault(row, ROW_POINTS):
            self.heights[row] = max(self.heights[row], min(409.0, needed))

    def paragraph(self, text: str, style: Style = styles.TEXT) -> None:
        self.put(self.next_row, 0, text, style, len(self.widths))
        self.next_row += 1

    def heading(self, text: str) -> None:
        self._blocks.append(self.next_row)
        self.paragraph(text, styles.HEADING)
        if self.next_row > BANNER_ROW + 2:
            self.heights[self.next_row - 1] += 4

    def skip(self) -> None:
        self.heights[self.next_row] = 9.0
        self.next_row += 1

    def section(self, heading: str, note: str = "") -> None:
        self.skip()
        self.heading(heading)
        if note:
            self.paragraph(note, styles.NOTE)

    def row(self, columns: Sequence[Column], values: Iterable[Content], style: Style = styles.ROW) -> None:
        self._row(columns, values, _looks(columns, style))

    def _row(self, columns: Sequence[Column], values: Iterable[Content], looks: list[Style]) -> None:
        left = 0
        for column, value, look in zip(columns, values, looks, strict=True):
            if column.measure and isinstance(value, float | int):
                if column.span == 1 and math.isfinite(value):
                    self._widen(left, len(column.measure.amount(value)) + 1)
                value = column.measure.shown(float(value))
            self.put(self.next_row, left, NOT_APPLICABLE if value is None else value, look, column.span)
            left += column.span
        self.next_row += 1

    def _widen(self, column: int, width: float) -> None:
        """A number that does not fit shows as ####, and rupiah are long."""
        if 0 < self.widths[column] < width:
            self.widths = [*self.widths[:column], width, *self.widths[column + 1 :]]

    def table(
        self,
        columns: Sequence[Column],
        rows: Iterable[Sequence[Content]],
        total: Sequence[Content] | None = None,
    ) -> Placed:
        """None is shown as a dash, and "" as an empty cell."""
        headers = [replace(column, number_format=column.number_format and "General") for column in columns]
        self.row(headers, [column.header for column in columns], styles.HEADER)
        top, looks = self.next_row, _looks(columns, styles.ROW)
        for values in rows:
            self._row(columns, values, looks)
        placed = Placed(
            top,
            self.next_row - 1,
            tuple(sum(each.span for each in columns[:at]) for at in range(len(columns))),
        )
        if total:
            self.row(columns, total, styles.TOTAL)
        return placed

    def chart_space(self, rows: int = CHART_ROWS) -> Area:
        """Rows for charts, which may be filled once the tables that they draw on are placed."""
        self.skip()
        area = Area(self.next_row, 0, self.next_row + rows - 1, len(self.widths) - 1)
        if not self._blocks or self._blocks[-1] < self.next_row - 14:
            self._blocks.append(self.next_row)
        self.heights.update(dict.fromkeys(range(area.top, area.bottom + 1), ROW_POINTS))
        self.next_row += rows
        return area

    def side_by_side(self, space: Area, left: Chart, right: Chart) -> None:
        half = sum(self.widths) / 2
        split = min(range(1, len(self.widths)), key=lambda at: abs(sum(self.widths[:at]) - half))
        self.charts += [(replace(space, right=split - 1), left), (replace(space, left=split), right)]

    @property
    def print_area(self) -> Area | None:
        return (
            None
            if self.print_from is None
            else Area(self.print_from, 0, self.next_row - 1, len(self.widths) - 1)
        )

    def break_pages(self) -> None:
        """Start a new printed page wherever a section or chart would be cut and could be kept whole."""
        if self.print_area:
            return
        width_points = sum(each * 5.25 + 3.75 for each in self.widths if each)
        paper_width, paper_height = (720, 515) if self.landscape else (540, 695)
        room = paper_height * max(1.0, width_points / paper_width)
        starts, used = [0, *self._blocks, self.next_row], 0.0
        for start, end in itertools.pairwise(starts):
            height = sum(self.heights.get(row, ROW_POINTS) for row in range(start, end))
            if used + height > room >= height and used > room / 4:
                self.page_breaks.append(start)
                used = 0.0
            used = (used + height) % room
