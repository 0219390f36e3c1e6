"""Give 0, ND and TNTC, which state no limit, that of the method which the other results show."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.parsing.units import per_ml
from xlmilk.inputs.schema.fields import Field
from xlmilk.inputs.text import counted, listed
from xlmilk.model.problem import Bools, Floats, Ints

USUAL_DETECTION_LIMIT_PER_ML = 0.02
USUAL_UPPER_LIMIT_PER_ML = 18.0
"""The ends of the range of the MPN method in Cornell's farm surveys."""
USUAL_PLATE_LIMIT_PER_ML = 0.5
"""One colony from 2 mL, as in the plate counts of the same surveys."""
COARSE_MPN_LIMIT_PER_ML = 0.18
"""With a tenth of the milk in each tube, the MPN method starts about here."""
FEW_COUNTS, ENOUGH_COUNTS = 3, 5
_SLACK = 1e-6


@dataclass(frozen=True, eq=False)
class ReportedCounts:
    rows: Ints
    supplier: Ints
    day: Ints
    """0 where there is no date."""
    level: Floats
    """NaN for 0, ND and TNTC."""
    bound: Ints
    plated: Bools
    """Whether the unit counts colonies."""

    def where(self, kept: Bools) -> "ReportedCounts":
        return ReportedCounts(*(each[kept] for each in vars(self).values()))


def with_limits(results: ReportedCounts, package_ml: float) -> Floats:
    """Every result's level."""
    levels, open_ended = results.level.copy(), np.isnan(results.level)
    if (above := open_ended & (results.bound > 0)).any():
        stated = levels[~open_ended & (results.bound > 0)]
        highest = levels[~open_ended].max(initial=math.log10(USUAL_UPPER_LIMIT_PER_ML * package_ml))
        levels[above] = _most_common(stated) if len(stated) else highest
    if (below := open_ended & (results.bound < 0)).any():
        methods = _Methods(results, package_ml)
        for group in methods.groups():
            levels[group & below] = methods.limit(group)
        methods.use_own_limits(levels, below)
    return levels


def fill_in_limits(
    table: Table, field: Field, results: ReportedCounts, effect: str = "moves the shelf life"
) -> Floats:
    """The same, with the limits among the defaults used. One that is open to doubt gets a warning."""
    ml = table.findings.package.ml
    levels, open_ended = with_limits(results, ml), np.isnan(results.level)
    if (above := open_ended & (results.bound > 0)).any():
        limit = per_ml(levels[above][0], ml)
        table.findings.defaults.append(f"{table.grid.name}: TNTC: above {limit:.3g} MPN/mL")
    if (below := open_ended & (results.bound < 0)).any():
        limits = listed([f"{per_ml(limit, ml):.3g}" for limit in np.unique(levels[below])], "or")
        unit = "CFU/mL" if results.plated[below].all() else "MPN/mL"
        table.findings.defaults.append(f"{table.grid.name}: ND or 0: below {limits} {unit}")
        if doubt := _Methods(results, ml).doubt(levels[below]):
            text = (
                f"0 or ND was read as below {limits} {unit} in {counted(int(below.sum()), 'result')},"
                f" {doubt}. The limit {effect}: ask the lab for it, and type it in their"
                f" place, as in <{per_ml(levels[below][0], ml):.3g} for a header in {unit}."
            )
            table.warn("limit-in-doubt", text, int(results.rows[below][0]), field)
    return levels


def _most_common(levels: Floats) -> float:
    times = Counter(levels.tolist())
    return float(max(times, key=lambda level: (times[level], level)))


def _multiples(counts: Floats, step: float) -> Bools:
    return np.abs(counts / step - np.maximum(np.round(counts / step), 1)) < 0.02


def _one_colony(counts: Floats) -> float | None:
    """The step in which plate counts rise. The lowest may be of two or three colonies."""
    steps = (float(counts.min()) / colonies for colonies in (1, 2, 3))
    return next((step for step in steps if _multiples(counts, step).all()), None)


class _Methods:
    def __init__(self, results: ReportedCounts, package_ml: float) -> None:
        self._results, self._ml = results, package_ml
        self._counts = 10**results.level / package_ml
        self._exact = results.bound == 0
        self._stated = (results.bound < 0) & ~np.isnan(results.level)

    def groups(self) -> Iterator[Bools]:
        """Results that seem to share a method. A later group overrides an earlier one."""
        results = self._results
        for same_unit in filter(np.any, (results.plated, ~results.plated)):
            yield same_unit
            limit = self.limit(same_unit)
            finer = same_unit & self._exact & (results.level < limit - _SLACK)
            yield from self._if_telling(same_unit & self._of_suppliers(finer) & ~self._with_stated, 1)
            if per_ml(limit, self._ml) < USUAL_PLATE_LIMIT_PER_ML - _SLACK:
                yield from self._plate_counts_among(same_unit)

    def _plate_counts_among(self, group: Bools) -> Iterator[Bools]:
        """Some farms may use another lab, or the lab may have changed its method."""
        day = self._results.day
        fine = group & (self._exact | self._stated) & ~_multiples(self._counts, USUAL_PLATE_LIMIT_PER_ML)
        coarse = group & ~self._of_suppliers(fine) & self._of_suppliers(group & self._exact)
        yield from self._if_telling(coarse, FEW_COUNTS)
        if fine.any() and day[group].all():
            yield from self._if_telling(group & (day < day[fine].min()), ENOUGH_COUNTS)
            yield from self._if_telling(group & (day > day[fine].max()), ENOUGH_COUNTS)

    def _if_telling(self, group: Bools, fewest_counts: int) -> Iterator[Bools]:
        if np.count_nonzero(group & self._exact) >= fewest_counts:
            yield group

    def _of_suppliers(self, some: Bools) -> Bools:
        return np.isin(self._results.supplier, self._results.supplier[some])

    @property
    def _with_stated(self) -> Bools:
        return self._of_suppliers(self._stated)

    def limit(self, group: Bools) -> float:
        level = self._results.level
        if (group & self._stated).any():
            return _most_common(level[group & self._stated])
        plated, counts = self._results.plated[group].all(), self._counts[group & self._exact]
        if not len(counts):
            return math.log10(
                (USUAL_PLATE_LIMIT_PER_ML if plated else USUAL_DETECTION_LIMIT_PER_ML) * self._ml
            )
        lowest, step = float(level[group & self._exact].min()), _one_colony(counts)
        in_steps = step and len(counts) >= FEW_COUNTS and step > USUAL_PLATE_LIMIT_PER_ML / 2 - _SLACK
        if step and (plated or in_steps):
            return lowest + math.log10(step / counts.min())
        if plated or (len(counts) >= ENOUGH_COUNTS and counts.min() > COARSE_MPN_LIMIT_PER_ML - _SLACK):
            return lowest
        return min(lowest, math.log10(USUAL_DETECTION_LIMIT_PER_ML * self._ml))

    def use_own_limits(self, levels: Floats, below: Bools) -> None:
        """Where the sheet states several limits, a supplier's own is the best guide: the nearest in date."""
        results = self._results
        if len(np.unique(results.level[self._stated])) < 2:
            return
        method = results.supplier * 2 + results.plated
        for each in np.intersect1d(method[below], method[self._stated]):
            theirs = method == each
            own, unstated = np.flatnonzero(theirs & self._stated), np.flatnonzero(theirs & below)
            for day in np.unique(results.day[unstated]):
                apart = np.abs(results.day[own] - day)
                nearest = results.level[own[apart == apart.min()]]
                levels[unstated[results.day[unstated] == day]] = _most_common(nearest)

    def doubt(self, limits: Floats) -> str | None:
        stated = self._results.level[self._stated]
        if len(np.unique(np.round(np.append(limits, stated), 6))) > 1:
            return "though the results seem to come from more than one method"
        if len(stated):
            return None
        limit, counts = per_ml(limits[0], self._ml), self._counts[self._exact]
        if not len(counts):
            return "the method's usual limit, since no result shows the lab's own"
        if limit > USUAL_DETECTION_LIMIT_PER_ML + _SLACK:
            return "the limit that the other counts point to"
        if counts.min() > 5 * limit - _SLACK:
            return f"the usual limit, though the lowest count is {counts.min():.3g}"
        return None
