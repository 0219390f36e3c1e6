"""Draw a horizon from what is known of each supplier (the paper, section 2.3.1)."""

import functools
from dataclasses import dataclass

import numpy as np

from xlmilk.chance import GRID, Stream, grid_shares, normal_cdf, normal_quantile, normal_table
from xlmilk.model.problem import LIMIT_TOLERANCE, Floats, Horizon
from xlmilk.supply.lab_fit import NEW_YORK_MEAN, NEW_YORK_SD, LevelFit

LB_PER_COW, LB_PER_COW_SD = 64.13, 0.98
SHARE_OF_DAYS = (0.7, 0.2, 0.1)
"""In the usual category, in a neighbor and in a second neighbor."""


@dataclass(frozen=True)
class Supplier:
    name: str
    packages_per_day: float
    usual_category: int
    fit: LevelFit | None = None
    """Where there is one, levels are drawn from it and not from the usual category."""


@dataclass(frozen=True)
class ProjectedSupply:
    suppliers: tuple[Supplier, ...]
    """In the order of their names, so that the order of a sheet's rows does not matter."""
    raw_limits: tuple[float, ...]
    days: int
    seed: int

    def horizon(self, future: int = 0) -> Horizon:
        """Future 0 is the projection that plans are made on. Others also redraw each lab fit."""
        stream, count, days = Stream(self.seed, future), len(self.suppliers), self.days
        mean_errors, sd_errors = stream.normal(2 * count).reshape(2, count) * bool(future)
        week_starts = np.arange(0, days, 7)
        week_lengths = np.minimum(days - week_starts, 7)
        weeks = len(week_starts)
        packages, spores = np.zeros(days), np.zeros(days)
        test_level, test_packages = np.empty((count, weeks)), np.empty((count, weeks))
        for number, supplier in enumerate(self.suppliers):
            draws = stream.positions(1, days)[0].T.astype(np.intp)
            volume = supplier.packages_per_day * _volume_table()[draws[0]]
            if fit := supplier.fit:
                mean = fit.mean + mean_errors[number] * fit.sd / fit.evidence**0.5
                sd = fit.sd * np.exp(sd_errors[number] / (2 * fit.evidence) ** 0.5)
                levels = mean + sd * normal_table()[draws[1]]
                counts = np.exp(levels * np.log(10))
            else:
                level_table, count_table = _category_tables(self.raw_limits, supplier.usual_category)
                levels, counts = level_table[draws[1]], count_table[draws[1]]
            packages += volume
            spores += volume * counts
            test_level[number] = levels[week_starts + draws[2, week_starts] * week_lengths // GRID]
            test_packages[number] = np.add.reduceat(volume, week_starts)
        test_week, test_supplier = np.tile(np.arange(1, weeks + 1), count), np.repeat(np.arange(count), weeks)
        return Horizon(packages, spores, test_level.ravel(), test_packages.ravel(), test_week, test_supplier)


@functools.cache
def _volume_table() -> Floats:
    return 1 + normal_table() * LB_PER_COW_SD / LB_PER_COW


def category_shares(categories: int, usual_category: int) -> Floats:
    """The share of days in each category. Days meant for a missing neighbor stay in the usual one."""
    distance = np.abs(np.arange(1, categories + 1) - usual_category)
    shares = np.zeros(categories)
    for steps in (1, 2):
        shares[distance == steps] = SHARE_OF_DAYS[steps] / max(1, int(np.count_nonzero(distance == steps)))
    shares[distance == 0] = 1 - shares.sum()
    return shares


@functools.lru_cache(maxsize=20)
def _category_tables(raw_limits: tuple[float, ...], usual_category: int) -> tuple[Floats, Floats]:
    """The quantiles of a supplier's level, and of its spores per package."""
    shares = category_shares(len(raw_limits) + 1, usual_category)
    ends = np.cumsum(shares)
    category = np.searchsorted(ends, grid_shares())
    within = (grid_shares() - (ends - shares)[category]) / shares[category]
    edges = np.array([-np.inf, *raw_limits, np.inf])
    below = normal_cdf((edges - NEW_YORK_MEAN) / NEW_YORK_SD)
    levels = NEW_YORK_MEAN + NEW_YORK_SD * normal_quantile(
        below[category] + within * np.diff(below)[category]
    )
    levels = np.clip(np.round(levels, 9), edges[category] + 10 * LIMIT_TOLERANCE, edges[category + 1])
    return levels, 10**levels
