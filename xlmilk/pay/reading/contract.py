"""Read the contract: the settings and the schedule that pay depends on, and no planning input."""

import math
from dataclasses import dataclass
from decimal import Decimal

from xlmilk.errors import Message
from xlmilk.inputs import schema
from xlmilk.inputs.cells import Workbook
from xlmilk.inputs.findings import Findings
from xlmilk.inputs.parsing.find_sheets import InputSheets
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.readers.categories import Categories, read_categories
from xlmilk.inputs.readers.setting_values import Settings
from xlmilk.inputs.readers.settings import read_settings
from xlmilk.inputs.schema import settings as names
from xlmilk.pay.rules.exact_units import pounds_per_pay_unit
from xlmilk.pay.rules.records import Terms

PAY_SETTINGS = (
    names.FORMAT,
    names.PLANT,
    names.CURRENCY,
    names.RATE,
    names.PAY_UNIT,
    names.PACKAGE_SIZE,
    names.PACKAGES_PER_CWT,
    names.PROGRAM_START,
    names.TRIAL_UNTIL,
    names.TEST_EVERY,
    names.TESTS_AVERAGED,
)


@dataclass(frozen=True, eq=False)
class Contract:
    settings: Settings
    schedule: Table
    categories: Categories | None
    """None where the table is refused."""

    @classmethod
    def read(cls, book: Workbook, sheets: InputSheets) -> "Contract":
        findings = sheets.findings
        settings = read_settings(sheets.table(schema.SETTINGS), {}, findings, book, PAY_SETTINGS)
        if names.RATE in settings.refused:
            # It converts the planner's defaults, and no amount that is paid.
            place = settings.place(names.RATE).place
            findings.problems[:] = [each for each in findings.problems if each.place != place]
        schedule = sheets.table_or_default(schema.CATEGORIES)
        return cls(settings, schedule, read_categories(schedule))

    def require_start_and_rates(self, findings: Findings) -> None:
        settings, schedule, start = self.settings, self.schedule, names.PROGRAM_START
        if settings[start] is None and start not in settings.refused:
            how = "Type" if start in settings.places else f'Add a row "{start.name}" to Settings, with'
            text = f"{start.name} is blank, and periods run from it. {how} the first day, as 2027-01-04."
            findings.refuse(Message(text, settings.place(start).sheet, settings.place(start).cell))
        if self.categories and self.categories.your_premiums is None:
            header = schema.YOUR_PREMIUM.in_units(settings.units).header
            text = (
                f'there is no schedule to pay by. Type each category\'s rate under the header "{header}" on'
                " Categories, or adopt a plan."
            )
            is_theirs = schema.YOUR_PREMIUM in schedule.headers and not findings.defaults
            place = schedule.message(text, schedule.rows[0], schema.YOUR_PREMIUM)
            findings.refuse(place if is_theirs else Message(text, schedule.grid.name))

    def terms(self, counts_by_package: bool) -> Terms:
        assert self.categories
        settings, units, ml = self.settings, self.settings.units, self.schedule.findings.package.ml
        # Twelve digits give back what was typed, without the noise of converting there and back.
        rates = (units.per_pay_unit.shown(rate) + 0.0 for rate in self.categories.your_premiums or ())
        return Terms(
            self.categories.names,
            tuple(limit - math.log10(ml) for limit in self.categories.limits),
            tuple(Decimal(f"{rate:.12g}") for rate in rates),
            units.pay_unit,
            pounds_per_pay_unit(units.pay_unit),
            settings[names.PROGRAM_START],
            round(settings[names.TEST_EVERY]),
            round(settings[names.TESTS_AVERAGED]),
            settings[names.TRIAL_UNTIL],
            ml if counts_by_package else None,
        )
