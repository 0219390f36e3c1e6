"""Check each farm's loads against its own history: how much came, and whether all that was due did.

Seasons move a herd's milk gradually, so only what is sudden counts. A day's milk is judged both as it came
and by the days since the last pickup, since a missed pickup makes the next one larger.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmilk.errors import Message
from xlmilk.inputs import schema
from xlmilk.inputs.text import counted
from xlmilk.model.problem import Bools, Floats, Ints
from xlmilk.pay.review.findings import Fact
from xlmilk.pay.review.under_review import MonthUnderReview, day_text

HISTORY_DAYS, DRY_DAYS = 92, 21
FEWEST_PICKUPS, PICKUPS_BESIDE_A_STEP = 5, 3
TOO_HIGH, TOO_LOW, A_STEP = math.log(1.45), math.log(1.8), math.log(1.5)
"""The least that counts. A farm whose milk varies more gets more room."""
IMPOSSIBLE, PICKUPS_TO_BE_SURE = 20, 20
MADE_UP = 0.75
"""The share of a gap's milk which the next load has to hold, for none to be missing."""
MOST_CASUAL_DAYS, LATE_PICKUPS = 3, 2
A_DIGIT_SHORT = 5


def _share(ordered: Floats | Ints, share: float) -> float:
    """A quantile that is never the largest or the smallest of several."""
    last = len(ordered) - 1
    return float(ordered[min(max(round(share * last), 1), last - 1) if last > 1 else 0])


@dataclass(frozen=True, eq=False)
class Pickups:
    """A farm's days with milk, in and around the month."""

    supplier: int
    day: Ints
    milk: Floats
    smallest: Floats
    row: Ints
    """The day's smallest load, and the row of its largest."""
    month_starts: int

    @cached_property
    def gaps(self) -> Ints:
        return np.diff(self.day)

    @cached_property
    def usual_gap(self) -> int:
        """The longest that is ordinary, such as over a Sunday."""
        before = self.gaps[self.day[1:] < self.month_starts]
        gaps = np.sort(before if len(before) > FEWEST_PICKUPS else self.gaps)
        return int(_share(gaps, 0.9)) if len(gaps) else DRY_DAYS

    @cached_property
    def daily(self) -> Floats:
        return self.milk / np.append(self.gaps[:1] if len(self.gaps) else 1, self.gaps)

    def usual_daily(self, until: int) -> float:
        return float(np.median(self.daily[max(until - FEWEST_PICKUPS, 0) : until + 1]))

    def holes(self) -> Iterator[int]:
        """Each pickup after which one or more were skipped, and their milk never came."""
        for at in np.flatnonzero(self.gaps > self.usual_gap).tolist():
            if self.daily[at + 1] < MADE_UP * self.usual_daily(at):
                yield at


def check_loads(review: MonthUnderReview) -> Iterator[Fact]:
    farms = list(_pickups(review))
    casual_days = _casual_days(review, farms)
    late_days = LATE_PICKUPS if any((farm.gaps > farm.usual_gap).any() for farm in farms) else 0
    yield from _late_start(review, farms)
    for farm in farms:
        if len(farm.day) >= FEWEST_PICKUPS:
            step = list(_steps(review, farm))
            yield from step
            yield from (each for each in _odd_days(review, farm) if each.stops or not step)
        yield from _missing(review, farm, casual_days, late_days)


def _pickups(review: MonthUnderReview) -> Iterator[Pickups]:
    received = review.reading.received
    loads, earliest = received.loads, review.month.first_day.toordinal() - HISTORY_DAYS
    near = (loads.supplier < received.known) & (loads.day >= earliest) & (loads.day <= review.last + DRY_DAYS)
    who, day, volume, rows = (each[near] for each in (loads.supplier, loads.day, loads.volume, received.rows))
    if not near.any():
        return
    order = np.lexsort((-volume, day, who))
    starts = np.flatnonzero(np.append(True, (np.diff(who[order]) != 0) | (np.diff(day[order]) != 0)))
    milk, first = np.add.reduceat(volume[order], starts).astype(float), order[starts]
    edges = np.flatnonzero(np.diff(who[first])) + 1
    smallest = np.minimum.reduceat(volume[order], starts).astype(float)
    for its, its_milk, least in zip(*(np.split(each, edges) for each in (first, milk, smallest))):
        yield Pickups(int(who[its[0]]), day[its], its_milk, least, rows[its], review.first)


def _at(review: MonthUnderReview, farm: Pickups, at: int, text: str) -> Message:
    text = f"{review.farm(farm.supplier)} {text}"
    return review.reading.received.table.message(text, int(farm.row[at]), schema.RECEIVED_VOLUME)


def _outside(figures: Floats, above: float, below: float) -> tuple[Bools, Bools]:
    """Those far above the usual range, and those far below it."""
    logs = np.log(figures)
    ordered = np.sort(logs)
    bottom, top = _share(ordered, 0.1), _share(ordered, 0.9)
    # A short history shows less of its range.
    room = (top - bottom) * (1.5 + 15 / len(ordered))
    return logs > top + max(above, room), logs < bottom - max(below, room)


def _odd_days(review: MonthUnderReview, farm: Pickups) -> Iterator[Fact]:
    as_it_came, by_day = (_outside(each, TOO_HIGH, TOO_LOW) for each in (farm.milk, farm.daily))
    high, low = as_it_came[0] & by_day[0], as_it_came[1] & by_day[1]
    tiny = _outside(farm.smallest, math.inf, math.log(A_DIGIT_SHORT))[1]
    for at in np.flatnonzero(
        (high | low | tiny) & (farm.day >= review.first) & (farm.day <= review.last)
    ).tolist():
        figures = farm.milk if high[at] or low[at] else farm.smallest
        usual = float(np.median(figures[max(at - FEWEST_PICKUPS, 0) : at + FEWEST_PICKUPS + 1]))
        # A herd's first load may hold several days' milk, and its last very little.
        least = math.log(A_DIGIT_SHORT) if _ends_a_season(review, farm, at) else TOO_HIGH
        if abs(math.log(figures[at] / usual)) > least:
            text = (
                f"has {review.milk(figures[at])} on {day_text(farm.day[at])}, where {review.milk(usual)} is"
                " usual."
            )
            yield Fact(
                "load-unusual",
                _at(review, farm, at, text),
                (review.name(farm.supplier),),
                review.worth(farm.supplier, figures[at] - usual),
                stops=bool(figures[at] > IMPOSSIBLE * usual and len(farm.day) >= PICKUPS_TO_BE_SURE),
            )


def _ends_a_season(review: MonthUnderReview, farm: Pickups, at: int) -> bool:
    edges = [review.first - HISTORY_DAYS, *farm.day.tolist(), review.last + 1]
    return bool((np.diff(edges)[max(at - 1, 0) : at + 3] > 3 * farm.usual_gap).any())


def _steps(review: MonthUnderReview, farm: Pickups) -> Iterator[Fact]:
    """From one pickup to the next, the milk moves to another level and stays there."""
    milk, daily, beside = np.log(farm.milk), np.log(farm.daily), PICKUPS_BESIDE_A_STEP
    moves = np.abs(np.diff(milk))
    least = max(A_STEP, 4 * _share(np.sort(moves), 0.5), 1.5 * _share(np.sort(moves), 0.9))
    for at in (np.flatnonzero(moves > least) + 1).tolist():
        if not (beside <= at <= len(milk) - beside and review.first <= farm.day[at] <= review.last):
            continue
        before, after = slice(at - beside, at), slice(at, at + beside)
        rises = min(each[after].min() - each[before].max() for each in (milk, daily))
        falls = min(each[before].min() - each[after].max() for each in (milk, daily))
        if max(rises, falls) > A_STEP and farm.gaps[at - 1] < DRY_DAYS:
            was, now = (float(np.median(farm.daily[each])) for each in (before, after))
            text = f"goes from {review.milk(was)} a day to {review.milk(now)} on {day_text(farm.day[at])}."
            at_stake = review.worth(farm.supplier, (now - was) * (review.last + 1 - farm.day[at]))
            yield Fact("milk-unusual", _at(review, farm, at, text), (review.name(farm.supplier),), at_stake)
            return


def _casual_days(review: MonthUnderReview, farms: list[Pickups]) -> int:
    """How many days' milk may be absent without a slip. At some plants a pickup is skipped now and then."""
    if all(farm.day[0] > review.first - DRY_DAYS for farm in farms):
        return MOST_CASUAL_DAYS - 1
    earlier = [
        days
        for farm in farms
        for at in farm.holes()
        if farm.day[at + 1] < review.first
        if (days := math.ceil(farm.gaps[at] / farm.usual_gap) - 1) <= MOST_CASUAL_DAYS
    ]
    return max(earlier) + 1 if len(earlier) > 1 else 0


def _missing(review: MonthUnderReview, farm: Pickups, casual_days: int, late_days: int) -> Iterator[Fact]:
    """Where a farm's tests stop with its loads, it is dry or has left."""
    spans = [
        (at, int(farm.day[at + 1]), casual_days)
        for at in farm.holes()
        if review.first <= farm.day[at + 1] and farm.day[at] < review.last
    ]
    if is_open := farm.day[-1] + farm.usual_gap <= review.last:
        all_stop = _all_stop(review, int(farm.day[-1]) + 1)
        # Whether the milk of a late pickup has come shows only next month, when the whole gap is checked.
        spans.append((len(farm.day) - 1, review.last + 1, 0 if all_stop else max(casual_days, late_days)))
    for at, until, allowed in spans:
        first, last = int(farm.day[at]) + 1, min(until - 1, review.last)
        is_last = is_open and at == len(farm.day) - 1
        if last - first + 1 < min(farm.usual_gap * (allowed + 1), DRY_DAYS):
            continue
        tested = review.records.results.day[review.records.results.supplier == farm.supplier]
        tested = tested[(tested >= farm.day[at] + farm.usual_gap + 1) & (tested <= last)]
        is_tested = bool((is_last | (tested < until - farm.usual_gap)).any())
        days = f"from {day_text(first)} to {day_text(last)}" if last > first else f"on {day_text(first)}"
        names = (review.name(farm.supplier),)
        if is_tested or (all_stop if is_last else until - farm.day[at] <= DRY_DAYS):
            text = f"has no load {days}" + (", though it was tested then." if is_tested else ".")
            at_stake = review.worth(farm.supplier, farm.usual_daily(at) * (last - first + 1))
            yield Fact(
                "loads-missing", _at(review, farm, at, text), names, at_stake, lasting=f"{names} {first}"
            )
        elif first >= review.first:
            text = f"has no load {days}, and no test. It was taken to be dry, or to have left."
            yield Fact("milk-stopped", _at(review, farm, at, text), names, is_note=True)


def _all_stop(review: MonthUnderReview, day: int) -> bool:
    """Whether most farms have no load from this day on. They do not all leave at once."""
    loads = review.records.loads
    before, after = (
        np.count_nonzero(np.bincount(loads.supplier[(loads.day >= first) & (loads.day < first + 7)]))
        for first in (day - 7, day)
    )
    # With a day or two to go, some farms have no pickup due.
    return bool(2 * after < before and (review.last - day >= LATE_PICKUPS or not after))


def _late_start(review: MonthUnderReview, farms: list[Pickups]) -> Iterator[Fact]:
    """No farm's history shows that the first of all loads are missing."""
    if not farms:
        return
    begins = min(int(farm.day[0]) for farm in farms)
    days = begins - review.first
    if begins <= review.last and days > MOST_CASUAL_DAYS + min(farm.usual_gap for farm in farms):
        text = f"there is no load in the {counted(days, 'day')} before {day_text(begins)}."
        at_stake = sum(review.worth(farm.supplier, farm.usual_daily(FEWEST_PICKUPS) * days) for farm in farms)
        names = tuple(review.name(farm.supplier) for farm in farms)
        yield Fact("loads-missing", Message(text, schema.MILK_RECEIVED.name), names, at_stake)
