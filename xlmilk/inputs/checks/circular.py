"""Find inputs that are worked out from results, and so change with every solve."""

import re
from collections.abc import Iterator

from xlmilk.finding import Finding
from xlmilk.inputs.cells import Workbook, address
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.stamp import find_result_sheets

_REFERENCE = re.compile(r""""[^"]*"|'((?:[^']|'')+)'!|([\w.]+)(!)?""")


def inputs_that_use_results(book: Workbook, tables: list[Table]) -> Iterator[Finding]:
    """Other sheets are followed as a whole, so a warning says "may"."""
    sheets = {name.casefold(): name for name in book.sheet_names}
    defined = {name.casefold(): formula for name, formula in book.defined_names.items()}
    inputs = {table.grid.name for table in tables}
    results: set[str] | None = None

    def uses_results(formula: str, seen: set[str]) -> bool:
        nonlocal results
        for in_quotes, word, bang in _REFERENCE.findall(formula):
            name = (in_quotes.replace("''", "'") or word).casefold()
            sheet = sheets.get(name) if in_quotes or bang else None
            if name in seen or sheet in inputs or not (sheet or name in defined):
                continue
            seen.add(name)
            results = (
                {found.name for found in find_result_sheets(book).values()} if results is None else results
            )
            further = book.grid(sheet).formulas.values() if sheet else [defined[name]]
            if sheet in results or any(uses_results(each, seen) for each in further):
                return True
        return False

    for table in tables:
        harmless: set[str] = set()
        for (row, column), formula in table.grid.formulas.items():
            if column in table.used_columns and uses_results(formula, harmless):
                text = (
                    "this input's formula may depend on a result, so it can change after each solve. Type the"
                    " figure instead."
                )
                yield Finding(text, table.grid.name, address(row, column), code="circular-input")
                break
