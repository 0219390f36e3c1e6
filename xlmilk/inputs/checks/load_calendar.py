"""Check a list of loads as a calendar. Nothing here knows of spore counts, or changes a figure."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlmilk.finding import Code
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.readers.suppliers import SupplierRow
from xlmilk.inputs.schema.fields import Field
from xlmilk.inputs.schema.settings import MOST_YEARS
from xlmilk.inputs.text import counted, listed, row_ranges
from xlmilk.model.problem import DAYS_PER_YEAR, Bools, Floats, Ints

LONGEST_PICKUP_DAYS = 4
"""Raw milk does not keep longer on a farm, so rows that are further apart are hardly every load."""
MOST_STRAY_DATES = 3
VOLUME_TOLERANCE, HERD_TOLERANCE = 1.3, 2.0
"""The spring flush moves a volume by up to a quarter, and breeds differ far more in their yield."""
SHORTEST_SEASON = 0.4
"""The least share of the plant's days on which a seasonal herd delivers."""


@dataclass(frozen=True, eq=False)
class Calendar:
    """The loads with milk, in the order of their rows."""

    table: Table
    date_field: Field
    volume_field: Field
    suppliers: Sequence[SupplierRow]
    rows: Ints
    supplier: Ints
    day: Ints
    """Counted from 0 on the first date."""
    pounds: Floats
    is_horizon: bool = True
    """False for loads that are to be paid."""

    @cached_property
    def dates(self) -> Ints:
        return np.unique(self.day)

    @cached_property
    def gaps(self) -> list[Ints]:
        """For each supplier, the days from each of its dates to the next."""
        span = int(self.dates[-1]) + 1
        who, day = np.divmod(np.unique(self.supplier * span + self.day), span)
        return [np.diff(days) for days in np.split(day, np.searchsorted(who, range(1, len(self.suppliers))))]

    @cached_property
    def spacing(self) -> Floats:
        """The usual days between a supplier's dates, or 0 where it has under two."""
        return np.array(
            [np.sort(gaps)[(len(gaps) - 1) // 2] if len(gaps) else 0 for gaps in self.gaps], float
        )

    @cached_property
    def totals(self) -> Floats:
        return np.bincount(self.supplier, self.pounds, len(self.suppliers)).astype(float)

    def doubt(self, code: Code, at: int, field: Field, reason: str) -> None:
        row = int(self.rows[at])
        self.table.warn(code, self.table.about(row, field, reason), row, field)

    def first_load(self, chosen: Bools) -> int:
        return int(chosen.argmax())


def check_calendar(calendar: Calendar, details: Floats | None = None) -> None:
    """`details` is any other figure that tells two loads of one day and volume apart."""
    if _refuse_long_span(calendar):
        return
    _check_repeats(calendar, details)
    if not _check_spacing(calendar) or len(calendar.dates) > 3:
        _check_gaps(check_stray_dates(calendar))
    _check_against_suppliers(calendar)


def _beside_longest_gap(calendar: Calendar) -> tuple[int, int]:
    """A load on the gap's emptier side, which is the likely slip, and the days without milk."""
    dates = calendar.dates
    gap = int(np.diff(dates).argmax())
    load = calendar.first_load(calendar.day == dates[gap + (gap + 1 >= len(dates) / 2)])
    return load, int(dates[gap + 1] - dates[gap]) - 1


def _refuse_long_span(calendar: Calendar) -> bool:
    last = calendar.dates[-1]
    if last < MOST_YEARS * 365.25 + 1:
        return False
    calendar.table.refuse_value(
        int(calendar.rows[_beside_longest_gap(calendar)[0]]),
        calendar.date_field,
        f"so the deliveries span {last / DAYS_PER_YEAR:.1f} years, and xlmilk takes {MOST_YEARS} at most."
        " Correct the date, or remove rows.",
    )
    return True


def _usual_days_apart(calendar: Calendar) -> int:
    gaps = np.diff(calendar.dates)
    return int(np.sort(gaps)[(len(gaps) - 1) // 2]) if len(gaps) else 1


def check_stray_dates(calendar: Calendar) -> Calendar:
    """Returns the dates without them."""
    dates, day, usual = calendar.dates, calendar.day, _usual_days_apart(calendar)
    gaps = np.diff(dates)
    stretches = np.split(dates, np.flatnonzero(gaps > max(LONGEST_PICKUP_DAYS, 2 * usual)) + 1)
    solid = [each for each in stretches if len(each) > MOST_STRAY_DATES] or [max(stretches, key=len)]
    first, last = solid[0][0], solid[-1][-1]
    stray = (day < first) | (day > last)
    if stray.any() and stray.mean() <= 1 / 3:
        at = calendar.first_load(stray)
        others = calendar.rows[stray][1:].tolist()
        effect = (
            f"so the milk is spread over {dates[-1] + 1:,} days and not {last - first + 1:,}"
            if calendar.is_horizon
            else "and it counts in the month of that date"
        )
        calendar.doubt(
            "date-far-off",
            at,
            calendar.date_field,
            f"{max(first - day[at], day[at] - last):,} days away from the other loads, {effect}. Correct the"
            " date, or delete the row." + (f" The same goes for {row_ranges(others)}." if others else ""),
        )
        return replace(calendar, rows=calendar.rows[~stray], day=day[~stray])
    return calendar


def _check_gaps(calendar: Calendar) -> None:
    """A plant hardly goes without milk for longer than milk keeps, but a week's file is easily forgotten."""
    empties = np.diff(calendar.dates) - 1
    long = empties[empties > max(LONGEST_PICKUP_DAYS, 2 * _usual_days_apart(calendar) - 1)]
    if len(long):
        at, empty = _beside_longest_gap(calendar)
        in_all = f" ({long.sum():,} in {len(long)} such gaps)" if len(long) > 1 else ""
        reason = (
            f"next to {empty:,} days without milk{in_all}. They count in every cost per day: check the date,"
            " and add the loads that are missing, unless the plant was shut."
        )
        calendar.doubt("days-without-milk", at, calendar.date_field, reason)


def _check_spacing(calendar: Calendar) -> bool:
    """Whether some rows look like totals, or like the tested loads alone."""
    spacing, supplier = calendar.spacing, calendar.supplier
    remedy = (
        "Each row counts as one day's load. If these are totals, or only some of the loads, give every load"
        " its own row, tested or not."
    )
    if len(calendar.dates) == 1:
        calendar.doubt("loads-far-apart", 0, calendar.date_field, f"and there is no other date. {remedy}")
        return True
    sparse, frequent = spacing > LONGEST_PICKUP_DAYS, (spacing > 0) & (spacing <= LONGEST_PICKUP_DAYS)
    if frequent.any() and sparse.any():
        # Beside daily pickups, a supplier may simply send a load now and then.
        loads = np.maximum(np.bincount(supplier, minlength=len(spacing)), 1)
        large = calendar.totals / loads > 2 * np.median(calendar.pounds[frequent[supplier]])
        regular = np.array([len(gaps) > 1 and np.ptp(gaps) <= 3 for gaps in calendar.gaps])
        sparse &= large | regular
    if not sparse.any():
        return False
    days = int(np.median(spacing[sparse]))
    apart = "a week" if days == 7 else "a month" if 28 <= days <= 31 else f"{days:,} days"
    names = listed([calendar.suppliers[at].name for at in np.flatnonzero(sparse).tolist()])
    reason = f"and the rows of {names} are {apart} apart. {remedy}"
    calendar.doubt("loads-far-apart", calendar.first_load(sparse[supplier]), calendar.date_field, reason)
    return True


def _alike(*keys: Ints | Floats) -> tuple[Ints, Ints, Ints]:
    """For each load: the first load with the same keys, how many such come before it, and their number."""
    order = np.lexsort(keys)
    starts = np.append(True, np.any([key[order][1:] != key[order][:-1] for key in keys], axis=0))
    group = np.empty(len(order), int)
    group[order] = np.cumsum(starts) - 1
    first, place = np.flatnonzero(starts)[group], np.empty(len(order), int)
    place[order] = np.arange(len(order))
    return order[first], place - first, np.bincount(group)[group]


def _by_supplier(calendar: Calendar, values: Ints) -> list[Ints]:
    order = np.argsort(calendar.supplier, kind="stable")
    return np.split(
        values[order], np.searchsorted(calendar.supplier[order], range(1, len(calendar.suppliers)))
    )


def _usual_copies(calendar: Calendar, copies: Ints, firsts: Bools) -> Ints:
    """How many equal loads a day each supplier sends in three weeks of four, as with full tankers."""
    _, week = np.unique(calendar.supplier * 10**4 + calendar.day // 7, return_inverse=True)
    most = np.zeros(week.max() + 1, int)
    np.maximum.at(most, week, copies)
    weekly = (np.sort(each[each > 0]) for each in _by_supplier(calendar, most[week] * firsts))
    usual = np.array([each[len(each) // 4] if len(each) else 1 for each in weekly])
    habit = np.bincount(calendar.supplier[firsts & (copies > 1)], minlength=len(usual)) >= 3
    return np.where(habit, usual, 1)


def _pasted_again(calendar: Calendar, original: Ints) -> Bools:
    """Copies that come after the supplier's rows have moved on to other dates, on a sheet in date order."""
    order = np.argsort(calendar.supplier, kind="stable")
    steps = np.diff(calendar.day[order]) * (np.diff(calendar.supplier[order]) == 0)
    if min((steps < 0).sum(), (steps > 0).sum()) > max(
        len(calendar.suppliers), 0.2 * np.count_nonzero(steps)
    ):
        return np.zeros(len(order), bool)
    visit = np.empty(len(order), int)
    visit[order] = np.append(0, np.cumsum(steps != 0))
    return np.asarray(visit != visit[original])


def repeated_loads(calendar: Calendar, details: Floats | None = None) -> tuple[Bools, Ints]:
    """Those that seem to have been entered twice, and for every load the first that is like it."""
    keys = (calendar.pounds, calendar.day, calendar.supplier)
    original, earlier, copies = _alike(*keys)
    if not earlier.any():
        return earlier > 0, original
    pasted = _pasted_again(calendar, original)
    if details is not None:
        _, earlier, copies = _alike(details, *keys)
    usual = _usual_copies(calendar, copies, earlier == 0)[calendar.supplier]
    stated = np.array([each.lb_per_day or 0 for each in calendar.suppliers]) * (calendar.dates[-1] + 1)
    confirmed = (np.abs(calendar.totals - stated) < 0.2 * stated)[calendar.supplier] & (usual > 1)
    repeated = (pasted & ~confirmed) | ((copies >= 2 * usual) & (earlier >= usual))
    weighed = len(np.unique(calendar.pounds)) > 2 * len(calendar.suppliers)
    if not repeated.any() and weighed and not (copies % 2).any():
        # The whole sheet twice, and then sorted.
        repeated = (earlier >= copies // 2) & ~confirmed
    return repeated, original


def _check_repeats(calendar: Calendar, details: Floats | None) -> None:
    repeated, original = repeated_loads(calendar, details)
    if repeated.any():
        volume = calendar.table.findings.units.volume
        at, rows = calendar.first_load(repeated), calendar.rows[repeated].tolist()
        text = (
            f"the date, supplier and volume of an earlier row come again in {row_ranges(rows)} (row"
            f" {rows[0] + 1} is like row {calendar.rows[original[at]] + 1}). That adds"
            f" {volume.text(calendar.pounds[repeated].sum())} in"
            f" {counted(len(rows), 'load')}. Delete what was"
            " pasted twice; if they are real loads, add each day's up in one row."
        )
        calendar.table.warn("loads-repeated", text, rows[0], calendar.date_field)


def _days_in_milk(gaps: Ints, spacing: float) -> float:
    """The days that these dates stand for, without dry spells and shutdowns."""
    ordinary = gaps[gaps <= max(7, 2 * spacing)]
    return float((len(gaps) + 1) * ordinary.mean()) if len(ordinary) else 1.0


def _check_against_suppliers(calendar: Calendar) -> None:
    """Suppliers may give the average over all days, or over those in milk."""
    span, gaps = int(calendar.dates[-1]) + 1, np.diff(calendar.dates)
    plant_days = min(span, _days_in_milk(gaps, 1))
    odd, volume = {}, calendar.table.findings.units.volume
    for at, supplier in enumerate(calendar.suppliers):
        expected, total = supplier.expected_lb_per_day, calendar.totals[at]
        if expected is None or not total:
            continue
        own_days = _days_in_milk(calendar.gaps[at], calendar.spacing[at])
        fewest, most = min(span, max(own_days, SHORTEST_SEASON * plant_days)), max(span, own_days)
        tolerance = HERD_TOLERANCE if supplier.lb_per_day is None else VOLUME_TOLERANCE
        if not total / most / tolerance <= expected <= total / fewest * tolerance:
            odd[at] = (
                f"{supplier.name} ({volume.text(total / span)} a day here, {volume.amount(expected)} there)"
            )
    if odd:
        text = (
            f"this sheet and Suppliers disagree on the milk of {listed(list(odd.values()), most=4)}. This"
            " sheet was used. Add the loads that are missing and delete any that are repeated, or correct"
            " Suppliers."
        )
        row = int(calendar.rows[calendar.first_load(np.isin(calendar.supplier, list(odd)))])
        calendar.table.warn("milk-disagrees", text, row, calendar.volume_field)
