"""What a month's milk is worth under the contract, on the results that are in today.

Periods run from the program's start. A period's milk is graded on the mean level of the supplier's latest
results up to its last day. Amounts are exact fractions until a supplier's month is rounded, once.
"""

import datetime as dt
import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

import numpy as np

from xlmilk.model.problem import Floats, Ints, category_of
from xlmilk.pay.rules.records import MILLIONTHS, Month, PeriodSums, ReceivedLoads, Records, Terms

PERIODS_A_RESULT_LASTS = 3
"""Its own, and the two after it."""
_DAYS = 10**7
"""More than any date's ordinal, so that a supplier and a day make one key."""


def to_cents(amount: Fraction) -> int:
    """Half a cent goes away from zero, as Excel's ROUND has it."""
    return _cents(amount.numerator, amount.denominator)


def _cents(numerator: int, denominator: int) -> int:
    cents = (200 * abs(numerator) + denominator) // (2 * denominator)
    return cents if numerator >= 0 else -cents


def counted_level(limit: Floats, bound: Ints) -> Floats:
    """What a result is graded as: `<x` as half of x, and `>x` as x."""
    return np.asarray(limit - math.log10(2) * (bound < 0), dtype=float)


def as_money(cents: int) -> Decimal:
    return Decimal(cents).scaleb(-2)


@dataclass(frozen=True)
class PeriodPay:
    """A supplier's milk in one period of a month."""

    first_day: dt.date
    last_day: dt.date
    """Of the period, which may reach into the months on either side."""
    loads: int
    received: int
    """In millionths of the unit in which it was typed."""
    volume: Fraction
    """In pay units."""
    on_trial: bool
    results: tuple[int, ...]
    """The positions in `Records.results` of those that grade it, oldest first. None that is recent: empty."""
    level: float | None
    category: int | None
    """Counted from 0."""
    rate: Decimal

    @cached_property
    def amount(self) -> Fraction:
        return self.volume * Fraction(self.rate)


@dataclass(frozen=True, eq=False)
class Graded:
    """A month's milk in pay units, with a row for each supplier and period that has a category."""

    volume: Floats
    results: Ints
    """The positions in `Records.results` of those that grade each row, filled up with -1."""
    all_volume: float


def cents_of(lines: Iterable[PeriodPay]) -> int:
    return to_cents(sum((line.amount for line in lines), Fraction()))


class Valuer:
    def __init__(self, records: Records) -> None:
        self._records, results = records, records.results
        self._order = results.in_order
        self._levels = results.level[self._order]
        self._keys = (results.supplier.astype(np.int64) * _DAYS + results.day)[self._order]

    def lines(self, month: Month, only: Collection[int] | None = None) -> dict[int, list[PeriodPay]]:
        """For each supplier with milk in the month, or `only` some, from the program's start on."""
        terms = self._records.terms_of(month)
        supplier, ends, on_trial, loads, volume = self._periods(month, terms)
        first, after, levels, categories = self._graded(supplier, ends, terms)
        unit = self._records.loads.pounds_per_unit / terms.pounds_per_pay_unit / MILLIONTHS
        lines: dict[int, list[PeriodPay]] = {}
        for at, (who, end, category) in enumerate(zip(supplier.tolist(), ends.tolist(), categories.tolist())):
            if only is not None and who not in only:
                continue
            graded = category >= 0
            lines.setdefault(who, []).append(
                PeriodPay(
                    dt.date.fromordinal(end - terms.period_days + 1),
                    dt.date.fromordinal(end),
                    int(loads[at]),
                    volume[at],
                    unit * volume[at],
                    bool(on_trial[at]),
                    tuple(self._order[first[at] : after[at]].tolist()) if graded else (),
                    levels[at] if graded else None,
                    category if graded else None,
                    terms.rates[category] if graded else Decimal(0),
                )
            )
        return lines

    def payable_cents(self, month: Month) -> dict[int, int]:
        """As `cents_of` the month's `lines` that are not on trial, but quick enough for all closed months."""
        terms = self._records.terms_of(month)
        supplier, ends, on_trial, _, volume = self._periods(month, terms)
        categories = self._graded(supplier, ends, terms)[3]
        rates = [Fraction(rate) for rate in terms.rates]
        common = math.lcm(*(rate.denominator for rate in rates))
        whose, position = np.unique(supplier, return_inverse=True)
        milk, paid = np.zeros((len(whose), len(rates)), np.int64), (categories >= 0) & (on_trial == 0)
        np.add.at(milk, (position[paid], categories[paid]), np.array(volume, np.int64)[paid])
        unit = self._records.loads.pounds_per_unit / terms.pounds_per_pay_unit / MILLIONTHS / common
        # Python's integers, since the products pass 64 bits.
        totals = milk.astype(object) @ np.array(
            [int(rate * common) * unit.numerator for rate in rates], object
        )
        return {who: _cents(total, unit.denominator) for who, total in zip(whose.tolist(), totals.tolist())}

    def due_cents(self, month: Month) -> dict[int, int]:
        """The same, but nothing for a supplier whose month is waived."""
        waived = {who for its_month, who in self._records.waivers if its_month == month}
        return {who: 0 if who in waived else cents for who, cents in self.payable_cents(month).items()}

    def graded(self, month: Month) -> Graded:
        """For pricing the same milk on other results."""
        terms = self._records.terms_of(month)
        supplier, ends, _, _, typed = self._periods(month, terms)
        first, after, _, categories = self._graded(supplier, ends, terms)
        unit = self._records.loads.pounds_per_unit / terms.pounds_per_pay_unit / MILLIONTHS
        volume, kept = np.array(typed, dtype=float) * float(unit), categories >= 0
        latest = after[kept, None] - 1 - np.arange(terms.tests_averaged)
        results = np.where(latest >= first[kept, None], self._order[np.maximum(latest, 0)], -1)
        return Graded(volume[kept], results, float(volume.sum()))

    def _periods(self, month: Month, terms: Terms) -> PeriodSums:
        loads, rule = self._records.loads.of_month(month), (terms.start, terms.test_every, terms.trial_until)
        if rule not in loads.by_period:
            loads.by_period[rule] = self._added_up(loads, terms)
        return loads.by_period[rule]

    @staticmethod
    def _added_up(loads: ReceivedLoads, terms: Terms) -> PeriodSums:
        start = terms.start.toordinal()
        within = loads.day >= start
        day = loads.day[within]
        ends = start + (terms.period_of(day) + 1) * terms.period_days - 1
        after_trial = day > (terms.trial_until.toordinal() if terms.trial_until else 0)
        # Positions have 32 bits in a browser, too few for a key.
        supplier = loads.supplier[within].astype(np.int64)
        keys, position, counts = np.unique(
            2 * (supplier * _DAYS + ends) + after_trial, return_inverse=True, return_counts=True
        )
        volume = np.zeros(len(keys), dtype=np.int64)
        np.add.at(volume, position, loads.volume[within])
        return keys // 2 // _DAYS, keys // 2 % _DAYS, 1 - keys % 2, counts, volume.tolist()

    def _graded(self, supplier: Ints, ends: Ints, terms: Terms) -> tuple[Ints, Ints, list[float], Ints]:
        """The span of sorted results that grades each period, their mean level, and its category or -1."""
        last_days = supplier * _DAYS + ends
        after = np.searchsorted(self._keys, last_days, side="right")
        first = np.maximum(np.searchsorted(self._keys, supplier * _DAYS), after - terms.tests_averaged)
        too_old = last_days - PERIODS_A_RESULT_LASTS * terms.period_days
        recent = after > np.searchsorted(self._keys, too_old, side="right")
        levels, total = self._levels, np.zeros(len(supplier))
        for back in range(1, terms.tests_averaged + 1):
            used = after - back >= first
            total[used] += levels[after[used] - back]
        means = total / np.maximum(after - first, 1)
        then, now = terms.package_ml, self._records.terms.package_ml
        as_then = means + math.log10(now / then) if then and now else means
        return first, after, means.tolist(), np.where(recent, category_of(as_then, terms.limits), -1)
