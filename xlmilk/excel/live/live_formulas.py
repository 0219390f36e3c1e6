"""The sheet of live formulas; and repairing and freezing the add-in's formulas wherever they are."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from xlmilk.errors import XlmilkError
from xlmilk.excel.catalog import FUNCTIONS, TABLES
from xlmilk.excel.live.batch import as_entered
from xlmilk.excel.live.book import LiveBook, bounds, can_spill, cells_at, shown_range
from xlmilk.excel.live.snapshot import as_rows, cell_value
from xlmilk.inputs.cells import Fault, address, column_letters, quoted_sheet
from xlmilk.inputs.parsing.find_sheets import sheet_named
from xlmilk.inputs.readers.study import Reading
from xlmilk.inputs.schema import settings as names
from xlmilk.inputs.stamp import LIVE_SHEET, find_result_sheets
from xlmilk.report import styles
from xlmilk.report.page import Cell, Page
from xlmilk.report.placing import Report, new_stamp, placed, sign

_OUR_FUNCTION = re.compile(r"\bXLMILK_[A-Z_]+\(", re.I)
_TEXT_OR_FOREIGN_PATH = re.compile(
    r"""("[^"]*")|(?:'(?:[^']|'')*\.xlam'|[\w.]+\.xlam|\[\d+\])!(?=XLMILK_)|_xludf\.(?=XLMILK_)""", re.I
)
_TRADE_OFF_ROWS = 40


def live_report(book: LiveBook, reading: Reading) -> Report:
    """Whole columns are passed, so that new rows count without any change to the formulas."""
    references = {}
    for argument, sheet in TABLES.items():
        if name := sheet_named(book, sheet.name):
            right = max(book.sheets[name].cells.read[3] if name in book.sheets else 0, len(sheet.columns) - 1)
            references[argument] = f"{quoted_sheet(name)}!$A:${column_letters(right)}"

    def formula(function_name: str) -> Cell:
        function = next(each for each in FUNCTIONS if each.name == function_name)
        arguments = ",".join(references.get(argument, "") for argument in function.arguments).rstrip(",")
        return Cell(None, styles.TEXT, formula=f"={function.name}({arguments})", spills=True)

    study = reading.study
    page = Page.titled(LIVE_SHEET, "Live results", [40, 38, 18, 38, 32], landscape=True)
    page.paragraph(
        "These formulas follow the inputs as you type, and need the xlmilk add-in. Before you send the"
        " workbook, press Freeze for hand-off.",
        styles.NOTE,
    )
    plan_format = "#,##0.00" + "#" * (study.premium_measure.digits - 2)
    plan_rows = 16 + study.problem.categories
    blocks = [
        (f"Budget plan, for the {names.BUDGET.name} on Settings", "XLMILK_MSLOP", plan_rows),
        ("Target plan, for the target on Settings", "XLMILK_MPBOP", plan_rows),
        ("Today's equipment, with Your premium if Categories has one", "XLMILK_EVALUATE", plan_rows),
        ("The cost of each target", "XLMILK_TRADEOFF", _TRADE_OFF_ROWS),
    ]
    for heading, function_name, rows in blocks:
        page.section(heading)
        is_table = function_name == "XLMILK_TRADEOFF"
        for row in range(page.next_row, page.next_row + rows):
            for column in range(len(page.widths) if is_table else 2):
                look = replace(styles.TEXT, wrap=False, bold=is_table and row == page.next_row)
                figure = column in (1, 2) or (is_table and column == 0)
                page.cells[row, column] = Cell(
                    None,
                    (
                        look.numeric("#,##0.00" if is_table else plan_format)
                        if figure
                        else replace(look, indented=bool(column))
                    ),
                )
        style = page.cells[page.next_row, 0].style
        page.cells[page.next_row, 0] = formula(function_name)._replace(style=style)
        page.next_row += rows
    report = placed(book, [page], find_result_sheets(book))
    sign(page, new_stamp(reading.fingerprint))
    return report


def _our_cells(book: LiveBook, only_broken: bool = False) -> Iterator[tuple[str, Any]]:
    """The sheet and cell of every use of the add-in's functions."""
    for name, sheet in book.sheets.items():
        for place, formula in sheet.grid.formulas.items():
            is_ours = _OUR_FUNCTION.search(re.sub('"[^"]*"', "", formula))
            if not is_ours or (only_broken and without_foreign_path(formula) == formula):
                continue
            # Far down a user's own sheet, text that starts with = looks the same.
            if (cell := book.cell(name, *place)).HasFormula:
                yield name, cell


def without_foreign_path(formula: str) -> str:
    return _TEXT_OR_FOREIGN_PATH.sub(lambda found: found[1] or "", formula)


def repair(book: LiveBook) -> int:
    """Excel stores the add-in's path in a formula, and on another computer that gives #NAME?."""
    broken = list(_our_cells(book, only_broken=True))
    for sheet, cell in broken:
        if book.sheets[sheet].is_protected:
            raise XlmilkError(
                f'Formulas on "{sheet}" point at another computer\'s add-in. Unprotect that sheet so'
                " that they can be repaired."
            )
        if cell.HasArray and not (can_spill(cell) and cell.HasSpill):
            cell.CurrentArray.FormulaArray = without_foreign_path(cell.FormulaArray)
        elif can_spill(cell):
            cell.Formula2 = without_foreign_path(cell.Formula2)
        else:
            cell.Formula = without_foreign_path(cell.Formula)
    return len(broken)


Frozen = dict[tuple[str, tuple[int, int, int, int]], list[list[Any]]]


def values_to_freeze(book: LiveBook) -> tuple[Frozen, list[str]]:
    """What each of our formulas shows, spill and all; and the cells that show an error."""
    frozen: Frozen = {}
    errors = []
    for sheet, cell in _our_cells(book):
        shown = shown_range(cell)
        values = [[cell_value(raw) for raw in row] for row in as_rows(shown.Value2)]
        if any(isinstance(value, Fault) for row in values for value in row):
            errors.append(f"{sheet}!{address(*bounds(cell)[:2])}")
        frozen[sheet, bounds(shown)] = [
            [value.text if isinstance(value, Fault) else as_entered(value) for value in row] for row in values
        ]
    return frozen, errors


def freeze(copy: Any, frozen: Frozen) -> None:
    for (name, area), values in frozen.items():
        cells = cells_at(copy.Worksheets(name), *area)
        cells.ClearContents()
        cells.Value2 = values
