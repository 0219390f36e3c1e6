"""Make a workbook: blank, from an example, or from a user's files."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from xlmilk.errors import InputError, Message
from xlmilk.headless import importing
from xlmilk.headless.file_book import FileBook
from xlmilk.headless.package import Package
from xlmilk.headless.saving import save
from xlmilk.headless.splice import splice
from xlmilk.headless.template import START_SHEET, Contents, Filling, draw_inputs
from xlmilk.sheets import schema
from xlmilk.sheets import settings_schema as names
from xlmilk.sheets.fields import Entry, Field
from xlmilk.sheets.find_sheets import sheet_named
from xlmilk.sheets.findings import Findings, Hints
from xlmilk.sheets.read_settings import Overrides, read_settings, setting_named
from xlmilk.sheets.stamp import names_for
from xlmilk.sheets.text import counted, folded, key, listed, natural_order, quoted
from xlmilk.supply import cases

MOST_SYNTHETIC_MILLION_LB = 20_000


@dataclass(frozen=True)
class Sources:
    case: str | None = None
    synthetic_million_lb: float | None = None
    suppliers: Path | None = None
    lab_results: Path | None = None
    deliveries: Path | None = None
    settings: Overrides = field(default_factory=dict)
    hints: Hints = field(default_factory=Hints)


def gather(sources: Sources) -> tuple[Contents, list[Message]]:
    """What the new workbook is to hold, and any warnings from reading the files."""
    findings = Findings(sources.hints)
    _check_column_names(sources.hints.columns)
    settings = read_settings(None, sources.settings, findings)
    findings.stop_if_refused()
    contents = Contents()
    if sources.case:
        contents = _case(sources.case)
    elif sources.synthetic_million_lb is not None:
        contents = _synthetic(sources.synthetic_million_lb, int(settings[names.SEED]))
    cleared: dict[Field, Entry] = {
        setting: None for name in sources.settings if (setting := setting_named(name)[0])
    }
    contents.settings |= cleared | settings.given
    tables = contents.tables
    files = {
        schema.SUPPLIERS: sources.suppliers,
        schema.LAB_RESULTS: sources.lab_results,
        schema.DELIVERIES: sources.deliveries,
    }
    opened = {sheet: importing.open_table(path, sheet, findings) for sheet, path in files.items() if path}
    tables |= {sheet: importing.filling(table) for sheet, table in opened.items()}
    named_by_option = {
        field.name for table in opened.values() for field, header in table.deciding_headers if header.rank < 0
    }
    for ours, theirs in sources.hints.columns.items():
        if key(ours) not in map(key, named_by_option):
            findings.refuse(
                Message(f"no file has a column {quoted(theirs)} for {ours}. Check its spelling.", "--column")
            )
    findings.stop_if_refused()
    if sources.lab_results and not {schema.SUPPLIERS, schema.DELIVERIES} & tables.keys():
        named = {folded(str(row[0])): str(row[0]) for row in tables[schema.LAB_RESULTS].rows}
        tables[schema.SUPPLIERS] = Filling(
            schema.SUPPLIERS.columns, [(name,) for name in sorted(named.values(), key=natural_order)]
        )
        findings.warnings.append(
            Message(
                f"{counted(len(named), 'supplier')} from the lab results still to be given a volume or herd"
                " size.",
                schema.SUPPLIERS.name,
            )
        )
    return contents, [*findings.warnings, *(Message(line) for line in findings.defaults)]


def _check_column_names(columns: Mapping[str, str]) -> None:
    ours = {
        each.name: None
        for sheet in (schema.SUPPLIERS, schema.LAB_RESULTS, schema.DELIVERIES)
        for each in sheet.columns
    }
    for name in columns:
        if key(name) not in map(key, ours):
            raise InputError(
                f"--column: {quoted(name)} is not one of our columns. Before the =, put"
                f" {listed(list(ours), 'or', most=20)}."
            )


def _case(name: str) -> Contents:
    case = cases.paper_cases().get(name.strip().upper())
    if case is None:
        raise InputError(
            f"--case: {quoted(name)} is not one of the paper's cases. Use S1 to S8, M1 to M8 or L1 to L8."
        )
    rows = [
        (f"Farm {number}", farm.lb_per_day, None, farm.usual_category)
        for number, farm in enumerate(case.farms, start=1)
    ]
    return Contents(
        {
            names.PLANT: f"Case {case.name}",
            names.BUDGET: case.daily_budget,
            names.TARGET: cases.PAPER_TARGET_DAYS,
            names.HORIZON: case.years,
        },
        {schema.SUPPLIERS: Filling(schema.SUPPLIERS.columns, rows)},
        f"This example is case {case.name} of the paper, with farms rebuilt from its published category"
        " shares.",
    )


def _synthetic(million_lb: float, seed: int) -> Contents:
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
            names.BUDGET: cases.synthetic_budget(million_lb),
            names.TARGET: cases.PAPER_TARGET_DAYS,
        },
        {schema.SUPPLIERS: Filling(schema.SUPPLIERS.columns, rows)},
        f"This plant is made up: {million_lb:g} million lb a year, from herds drawn as the paper draws them.",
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


def add_inputs(path: Path, contents: Contents) -> list[str]:
    """Add the input sheets that a workbook lacks, and return their names."""
    book = FileBook.open(path)
    missing = [sheet for sheet in schema.INPUT_SHEETS if not sheet_named(book, sheet.name)]
    filled = [*contents.tables, *([schema.SETTINGS] if contents.settings else [])]
    if clashes := [sheet.name for sheet in filled if sheet not in missing]:
        raise InputError(
            f"{path.name} already has {listed(clashes)}, which would be overwritten. Rename or delete that"
            " first."
        )
    if not missing:
        raise InputError(f"{path.name} already has every input sheet.")
    start = (
        next(name for name in names_for(START_SHEET) if not sheet_named(book, name))
        if schema.SUPPLIERS in missing
        else None
    )
    package = Package(book.data, path.name)
    with package.explaining_damage():
        splice(package, Package(draw_inputs(contents, missing, start, book.date1904), "the template"))
        save(path, package.write, book.data)
    return [sheet.name for sheet in missing]
