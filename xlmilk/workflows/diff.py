"""Compare two workbook files: their inputs, and their plans solved afresh."""

from collections.abc import Iterator
from pathlib import Path

from xlmilk.analysis.solution import solve
from xlmilk.errors import InputError, Message
from xlmilk.inputs import schema
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.readers.study import Reading
from xlmilk.pay.reading.workbook import PayReading, pay_tables, read_study_or_records
from xlmilk.report import differences
from xlmilk.workflows.check import results_status
from xlmilk.xlsx.file_book import FileBook


def diff(old_path: Path, new_path: Path) -> Iterator[str]:
    """The comparison, a line at a time."""
    sides = []
    for path in (old_path, new_path):
        book = FileBook.open(path)
        try:
            reading = read_study_or_records(book)
            sides.append((reading, list(pay_tables(book, reading.settings).values())))
        except InputError as error:
            raise InputError(Message(f"{path}: {problem}") for problem in error.problems) from None
        if isinstance(reading, Reading):
            yield f"{path}: {results_status(book, reading.fingerprint)}"
        else:
            yield f"{path}: It can be settled but not solved, so only what settling reads is compared."
    (old, old_pay), (new, new_pay) = sides
    changes = _changes(old, new, old_pay, new_pay)
    yield f"From {old_path} to {new_path}:" if changes else "The inputs are the same."
    yield from (f"  {change}" for change in changes)
    if isinstance(old, Reading) and isinstance(new, Reading):
        yield "The plans, solved afresh:"
        yield from (f"  {change}" for change in differences.plan_changes(solve(old.study), solve(new.study)))


def _changes(
    old: Reading | PayReading, new: Reading | PayReading, old_pay: list[Table], new_pay: list[Table]
) -> list[str]:
    sheets = [*schema.PAY_SHEETS, *([schema.LAB_RESULTS] if old_pay and new_pay else [])]
    if isinstance(old, Reading) and isinstance(new, Reading):
        changes = differences.input_changes(old, new)
    else:
        changes = differences.setting_changes(old.settings, new.settings)
        changes += differences.table_changes(old.tables, new.tables, (schema.SUPPLIERS, schema.CATEGORIES))
    # A result's date may move a payment and no plan.
    said = set(changes)
    return changes + [
        each for each in differences.table_changes(old_pay, new_pay, sheets) if each not in said
    ]
