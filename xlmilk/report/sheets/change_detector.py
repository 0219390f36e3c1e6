"""The hidden sheet against which ordinary formulas notice that an input has changed.

A short column is compared cell by cell with a copy. A long one is compared by checksums.
"""

import itertools
import math
import sys
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from xlmilk.inputs.cells import Fault, Value, address, quoted_sheet
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.schema import EXCEL_ROWS
from xlmilk.inputs.stamp import DETECTOR_SHEET
from xlmilk.report import styles
from xlmilk.report.page import Cell, Page

MOST_ROWS_COPIED = 3_000
MARGIN = 1e-13
"""Excel saves 17 digits and compares 15, and a written cell holds 16. So a long number gets this leeway."""
RUN_CELL, CHANGES_CELL = (3, 1), (4, 1)
FIRST_CHECK_ROW = 6
CHANGED = "The inputs have changed since these results were made. Solve again before you use them."
OUTDATED = "These results are from an earlier run than the Summary."
_PLAIN = replace(styles.TEXT, wrap=False)


def banner_formula(detector_name: str, run: str, changed: str = CHANGED, outdated: str = OUTDATED) -> str:
    sheet = quoted_sheet(detector_name)
    run_cell, changes = (f"{sheet}!{address(*cell, fixed=True)}" for cell in (RUN_CELL, CHANGES_CELL))
    return (
        f'=IFERROR(IF({run_cell}<>"run {run}","{outdated}",IF({changes}="same","","{changed}")),"{changed}")'
    )


def change_detector_page(tables: Iterable[Table], run: str) -> Page:
    page = Page.titled(
        DETECTOR_SHEET, "xlmilk's copy of the inputs, to tell when they change. Do not edit.", [40, 40, 40]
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
            values, types = table.whole_column(header)
            below = f"COUNTA({sheet}!{_span(bottom + 1, EXCEL_ROWS - 1, column)})"
            parts = [below] if bottom + 1 < EXCEL_ROWS else []
            copied = len(values) <= MOST_ROWS_COPIED
            copies = list(itertools.islice(copy_columns, 1 + any(map(_is_long, values)))) if copied else []
            for first, last in _stretches_without_errors(values if Fault in types else [], len(values)):
                cells = f"{sheet}!{_span(top + first, top + last, column)}"
                if copied:
                    parts.append(
                        _copy(page, cells, values[first : last + 1], FIRST_CHECK_ROW + first, copies)
                    )
                else:
                    parts += _checksums(cells, values[first : last + 1], top + first, types)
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


def _stretches_without_errors(searched: list[Value], length: int) -> list[tuple[int, int]]:
    """An error cell, in a totals row say, would make every comparison an error. A formula has room for 12."""
    ends = [-1, *(at for at, value in enumerate(searched) if type(value) is Fault), length]
    return [(before + 1, after - 1) for before, after in itertools.pairwise(ends) if after - before > 1][:12]


def _is_long(value: Value) -> bool:
    return isinstance(value, float) and float(f"{value:.12g}") != value


def _copy(page: Page, cells: str, values: list[Value], top: int, columns: list[int]) -> str:
    """Returns the comparison with the copy. Two columns hold the least and the most that a cell may be."""
    for column, side in zip(columns, (-1, 1)):
        for row, value in enumerate(values, start=top):
            if isinstance(value, float):
                leeway = side * MARGIN * abs(value) * _is_long(value)
                page.cells[row, column] = Cell(float(f"{value + leeway:.15g}"), _PLAIN)
            elif not isinstance(value, Fault) and value not in (None, ""):
                page.cells[row, column] = Cell(value, _PLAIN)
    least, most = (_span(top, top + len(values) - 1, column) for column in (columns[0], columns[-1]))
    # Subtracting would fail on the text in a column, which < and > can compare.
    differs = f"({cells}<>{least})" if least == most else f"({cells}<{least})+({cells}>{most})"
    # A blank equals 0, hence ISNUMBER. EXACT would do, but LibreOffice fails it on numbers.
    return f"SUMPRODUCT({differs}+(ISNUMBER({cells})<>ISNUMBER({least})))"


def _checksums(cells: str, values: list[Value], first_row: int, types: set[type]) -> list[str]:
    """Numbers by their value, and text by its length and last two characters, each weighted by its row.

    `types` are those under the header.
    """
    weight = f"(MOD(ROW({cells}),97)+1)"
    weights = (np.arange(len(values)) + first_row + 1) % 97 + 1
    # A header, and then a column all of one kind, needs no sorting out.
    kinds = {issubclass(each, float) for each in types}
    is_number = np.full(len(values), kinds == {True})
    is_number[0] = isinstance(values[0], float)
    if len(kinds) > 1:
        is_number = np.fromiter(map(isinstance, values, itertools.repeat(float)), bool, len(values))
    numbers = np.zeros(len(values))
    if is_number.any():
        numbers[is_number] = np.fromiter(itertools.compress(values, is_number.tolist()), float)
    others, their_weights = list(itertools.compress(values, (~is_number).tolist())), weights[~is_number]
    terms = numbers * weights
    # Rounding goes by the size of the terms, even where they cancel. In fractions it builds up by the row.
    drift = len(values) * sys.float_info.epsilon / 4 if (numbers % 1).any() else 0.0
    leeway = max(float(np.abs(terms).sum()) * max(drift, 1e-12), 1e-9)
    tests = [
        f"(ABS(SUMPRODUCT({cells},{weight})-({math.fsum(terms[is_number].tolist()):.15g}))>{leeway:.1E})"
    ]
    if bool in types:
        truths = their_weights[[value is True for value in others]].sum()
        tests.append(f"(SUMPRODUCT(ISLOGICAL({cells})*({cells}=TRUE)*{weight})<>{truths:.0f})")
    code_of = {each: _text_code(each) for each in set(others)}
    codes = np.fromiter(map(code_of.__getitem__, others), float, len(others))
    if math.isfinite(total := (codes * their_weights).sum()):
        code = f'LEN({cells})+3*_xlfn.UNICODE(RIGHT("  "&{cells},1))+31*_xlfn.UNICODE(RIGHT("  "&{cells},2))'
        tests.append(f'(SUMPRODUCT(ISTEXT({cells})*({cells}<>"")*({code})*{weight})<>{total:.0f})')
    return tests


def _text_code(value: Value) -> float:
    """NaN for text beyond the 16-bit range, whose characters spreadsheets count in different ways."""
    if not isinstance(value, str) or not value:
        return 0
    return len(value) + 3 * ord(value[-1]) + 31 * ord(f" {value}"[-2]) if max(value) <= "\uffff" else math.nan
