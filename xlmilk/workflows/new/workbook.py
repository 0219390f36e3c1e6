"""Make a workbook: blank, from an example, or from a user's files."""

import contextlib
import itertools
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from xlmilk.errors import InputError, Message
from xlmilk.files.saving import save
from xlmilk.finding import Finding
from xlmilk.inputs import schema
from xlmilk.inputs.cells import is_blank
from xlmilk.inputs.findings import Findings, Hints, Pairs
from xlmilk.inputs.parsing.find_sheets import InputSheets, sheet_named
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.parsing.units import conversion
from xlmilk.inputs.readers.categories import Categories, read_categories
from xlmilk.inputs.readers.setting_values import Settings
from xlmilk.inputs.readers.settings import Overrides, read_settings, setting_named
from xlmilk.inputs.schema import settings as names
from xlmilk.inputs.schema.fields import Entry, Field, Sheet
from xlmilk.inputs.schema.starting_points import Defaults
from xlmilk.inputs.stamp import names_for
from xlmilk.inputs.text import as_text, counted, folded, key, listed, natural_order, quoted
from xlmilk.supply import cases
from xlmilk.units import Units
from xlmilk.workflows.new import importing
from xlmilk.workflows.new.combining import combined
from xlmilk.workflows.new.keeping_quality import joined_packages, long_table
from xlmilk.workflows.new.source_files import SourceFiles
from xlmilk.xlsx.archive import Archive
from xlmilk.xlsx.file_book import FileBook
from xlmilk.xlsx.splice import reveal, splice
from xlmilk.xlsx.template import START_SHEET, Contents, TableContents, draw_inputs

MOST_SYNTHETIC_MILLION_LB = 20_000


@dataclass(frozen=True)
class Sources:
    case: str | None = None
    synthetic_million_lb: float | None = None
    suppliers: Sequence[Path] = ()
    lab_results: Sequence[Path] = ()
    deliveries: Sequence[Path] = ()
    settings: Overrides = field(default_factory=dict)
    hints: Hints = field(default_factory=Hints)
    sheets: Pairs = ()
    """Our sheet's name, and a file's sheet that holds it."""
    joins: Path | None = None
    """The workbook that the sheets will be added to."""
    keeping_quality: Sequence[Path] = ()
    milk_received: Sequence[Path] = ()
    defaults: Defaults = "paper"


def gather(sources: Sources) -> tuple[Contents, list[Finding]]:
    """What the new workbook is to hold, and any warnings from reading the files."""
    findings = Findings(sources.hints)
    _check_column_names(sources.hints.columns)
    _check_units(findings)
    settings = read_settings(None, sources.settings, findings)
    findings.stop_if_refused()
    book = FileBook.open(sources.joins) if sources.joins else None
    if book and sheet_named(book, schema.SETTINGS.name):
        findings.units = _settings_of(book).units
    contents = Contents()
    if sources.case:
        contents = _case(sources.case, findings.units)
    elif sources.synthetic_million_lb is not None:
        contents = _synthetic(sources.synthetic_million_lb, int(settings[names.SEED]), findings.units)
    contents.units, contents.defaults = findings.units, sources.defaults
    if names.SPOILAGE_TARGET in settings.given:
        contents.settings.pop(names.TARGET, None)
    cleared: dict[Field, Entry] = {
        setting: None for name in sources.settings if (setting := setting_named(name)[0])
    }
    if names.BUDGET in contents.settings.keys() - cleared.keys() and not findings.units.converts_defaults:
        raise InputError(
            f'The example\'s budget and costs are in US dollars. Add --set "{names.RATE.name}=..." with the'
            f" {findings.units.currency} per US dollar."
        )
    contents.settings |= cleared | settings.given
    tables = contents.tables
    tables |= _imported(sources, book, findings)
    if sources.keeping_quality:
        findings.warnings += _turn_on_growth_model(contents, book)
    farms_known = any(
        sheet in tables or (book and sheet_named(book, sheet.name))
        for sheet in (schema.SUPPLIERS, schema.DELIVERIES)
    )
    if sources.lab_results and not farms_known:
        loads = tables[schema.MILK_RECEIVED].rows if sources.milk_received else ()
        farms = [*(row[1] for row in loads), *(row[0] for row in tables[schema.LAB_RESULTS].rows)]
        named = {folded(str(name)): str(name) for name in dict.fromkeys(farms)}
        tables[schema.SUPPLIERS] = TableContents(
            schema.SUPPLIERS.columns, [(name,) for name in sorted(named.values(), key=natural_order)]
        )
        findings.warnings.append(
            Finding(
                f"{counted(len(named), 'supplier')} from the lab results still to be given a volume or herd"
                " size.",
                schema.SUPPLIERS.name,
                code="volume-missing",
            )
        )
    return contents, [*findings.warnings, *(Finding(line, code="default-used") for line in findings.defaults)]


def _turn_on_growth_model(contents: Contents, book: FileBook | None) -> list[Finding]:
    """Keeping quality needs it. A Settings sheet that is there already is the user's to change."""
    wanted, source = "Growth model", names.SOURCE
    if book and sheet_named(book, schema.SETTINGS.name):
        settings = _settings_of(book)
        steps = [f"{source.name} to {wanted}"] if settings[source] != wanted else []
        steps += [f"{names.FORMAT.name} to 2"] if settings.given.get(names.FORMAT) == 1 else []
        text = f"to use {schema.KEEPING_QUALITY.name}, set {listed(steps)} here."
        return (
            [Finding(text, schema.SETTINGS.name, settings.place(source).cell, code="growth-model-needed")]
            if steps
            else []
        )
    if contents.settings.get(source) == "Table":
        raise InputError(f"--keeping-quality needs {source.name} to be {wanted}. Leave out that --set.")
    said = contents.settings.get(source) == wanted or contents.defaults == "plant"
    contents.settings[source] = wanted
    text = f"{source.name} was set to {wanted}, which {schema.KEEPING_QUALITY.name} needs."
    return [] if said else [Finding(text, schema.SETTINGS.name, code="growth-model-needed")]


def _settings_of(book: FileBook) -> Settings:
    """A fault on its Settings is for `check` to report, and does not keep sheets from being added."""
    own = Findings()
    with contextlib.suppress(InputError):
        return read_settings(InputSheets(book, own).table(schema.SETTINGS), {}, own, book)
    return Settings(units=own.units)


def _imported(sources: Sources, book: FileBook | None, findings: Findings) -> dict[Sheet, TableContents]:
    paths = {
        schema.SUPPLIERS: sources.suppliers,
        schema.LAB_RESULTS: sources.lab_results,
        schema.DELIVERIES: sources.deliveries,
        schema.MILK_RECEIVED: sources.milk_received,
    }
    categories = importing.USUAL_CATEGORIES
    if book and any(paths.values()):
        categories = _adopt_terms(book, sources.settings, findings)
    files = SourceFiles(findings, sources.sheets)
    opened = {
        sheet: [table for path in paths[sheet] for table in files.tables(path, sheet)] for sheet in paths
    }
    parts = {
        sheet: [(table.grid.name, importing.table_contents(table, categories)) for table in tables]
        for sheet, tables in opened.items()
    }
    held = [table for path in sources.keeping_quality for table in files.tables(path, schema.KEEPING_QUALITY)]
    packages = joined_packages(held, findings)
    files.account_for_sheets()
    _check_columns_found([*itertools.chain(*opened.values()), *held], sources.hints, findings)
    findings.stop_if_refused()
    tables_read = {sheet: combined(sheet, each, findings) for sheet, each in parts.items() if each}
    if held:
        tables_read[schema.KEEPING_QUALITY] = table = long_table(packages)
        if not 0 < len(table.rows) <= schema.KEEPING_QUALITY.most_rows:
            text = (
                f"there are {len(table.rows):,} counts. Give from 1 to {schema.KEEPING_QUALITY.most_rows:,}."
            )
            findings.refuse(Message(text, held[0].grid.name))
    findings.stop_if_refused()
    return tables_read


def _adopt_terms(book: FileBook, overrides: Overrides, findings: Findings) -> Categories:
    """Read the files as the workbook that they join will: with its package and its categories."""
    own = Findings()
    sheets = InputSheets(book, own)
    settings, categories = (
        sheets.table(sheet) if sheet_named(book, sheet.name) else None
        for sheet in (schema.SETTINGS, schema.CATEGORIES)
    )
    read_settings(settings, overrides, own, book)
    defined = read_categories(categories) if categories and categories.rows else None
    own.stop_if_refused()
    findings.package = own.package
    return defined or importing.USUAL_CATEGORIES


def _check_columns_found(tables: list[Table], hints: Hints, findings: Findings) -> None:
    found = {
        (key(field.name), folded(spelling))
        for table in tables
        for field, header in table.deciding_headers
        for spelling in (header.text, header.name)
    }
    for ours, theirs in hints.columns:
        if (key(ours), folded(theirs)) not in found:
            findings.refuse(
                Message(f"no file has a column {quoted(theirs)} for {ours}. Check its spelling.", "--column")
            )


def _check_units(findings: Findings) -> None:
    hints, package = findings.hints or Hints(), findings.package
    if hints.count_unit and not conversion(hints.count_unit, schema.LEVEL, package):
        raise InputError(
            f"--count-unit: {quoted(hints.count_unit)} is not a unit of counts. Use MPN/mL, MPN/L, CFU/mL or"
            ' "log10 MPN/mL".'
        )
    by_kind: dict[str, str] = {}
    for unit in hints.volume_units:
        kind = next((each for each in ("lb", "lb/day") if conversion(unit, each, package)), None)
        if kind is None:
            raise InputError(
                f"--volume-unit: {quoted(unit)} is not a unit of milk. Use lb, cwt, kg, gal or L; for"
                " suppliers, with /day, /month or /year."
            )
        if by_kind.setdefault(kind, unit) != unit:
            raise InputError(
                f"--volume-unit is given as {quoted(by_kind[kind])} and as {quoted(unit)}. Give one, and put"
                " the other in its file's header."
            )


def _check_column_names(columns: Pairs) -> None:
    ours = {
        each.name: None
        for sheet in (schema.SUPPLIERS, schema.LAB_RESULTS, schema.DELIVERIES, schema.KEEPING_QUALITY)
        for each in sheet.columns
    }
    for name, _ in columns:
        if key(name) not in map(key, ours):
            raise InputError(
                f"--column: {quoted(name)} is not one of our columns. Before the =, put"
                f" {listed(list(ours), 'or', most=20)}."
            )


def _case(name: str, units: Units) -> Contents:
    case = cases.paper_cases().get(name.strip().upper())
    if case is None:
        raise InputError(
            f"--case: {quoted(name)} is not one of the paper's cases. Use S1 to S8, M1 to M8 or L1 to L8."
        )
    rows = [
        (f"Farm {number}", units.daily_volume.as_typed(farm.lb_per_day), None, farm.usual_category)
        for number, farm in enumerate(case.farms, start=1)
    ]
    return Contents(
        {
            names.PLANT: f"Case {case.name}",
            names.BUDGET: units.per_day.as_typed(case.daily_budget),
            names.TARGET: cases.PAPER_TARGET_DAYS,
            names.HORIZON: case.years,
        },
        {schema.SUPPLIERS: TableContents(schema.SUPPLIERS.columns, rows)},
        f"This example is case {case.name} of the paper, with farms rebuilt from its published category"
        " shares.",
    )


def _synthetic(million_lb: float, seed: int, units: Units) -> Contents:
    if not 0 < million_lb <= MOST_SYNTHETIC_MILLION_LB:
        raise InputError(
            f"--synthetic is {million_lb:g}, but it has to be above 0 and at most"
            f" {MOST_SYNTHETIC_MILLION_LB:,} million lb a year."
        )
    rows = [
        (f"Farm {number}", None, *herd)
        for number, herd in enumerate(cases.synthetic_herds(million_lb, seed), start=1)
    ]
    return Contents(
        {
            names.PLANT: "Synthetic plant",
            names.BUDGET: units.per_day.as_typed(cases.synthetic_budget(million_lb)),
            names.TARGET: cases.PAPER_TARGET_DAYS,
        },
        {schema.SUPPLIERS: TableContents(schema.SUPPLIERS.columns, rows)},
        f"This plant is made up: {units.volume.shown(million_lb):g} million {units.volume.unit} a year, from"
        " herds drawn as the paper draws them.",
    )


def create(path: Path, contents: Contents) -> None:
    if os.path.lexists(path):
        raise InputError(
            f"{path} already exists, and was not changed. Choose another name, or give --add to put the input"
            " sheets into it."
        )
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path.name} has to end in .xlsx.")
    save(path, lambda file: file.write(draw_inputs(contents)))


def _is_untouched(book: FileBook, sheet: Sheet, units: Units) -> bool:
    """Whether it is the template's empty sheet, so that nothing is lost by filling it."""

    def texts(holder: FileBook) -> list[tuple[int, list[str]]]:
        rows = holder.grid(sheet.name).rows
        filled = (
            (row, [as_text(each) for each in cells if not is_blank(each)]) for row, cells in rows.items()
        )
        return [each for each in filled if each[1]]

    if sheet not in (schema.KEEPING_QUALITY, schema.MILK_RECEIVED) or sheet.name not in book.sheet_names:
        return False
    return texts(book) == texts(FileBook(draw_inputs(Contents(units=units), [sheet], None), "the template"))


def add_inputs(path: Path, contents: Contents) -> list[str]:
    """Add the input sheets that a workbook lacks, and return their names."""
    book = FileBook.open(path)
    missing = [
        sheet
        for sheet in schema.INPUT_SHEETS
        if not sheet_named(book, sheet.name)
        or (sheet in contents.tables and _is_untouched(book, sheet, contents.units))
    ]
    filled = [
        *contents.tables,
        *([schema.SETTINGS] if contents.settings or contents.defaults == "plant" else []),
    ]
    if clashes := [sheet.name for sheet in filled if sheet not in missing]:
        raise InputError(
            f"{path.name} already has {listed(clashes)}, which would be overwritten. Keep what is there,"
            " since closed months and plans rest on it, and paste the new rows under it."
        )
    if not missing:
        raise InputError(f"{path.name} already has every input sheet.")
    start = (
        next(name for name in names_for(START_SHEET) if not sheet_named(book, name))
        if schema.SUPPLIERS in missing
        else None
    )
    package = Archive(book.data, path.name)
    with package.explaining_damage():
        splice(package, Archive(draw_inputs(contents, missing, start, book.date1904), "the template"))
        reveal(package, [sheet.name for sheet in contents.tables])
        save(path, package.write, book.data)
    return [sheet.name for sheet in missing]
