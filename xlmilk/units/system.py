"""A workbook's units.

The model has one set of units: cwt, and money of about the size of a US dollar, to which its tolerances are
tuned. Typed money is divided by `Units.scale` on the way in, and a `Measure` converts it on the way out.
"""

import math
from dataclasses import dataclass
from typing import Literal

from xlmilk.units.currency import DOLLAR, Currency
from xlmilk.units.measure import Measure

LB_PER_GALLON = 8.6
"""The trade's weight for whole milk. Payments are by weight, so volumes are converted to it."""
LITRES_PER_GALLON = 3.785411784
LB_PER_KG = 2.20462262185
_POUNDS = {"lb": 1.0, "kg": LB_PER_KG, "L": LB_PER_GALLON / LITRES_PER_GALLON}
PAY_UNITS = {"cwt": (100, "lb"), "100 kg": (100, "kg"), "kg": (1, "kg"), "100 L": (100, "L"), "L": (1, "L")}
CENT = 0.01

MeasureName = Literal[
    "money", "per_day", "per_package", "per_test", "per_pay_unit", "volume", "daily_volume", "packages"
]


@dataclass(frozen=True)
class Units:
    """Hands out the measure for each kind of figure.

    >>> Units(Currency("EUR"), "100 kg", rate=0.9).per_pay_unit.text(1.0)
    'EUR 1.984/100 kg'
    """

    currency: Currency = DOLLAR
    pay_unit: str = "cwt"
    rate: float | None = 1.0
    """The currency per US dollar. None where it is not known, and nothing can be compared with dollars."""
    scale_without_rate: float = 1.0
    inferred: bool = False
    """The workbook names no currency, but was typed in this one. Its dollar labels and defaults pass."""

    @property
    def scale(self) -> float:
        """The currency in one unit of the model's money."""
        return self.rate or self.scale_without_rate

    @property
    def are_dollars_and_cwt(self) -> bool:
        return self.rate == 1 and "USD" in self.currency.codes and self.pay_unit == "cwt"

    @property
    def converts_defaults(self) -> bool:
        return self.rate is not None or self.inferred

    @property
    def cwt_per_pay_unit(self) -> float:
        size, unit = PAY_UNITS[self.pay_unit]
        return size * _POUNDS[unit] / 100

    def measure(self, name: MeasureName) -> Measure:
        measure: Measure = getattr(self, name)
        return measure

    def _money(self, per: str, dollar_digits: int, size: float = 1.0) -> Measure:
        """About as many significant digits as in dollars, so yen get no cents and a kg gets more."""
        factor = self.scale * size
        digits = max(0, dollar_digits - round(math.log10(factor))) if dollar_digits else 0
        unit = f"{self.currency}/{per}" if per else str(self.currency)
        return Measure(unit, factor, 2 if digits == 1 else digits, self.currency)

    @property
    def money(self) -> Measure:
        return self._money("", 0)

    @property
    def per_day(self) -> Measure:
        return self._money("day", 2)

    @property
    def per_year(self) -> Measure:
        return self._money("year", 0)

    @property
    def per_package(self) -> Measure:
        return self._money("package", 5)

    @property
    def per_test(self) -> Measure:
        return self._money("test", 2)

    @property
    def per_pay_unit(self) -> Measure:
        """An average, with a digit more than a price."""
        return self._money(self.pay_unit, 3, self.cwt_per_pay_unit)

    @property
    def milk_price(self) -> Measure:
        return self._money(self.pay_unit, 2, self.cwt_per_pay_unit)

    @property
    def per_cwt(self) -> Measure:
        """For the JSON keys and API columns that are named so."""
        return self._money("cwt", 3)

    @property
    def volume(self) -> Measure:
        """From pounds."""
        unit = PAY_UNITS[self.pay_unit][1]
        return Measure(unit, 1 / _POUNDS[unit])

    @property
    def daily_volume(self) -> Measure:
        """From pounds a day."""
        return Measure(f"{self.volume.unit}/day", self.volume.factor)

    def milk_per(self, period: str) -> Measure:
        """From cwt."""
        unit, factor = (
            ("cwt", 1.0) if self.pay_unit == "cwt" else (self.volume.unit, 100 * self.volume.factor)
        )
        return Measure(f"{unit}/{period}", factor)

    @property
    def packages(self) -> Measure:
        """From packages per cwt."""
        return Measure(f"per {self.pay_unit}", self.cwt_per_pay_unit)

    @property
    def usual_step(self) -> float:
        """In the model's units: the power of ten in the pay unit that is worth 0.2 to 2 US cents a cwt."""
        measure = self.per_pay_unit
        return measure.to_model(10.0 ** math.floor(math.log10(measure.shown(2 * CENT))))
