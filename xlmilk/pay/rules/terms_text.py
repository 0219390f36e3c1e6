"""The schedule and rules of a closed month, as one line that stands beside its amounts on Paid.

The line is part of the workbook's format: later releases have to read it.
"""

import datetime as dt
import json
import math
import re
from decimal import Decimal

from xlmilk.pay.rules.exact_units import pounds_per_pay_unit
from xlmilk.pay.rules.records import Terms
from xlmilk.units.system import PAY_UNITS

_LINE = re.compile(
    r"Rates (?P<rates>[-\d. ]+) in (?P<currency>[^;]+?) per (?P<pay_unit>[^;]+); from (?P<start>[\d-]+);"
    r" test every (?P<every>[1-9]\d?); tests averaged (?P<averaged>[1-9]\d?);"
    r"(?: trial until (?P<trial>[\d-]+);)? limits (?P<limits>[-+\d.e ]+) MPN/mL"
    r"(?:; package (?P<package>[1-9][\d.]*) mL)?(?:; categories (?P<names>\[.*\]))?"
)


def numbered(count: int) -> tuple[str, ...]:
    return tuple(str(number) for number in range(1, count + 1))


def terms_text(terms: Terms, currency: str) -> str:
    """
    >>> line = "Rates 0.3 -1 in $ per kg; from 2027-01-04; test every 2; tests averaged 4; limits 5 MPN/mL"
    >>> terms_text(*terms_in(line)) == line
    True
    """
    parts = [
        f"Rates {' '.join(f'{rate:f}' for rate in terms.rates)} in {currency} per {terms.pay_unit}",
        f"from {terms.start}",
        f"test every {terms.test_every}",
        f"tests averaged {terms.tests_averaged}",
        *([f"trial until {terms.trial_until}"] if terms.trial_until else []),
        f"limits {' '.join(f'{10**limit:.13g}' for limit in terms.limits)} MPN/mL",
    ]
    if terms.package_ml:
        parts.append(f"package {terms.package_ml:.12g} mL")
    if terms.categories != numbered(len(terms.rates)):
        parts.append(f"categories {json.dumps(terms.categories, ensure_ascii=False)}")
    return "; ".join(parts)


def terms_in(text: str) -> tuple[Terms, str] | None:
    """The terms and their currency. None where the line is not as `terms_text` writes it."""
    found = _LINE.fullmatch(text)
    if found is None or found["pay_unit"] not in PAY_UNITS:
        return None
    try:
        rates = tuple(map(Decimal, found["rates"].split()))
        terms = Terms(
            tuple(map(str, json.loads(found["names"]))) if found["names"] else numbered(len(rates)),
            tuple(math.log10(float(limit)) for limit in found["limits"].split()),
            rates,
            found["pay_unit"],
            pounds_per_pay_unit(found["pay_unit"]),
            dt.date.fromisoformat(found["start"]),
            int(found["every"]),
            int(found["averaged"]),
            dt.date.fromisoformat(found["trial"]) if found["trial"] else None,
            float(found["package"]) if found["package"] else None,
        )
    except (ValueError, ArithmeticError):
        return None
    fits = len(terms.categories) == len(rates) == len(terms.limits) + 1
    return (terms, found["currency"]) if fits and list(terms.limits) == sorted(terms.limits) else None
