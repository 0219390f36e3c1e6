"""Find totals that pose as loads: a farm's for a period, the plant's, and running ones."""

import numpy as np

from xlmilk.inputs import schema
from xlmilk.inputs.checks.load_calendar import Calendar
from xlmilk.inputs.text import listed, row_ranges
from xlmilk.model.problem import Bools, Floats

FEWEST_LOADS = 4
LARGE_LOAD, FAR_LARGER_LOAD = 2.5, 4
"""Times the supplier's usual load. A pickup after a long weekend is three days' milk."""
TWO_TANKERS_LB = 150_000
METER_TOLERANCE = 0.01


def check_totals(calendar: Calendar) -> None:
    order = np.lexsort((calendar.day, calendar.supplier))
    running, totals = np.zeros((2, len(order)), bool)
    for loads in np.split(order, np.flatnonzero(np.diff(calendar.supplier[order])) + 1):
        if len(loads) < FEWEST_LOADS:
            continue
        if _is_running_total(calendar.pounds[loads]):
            running[loads] = True
        else:
            totals[loads] = _period_totals(calendar.pounds[loads])
    if running.any():
        names = listed([calendar.suppliers[at].name for at in np.unique(calendar.supplier[running])])
        reason = (
            f"and the volumes of {names} keep rising, like running totals. Each row counts as a load: give"
            " it that load's milk alone."
        )
        calendar.doubt("total-counted", calendar.first_load(running), calendar.volume_field, reason)
    if totals.any():
        reason = (
            "far above this supplier's other loads, like a total of them. It counts as a load: delete or"
            f" correct {row_ranges(calendar.rows[totals].tolist())}, unless that milk came on top."
        )
        calendar.doubt("total-counted", calendar.first_load(totals), calendar.volume_field, reason)
    _check_plant_total(calendar)


def _is_running_total(pounds: Floats) -> bool:
    """It may start again each week or month. A herd in spring also gives more each day, but only a little."""
    steps = np.diff(pounds)
    if np.mean(steps > 0) < 0.8:
        return False
    step, least = np.median(steps), pounds.min()
    from_nothing = step > least / 3 and pounds.max() > 3 * least
    return bool(from_nothing or (steps.min() > 0 and least > TWO_TANKERS_LB and step > least / 400))


def _period_totals(pounds: Floats) -> Bools:
    """Loads that dwarf the supplier's others, or are the sum of those just before or after."""
    rising = np.sort(pounds)
    totals = pounds > FAR_LARGER_LOAD * rising[(len(pounds) - 1) * 3 // 4]
    large = np.flatnonzero(pounds > LARGE_LOAD * rising[(len(pounds) - 1) // 2])
    between = np.diff(np.cumsum(np.append(0, pounds))[np.append(0, np.column_stack([large, large + 1]))])[::2]
    after = np.append(between[1:], pounds[large[-1] + 1 :].sum()) if len(large) else between
    sums = np.isclose(pounds[large], between, rtol=1e-3) | np.isclose(pounds[large], after, rtol=1e-3)
    # Among many large loads, one may be such a sum by chance.
    totals[large] |= sums & (2 * sums.sum() > len(large))
    return np.asarray(totals)


def _check_plant_total(calendar: Calendar) -> None:
    """A total is half of all the milk, day by day or over the whole sheet."""
    totals, largest = calendar.totals, int(calendar.totals.argmax())
    if np.count_nonzero(totals) < 3:
        return
    theirs = calendar.supplier == largest
    own, rest = (np.bincount(calendar.day, calendar.pounds * whose) for whose in (theirs, ~theirs))
    daily = np.isclose(own, rest, rtol=METER_TOLERANCE)[own > 0]
    if (len(daily) > 1 and daily.mean() >= 0.8) or np.isclose(own.sum(), rest.sum(), rtol=1e-5):
        reason = (
            "and counts as a supplier, but its milk is the sum of the others'. If it is a total, delete its"
            " rows."
        )
        calendar.doubt("total-counted", calendar.first_load(theirs), schema.SUPPLIER, reason)
