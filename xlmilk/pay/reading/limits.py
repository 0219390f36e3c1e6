"""The limit of each ND or TNTC. The other results point to it, until a closing fixes it for good."""

import datetime as dt
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlmilk.inputs import schema
from xlmilk.inputs.readers.detection_limits import fill_in_limits, with_limits
from xlmilk.model.problem import Bools, Floats
from xlmilk.pay.reading.lab_results import LabSheet
from xlmilk.pay.reading.paid import PaidSheet
from xlmilk.pay.rules.basis import Basis
from xlmilk.pay.rules.records import Month, Records
from xlmilk.pay.rules.valuing import Valuer

MOST_STATED_LIMITS = 10
_SAME = 1e-9


def result_levels(lab: LabSheet, paid: PaidSheet, records: Records) -> tuple[Floats, dict[int, float]]:
    """For each of the lab's rows; and for those that keep an earlier limit, the one that others point to."""
    counts, open_ended = lab.counts, np.isnan(lab.counts.level)
    if lab.table is None or not open_ended.any():
        return counts.level, {}
    today = with_limits(counts, lab.package.ml)
    fixed = _as_closed_unrecorded(lab, paid, records, today)
    recorded = {
        (each.supplier, day, bound): math.log10(float(limit) * lab.package.ml)
        for each in paid.payments
        if each.basis and " on 2" in each.basis
        for bound, limit, day in Basis.named(each.basis).limits
    }
    for at in np.flatnonzero(open_ended).tolist():
        result = (counts.supplier[at], str(lab.rows[at].date), counts.bound[at])
        fixed[at] = recorded.get(result, fixed[at])
    is_new = open_ended & np.isnan(fixed)
    carried = _carry_on(lab, today, fixed, is_new)
    if is_new.any() and not carried:
        fill_in_limits(lab.table, schema.COUNT, counts, "can move a farm's category")
    return np.where(np.isnan(fixed), today, fixed), {at: float(today[at]) for at in carried}


def _carry_on(lab: LabSheet, today: Floats, fixed: Floats, is_new: Bools) -> list[int]:
    """Another farm's row does not move a limit by which this one has been paid. Returns the rows kept so."""
    counts, carried = lab.counts, []
    method = 2 * counts.supplier + (counts.bound > 0)
    states_own = method[(counts.bound != 0) & ~np.isnan(counts.level)]
    for each in np.setdiff1d(method[np.abs(fixed - today) > _SAME], states_own).tolist():
        closed = np.flatnonzero((method == each) & ~np.isnan(fixed))
        last = closed[counts.day[closed].argmax()]
        if abs(fixed[last] - today[last]) > _SAME:
            new = np.flatnonzero((method == each) & is_new & (np.abs(today - fixed[last]) > _SAME))
            fixed[new] = fixed[last]
            carried += new.tolist()
    return sorted(carried)


def _as_closed_unrecorded(lab: LabSheet, paid: PaidSheet, records: Records, today: Floats) -> Floats:
    """Closings of format 2 recorded no limits, so theirs are those that best give what they paid.

    Each such closing brought the earlier months into line, so one reading of the sheet fits them all.
    """
    unrecorded = {each.month for each, rows in paid.closings.items() if rows.record is None}
    months = sorted((unrecorded & paid.months) - records.left_as_paid)
    if not months:
        return np.full(len(today), math.nan)
    terms = records.terms_of(months[-1])
    periods = terms.period_of(lab.counts.day) <= terms.period_of(np.array(months[-1].last_day.toordinal()))
    closed = np.isnan(lab.counts.level) & periods

    def misses(levels: Floats) -> int:
        valuer = Valuer(replace(records, results=lab.samples(levels)))
        return sum(
            cents != records.paid[month].get(who, 0)
            for month in months
            for who, cents in valuer.due_cents(month).items()
        )

    candidates = {each[closed].tobytes(): each for each in _earlier_readings(lab, months[-1], today)}
    best = min(candidates.values(), key=misses) if len(candidates) > 1 else today
    return np.where(closed, best, math.nan)


def _earlier_readings(lab: LabSheet, last_closed: Month, today: Floats) -> Iterator[Floats]:
    """The limits on the sheet up to each month's end, on all of it, and without each limit that is stated."""
    counts, open_ended = lab.counts, np.isnan(lab.counts.level)

    def read_from(kept: Bools) -> Floats:
        levels = today.copy()
        levels[kept | open_ended] = with_limits(counts.where(kept | open_ended), lab.package.ml)
        return levels

    ends = {Month.of(dt.date.fromordinal(day)) for day in np.unique(counts.day).tolist()}
    for month in sorted(each for each in ends if each >= last_closed):
        yield read_from(counts.day <= month.last_day.toordinal())
    yield today
    stated = (counts.bound != 0) & ~open_ended
    for limit in np.unique(counts.level[stated])[:MOST_STATED_LIMITS]:
        yield read_from(~stated | (counts.level != limit))
