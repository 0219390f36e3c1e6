"""Read all that settling a month takes. It needs no budget, target, costs or exchange rate."""

import hashlib
import math
from dataclasses import dataclass
from decimal import Decimal

from xlmilk.errors import InputError, Message
from xlmilk.finding import Finding
from xlmilk.inputs import schema
from xlmilk.inputs.cells import Workbook
from xlmilk.inputs.findings import Findings
from xlmilk.inputs.fingerprint import fingerprint
from xlmilk.inputs.parsing.find_sheets import InputSheets, sheet_named
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.parsing.units import PackageSize
from xlmilk.inputs.readers import formats
from xlmilk.inputs.readers.categories import Categories, read_categories
from xlmilk.inputs.readers.lab_results import read_lab_rows
from xlmilk.inputs.readers.setting_values import Settings
from xlmilk.inputs.readers.settings import read_settings
from xlmilk.inputs.readers.study import Reading, read_study
from xlmilk.inputs.readers.suppliers import SupplierIndex, read_suppliers
from xlmilk.inputs.schema import settings as names
from xlmilk.inputs.schema.fields import Sheet
from xlmilk.inputs.stamp import digest
from xlmilk.pay.reading.lab_results import LabSheet, read_pay_results
from xlmilk.pay.reading.milk_received import Received, read_milk_received
from xlmilk.pay.reading.paid import PaidSheet, read_paid
from xlmilk.pay.rules.closings import by_month
from xlmilk.pay.rules.exact_units import pounds_per_pay_unit
from xlmilk.pay.rules.records import Records, Terms
from xlmilk.units import Units


@dataclass(frozen=True, eq=False)
class PayReading:
    """A plant's records, and where they came from."""

    records: Records
    settings: Settings
    received: Received
    lab: LabSheet
    paid: PaidSheet
    warnings: tuple[Finding, ...]
    """Those that hold for every month. The review adds a month's own."""
    tables: tuple[Table, ...]

    @property
    def units(self) -> Units:
        return self.settings.units

    @property
    def plant(self) -> str:
        return self.settings[names.PLANT] or ""

    @property
    def fingerprint(self) -> str:
        """The two long sheets count by their figures, which is far quicker than by their cells."""
        loads, results = self.received.loads, self.records.results
        # Computers differ in the width of an integer, and in the last bit of a logarithm.
        levels = (results.level * 1e9).round()
        figures = (loads.supplier, loads.day, loads.volume, results.supplier, results.day, levels)
        short = (each for each in self.tables if each.sheet not in (schema.MILK_RECEIVED, schema.LAB_RESULTS))
        marks = (hashlib.sha256(each.astype("<i8").tobytes()).hexdigest() for each in figures)
        return digest([fingerprint(short), *self.received.names, *marks], 12)

    def table(self, sheet: Sheet) -> Table | None:
        return next((each for each in self.tables if each.sheet is sheet), None)


def read_records(book: Workbook) -> PayReading:
    findings = Findings()
    sheets = InputSheets(book, findings)
    settings = read_settings(sheets.table(schema.SETTINGS), {}, findings, book)
    schedule = sheets.table_or_default(schema.CATEGORIES)
    categories = read_categories(schedule)
    _require_contract(settings, schedule, categories, findings)
    listing = sheets.table(schema.SUPPLIERS)
    listed = read_suppliers(listing, None) if listing else []
    milk, results, paid_table = map(sheets.table, (schema.MILK_RECEIVED, schema.LAB_RESULTS, schema.PAID))
    formats.refuse_own_paid_sheet(paid_table, settings)
    if milk is None or (milk.usable and not milk.rows):
        findings.refuse(_no_milk(book, milk))
    received = read_milk_received(milk, listed) if milk and milk.rows else None
    known = list(received.names[: received.known]) if received else [each.name for each in listed]
    lab = read_pay_results(results, SupplierIndex(known))
    paid = read_paid(paid_table, received) if received else PaidSheet()
    findings.stop_if_refused()
    assert received and categories, "they are only missing after a problem was found"
    sheets.warn_of_unread_tables((*schema.PAY_SHEETS, schema.LAB_RESULTS))
    archived = [each for each in paid.months if (received.loads.day > each.last_day.toordinal()).all()]
    records = Records(
        tuple(known),
        _terms(settings, categories, findings),
        received.of_known_suppliers,
        lab.results,
        {month: {} for month in paid.months} | by_month(paid.payments),
        paid.terms,
        frozenset([*paid.other_currencies, *archived]),
    )
    return PayReading(records, settings, received, lab, paid, tuple(findings.warnings), tuple(sheets.tables))


def read_records_if_any(book: Workbook) -> PayReading | None:
    """None where no month can be settled."""
    try:
        return read_records(book)
    except InputError:
        return None


def read_study_or_records(book: Workbook) -> Reading | PayReading:
    """A workbook that only pays the farms may lack what a solve needs."""
    try:
        return read_study(book)
    except InputError:
        if pay := read_records_if_any(book):
            return pay
        raise


def pay_tables(book: Workbook, settings: Settings) -> dict[Sheet, Table]:
    """Milk received and Paid where they have rows, and then Lab results, whether or not they can be settled.

    Raises InputError where a cell can't be read.
    """
    findings = Findings(units=settings.units)
    findings.package = PackageSize(settings.in_model(names.PACKAGES_PER_CWT), settings[names.PACKAGE_SIZE])
    sheets, tables = InputSheets(book, findings), dict[Sheet, Table]()
    for sheet in (*schema.PAY_SHEETS, schema.LAB_RESULTS) if formats.has_pay_sheets(settings) else ():
        is_wanted = sheet_named(book, sheet.name) and (tables or sheet in schema.PAY_SHEETS)
        if is_wanted and (table := sheets.table(sheet)) and table.rows:
            tables[sheet] = table
            if sheet is schema.LAB_RESULTS:
                read_lab_rows(table)
            else:
                list(map(table.column, sheet.columns))
    findings.stop_if_refused()
    return tables


def _require_contract(
    settings: Settings, schedule: Table, categories: Categories | None, findings: Findings
) -> None:
    start = names.PROGRAM_START
    if settings[start] is None and start not in settings.refused:
        how = "Type" if start in settings.places else f'Add a row "{start.name}" to Settings, with'
        text = f"{start.name} is blank, and periods run from it. {how} the first day, as 2027-01-04."
        findings.refuse(Message(text, settings.place(start).sheet, settings.place(start).cell))
    if categories and categories.your_premiums is None:
        header = schema.YOUR_PREMIUM.in_units(settings.units).header
        text = (
            f'there is no schedule to pay by. Type each category\'s rate under the header "{header}" on'
            " Categories, or adopt a plan."
        )
        is_theirs = schema.YOUR_PREMIUM in schedule.headers and not findings.defaults
        place = schedule.message(text, schedule.rows[0], schema.YOUR_PREMIUM)
        findings.refuse(place if is_theirs else Message(text, schedule.grid.name))


def _no_milk(book: Workbook, table: Table | None) -> Message:
    sheet = schema.MILK_RECEIVED
    if table:
        return table.message("there are no loads to pay. List them under the headers.", table.header_row + 1)
    text = (
        f'there are no loads to pay. List them on a sheet "{sheet.name}", under the headers Date, Supplier'
        " and Volume (lb), or with another unit in the brackets."
    )
    return Message(text, sheet_named(book, sheet.name) or sheet.name)


def _terms(settings: Settings, categories: Categories, findings: Findings) -> Terms:
    units = settings.units
    # Twelve digits give back what was typed, without the noise of converting there and back.
    rates = (units.per_pay_unit.shown(rate) + 0.0 for rate in categories.your_premiums or ())
    return Terms(
        categories.names,
        tuple(limit - math.log10(findings.package.ml) for limit in categories.limits),
        tuple(Decimal(f"{rate:.12g}") for rate in rates),
        units.pay_unit,
        pounds_per_pay_unit(units.pay_unit),
        settings[names.PROGRAM_START],
        round(settings[names.TEST_EVERY]),
        round(settings[names.TESTS_AVERAGED]),
        settings[names.TRIAL_UNTIL],
    )
