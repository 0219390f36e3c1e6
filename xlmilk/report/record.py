"""The hidden sheet against which ordinary formulas notice that an input has changed.

A short column is compared cell by cell with a copy. A long one is compared by checksums.
"""

import itertools
import math
from collections.abc import Iterable
from dataclasses import replace

from xlmilk.report import styles
from xlmilk.report.page import Cell, Page
from xlmilk.sheets.cells import Fault, Grid, Value, address, quoted_sheet
from xlmilk.sheets.schema import EXCEL_ROWS
from xlmilk.sheets.stamp import RECORD_SHEET
from xlmilk.sheets.table import Table

MOST_ROWS_COPIED = 3_000
RUN_CELL, CHANGES_CELL = (3, 1), (4, 1)
FIRST_CHECK_ROW = 6
CHANGED = "The inputs have changed since these results were made. Solve again before you use them."
OUTDATED = "These results are from an earlier run than the Summary."
_PLAIN = replace(styles.TEXT, wrap=False)


def banner_formula(record_name: str, run: str) -> str:
    sheet = quoted_sheet(record_name)
    run_cell, changes = (f"{sheet}!{address(*cell, fixed=True)}" for cell in (RUN_CELL, CHANGES_CELL))
    return (
        f'=IFERROR(IF({run_cell}<>"run {run}","{OUTDATED}",IF({changes}="same","","{CHANGED}")),"{CHANGED}")'
    )


def record_page(tables: Iterable[Table], run: str) -> Page:
    page = Page.titled(
        RECORD_SHEET, "xlmilk's copy of the inputs, to tell when they change. Do not edit.", [40, 40, 40]
    )
    page.hidden = True
    checks: list[tuple[str, str]] = []
    copy_columns = itertools.count(len(page.widths))
    for table in tables:
        grid, top = table.grid, table.header_row
        sheet, bottom = quoted_sheet(grid.name), max(grid.rows)
        headers = sum(value is not None for value in grid.rows[top])
        checks.append((f"{grid.name}, headers", f"COUNTA({sheet}!${top + 1}:${top + 1})>{headers}"))
        for field, header in table.deciding_headers:
            column = header.column
            parts = (
                [f"COUNTA({sheet}!{_span(bottom + 1, EXCEL_ROWS - 1, column)})"]
                if bottom + 1 < EXCEL_ROWS
                else []
            )
            copy_column = next(copy_columns) if bottom - top <= MOST_ROWS_COPIED else None
            for first, last in _stretches_without_errors(grid, top, bottom, column):
                cells = f"{sheet}!{_span(first, last, column)}"
                values = [grid.get(row, column) for row in range(first, last + 1)]
                if copy_column is None:
                    parts += _checksums(cells, values, first)
                else:
                    # A blank equals 0, hence ISNUMBER. EXACT would do, but LibreOffice fails it on numbers.
                    copy = _span(FIRST_CHECK_ROW + first - top, FIRST_CHECK_ROW + last - top, copy_column)
                    parts.append(f"SUMPRODUCT(({cells}<>{copy})+(ISNUMBER({cells})<>ISNUMBER({copy})))")
                    for row, value in enumerate(values, start=FIRST_CHECK_ROW + first - top):
                        if not isinstance(value, Fault) and value not in (None, ""):
                            page.cells[row, copy_column] = Cell(
                                float(value) if isinstance(value, float) else value, _PLAIN
                            )
            checks.append((f"{grid.name}, {field.name}", "+".join(parts) or "0"))
    for row, (label, test) in enumerate(checks, start=FIRST_CHECK_ROW):
        page.put(row, 0, label, _PLAIN)
        page.put(row, 1, "same", _PLAIN, formula=f'=IFERROR(IF({test},"changed","same"),"changed")')
    page.put(RUN_CELL[0], 0, "The latest run", _PLAIN)
    page.put(*RUN_CELL, f"run {run}", _PLAIN)
    page.put(CHANGES_CELL[0], 0, "All the inputs", _PLAIN)
    verdicts = _span(FIRST_CHECK_ROW, FIRST_CHECK_ROW + len(checks), 1)
    page.put(*CHANGES_CELL, "same", _PLAIN, formula=f'=IF(COUNTIF({verdicts},"changed")=0,"same","changed")')
    return page


def _span(first: int, last: int, column: int) -> str:
    return f"{address(first, column, fixed=True)}:{address(last, column, fixed=True)}"


def _stretches_without_errors(grid: Grid, top: int, bottom: int, column: int) -> list[tuple[int, int]]:
    """An error cell, in a totals row say, would make every comparison an error. A formula has room for 12."""
    faults = [
        row
        for row, cells in grid.rows.items()
        if row > top and column < len(cells) and isinstance(cells[column], Fault)
    ]
    ends = [top - 1, *sorted(faults), bottom + 1]
    return [(before + 1, after - 1) for before, after in itertools.pairwise(ends) if after - before > 1][:12]


def _checksums(cells: str, values: list[Value], first_row: int) -> list[str]:
    """Numbers by their value, and text by its length and last two characters, each weighted by its row."""
    weight = f"(MOD(ROW({cells}),97)+1)"
    weighted = [((row + 1) % 97 + 1, value) for row, value in enumerate(values, start=first_row)]
    numbers = math.fsum(weight * value for weight, value in weighted if isinstance(value, float))
    truths = sum(weight for weight, value in weighted if value is True)
    tests = [f"(ABS(SUMPRODUCT({cells},{weight})-({numbers:.15g}))>{max(abs(numbers) * 1e-12, 1e-9):.1E})"]
    if any(isinstance(value, bool) for value in values):
        tests.append(f"(SUMPRODUCT(ISLOGICAL({cells})*({cells}=TRUE)*{weight})<>{truths})")
    texts = {value for _, value in weighted if isinstance(value, str)}
    # Excel counts a character beyond the 16-bit range as two.
    if all(ord(character) < 0x10000 for text in texts for character in text):
        codes = {
            text: len(text) + 3 * ord(f"  {text}"[-1]) + 31 * ord(f"  {text}"[-2]) if text else 0
            for text in texts
        }
        code = f'LEN({cells})+3*_xlfn.UNICODE(RIGHT("  "&{cells},1))+31*_xlfn.UNICODE(RIGHT("  "&{cells},2))'
        total = sum(weight * codes[value] for weight, value in weighted if isinstance(value, str))
        tests.append(f'(SUMPRODUCT(ISTEXT({cells})*({cells}<>"")*({code})*{weight})<>{total})')
    return tests
