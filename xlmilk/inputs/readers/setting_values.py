"""The settings once they are read, and where each one stands."""

from dataclasses import dataclass, field, replace
from typing import Any

from xlmilk.errors import Message
from xlmilk.finding import Code, Finding
from xlmilk.inputs import schema
from xlmilk.inputs.schema import settings as names
from xlmilk.inputs.schema.fields import Field
from xlmilk.inputs.text import quoted
from xlmilk.units import Units


@dataclass
class Settings:
    """Values are in the workbook's own units. `in_model` gives the model's."""

    given: dict[Field, Any] = field(default_factory=dict)
    places: dict[Field, Message] = field(default_factory=dict)
    units: Units = field(default_factory=Units)
    refused: set[Field] = field(default_factory=set)
    with_percent_sign: set[Field] = field(default_factory=set)
    """A small percentage among these is meant, and no fraction."""

    def __getitem__(self, setting: Field) -> Any:
        return self.given.get(setting, shown_setting(setting, self.units).default)

    def in_model(self, setting: Field) -> Any:
        if setting in self.given:
            return setting.to_model(self.given[setting], self.units)
        return self.units.usual_step if setting is names.STEP else setting.default

    def place(self, setting: Field) -> Message:
        return self.places.get(setting, Message("", schema.SETTINGS.name))

    def message(self, setting: Field, reason: str) -> Message:
        place, name = self.place(setting), setting.in_units(self.units).name
        return Message(f"{name} is {quoted(self[setting])}, {reason}", place.sheet, place.cell)

    def doubt(self, code: Code, setting: Field, reason: str) -> Finding:
        return Finding.of(code, self.message(setting, reason))


def shown_setting(setting: Field, book_units: Units) -> Field:
    """The default step is a round amount in the pay unit, and not a converted cent."""
    shown = setting.in_units(book_units)
    if setting is names.STEP:
        return replace(shown, default=book_units.per_pay_unit.as_typed(book_units.usual_step))
    return shown
