"""Units of milk as exact fractions of a pound, so that litres paid by the litre lose nothing on the way."""

import math
from fractions import Fraction

from xlmilk.units.system import LB_PER_GALLON, LB_PER_KG, LITRES_PER_GALLON, PAY_UNITS

_GALLON = Fraction(str(LB_PER_GALLON))
_POUNDS = {
    "lb": Fraction(1),
    "kg": Fraction(str(LB_PER_KG)),
    "gal": _GALLON,
    "L": _GALLON / Fraction(str(LITRES_PER_GALLON)),
}


def pounds_per_pay_unit(pay_unit: str) -> Fraction:
    size, unit = PAY_UNITS[pay_unit]
    return size * _POUNDS[unit]


def exact_pounds(pounds: float, packages_per_cwt: float) -> Fraction:
    """The unit of about so many pounds. Every unit is a power of ten times a known one.

    >>> exact_pounds(2204.62262185, 24) / pounds_per_pay_unit("100 kg")
    Fraction(10, 1)
    """
    for known in (*_POUNDS.values(), 1 / Fraction(f"{packages_per_cwt:.15g}")):
        unit = known * Fraction(10) ** round(math.log10(pounds / known))
        if math.isclose(unit, pounds, rel_tol=1e-13):
            return unit
    return Fraction(pounds)
