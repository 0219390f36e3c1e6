"""Warn of inputs that a user has changed, but that Shelf-life source leaves unused."""

from xlmilk.errors import InputError
from xlmilk.finding import Finding
from xlmilk.inputs import schema
from xlmilk.inputs.cells import Workbook
from xlmilk.inputs.findings import Findings
from xlmilk.inputs.parsing.find_sheets import InputSheets, sheet_named
from xlmilk.inputs.parsing.table import is_as_in_template
from xlmilk.inputs.readers.formats import SHEETS_SINCE_2
from xlmilk.inputs.readers.setting_values import Settings
from xlmilk.inputs.schema import settings as names
from xlmilk.inputs.schema.fields import Sheet


def unused_inputs(book: Workbook, settings: Settings) -> list[Finding]:
    in_use = settings[names.SOURCE]
    other, sheets, unused_settings = (
        ("Growth model", (schema.STRAINS, schema.COLD_CHAIN, schema.CONTAMINANTS), names.GROWTH_SETTINGS)
        if in_use == "Table"
        else ("Table", (schema.SHELF_LIFE,), ())
    )
    why = f"not used, because {names.SOURCE.name} is {in_use}. To use it, set that to {other} on Settings."
    warnings = [
        Finding(f"this sheet has figures of your own, but is {why}", name, code="sheet-not-read")
        for sheet in sheets
        if (settings[names.FORMAT] > 1 or sheet not in SHEETS_SINCE_2)
        and (name := sheet_named(book, sheet.name))
        and _is_changed(book, sheet)
    ]
    as_in_template = {names.CHAIN: (None, schema.CONSTANT_CHAIN)}
    return warnings + [
        settings.doubt("growth-model-needed", setting, f"but it is {why}")
        for setting in unused_settings
        if settings[setting] not in as_in_template.get(setting, (setting.default,))
    ]


def _is_changed(book: Workbook, sheet: Sheet) -> bool:
    """With findings of its own, since a fault on an unused sheet stops nothing."""
    try:
        table = InputSheets(book, Findings()).table(sheet)
        if table is None or not table.rows:
            return False
        return not is_as_in_template(table)
    except InputError:
        return True
