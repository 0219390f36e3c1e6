"""What a plant has on record: its contract, the milk received, the lab's results and what it has paid."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

import numpy as np

from xlmilk.model.problem import Bools, Floats, Ints

MILLIONTHS = 10**6
PeriodSums = tuple[Ints, Ints, Ints, Ints, list[int]]
"""Supplier, last day, whether on trial, loads and volume. A period in which the trial ends is two."""


@dataclass(frozen=True, order=True)
class Month:
    year: int
    number: int

    @classmethod
    def of(cls, day: dt.date) -> "Month":
        return cls(day.year, day.month)

    @property
    def first_day(self) -> dt.date:
        return dt.date(self.year, self.number, 1)

    @property
    def last_day(self) -> dt.date:
        return self.next.first_day - dt.timedelta(1)

    @property
    def next(self) -> "Month":
        return Month(self.year + self.number // 12, self.number % 12 + 1)

    def __str__(self) -> str:
        return f"{self.year:04}-{self.number:02}"


@dataclass(frozen=True)
class Terms:
    """The schedule and rules by which a month is valued."""

    categories: tuple[str, ...]
    limits: tuple[float, ...]
    """The upper limit of each category but the last."""
    rates: tuple[Decimal, ...]
    """For each category, as typed: in the currency per pay unit."""
    pay_unit: str
    pounds_per_pay_unit: Fraction
    start: dt.date
    test_every: int = 1
    tests_averaged: int = 1
    trial_until: dt.date | None = None
    package_ml: float | None = None
    """Only where the lab counts by the package, so that a level per mL depends on it."""

    @property
    def period_days(self) -> int:
        return 7 * self.test_every

    def values_as(self, other: "Terms") -> bool:
        """Limits come back from Paid with 13 digits."""
        return replace(self, limits=()) == replace(other, limits=()) and all(
            abs(ours - theirs) < 1e-11 for ours, theirs in zip(self.limits, other.limits)
        )

    def period_of(self, days: Ints) -> Ints:
        """Counted from 0 at the start. `days` are as `date.toordinal` gives them."""
        return (days - self.start.toordinal()) // self.period_days


@dataclass(frozen=True, eq=False)
class ReceivedLoads:
    supplier: Ints
    day: Ints
    """As `date.toordinal` gives it."""
    volume: Ints
    """In millionths of the unit in which it was typed, so that sums are exact."""
    pounds_per_unit: Fraction
    unit: str = "lb"

    def where(self, kept: Bools) -> "ReceivedLoads":
        if kept.all():
            return self
        return replace(self, supplier=self.supplier[kept], day=self.day[kept], volume=self.volume[kept])

    def of_month(self, month: Month) -> "ReceivedLoads":
        if month not in self._months:
            self._months[month] = self.where(self.within(month))
        return self._months[month]

    @cached_property
    def by_period(self) -> dict[tuple[dt.date, int, dt.date | None], PeriodSums]:
        """Kept for each start, length of period and end of trial by which they have been added up."""
        return {}

    @cached_property
    def _months(self) -> dict[Month, "ReceivedLoads"]:
        return {}

    def within(self, month: Month) -> Bools:
        return (self.day >= month.first_day.toordinal()) & (self.day <= month.last_day.toordinal())


@dataclass(frozen=True, eq=False)
class Samples:
    """One for each sample, with its replicates already averaged. A lab error is not among them."""

    supplier: Ints
    day: Ints
    level: Floats
    """`<x` counts as x/2, and `>x` as x."""
    bound: Ints
    """-1 for `<x`, +1 for `>x`, and 0 for a count, or for replicates of which not all are such a bound."""
    given_limits: Mapping[tuple[int, dt.date, int], float] = field(default_factory=dict)
    """By supplier, date and bound, the level of the limit that an ND or a TNTC was given."""

    @cached_property
    def in_order(self) -> Ints:
        """Their positions by supplier and date. Of two on one day, the higher counts as the later."""
        return np.lexsort((self.level, self.day, self.supplier))


@dataclass(frozen=True, eq=False)
class Records:
    suppliers: tuple[str, ...]
    terms: Terms
    """Today's."""
    loads: ReceivedLoads
    results: Samples
    paid: Mapping[Month, Mapping[int, int]] = field(default_factory=dict)
    """For each month that was ever closed, the cents paid for it to each supplier, adjustments included."""
    closed_terms: Mapping[Month, Terms] = field(default_factory=dict)
    left_as_paid: frozenset[Month] = frozenset()
    """Closed months that can't be valued again, since their loads are gone or their currency was another."""
    waivers: Mapping[tuple[Month, int], str] = field(default_factory=dict)
    """The reason why a supplier's month is worth nothing."""

    def with_terms(self, month: Month, terms: Terms) -> "Records":
        return replace(self, closed_terms={**self.closed_terms, month: terms})

    def terms_of(self, month: Month) -> Terms:
        return self.closed_terms.get(month, self.terms)
