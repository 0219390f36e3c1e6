"""Fit the contaminated share and the two speeds to a plant's keeping-quality tests.

Labs stop counting a package once it has spoiled, so a sample says only that it spoiled between its last
good count, at `a`, and its first bad one, at `b`. With `p` the contaminated share, and `C` and `S` the
chances that a contaminant and that the plant's spores have spoiled a package by then, its likelihood is the
sum of

    p (C(b) - C(a)) (1 - S(a))      a contaminant had spoiled it by b
    (1 - p C(b)) (S(b) - S(a))      spores had, and no contaminant

A Gram-negative count at `b` says which of the two it was. A sample that never spoiled has `(1 - p C(a)) (1
- S(a))`. The likelihood is worked out on a grid of the three figures, and again on finer grids where it is
high. Its maximum is the fit, and an interval holds every value at which the best of the other two figures
comes within 1.92 of that maximum (95%, by the likelihood ratio).

With under 250 samples the maximum can lie at the edge of what is likely: twenty good packages put it at
no contamination at all. Where it is outside the middle half of any figure's draws, the fit is
the draws' medians, or the draw that spoils packages most nearly as the middle of them all does.
"""

import functools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from xlmilk.growth.cold_chain import pace
from xlmilk.growth.organisms import (
    CONTAMINANT_MINIMUM_CELSIUS,
    SPORE_MINIMUM_CELSIUS,
    contaminated_and_spoiled,
)
from xlmilk.growth.spoilage import GrowthModel
from xlmilk.model.grading import levels_and_shares, packaged_levels
from xlmilk.model.problem import Floats, Problem
from xlmilk.random_draws import Stream

INTERVAL_SHARE, INTERVAL_DROP = 0.95, 1.92
SLOWEST, FASTEST = 0.2, 5.0
SPEED_DOUBT = 0.5
"""The SD of a speed's logarithm before any test. It keeps a speed of which the tests say nothing at 1."""
UNEXPLAINED = 1e-4
"""The chance of a sample that the model cannot explain, so that one lab error does not decide the fit."""
GRID_POINTS, FINE_POINTS = 33, 81
MOST_SPELLS_ON_FINE_GRID = 60
NEGLIGIBLE_DROP = 9.0
DRAWS = 40
MANY_SAMPLES = 250
"""They give the contaminated share to about 6 points."""
TYPICAL_ON_DAYS = (10.0, 14.0, 18.0, 21.0, 25.0)

Cause = Literal["contaminants", "spores"]


@dataclass(frozen=True)
class Observation:
    """One count of a held package."""

    day: float
    celsius: float
    """Since the count before."""
    spoiled: bool
    cause: Cause | None = None
    """What a Gram-negative count says of a spoiled package."""


Sample = tuple[Observation, ...]
"""In order of days."""


@dataclass(frozen=True)
class SpoilingTime:
    """When a sample spoiled: each end in real days, and as the contaminants' and the spores' ages at 6 C."""

    last_good: tuple[float, float, float]
    first_bad: tuple[float, float, float] | None
    cause: Cause | None

    @classmethod
    def of(cls, sample: Sample) -> "SpoilingTime":
        ages = (0.0, 0.0, 0.0)
        for each in sample:
            days, celsius = each.day - ages[0], np.array(each.celsius)
            now = (
                each.day,
                round(ages[1] + days * float(pace(celsius, CONTAMINANT_MINIMUM_CELSIUS)), 9),
                round(ages[2] + days * float(pace(celsius, SPORE_MINIMUM_CELSIUS)), 9),
            )
            if each.spoiled:
                return cls(ages, now, each.cause)
            ages = now
        return cls(ages, None, None)


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float
    fitted: bool = True
    """False for a figure that was typed, and so stands."""


@dataclass(frozen=True, eq=False)
class Calibration:
    contaminated: Estimate
    """Of today's packages, from 0 to 1."""
    contaminant_speed: Estimate
    spore_speed: Estimate
    draws: Floats
    """Rows of those three figures that together span the fit's uncertainty."""
    samples: tuple[Sample, ...]
    curves: "SpoilageCurves"


class SpoilageCurves:
    """The chances that each cause has spoiled one of a plant's packages, by age."""

    def __init__(self, model: GrowthModel, problem: Problem) -> None:
        """The spores are those of today's packages: the problem's milk, after its installed equipment."""
        self._model = model
        levels, shares = levels_and_shares(
            problem.horizon, packaged_levels(problem, problem.installed).start, model.most_levels
        )
        ages, chances = model.spoiling_ages(levels)
        order = np.argsort(ages, axis=None, kind="stable")
        self._ages = ages.ravel()[order]
        self._spoiled = np.append(0.0, np.cumsum((chances * shares[:, None]).ravel()[order]))

    def by_spores(self, ages: Floats) -> Floats:
        return self._spoiled[np.searchsorted(self._ages, ages)]

    def by_contaminants(self, ages: Floats) -> Floats:
        return contaminated_and_spoiled(self._model.contaminants, self._model.threshold, ages)


def calibrate(
    samples: Sequence[Sample],
    curves: SpoilageCurves,
    contaminated: float | None = None,
    contaminant_speed: float | None = None,
    spore_speed: float | None = None,
) -> Calibration:
    """A figure that is given stands, and the others are fitted around it."""
    times_spoiled = Counter(SpoilingTime.of(sample) for sample in samples)
    typed = (contaminated, contaminant_speed, spore_speed)
    speeds = np.geomspace(SLOWEST, FASTEST, 2 * GRID_POINTS - 1)
    axes = [
        whole if given is None else np.array([given])
        for whole, given in zip((np.linspace(0, 1, GRID_POINTS), speeds, speeds), typed)
    ]
    # Many samples make ridges so narrow that a grid steps over their tops, so more is kept for each sample.
    # Few different times make long ridges and second peaks, and those are quick to work out finely.
    last_points = FINE_POINTS if len(times_spoiled) <= MOST_SPELLS_ON_FINE_GRID else GRID_POINTS
    for margin, points in ((0.02, GRID_POINTS), (0.004, last_points)):
        drop = NEGLIGIBLE_DROP + margin * len(samples)
        axes = _zoomed(axes, _log_likelihood(times_spoiled, curves, axes), drop, points)
    surface = _log_likelihood(times_spoiled, curves, axes)
    near = _zoomed(axes, surface, drop=0.1, points=17)
    peak = _log_likelihood(times_spoiled, curves, near)
    best = [float(axis[at]) for axis, at in zip(near, np.unravel_index(peak.argmax(), peak.shape))]
    draws = _draws(axes, surface)
    low, high = np.percentile(draws, (25, 75), axis=0)
    if len(samples) < MANY_SAMPLES and ((np.round(best, 4) < low) | (np.round(best, 4) > high)).any():
        best = _most_typical(draws, curves)
    estimates = [
        _estimate(value, axes[at], _profile(surface, at) - max(peak.max(), surface.max()) + INTERVAL_DROP)
        for at, value in enumerate(best)
    ]
    share, for_contaminants, for_spores = (
        each if given is None else Estimate(given, given, given, False)
        for each, given in zip(estimates, typed)
    )
    return Calibration(share, for_contaminants, for_spores, draws, tuple(samples), curves)


def _log_likelihood(
    times_spoiled: Counter[SpoilingTime], curves: SpoilageCurves, axes: list[Floats]
) -> Floats:
    shares, contaminant_speeds, spore_speeds = axes
    total = np.zeros([len(axis) for axis in axes])
    total -= np.add.outer(np.log(contaminant_speeds) ** 2, np.log(spore_speeds) ** 2) / (2 * SPEED_DOUBT**2)

    @functools.cache
    def spoiled(ages: tuple[float, float, float]) -> tuple[Floats, Floats]:
        """`C` as a column and `S` as a row. Before filling both are 0."""
        return (
            curves.by_contaminants(ages[1] * contaminant_speeds)[:, None] * (ages[0] > 0),
            curves.by_spores(ages[2] * spore_speeds)[None] * (ages[0] > 0),
        )

    chance = np.empty(total.shape)
    for spoiling, count in times_spoiled.items():
        # Its chance is a straight line in the share.
        contaminants_before, spores_before = spoiled(spoiling.last_good)
        if spoiling.first_bad is None:
            if_clean, slope = 1 - spores_before, -contaminants_before * (1 - spores_before)
        else:
            contaminants, spores = spoiled(spoiling.first_bad)
            if_clean = (spores - spores_before) * (spoiling.cause != "contaminants")
            slope = (contaminants - contaminants_before) * (1 - spores_before) * (spoiling.cause != "spores")
            slope -= contaminants * if_clean
        np.multiply(shares[:, None, None], slope, out=chance)
        chance += if_clean + UNEXPLAINED
        np.log(chance, out=chance)
        chance *= count
        total += chance
    return total


def _profile(surface: Floats, axis: int) -> Floats:
    return np.moveaxis(surface, axis, 0).max(axis=(1, 2))


def _zoomed(axes: list[Floats], surface: Floats, drop: float, points: int) -> list[Floats]:
    """Finer axes over the part of a surface that is within `drop` of its maximum."""
    finer = []
    for at, axis in enumerate(axes):
        high = np.flatnonzero(_profile(surface, at) >= surface.max() - drop)
        ends = axis[max(high[0] - 1, 0)], axis[min(high[-1] + 1, len(axis) - 1)]
        finer.append(axis if len(axis) == 1 else (np.geomspace if at else np.linspace)(*ends, points))
    return finer


def _estimate(value: float, axis: Floats, spare: Floats) -> Estimate:
    """The interval runs between the outermost points at which `spare` crosses 0."""
    inside = np.flatnonzero(spare >= min(0.0, spare.max()))

    def end(last: int, beyond: int) -> float:
        if not 0 <= beyond < len(axis):
            return float(axis[last])
        return float(np.interp(0.0, spare[[beyond, last]], axis[[beyond, last]]))

    low, high = min(end(inside[0], inside[0] - 1), value), max(end(inside[-1], inside[-1] + 1), value)
    # Rounding keeps the last bits of one machine's arithmetic out of the plans.
    return Estimate(round(value, 4), round(low, 4), round(high, 4))


def _draws(axes: list[Floats], surface: Floats) -> Floats:
    """Points in proportion to their likelihood. Each figure is then set to its own even quantiles."""
    weights = np.exp(surface - surface.max())
    shares = (np.arange(DRAWS) + 0.5) / DRAWS
    picked = np.searchsorted(np.cumsum(weights) / weights.sum(), Stream(0).uniform(DRAWS) * (1 - 1e-9))
    columns = []
    for at, positions in enumerate(np.unravel_index(picked, surface.shape)):
        own = np.moveaxis(weights, at, 0).sum(axis=(1, 2))
        quantiles = np.interp(shares * own.sum(), np.cumsum(own) - own / 2, axes[at])
        columns.append(quantiles[np.argsort(np.argsort(positions, kind="stable"))])
    return np.round(np.column_stack(columns), 4)


def _most_typical(draws: Floats, curves: SpoilageCurves) -> list[float]:
    """Where either cause could explain the counts, the medians may be a pair of figures that neither does."""
    candidates, days = np.vstack([np.median(draws, axis=0), draws]), np.array(TYPICAL_ON_DAYS)
    contaminants = candidates[:, :1] * curves.by_contaminants(candidates[:, 1:2] * days)
    spores = curves.by_spores(candidates[:, 2:] * days)
    shares = np.column_stack([contaminants, spores, 1 - (1 - contaminants) * (1 - spores)]).round(6)
    ranks = np.sign(shares[:, None] - shares[None, 1:]).mean(axis=1)
    return candidates[(ranks**2).sum(axis=1).round(9).argmin()].tolist()


def with_figures(model: GrowthModel, figures: Sequence[float], left_today: float) -> GrowthModel:
    """`figures` are in the order of a calibration's, and the share is that of today's packages.

    Installed equipment has already prevented its part of that, and must not prevent it a second time.
    """
    share, contaminant_speed, spore_speed = figures
    before = share / left_today if left_today else math.ceil(share)
    return replace(model, contaminated=before, contaminant_speed=contaminant_speed, spore_speed=spore_speed)
