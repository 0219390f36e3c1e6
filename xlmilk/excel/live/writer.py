"""Draw pages in an open workbook. Sheets are cleared, not replaced, so formulas that point at them hold."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import astuple

from xlmilk.errors import XlmilkError
from xlmilk.excel.live.batch import Batch, area_address, bgr
from xlmilk.excel.live.book import LiveBook
from xlmilk.excel.live.charts import add_chart
from xlmilk.inputs.cells import address, column_letters, quoted_sheet
from xlmilk.inputs.stamp import ResultSheet, was_typed_on
from xlmilk.report import styles
from xlmilk.report.page import Content, Page
from xlmilk.report.placing import Report, kept_name, kept_notice
from xlmilk.report.styles import Style

XL_ALIGNMENTS = {"left": -4131, "center": -4108, "right": -4152}
XL_PORTRAIT, XL_LANDSCAPE = 1, 2
MOST_IN_A_UNION = 30
"""Union slows down with each area that it holds."""


def write_cells(
    batch: Batch, book: LiveBook, sheet: str, top: int, left: int, rows: Sequence[Sequence[Content]]
) -> None:
    """Values alone, as if typed: the cells keep their formats."""
    _refuse_protected(book, sheet)
    batch.add("sheet", sheet)
    batch.put(top, left, rows)


def write_report(batch: Batch, book: LiveBook, report: Report) -> list[str]:
    """Returns what the user should be told of their own sheets."""
    notices, taken = list(report.notices), list(book.sheet_names)
    added_to = [
        name
        for name, sheet in report.replaces.items()
        if was_typed_on(book, sheet) or _was_drawn_on(book, sheet)
    ]
    if book.is_protected and (added_to or len(report.replaces) < len(report.pages)):
        raise XlmilkError(
            "The workbook's structure is protected, so sheets can't be added. Turn off Review > Protect"
            " Workbook."
        )
    for name in report.replaces:
        _refuse_protected(book, name)
    batch.add("hold")
    for name in added_to:
        taken.append(kept := kept_name(name, taken))
        batch.add("sheet", name)
        batch.add("keep", kept)
        notices.append(kept_notice(name, kept))
    # Every sheet has to be there before a formula names it.
    for page in report.pages:
        if page.name not in report.replaces:
            batch.add("add sheet", page.name)
    # The hidden record comes first, since the other sheets' banners read it.
    for number, page in enumerate(sorted(report.pages, key=lambda page: not page.hidden), start=1):
        batch.add("status", f"xlmilk: writing sheets, {number} of {len(report.pages)}")
        _draw(batch, page)
        if page.hidden:
            batch.add("hide")
        else:
            _finish(batch, page, is_in_view(book, page.name))
    batch.add("calculate")
    return list(dict.fromkeys(notices))


def is_in_view(book: LiveBook, name: str) -> bool:
    """A sheet that is not there yet will be."""
    return name not in book.sheets or bool(book.sheets[name].is_visible)


def _refuse_protected(book: LiveBook, name: str) -> None:
    if name in book.sheets and book.sheets[name].is_protected:
        raise XlmilkError(
            f'The sheet "{name}" is protected, so nothing was written. Turn off Review > Protect Sheet there.'
        )


def _was_drawn_on(book: LiveBook, ours: ResultSheet) -> bool:
    sheet = book.sheets[ours.name]
    return bool(sheet.charts > ours.stamp.charts or sheet.other_drawings)


def _draw(batch: Batch, page: Page) -> None:
    bottom, right = (max(place[axis] for place in page.cells) for axis in (0, 1))
    block: list[list[Content]] = [[None] * (right + 1) for _ in range(bottom + 1)]
    looks: dict[Style, list[tuple[int, int, int]]] = defaultdict(list)
    merges = []
    for (row, column), cell in sorted(page.cells.items()):
        block[row][column] = None if cell.formula else cell.value
        looks[cell.style].append((column, column + cell.span - 1, row))
        if cell.span > 1:
            merges.append(area_address(row, column, row, column + cell.span - 1))
    batch.add("sheet", page.name)
    batch.add("clear")
    batch.put(0, 0, block)
    for style, places in looks.items():
        _style(batch, style, places)
    batch.add("merge", *merges)
    for place, cell in page.cells.items():
        if cell.formula and cell.spills:
            batch.add("spill", address(*place), cell.formula)
        elif cell.formula:
            # The prefix is how a file, and not a user, names a newer function.
            batch.add("formula", address(*place), cell.formula.replace("_xlfn.", ""))
    for column, width in enumerate(page.widths):
        batch.add("width", f"{column_letters(column)}:{column_letters(column)}", float(width))
    for height, rows in itertools.groupby(sorted(page.heights), key=page.heights.__getitem__):
        for _, _, top, bottom in _blocks((0, 0, row) for row in rows):
            batch.add("height", f"{top + 1}:{bottom + 1}", float(height))


def _finish(batch: Batch, page: Page, is_visible: bool) -> None:
    if is_visible:
        batch.add("show")
    # After activating, since a kept copy has local names of its own that would be changed instead.
    for name, (row, column) in page.names.items():
        batch.add("name", name, f"={quoted_sheet(page.name)}!{address(row, column, fixed=True)}")
    for area, chart in page.charts:
        add_chart(batch, page.name, area, chart)
    titles = None if page.repeated_row is None else f"${page.repeated_row + 1}:${page.repeated_row + 1}"
    printed = area_address(*astuple(page.print_area)) if page.print_area else None
    batch.add("print", bgr(styles.NAVY), XL_LANDSCAPE if page.landscape else XL_PORTRAIT, titles, printed)
    batch.add("break", *(address(row, 0) for row in page.page_breaks))


def _blocks(places: Iterable[tuple[int, int, int]]) -> list[list[int]]:
    """Join cells (left, right, row) that lie under each other into blocks (left, right, top, bottom)."""
    blocks: list[list[int]] = []
    for left, right, row in sorted(places):
        if blocks and blocks[-1][:2] == [left, right] and blocks[-1][3] == row - 1:
            blocks[-1][3] = row
        else:
            blocks.append([left, right, row, row])
    return blocks


def _style(batch: Batch, style: Style, places: list[tuple[int, int, int]]) -> None:
    font = (styles.FONT, style.size, style.bold, bgr(style.color))
    layout = (style.number_format, XL_ALIGNMENTS[style.align], style.wrap, style.indented)
    paint = (bgr(style.fill), bgr(styles.RULE if style.underlined else None))
    areas = [area_address(top, left, bottom, right) for left, right, top, bottom in _blocks(places)]
    for start in range(0, len(areas), MOST_IN_A_UNION):
        batch.add("style", *font, *layout, *paint, *areas[start : start + MOST_IN_A_UNION])
