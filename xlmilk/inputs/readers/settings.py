"""Read the Settings sheet, and the overrides that stand in for its cells."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from xlmilk.errors import InputError, Message
from xlmilk.finding import Code, Finding
from xlmilk.inputs import schema
from xlmilk.inputs.cells import Value, Workbook, is_blank
from xlmilk.inputs.findings import Findings
from xlmilk.inputs.parsing import units
from xlmilk.inputs.parsing.headers import split_unit
from xlmilk.inputs.parsing.money import as_dollars, currencies_of
from xlmilk.inputs.parsing.numbers import Unreadable, written_number
from xlmilk.inputs.parsing.overrides import override_value
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.parsing.values import CellReader, currency_fault, says_missing
from xlmilk.inputs.readers import formats
from xlmilk.inputs.readers.exchange import with_fitting_scale
from xlmilk.inputs.readers.setting_values import Settings, shown_setting
from xlmilk.inputs.schema import settings as names
from xlmilk.inputs.schema.fields import Field
from xlmilk.inputs.text import as_text, closest, key, quoted
from xlmilk.units import DOLLAR, Currency, Units
from xlmilk.units.system import PAY_UNITS

OVERRIDE = "--set"
"""The `sheet` of a message about an override. Programs may rely on it, so a host renames it if need be."""
FINEST_STEP = 0.0001
_NAMES = [setting.name for setting in names.SETTINGS]
Overrides = Mapping[str, object]


@dataclass(frozen=True)
class _Entry:
    value: Value
    unit: str | None
    row: int | None
    """None for an override."""


def setting_named(text: str) -> tuple[Field | None, str | None]:
    """The setting, and the unit that was written after its name."""
    for pay_unit in PAY_UNITS:
        if key(text) == key(names.PACKAGES_PER_CWT.local_name.format(pay_unit=pay_unit)):
            return names.PACKAGES_PER_CWT, pay_unit
    for name, unit in ((text, None), split_unit(text)):
        if found := next((setting for setting in names.SETTINGS if key(name) in setting.keys), None):
            return found, unit
    return None, None


def _not_a_setting(text: str) -> str:
    meant = closest(text, _NAMES, 0.55)
    return f"{quoted(text)} is not a setting. " + (
        f'Did you mean "{meant}"?' if meant else "Remove it, or use a name from the template."
    )


def read_settings(
    table: Table | None,
    overrides: Overrides,
    findings: Findings,
    book: Workbook | None = None,
    wanted: Collection[Field] = names.SETTINGS,
) -> Settings:
    """Also sets the findings' units and package. An older `book` may imply its currency."""
    on_sheet = _sheet_entries(table, wanted) if table else {}
    entries = on_sheet | _override_entries(overrides, names.FORMAT in on_sheet, findings)
    settings = Settings()

    def read(*some: Field) -> None:
        for setting in some:
            if setting in entries:
                problems = len(findings.problems)
                _read_entry(setting, entries.pop(setting), table, settings, findings)
                if len(findings.problems) > problems:
                    settings.refused.add(setting)

    # The format decides whether anything can be read, and the next ones are part of other units.
    read(names.FORMAT)
    formats.refuse_if_newer(settings[names.FORMAT], settings.place(names.FORMAT))
    rate_unit = entries[names.RATE].unit if names.RATE in entries else None
    read(names.CURRENCY, names.RATE, names.PAY_UNIT)
    implied = None
    if book and not {names.CURRENCY, names.RATE} & settings.given.keys():
        amounts = [
            formats.TypedAmount(entry.value, entry.unit, table.message("", entry.row, schema.VALUE))
            for setting, entry in on_sheet.items()
            if table and setting.is_money and entry.row is not None
        ]
        implied = formats.implied_currency(settings[names.FORMAT], amounts, book, findings)
    findings.units = settings.units = _units(settings, implied, rate_unit, findings)
    read(names.PACKAGES_PER_CWT, names.PACKAGE_SIZE)
    findings.package = units.PackageSize(
        settings.in_model(names.PACKAGES_PER_CWT), settings[names.PACKAGE_SIZE]
    )
    read(*entries)
    findings.units = settings.units = with_fitting_scale(settings.units, settings.given)
    if 0 < settings.in_model(names.STEP) < FINEST_STEP:
        finest = 10.0 ** math.ceil(math.log10(settings.units.per_pay_unit.shown(FINEST_STEP)) - 1e-9)
        least = f"{finest:.12f}".rstrip("0").rstrip(".")
        reason = f"which is finer than any contract. Use {least} or more, or 0 for any amount."
        findings.refuse(settings.message(names.STEP, reason))
    start, trial_until = settings[names.PROGRAM_START], settings[names.TRIAL_UNTIL]
    if start and trial_until and trial_until < start:
        reason = (
            f"which is before {names.PROGRAM_START.name}, {start}. Correct one, or clear it for no trial."
        )
        findings.refuse(settings.message(names.TRIAL_UNTIL, reason))
    return settings


def _units(settings: Settings, implied: Currency | None, rate_unit: str | None, findings: Findings) -> Units:
    currency, rate = implied or Currency.named(settings[names.CURRENCY]), settings[names.RATE]
    if currency is None:
        reason = "which is not a currency that xlmilk knows. Give its three-letter ISO code, such as EUR."
        raise InputError([*findings.problems, settings.message(names.CURRENCY, reason)])
    if currency.is_us_dollar and rate not in (None, 1):
        reason = f"but Currency is {currency}, so there is nothing to convert. Clear it, or change Currency."
        findings.refuse(settings.message(names.RATE, reason))
    elif (
        rate
        and rate_unit
        and " per " in rate_unit
        and not all(map(currency.may_be, currencies_of(rate_unit)))
    ):
        reason = f'in {quoted(rate_unit)}. Give it in "{currency} per USD", and put that in its Unit cell.'
        findings.refuse(settings.message(names.RATE, reason))
    elif currency == DOLLAR and rate not in (None, 1):
        reason = (
            "so $ was not taken for US dollars. Give the Currency's code, such as CAD, or clear the rate."
        )
        findings.warnings.append(settings.doubt("currency-in-doubt", names.RATE, reason))
    if implied or names.CURRENCY in settings.given:
        settings.given[names.CURRENCY] = currency.symbol
    if rate is None and "USD" in currency.codes:
        rate = 1.0
    return Units(currency, settings[names.PAY_UNIT], rate, inferred=bool(implied))


def _override_entries(overrides: Overrides, format_is_known: bool, findings: Findings) -> dict[Field, _Entry]:
    entries: dict[Field, _Entry] = {}
    for text, given in overrides.items():
        setting, unit = setting_named(str(text))
        if setting is None:
            findings.refuse(Message(_not_a_setting(str(text)), OVERRIDE))
            continue
        try:
            entry = _Entry(override_value(given), unit, None)
            if setting.kind != "text" and says_missing(entry.value):
                raise Unreadable
        except Unreadable:
            reason = (
                f"{setting.name} is {quoted(str(given))}, which is not a value that it can have. Give one, or"
                " leave it blank."
            )
            findings.refuse(Message(reason, OVERRIDE))
            continue
        if entries.get(setting, entry) != entry:
            reason = f"{setting.name} is given twice. The later one, {quoted(entry.value)}, was used."
            findings.warnings.append(Finding(reason, OVERRIDE, code="given-twice"))
        if setting is not names.FORMAT or not format_is_known:
            entries[setting] = entry
    return entries


def _sheet_entries(table: Table, wanted: Collection[Field]) -> dict[Field, _Entry]:
    if table.usable and schema.VALUE not in table.headers:
        table.refuse_missing(schema.VALUE)
    if not table.sound:
        return {}
    entries: dict[Field, _Entry] = {}
    texts, values = table.cells(table.headers[schema.SETTING][0]), table.cells(table.headers[schema.VALUE][0])
    for row, text, value, unit in zip(table.rows, map(as_text, texts), values, table.column(schema.UNIT)):
        setting, unit_in_name = setting_named(text)
        meant = setting or setting_named(closest(text, _NAMES) or "")[0]
        if meant and meant not in wanted:
            continue
        if misplaced := _misplaced(text, setting, value, unit):
            table.refuse(misplaced, row, schema.SETTING)
        elif setting is None:
            continue
        elif setting not in entries or is_blank(entries[setting].value):
            entries[setting] = _Entry(value, unit_in_name or unit, row)
        elif not is_blank(value) and value != entries[setting].value:
            table.refuse(
                f"{setting.name} is {quoted(value)} here and {quoted(entries[setting].value)} above. Delete"
                " one of the rows.",
                row,
                schema.VALUE,
            )
        elif not is_blank(value):
            text = (
                f"{setting.name} is also given above, and that row was used, with its unit. Delete one of the"
                " rows."
            )
            table.warn("given-twice", text, row, schema.VALUE)
    return entries


def _misplaced(text: str, setting: Field | None, value: Value, unit: str | None) -> str | None:
    """Why a row can't be read. A name that is no setting and has no value is only a heading."""
    if setting is None and not is_blank(value):
        return (
            _not_a_setting(text)
            if text
            else f"the value {quoted(value)} has no setting beside it. Name one, or clear it."
        )
    name, *rest = re.split("[:=]", text, maxsplit=1)
    if setting is None and rest and setting_named(name)[0]:
        return f"{quoted(text)} has its value in the same cell. Move that to the Value column."
    if (
        setting
        and is_blank(value)
        and unit
        and (written_number(unit) or key(unit) in map(key, (*setting.choices, "Yes", "No")))
    ):
        return (
            f"{setting.name} is blank, but {quoted(unit)} stands in the Unit column. Move it to the Value"
            " column."
        )
    return None


def _read_entry(
    setting: Field, entry: _Entry, table: Table | None, settings: Settings, findings: Findings
) -> None:
    place, shown = Message("", OVERRIDE), quoted(entry.value)
    reader = CellReader(setting, package=findings.package, book_units=settings.units)
    reader.date1904 = bool(table and table.grid.date1904)
    local = setting.in_units(settings.units)
    if table and entry.row is not None:
        place, shown = table.message("", entry.row, schema.VALUE), table.shown(entry.value)
        reader.decimal_marks = table.decimal_marks

    def message(reason: str) -> Message:
        return Message(f"{setting.name} is {shown}, {reason}", place.sheet, place.cell)

    def doubt(code: Code, reason: str) -> None:
        findings.warnings.append(Finding.of(code, message(reason)))

    settings.places[setting] = place
    if is_blank(entry.value):
        return
    if fault := currency_fault(setting, entry.unit, settings.units):
        findings.refuse(message(fault))
        return
    if setting is names.CODE_DATE and entry.unit:
        entry = replace(entry, unit=re.sub(r"(?i) (after|from) filling$", "", entry.unit))
    if setting.measure == "packages":
        per = entry.unit if entry.unit in PAY_UNITS else "cwt"
        reader.convert = units.conversion(settings.units.pay_unit, per, findings.package) or reader.convert
    elif entry.unit and units.is_convertible(setting.unit):
        # "per year" stands for "$ per year".
        whole_unit = re.sub(r"(?i)^(?=per |a |/)", setting.unit.partition("/")[0] + " ", entry.unit)
        written = as_dollars(whole_unit) if setting.is_money else whole_unit
        if convert := units.conversion(written, as_dollars(local.unit), findings.package):
            reader.convert = convert
        elif units.is_unit(entry.unit) and written != "$":
            reason = f"in {quoted(entry.unit)}, which can't be turned into {local.unit}. Correct the unit."
            findings.refuse(message(reason))
        else:
            doubt("unit-in-doubt", f"with the unit {quoted(entry.unit)}. It was read as {local.unit}.")
    try:
        value = reader(entry.value)
    except Unreadable as reason:
        findings.refuse(message(str(reason)))
        return
    if value is None and says_missing(entry.value):
        doubt("read-as-blank", "and was read as blank. Type a number, or clear it.")
    if reader.guessed:
        doubt("number-as-text", f"as text, and was read as {value:,.10g}.")
    if value is not None:
        settings.given[setting] = value
    if "%" in as_text(entry.value):
        settings.with_percent_sign.add(setting)


def defaults_used(settings: Settings, unused: tuple[Field, ...]) -> list[str]:
    lines = []
    for setting in names.SETTINGS:
        shown = shown_setting(setting, settings.units)
        if shown.default is None or setting in (*settings.given, *unused, names.FORMAT):
            continue
        value = f"{shown.default:,.6g}" if isinstance(shown.default, float) else as_text(shown.default)
        if isinstance(shown.default, bool):
            value = "Yes" if shown.default else "No"
        source = f" ({setting.source})" if setting.source else ""
        lines.append(f"{shown.name}: {value} {shown.unit_after(shown.default)}".strip() + source)
    return lines
