"""Tell a table's rows of data from its blank rows, totals, repeated headers and footnotes."""

import math
import re

from xlmilk.errors import Message
from xlmilk.sheets import schema
from xlmilk.sheets.cells import Grid, Value, address, is_blank
from xlmilk.sheets.fields import Sheet
from xlmilk.sheets.findings import Findings
from xlmilk.sheets.headers import HeaderRow
from xlmilk.sheets.numbers import written_number
from xlmilk.sheets.text import as_text, folded, quoted

_TOTAL = re.compile(
    r"(grand |sub-? ?|plant )?(totals?|sum|average|mean)( (of |for )?\(?(all"
    r" )?(suppliers|farms|producers|volume|milk|cows)?\)?)? ?:?"
    r"|all (suppliers|farms|producers)"
)
_FOOTNOTE = re.compile(
    r"(\*|#|notes?\b|source\b|end of\b|page \d|printed\b|generated\b|exported\b).*|(\S+ ){4,}\S+"
)
_SUMMED = (schema.DAILY_VOLUME, schema.HERD, schema.LOAD_VOLUME, schema.FREQUENCY)


def data_rows(
    grid: Grid, sheet: Sheet, found: HeaderRow, columns: list[int], findings: Findings
) -> list[int]:
    labels = [
        each.column
        for each in found.headers
        if each.column in columns
        and each.field is not schema.LAB_NOTES
        and each.field
        and each.field.kind in ("id", "date", "text")
    ][:2] or columns[:1]
    name_column = next(
        (
            each.column
            for each in found.headers
            if each.field in (schema.SUPPLIER, schema.STRAIN) and each.column in columns
        ),
        None,
    )
    summed = [each.column for each in found.headers if each.field in _SUMMED and each.column in columns]
    merged_names = {
        row
        for top, left, bottom, _ in grid.merges
        if left == name_column
        for row in range(top + 1, min(bottom, top + 10_000) + 1)
    }
    header_cells, last_row = grid.rows[found.row], max(grid.rows)
    ordinary_labels: set[Value] = set()
    rows: list[int] = []
    since_total = 0

    def skip(row: int, column: int, why: str) -> None:
        value = grid.get(row, column)
        label = "this row" if is_blank(value) else f"the row {quoted(value)}"
        findings.warnings.append(
            Message(f"{label} was taken for {why}, and left out.", grid.name, address(row, column))
        )

    for row in sorted(grid.rows):
        cells = grid.rows[row]
        if row <= found.last_row or cells == header_cells:
            continue
        if all(is_blank(cells[column]) for column in columns if column < len(cells)):
            continue
        doubtful = [
            column
            for column in labels
            if column < len(cells) and isinstance(cells[column], str) and cells[column] not in ordinary_labels
        ]
        total = next((column for column in doubtful if _TOTAL.fullmatch(folded(str(cells[column])))), None)
        if total is None and name_column is not None and row not in merged_names:
            name = grid.get(row, name_column)
            if is_blank(name) or (name_column in doubtful and "total" in folded(str(name))):
                adds_up = any(
                    _is_sum(grid, row, column, above)
                    for column in summed
                    for above in (rows, rows[since_total:])
                )
                total = name_column if adds_up else None
        if total is not None and sheet is not schema.SETTINGS:
            since_total = len(rows)
            skip(row, total, "a total")
        elif (
            doubtful
            and sheet is not schema.SETTINGS
            and row > last_row - 10
            and _is_footnote(grid, row, rows)
        ):
            skip(row, doubtful[0], "a note")
        else:
            ordinary_labels.update(
                cells[column] for column in doubtful if "total" not in str(cells[column]).lower()
            )
            rows.append(row)
            if len(rows) > sheet.most_rows:
                break
    return rows


def _is_footnote(grid: Grid, row: int, rows_above: list[int]) -> bool:
    """A sentence on its own, set off from the table by a blank row."""
    filled = [value for value in grid.rows[row] if not is_blank(value)]
    set_off = not rows_above or rows_above[-1] < row - 1 or as_text(filled[0]).startswith(("*", "#"))
    return len(filled) == 1 and set_off and bool(_FOOTNOTE.fullmatch(folded(as_text(filled[0]))))


def _is_sum(grid: Grid, row: int, column: int, above: list[int]) -> bool:
    total = _number(grid.get(row, column))
    if not total or not above or (len(above) > 5_000 and row < max(grid.rows) - 10):
        return False
    by_formula = "SUM(" in grid.formulas.get((row, column), "").upper()
    enough = len(above) > 1 or not is_blank(grid.rows[row][0])
    return by_formula or (
        enough and math.isclose(total, sum(_number(grid.get(each, column)) for each in above), rel_tol=1e-4)
    )


def _number(value: Value) -> float:
    if isinstance(value, str) and (written := written_number(value)):
        return written.reading(".") or written.reading(",") or 0.0
    return value if isinstance(value, float) else 0.0
