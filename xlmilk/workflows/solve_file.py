"""Solve a workbook file, and write the results into it or into a copy."""

import contextlib
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from xlmilk.analysis.solution import Method
from xlmilk.files.provenance import Origin
from xlmilk.files.results_file import check_destination, write_report
from xlmilk.files.saving import save_bytes
from xlmilk.inputs.readers.settings import Overrides
from xlmilk.inputs.readers.study import read_study
from xlmilk.progress import Progress, silent
from xlmilk.retrying import patiently
from xlmilk.workflows.run import Run
from xlmilk.xlsx.file_book import FileBook


def solve_file(
    source: Path,
    destination: Path | None,
    overrides: Overrides,
    method: Method,
    analyze: bool = False,
    progress: Progress = silent,
) -> tuple[Run, list[str]]:
    """Returns the run, and what to tell of the user's sheets and files. No destination is a dry run."""
    book = FileBook.open(source)
    reading = read_study(book, overrides)
    if destination:
        check_destination(source, destination)
    takes_a_while = analyze or reading.study.aims.confidence or method.formulation == "published"
    notices: list[str] = []
    with _exporting_models(method, notices) as drafting:
        run = Run.of(book, reading, drafting, analyze, progress if takes_a_while else silent)
    if destination:
        notices += write_report(book, source, destination, run.report(), reading.study)
    return run, notices


@contextlib.contextmanager
def _exporting_models(method: Method, notices: list[str]) -> Iterator[Method]:
    """PuLP overwrites whatever is there, so it writes drafts elsewhere."""
    if method.lp_folder is None:
        yield method
        return
    method.lp_folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="xlmilk-", ignore_cleanup_errors=True) as drafts:
        yield replace(method, lp_folder=Path(drafts))
        for draft in sorted(Path(drafts).iterdir()):
            notices += save_bytes(method.lp_folder / draft.name, patiently(draft.read_bytes), Origin("model"))
