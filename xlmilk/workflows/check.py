"""Check a workbook's inputs, and whether its results still match them."""

from dataclasses import dataclass

from xlmilk.finding import Finding
from xlmilk.inputs.cells import Workbook
from xlmilk.inputs.readers.settings import Overrides
from xlmilk.inputs.readers.study import read_study
from xlmilk.inputs.stamp import RESULT_SHEETS, find_result_sheets, was_typed_on
from xlmilk.inputs.text import counted, listed


@dataclass(frozen=True)
class Checked:
    warnings: tuple[Finding, ...]
    size: str
    results_status: str


def check(book: Workbook, overrides: Overrides | None = None) -> Checked:
    """Raises InputError where the inputs cannot be solved."""
    reading = read_study(book, overrides)
    study = reading.study
    size = (
        f"{counted(len(study.suppliers), 'supplier')}, "
        f"{study.units.volume.text(study.problem.cwt_per_day * 100)} a day,"
        f" {counted(study.problem.horizon.days, 'day')}"
    )
    return Checked(study.warnings, size, results_status(book, reading.fingerprint))


def results_status(book: Workbook, fingerprint: str) -> str:
    """Whether the results in a workbook still match its inputs, in a sentence."""
    sheets = find_result_sheets(book)
    if "Summary" not in sheets:
        return "There are no results yet."
    stamp = sheets["Summary"].stamp
    made = f"The results of {stamp.time} (xlmilk {stamp.version})"
    if stamp.inputs != fingerprint:
        return f"{made} are out of date: the inputs have changed since. Solve again."
    if edited := [
        each.name for page, each in sheets.items() if page in RESULT_SHEETS and was_typed_on(book, each)
    ]:
        return (
            f"{made} are from these inputs, but someone has typed on {listed(edited)} since. Solve again to"
            " be sure of the figures."
        )
    return f"{made} match the inputs" + (
        ", but were made with overrides: see Checks." if stamp.overridden else "."
    )
