"""A result sheet as paragraphs, tables and charts, for the page to show. Nothing is worked out here."""

import itertools
from collections import defaultdict
from dataclasses import replace
from typing import Any

from xlmilk.page.chart_view import ALONE, SIDE_BY_SIDE, chart_view
from xlmilk.page.number_text import number_text
from xlmilk.report import styles
from xlmilk.report.page import FOLDED_POINTS, ROW_POINTS, Area, Cell, Chart, Page

MOST_TABLE_ROWS = 200
Block = dict[str, Any]
Row = dict[int, Cell]
_PARAGRAPH_KINDS = {
    styles.TITLE: "title",
    styles.HEADING: "heading",
    styles.LEAD: "lead",
    styles.NOTE: "note",
    styles.STAMP: "stamp",
    styles.ALERT: "alert",
}


def sheet_view(page: Page) -> dict[str, Any]:
    rows = _visible_rows(page)
    blocks: list[Block] = []
    table: list[Row] = []
    print_from = 0
    for number in range(max([page.next_row, *rows]) + 1):
        beside = next((each for each in page.charts if _is_beside_words(rows, each[0], number)), None)
        if beside and number == beside[0].top:
            blocks.append(_beside(page, rows, *beside))
        if beside or page.heights.get(number, ROW_POINTS) <= FOLDED_POINTS:
            continue
        row = rows.get(number, {})
        in_table = len(row) > 1
        if table and (not in_table or (_is_header(row) and not _is_header(table[-1]))):
            blocks.append(_table(table))
            table = []
        if number == page.print_from:
            print_from = len(blocks)
        if in_table:
            table.append(row)
        else:
            blocks += [_paragraph(cell) for cell in row.values() if cell.value not in (None, "")]
        if charts := [chart for area, chart in page.charts if area.top == number]:
            size = ALONE if len(charts) == 1 else SIDE_BY_SIDE
            blocks.append({"kind": "charts", "charts": [chart_view(page, each, size) for each in charts]})
    blocks += [_table(table)] if table else []
    return {"name": page.name, "blocks": blocks, "print_from": print_from}


def _is_beside_words(rows: dict[int, Row], area: Area, number: int) -> bool:
    return area.top <= number <= area.bottom and area.top in rows


def _beside(page: Page, rows: dict[int, Row], area: Area, chart: Chart) -> Block:
    texts = (_text(cell) for number in range(area.top, area.bottom + 1) for cell in rows[number].values())
    lines = [line for text in texts for line in text.splitlines()]
    return {"kind": "beside", "lines": lines, "chart": chart_view(page, chart, SIDE_BY_SIDE)}


def _visible_rows(page: Page) -> dict[int, Row]:
    rows: dict[int, Row] = defaultdict(dict)
    for (row, column), cell in sorted(page.cells.items()):
        if any(page.widths[column : column + cell.span]):
            rows[row][column] = cell
    return rows


def _is_header(row: Row) -> bool:
    return all(cell.style.fill == styles.NAVY for cell in row.values())


def _text(cell: Cell) -> str:
    return number_text(cell.value, cell.style.number_format)


def _paragraph(cell: Cell) -> Block:
    kind = _PARAGRAPH_KINDS.get(cell.style, "strong" if cell.style.bold else "text")
    for colored, style in (("verdict", styles.VERDICT), ("reason", styles.LEAD)):
        if cell.style not in _PARAGRAPH_KINDS and replace(cell.style, fill=style.fill) == style:
            return {"kind": colored, "text": _text(cell), "fill": cell.style.fill}
    return {"kind": kind, "text": _text(cell)}


def _table(rows: list[Row]) -> Block:
    """A long table keeps its first rows and its total."""
    head = list(itertools.takewhile(_is_header, rows))
    body = rows[len(head) :]
    total = [body.pop()] if body and _is_total(body[-1]) else []
    shown = body[:MOST_TABLE_ROWS]
    lefts = {column for row in (*head, *shown, *total) for column in row}

    def cells(row: Row) -> list[dict[str, Any]]:
        covered = {left for column, cell in row.items() for left in range(column + 1, column + cell.span)}
        return [
            {
                "text": _text(cell),
                "span": sum(left <= each < left + cell.span for each in lefts),
                "align": cell.style.align,
                "is_number": isinstance(cell.value, int | float),
            }
            for left in sorted(lefts - covered)
            for cell in [row.get(left, Cell("", styles.ROW))]
        ]

    return {
        "kind": "table",
        "head": [cells(row) for row in head],
        "rows": [{"cells": cells(row), "total": _is_total(row)} for row in (*shown, *total)],
        "cut": f"These are the first {len(shown):,} of {len(body):,} rows. The saved workbook has them all."
        if len(body) > len(shown)
        else "",
    }


def _is_total(row: Row) -> bool:
    return all(cell.style.bold for cell in row.values())
