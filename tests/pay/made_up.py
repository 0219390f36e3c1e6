"""Small records for tests: one rate of each kind, and limits at 0.1 and 1 per mL."""

import datetime as dt
import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from xlmilk.pay.rules.records import ReceivedLoads, Records, Samples, Terms

NAMES = ("Ash", "Birch", "Cedar")
TERMS = Terms(
    ("1", "2", "3"),
    (-1.0, 0.0),
    tuple(map(Decimal, ("0.35", "0.1", "-0.6"))),
    "cwt",
    Fraction(100),
    dt.date(2027, 3, 1),
)


def records(loads, results, **terms):
    """Rows of name, ISO date, and pounds or count per mL."""

    def columns(rows):
        return (
            np.array([NAMES.index(name) for name, _, _ in rows], dtype=np.int64),
            np.array([dt.date.fromisoformat(str(day)).toordinal() for _, day, _ in rows], dtype=np.int64),
        )

    return Records(
        NAMES,
        replace(TERMS, **terms),
        ReceivedLoads(
            *columns(loads), np.array([round(row[2] * 10**6) for row in loads], dtype=np.int64), Fraction(1)
        ),
        Samples(
            *columns(results),
            np.array([math.log10(row[2]) for row in results]),
            np.zeros(len(results), dtype=np.int64),
        ),
    )


def closed(settlement):
    """The records once the settlement is on Paid."""
    before = settlement.records
    paid = {month: dict(cents) for month, cents in before.paid.items()}
    for month, account, cents in settlement.rows_to_record():
        own = paid.setdefault(month, {})
        own[account.supplier] = own.get(account.supplier, 0) + cents
    return replace(
        before, paid=paid, closed_terms={settlement.month: settlement.terms, **before.closed_terms}
    )
