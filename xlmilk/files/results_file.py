"""Write a report into a workbook file."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from xlmilk.errors import InputError
from xlmilk.files.provenance import Origin
from xlmilk.files.saving import check_writable, save
from xlmilk.inputs.stamp import ResultSheet, was_typed_on
from xlmilk.report.placing import Report, kept_name, kept_notice
from xlmilk.study import PlantStudy
from xlmilk.xlsx.archive import Archive
from xlmilk.xlsx.draw import draw
from xlmilk.xlsx.file_book import FileBook
from xlmilk.xlsx.merge_styles import width_scale
from xlmilk.xlsx.splice import splice, was_drawn_on


def check_destination(source: Path, destination: Path) -> None:
    # Excel refuses a file whose ending does not match what is inside.
    if destination.suffix.lower() != source.suffix.lower():
        raise InputError(
            f"{destination.name} has to end in {source.suffix or 'nothing'}, as {source.name} does."
        )
    check_writable(destination)


def origin_of(kind: str, source: Path, book: FileBook, study: PlantStudy) -> Origin:
    return Origin.of(kind, source, book.data, study.plant, [each.name for each in study.suppliers])


def write_report(
    book: FileBook,
    source: Path,
    destination: Path,
    report: Report,
    study: PlantStudy,
    recognizes: Callable[[bytes], bool] | None = None,
) -> list[str]:
    """Returns what the user should be told of their own sheets and files."""
    archive = Archive(book.data, source.name)
    notices = add_report(book, archive, report)
    return notices + save_workbook(archive, book, source, destination, "results", study, recognizes)


def add_report(book: FileBook, archive: Archive, report: Report) -> list[str]:
    notices, keep = list(report.notices), dict[str, str]()
    with archive.explaining_damage():
        for name in _added_to(book, report.replaces.values()):
            keep[name] = kept_name(name, [*book.sheet_names, *keep.values()])
            notices.append(kept_notice(name, keep[name]))
        styles = archive.related(archive.workbook, "styles")
        scale = width_scale(archive.xml(styles[0])) if styles else 1.0
    drawn = Archive(draw(report.pages, scale), "the results")
    with archive.explaining_damage():
        splice(archive, drawn, keep)
    return notices


def save_workbook(
    archive: Archive,
    original: FileBook,
    source: Path,
    destination: Path,
    kind: str,
    study: PlantStudy,
    recognizes: Callable[[bytes], bool] | None = None,
) -> list[str]:
    """Over the source, if that is still the `original`, or else as a copy of this kind."""
    with archive.explaining_damage():
        if os.path.realpath(source) == os.path.realpath(destination):
            return save(destination, archive.write, original.data)
        origin = replace(origin_of(kind, source, original, study), recognizes=recognizes)
        return save(destination, archive.write, origin=origin)


def _added_to(book: FileBook, sheets: Iterable[ResultSheet]) -> list[str]:
    parts = book.archive.sheets()
    return [
        sheet.name
        for sheet in sheets
        if was_typed_on(book, sheet) or was_drawn_on(book.archive, parts[sheet.name][1], sheet.stamp.charts)
    ]
