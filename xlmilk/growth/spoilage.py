"""The share of packages that are spoiled on each day, and the shelf life that follows.

A strain waits out its lag and then gains a log10 every `ln(10) / rate` days. So spores spoil a package at
the age `lag + (threshold - start) x ln(10) / rate`, counted in days at 6 C. `cold_chain` gives each simulated
package's age on any day, and the share spoiled is the share past that age, weighted over the strains.

A share `p` of packages also holds a contaminant, on the same journey. With `C` the chance that a
contaminant has spoiled a package, and `S` the chance that spores have, the share spoiled is the mean over
journeys of `1 - (1 - p C)(1 - S)`, which is `p mean(C) + mean(S) - p mean(C S)`. With the journeys sorted by
the spores' age, each of the three means is one look-up in a running sum.

That share rises with the spores' level, so a bisection finds the highest level that is still good on each
day: the shelf-life table. On the code date alone, the share is itself a table over the levels. Where all
packages make one journey with the same count, it steps only where another strain spoils them in time, and
those steps are exact. Otherwise it is smooth, and each step of a grid takes the share at its middle.
"""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlmilk.growth.cold_chain import Distribution, Journeys, Stage
from xlmilk.growth.organisms import (
    CONTAMINANT_MINIMUM_CELSIUS,
    CONTAMINANTS,
    Strain,
    contaminated_and_spoiled,
    spoilers,
)
from xlmilk.model.problem import Bools, Floats, Problem, ShelfLifeTable

LOWEST_LEVEL, HIGHEST_LEVEL = -12.0, 10.0
POISSON_POINTS = 96
GRID_STEP = 0.05
"""In logs, between the levels of a smooth table of spoilage."""


@dataclass(frozen=True, eq=False)
class _Day:
    """The simulated packages on one day, youngest first."""

    spore_ages: Floats
    contaminants_from: Floats | None
    """For each position, the share of all packages from there on that a contaminant would have spoiled."""

    def by_contaminants(self) -> float:
        return 0.0 if self.contaminants_from is None else float(self.contaminants_from[0])


@dataclass(frozen=True)
class GrowthModel:
    strains: tuple[Strain, ...]
    stages: tuple[Stage, ...]
    threshold: float = 6.0
    """The log10 CFU/mL above which a package is spoiled."""
    allowed_share: float = 0.05
    packages: int = 50_000
    poisson: bool = False
    package_ml: float = 1900.0
    spore_free_days: float = 34.0
    seed: int = 1
    colder_by: float = 0.0
    contaminants: tuple[Strain, ...] = CONTAMINANTS
    contaminated: float = 0.0
    """The share of packages that hold a contaminant, before any row of Costs prevents some."""
    spore_speed: float = 1.0
    contaminant_speed: float = 1.0
    """How fast time runs for each, lag included, against the reference."""
    code_date: float | None = None
    """Set where plans are to count the packages that are spoiled by this day."""

    def at_constant(self, celsius: float) -> "GrowthModel":
        return replace(self, stages=(Stage("Storage", Distribution(celsius)),))

    def contaminated_with(self, left: float) -> float:
        """The share of contaminated packages, where equipment leaves this share of the contamination."""
        return min(self.contaminated * left, 1.0)

    @property
    def most_levels(self) -> int | None:
        """How many levels should stand for a horizon's days, where each is too slow to work out."""
        return 100 if self.poisson else None

    @cached_property
    def journeys(self) -> Journeys:
        return _journeys(self.stages, self.packages, self.seed, self.colder_by)

    @cached_property
    def _on(self) -> Callable[[float, bool], _Day]:
        """The code date is asked for again and again."""
        return functools.lru_cache(maxsize=1)(self._packages_on)

    def _packages_on(self, day: float, with_contaminants: bool) -> _Day:
        if not with_contaminants:
            return _Day(self.journeys.sorted_ages(day), None)
        spore_ages, ages = self.journeys.paired_ages(day, CONTAMINANT_MINIMUM_CELSIUS)
        spoiled = contaminated_and_spoiled(self.contaminants, self.threshold, ages * self.contaminant_speed)
        return _Day(spore_ages, np.append(np.cumsum(spoiled[::-1])[::-1], 0.0) / len(ages))

    def spoiling_ages(self, levels: Floats) -> tuple[Floats, Floats]:
        """For each level, the ages at which its spores may spoil a package, and the chance of each.

        Ages are in days at 6 C and at the reference speed. A package that starts spoiled has a negative one.
        """
        shares, lags, days_per_log = self._spoilers
        if self.poisson:
            held, chances = _poisson_levels(levels)
            weights = (chances[..., None] * shares).reshape(len(levels), -1)
        else:
            held, weights = levels[:, None], shares[None].repeat(len(levels), axis=0)
        to_grow = (self.threshold - (held - math.log10(self.package_ml)))[..., None]
        return np.where(to_grow < 0, -1.0, lags + days_per_log * to_grow).reshape(len(levels), -1), weights

    @cached_property
    def _spoilers(self) -> Floats:
        """`spoilers`, and last the strains that never pass the threshold, as one with an endless lag."""
        rows = spoilers(self.strains, self.threshold)
        return np.column_stack([rows, [1 - rows[0].sum(), np.inf, 0.0]])

    def _by_spores_alone(
        self, day: _Day, spoiling: tuple[Floats, Floats], contaminated: float | Floats
    ) -> Floats:
        """For each level, the share of packages that spores have spoiled and no contaminant has."""
        ages, chances = spoiling
        # Strain by strain, levels that are in order are looked up several times as fast.
        younger = day.spore_ages.searchsorted(ages.T / self.spore_speed, side="right").T
        spoiled = ((1 - younger / len(day.spore_ages)) * chances).sum(axis=1)
        if day.contaminants_from is None:
            return spoiled
        return spoiled - contaminated * (day.contaminants_from[younger] * chances).sum(axis=1)

    def spoiled_by_cause(self, levels: Floats, days: Floats, left: float = 1.0) -> tuple[Floats, Floats]:
        """The shares spoiled by contaminants, for each day; and by spores alone, for each day and level."""
        contaminated, spoiling = self.contaminated_with(left), self.spoiling_ages(levels)
        by_contaminants, by_spores = np.empty(len(days)), np.empty((len(days), len(levels)))
        for row, number in enumerate(days.tolist()):
            day = self._on(number, contaminated > 0)
            by_contaminants[row] = contaminated * day.by_contaminants()
            by_spores[row] = self._by_spores_alone(day, spoiling, contaminated)
        return by_contaminants, by_spores

    def shares_spoiled(self, levels: Floats, days: Floats, left: float = 1.0) -> Floats:
        """A row for each day and a column for each starting level."""
        by_contaminants, by_spores = self.spoiled_by_cause(levels, days, left)
        return by_contaminants[:, None] + by_spores

    @property
    def _days_before_cap(self) -> Floats:
        return np.arange(1.0, math.ceil(self.spore_free_days))

    def shelf_lives(self, levels: Floats, allowed_shares: tuple[float, ...], left: float = 1.0) -> Floats:
        """The first whole day on which the allowed share is spoiled: a row for each share."""
        spoiled = self.shares_spoiled(levels, self._days_before_cap, left)
        good_days = [(spoiled < share - 1e-12).sum(axis=0) for share in allowed_shares]
        return np.minimum(np.array(good_days) + 1.0, self.spore_free_days)

    def shelf_life(self, spores_per_package: float) -> float:
        if spores_per_package <= 0:
            return self.table().spore_free_days if self.contaminated else self.spore_free_days
        return float(self.shelf_lives(np.log10([spores_per_package]), (self.allowed_share,))[0, 0])

    def table(self) -> ShelfLifeTable:
        """One category for each whole day of shelf life that some level gives."""
        return self.tables([self.contaminated_with(1.0)])[0]

    def applied_to(self, problem: Problem) -> Problem:
        """The problem with this model's shelf lives, for each share of contamination that it can leave."""
        tables = self._for_each_left(problem, self.tables)
        problem = replace(problem, shelf_life=tables.pop(1.0), cleaner_shelf_life=tables)
        return problem if self.code_date is None else self.spoilage_applied_to(problem)

    def spoilage_applied_to(self, problem: Problem) -> Problem:
        """With this model's spoilage at the code date, which is far quicker to find than shelf lives."""
        return replace(problem, unspoiled=self._for_each_left(problem, self.unspoiled_tables))

    def _for_each_left(
        self, problem: Problem, tables: Callable[[Sequence[float]], list[ShelfLifeTable]]
    ) -> dict[float, ShelfLifeTable]:
        lefts = problem.contamination_lefts() if self.contaminated else [1.0]
        return dict(zip(lefts, tables([self.contaminated_with(left) for left in lefts])))

    @property
    def has_exact_steps(self) -> bool:
        return self.journeys.starts.shape[1] == 1 and not self.poisson

    def unspoiled_tables(self, contaminated_shares: Sequence[float]) -> list[ShelfLifeTable]:
        """For each share of contaminated packages, the percentage that is good at the code date."""
        assert self.code_date is not None
        day = self._on(self.code_date, any(contaminated_shares))
        limits = np.arange(LOWEST_LEVEL, HIGHEST_LEVEL, GRID_STEP).round(9)
        if self.has_exact_steps:
            _, lags, days_per_log = self._spoilers[:, :-1]
            grown = np.maximum(day.spore_ages[0] * self.spore_speed - lags, 0) / days_per_log
            limits = np.unique(self.threshold + math.log10(self.package_ml) - np.append(grown, 0.0)).round(9)
        ends = np.concatenate([[limits[0] - GRID_STEP], limits, [limits[-1] + GRID_STEP]])
        spoiling, tables = self.spoiling_ages((ends[1:] + ends[:-1]) / 2), []
        for share in contaminated_shares:
            spore_free = 100 * (1 - share * day.by_contaminants())
            good = spore_free - 100 * np.maximum(self._by_spores_alone(day, spoiling, share), 0)
            # Rounding keeps the last bits of one machine's arithmetic from making steps.
            good = np.minimum.accumulate(good).round(7)
            steps = np.flatnonzero(np.diff(good))
            percentages = (*good[steps].tolist(), float(good[-1]))
            tables.append(ShelfLifeTable(tuple(limits[steps].tolist()), percentages, round(spore_free, 7)))
        return tables

    def tables(self, contaminated_shares: Sequence[float]) -> list[ShelfLifeTable]:
        """A table for each share of contaminated packages."""
        shares, days = np.array(contaminated_shares), self._days_before_cap.tolist()
        limits = np.full((len(days), len(shares)), LOWEST_LEVEL)
        spore_free = np.full(len(shares), self.spore_free_days)
        for row, number in enumerate(days):
            day = self._on(number, bool(shares.any()))
            room = self.allowed_share - 1e-12 - shares * day.by_contaminants()
            spore_free[room <= 0] = np.minimum(spore_free[room <= 0], number)
            if (room <= 0).all():
                break
            limits[row, room > 0] = self._highest_good_levels(day, shares[room > 0], room[room > 0])
        return [self._table(days, own, free) for own, free in zip(limits.T.tolist(), spore_free.tolist())]

    def _table(self, days: list[float], highest_good: list[float], spore_free: float) -> ShelfLifeTable:
        limits: list[float] = []
        lives = [self.spore_free_days]
        for day, limit in zip(days[::-1], highest_good[::-1]):
            if limit >= HIGHEST_LEVEL:
                break
            if limit > (limits[-1] if limits else LOWEST_LEVEL):
                limits.append(limit)
                lives.append(day)
            else:
                lives[-1] = day
        return ShelfLifeTable(tuple(limits), tuple(lives), spore_free)

    def _highest_good_levels(self, day: _Day, contaminated: Floats, room: Floats) -> Floats:
        def good(levels: Floats) -> Bools:
            return self._by_spores_alone(day, self.spoiling_ages(levels), contaminated) < room

        low, high = np.full(len(room), LOWEST_LEVEL), np.full(len(room), HIGHEST_LEVEL)
        always, never = good(high), ~good(low)
        while not (always | never).all() and high[0] - low[0] > 1e-7:
            middle = (low + high) / 2
            keeps = good(middle)
            low, high = np.where(keeps, middle, low), np.where(keeps, high, middle)
        return np.where(always, HIGHEST_LEVEL, [round(level, 7) for level in low.tolist()])


@functools.lru_cache(maxsize=2)
def _journeys(stages: tuple[Stage, ...], packages: int, seed: int, colder_by: float) -> Journeys:
    """Models that differ only in their bacteria share their journeys, and the work of sorting them."""
    return Journeys(stages, packages, seed, colder_by)


def _poisson_levels(levels: Floats) -> tuple[Floats, Floats]:
    """For each mean level, the levels of the packages that hold a spore, and the chance of each."""
    mean = 10.0 ** levels[:, None]
    first, last = np.maximum(np.trunc(mean - 6 * mean**0.5 - 6), 0), np.trunc(mean + 6 * mean**0.5 + 12)
    spores = first + np.ceil((last - first) / POISSON_POINTS) * np.arange(POISSON_POINTS)
    log_chances = np.where(spores < last, spores * np.log(mean) - _log_factorial(spores), -np.inf)
    chances = np.exp(log_chances - log_chances.max(axis=1, keepdims=True))
    return np.log10(np.maximum(spores, 1)), chances / chances.sum(axis=1, keepdims=True) * (spores > 0)


_SMALL_LOG_FACTORIALS = np.array([math.lgamma(count + 1) for count in range(256)])


def _log_factorial(counts: Floats) -> Floats:
    many = np.maximum(counts, 1)
    stirling = (
        (many + 0.5) * np.log(many)
        - many
        + math.log(2 * math.pi) / 2
        + (1 - 1 / (30 * many**2)) / (12 * many)
    )
    return np.where(counts < 256, _SMALL_LOG_FACTORIALS[np.minimum(counts, 255).astype(np.intp)], stirling)
