"""A sheet's chart as SVG, drawn from the cells that the chart in the workbook points at.

A shape is [tag, attributes, text or None], and never markup, so users' text stays text.
"""

import math
import textwrap
from dataclasses import dataclass
from typing import Any

from xlmilk.page.number_text import number_text
from xlmilk.report import styles
from xlmilk.report.axes import round_step
from xlmilk.report.page import Area, Cell, Chart, Marker, Page, Series

Size = tuple[int, int]
ALONE, SIDE_BY_SIDE = (800, 320), (440, 260)
EDGE = 14
LETTER, LINE = 6.4, 14
"""About what a letter and a line of the labels take."""
LABEL_LETTERS = 26
Shape = tuple[str, dict[str, str | float], str | None]
_CORNERS = {
    "diamond": ((0, -1.25), (1.25, 0), (0, 1.25), (-1.25, 0)),
    "square": ((-1, -1), (1, -1), (1, 1), (-1, 1)),
    "triangle": ((0, -1.2), (1.2, 1), (-1.2, 1)),
}


@dataclass(frozen=True)
class _Axis:
    ticks: list[float]
    start: float
    end: float

    def at(self, figure: float) -> float:
        share = (figure - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return round(self.start + share * (self.end - self.start), 1)

    @property
    def base(self) -> float:
        """Where bars start."""
        return self.at(min(max(0, self.ticks[0]), self.ticks[-1]))


def chart_view(page: Page, chart: Chart, size: Size) -> dict[str, Any]:
    width, height = size
    shapes, height = (
        _bars(page, chart, width) if chart.kind == "bar" else (_upright(page, chart, size), height)
    )
    legend = [
        {"name": _labels(page, each.name)[0], "shapes": _key(chart, each)}
        for each in chart.series
        if chart.legend
    ]
    return {"title": chart.title, "width": width, "height": height, "shapes": shapes, "legend": legend}


def _cells(page: Page, area: Area) -> list[Cell]:
    """As in Excel, a hidden column is not drawn."""
    return [
        page.cells.get((row, column), Cell(None, styles.ROW))
        for row in range(area.top, area.bottom + 1)
        for column in range(area.left, area.right + 1)
        if page.widths[column]
    ]


def _labels(page: Page, area: Area) -> list[str]:
    return [number_text(each.value, each.style.number_format) for each in _cells(page, area)] or [""]


def _figures(page: Page, area: Area) -> list[float | None]:
    return [each.value if isinstance(each.value, int | float) else None for each in _cells(page, area)]


def _ticks(
    figures: list[float | None], step: float | None = None, lowest: float | None = None
) -> list[float]:
    known = [each for each in (*figures, lowest) if each is not None] or [0.0]
    low, high = min(known), max(known)
    step = step or round_step(high - low if high - low > 1e-9 * abs(high) else abs(high) / 2 or 5, 5)
    first = math.floor(low / step + 1e-9)
    last = max(math.ceil(high / step - 1e-9), first + 1)
    return [round(each * step, 12) for each in range(first, last + 1)]


def _value_ticks(page: Page, chart: Chart) -> list[float]:
    figures = [figure for each in chart.series for figure in _figures(page, each.y)]
    from_zero = chart.kind in ("bar", "column") and chart.y_minimum is None
    return _ticks(figures, chart.y_step, 0.0 if from_zero else chart.y_minimum)


def _text(x: float, y: float, text: str, anchor: str = "middle") -> Shape:
    return "text", {"x": round(x, 1), "y": round(y + 4, 1), "text-anchor": anchor}, text


def _rule(x1: float, y1: float, x2: float, y2: float, color: str = styles.RULE) -> Shape:
    return "line", {"x1": x1, "y1": y1, "x2": x2, "y2": y2, "stroke": color}, None


def _box(xs: tuple[float, float], ys: tuple[float, float], color: str) -> Shape:
    size = {"width": round(abs(xs[1] - xs[0]), 1), "height": round(abs(ys[1] - ys[0]), 1)}
    return "rect", {"x": round(min(xs), 1), "y": round(min(ys), 1), "fill": color, **size}, None


def _bar_color(series: Series, number: int) -> str:
    return series.bar_colors[number] if number < len(series.bar_colors) else series.color


def _bars(page: Page, chart: Chart, width: int) -> tuple[list[Shape], int]:
    names = [
        textwrap.wrap(each, LABEL_LETTERS, max_lines=3, placeholder="…") or [""]
        for each in _labels(page, chart.series[0].x)
    ]
    band = max(34, LINE * max(map(len, names)) + 6)
    left = EDGE + LETTER * max(len(line) for lines in names for line in lines)
    ticks, bottom = _value_ticks(page, chart), EDGE + band * len(names)
    room = LETTER * max(len(number_text(each, chart.y_format)) for each in ticks)
    before = (room + 6) * (chart.labelled and ticks[0] < 0)
    axis = _Axis(ticks, left + 10 + before, width - EDGE - (room + 6 if chart.labelled else room / 2))
    shapes = []
    for tick in [] if chart.labelled else ticks:
        shapes += [
            _rule(axis.at(tick), EDGE, axis.at(tick), bottom),
            _text(axis.at(tick), bottom + 12, number_text(tick, chart.y_format)),
        ]
    for number, lines in enumerate(names):
        middle = EDGE + band * (number + 0.5)
        top = middle - LINE * (len(lines) - 1) / 2
        shapes += [_text(left, top + LINE * at, line, "end") for at, line in enumerate(lines)]
    for series in chart.series:
        for number, figure in enumerate(_figures(page, series.y)):
            if figure is None:
                continue
            middle, end = EDGE + band * (number + 0.5), axis.at(figure)
            shapes.append(_box((axis.base, end), (middle - 10, middle + 10), _bar_color(series, number)))
            if chart.labelled:
                beside, anchor = (end - 5, "end") if figure < 0 else (end + 5, "start")
                shapes.append(_text(beside, middle, number_text(figure, chart.y_format), anchor))
    shapes.append(_rule(axis.base, EDGE, axis.base, bottom, styles.GREY))
    height = bottom + EDGE + LINE * (not chart.labelled)
    if chart.y_title:
        shapes.append(_text((axis.start + axis.end) / 2, height + 4, chart.y_title))
    return shapes, height + 20 * bool(chart.y_title)


def _upright(page: Page, chart: Chart, size: Size) -> list[Shape]:
    width, height = size
    ticks = _value_ticks(page, chart)
    labels = [number_text(each, chart.y_format) for each in ticks]
    left = EDGE + 20 * bool(chart.y_title) + (0 if chart.labelled else LETTER * max(map(len, labels)))
    right, bottom = width - 2 * EDGE, height - 34 - 14 * bool(chart.x_title)
    margin = LINE * chart.labelled
    up = _Axis(ticks, bottom - margin * (ticks[0] < 0), EDGE + margin)
    shapes = []
    for tick, label in [] if chart.labelled else zip(ticks, labels):
        shapes += [_rule(left, up.at(tick), right, up.at(tick)), _text(left - 6, up.at(tick), label, "end")]
    shapes.append(_text((left + right) / 2, height - 12, chart.x_title))
    title: dict[str, str | float] = {"transform": "rotate(-90)", "x": -bottom / 2, "y": 16}
    shapes.append(("text", title | {"text-anchor": "middle"}, chart.y_title))
    draw = _against_figures if chart.kind == "scatter" else _against_names
    return shapes + draw(page, chart, up, (left, right), bottom + 13)


def _against_figures(
    page: Page, chart: Chart, up: _Axis, ends: tuple[float, float], label_y: float
) -> list[Shape]:
    every_x = [figure for each in chart.series for figure in _figures(page, each.x)]
    along = _Axis(_ticks([*every_x, chart.x_maximum], chart.x_step), *ends)
    shapes = [_text(along.at(each), label_y, number_text(each, chart.x_format)) for each in along.ticks]
    for series in chart.series:
        pairs = zip(_figures(page, series.x), _figures(page, series.y))
        shapes += _curve(
            series, [(along.at(x), up.at(y)) for x, y in pairs if x is not None and y is not None]
        )
    return shapes


def _against_names(
    page: Page, chart: Chart, up: _Axis, ends: tuple[float, float], label_y: float
) -> list[Shape]:
    names = _labels(page, chart.series[0].x)
    band = (ends[1] - ends[0]) / len(names)
    middles = [round(ends[0] + band * (number + 0.5), 1) for number in range(len(names))]
    longest_word = max(len(word) for name in names for word in name.split(" "))
    every = math.ceil(LETTER * (longest_word + 1) / band)
    shapes = [
        _text(middle, label_y + 12 * at, line)
        for middle, name in list(zip(middles, names))[::every]
        for at, line in enumerate(
            textwrap.wrap(name, max(2, int(band * every / LETTER)), max_lines=2, placeholder="…")
        )
    ]
    width, labels = band * 0.84 / len(chart.series), []
    for place, series in enumerate(chart.series):
        known = [(at, each) for at, each in enumerate(_figures(page, series.y)) if each is not None]
        if chart.kind == "line":
            shapes += _curve(series, [(middles[at], up.at(each)) for at, each in known])
            continue
        for at, figure in known:
            x, top = middles[at] - band * 0.42 + place * width, up.at(figure)
            shapes.append(_box((x, x + width * 0.94), (up.base, top), _bar_color(series, at)))
            if chart.labelled:
                label = number_text(figure, chart.y_format)
                labels.append(_text(x + width / 2, top + (9 if figure < 0 else -9), label))
    return [*shapes, *labels, _rule(ends[0], up.base, ends[1], up.base, styles.GREY)]


def _curve(series: Series, points: list[tuple[float, float]]) -> list[Shape]:
    size = 5 if series.line == "none" else 3
    marks = [_mark(series.marker, x, y, size, series.color) for x, y in points if series.marker != "none"]
    if series.line == "none":
        return marks
    stroke: dict[str, str | float] = {"stroke": series.color, "fill": "none", "points": _joined(points)}
    stroke |= {"stroke-width": 2.2} if series.line == "solid" else {"stroke-dasharray": "5 4"}
    return [("polyline", stroke, None), *marks]


def _mark(marker: Marker, x: float, y: float, size: float, color: str) -> Shape:
    if marker == "circle":
        return "circle", {"cx": x, "cy": y, "r": size, "fill": color}, None
    corners = [(x + size * across, y + size * down) for across, down in _CORNERS[marker]]
    return "polygon", {"points": _joined(corners), "fill": color}, None


def _joined(points: list[tuple[float, float]]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _key(chart: Chart, series: Series) -> list[Shape]:
    """A legend's sample, 24 by 14."""
    if chart.kind in ("bar", "column"):
        return [_box((6, 18), (1, 13), series.color)]
    return _curve(series, [(12, 7)] if series.line == "none" else [(3, 7), (21, 7)])
