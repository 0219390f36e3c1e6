"""Most plants test few loads. The others keep their milk, and take their supplier's latest count."""

from dataclasses import replace

import numpy as np

from xlmilk.inputs import schema
from xlmilk.inputs.checks.load_calendar import Calendar
from xlmilk.inputs.text import counted, row_ranges
from xlmilk.model.problem import Ints
from xlmilk.supply.deliveries import Loads

_DAYS = 10**7
"""More than any two dates are apart, so that a supplier and a day make one number."""


def with_latest_counts(calendar: Calendar, loads: Loads) -> Loads:
    """Fill in the levels that are NaN.

    Repeating real counts keeps both their mean, which rare high counts set, and their spread. A median
    would lose the first, and a mean the second.
    """
    table, untested = calendar.table, np.isnan(loads.level)
    marked = loads.tested & ~untested
    _, week = np.unique(loads.supplier.astype(np.int64) * _DAYS + loads.day // 7, return_inverse=True)
    marks = np.bincount(week, marked)
    if twice := int((marks > 1).sum()):
        text = (
            f"in {counted(twice, 'week')}, a supplier has more than one load marked as tested. The seed"
            " picked among them."
        )
        table.warn("given-twice", text, int(calendar.rows[marked & (marks > 1)[week]][0]), schema.TESTED)
    if not untested.any() or _refuse_untested_suppliers(calendar, loads.supplier[~untested]):
        return loads

    when = loads.supplier.astype(np.int64) * _DAYS + loads.day
    dates, date = np.unique(when[~untested], return_inverse=True)
    # Rounded, so that the order of the rows decides nothing.
    means = np.round(np.log10(np.bincount(date, 10 ** loads.level[~untested]) / np.bincount(date)), 12)
    own_first = np.searchsorted(dates, loads.supplier.astype(np.int64) * _DAYS)
    latest = np.maximum(np.searchsorted(dates, when, "right") - 1, own_first)

    tests = np.bincount(week, ~untested)
    text = (
        f"there is no count for {untested.sum():,} of the {len(when):,} loads. Their milk counts, at the"
        " supplier's latest count (or its first, before that). Few tests can miss the rare high counts that"
        " set the silo's mean."
    )
    if lacking := int((tests == 0).sum()):
        text += (
            f" In {counted(lacking, 'week')} a supplier has no count at all, so that count also stands in for"
            " the week's test."
        )
    table.warn("load-untested", text, int(calendar.rows[untested][0]), schema.LOAD_COUNT)
    if rows := calendar.rows[loads.tested & untested].tolist():
        text = f"Tested has no effect without a count, in {row_ranges(rows)}. Fill in the count, or clear it."
        table.warn("has-no-effect", text, rows[0], schema.TESTED)
    # Marking a week's counted loads keeps the seed from picking one of the others.
    return replace(
        loads,
        level=np.where(untested, means[latest], loads.level),
        tested=marked | (~untested & (marks == 0)[week]),
    )


def _refuse_untested_suppliers(calendar: Calendar, with_counts: Ints) -> bool:
    never = np.setdiff1d(calendar.supplier, with_counts)
    for supplier in never[:50]:
        calendar.table.refuse_value(
            int(calendar.rows[calendar.first_load(calendar.supplier == supplier)]),
            schema.LOAD_COUNT,
            f'and no load of "{calendar.suppliers[supplier].name}" has a count. Keep its rows, and give at'
            " least one of them a count, if only an estimate, without a note that its test failed.",
        )
    return bool(len(never))
