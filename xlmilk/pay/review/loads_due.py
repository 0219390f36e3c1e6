"""Check the loads that came against those that were due."""

import math
from collections.abc import Iterator

import numpy as np

from xlmilk.errors import Message
from xlmilk.inputs import schema
from xlmilk.inputs.text import counted
from xlmilk.pay.review.findings import Fact
from xlmilk.pay.review.pickups import DRY_DAYS, FEWEST_PICKUPS, Pickups, message_at
from xlmilk.pay.review.under_review import MonthUnderReview, day_text

MOST_CASUAL_DAYS, LATE_PICKUPS = 3, 2


def check_loads_due(review: MonthUnderReview, farms: list[Pickups]) -> Iterator[Fact]:
    casual_days = _casual_days(review, farms)
    late_days = LATE_PICKUPS if any((farm.gaps > farm.usual_gap).any() for farm in farms) else 0
    yield from _late_start(review, farms)
    for farm in farms:
        yield from _missing(review, farm, casual_days, late_days)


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
                "loads-missing",
                message_at(review, farm, at, text),
                names,
                at_stake,
                lasting=f"{names} {first}",
            )
        elif first >= review.first:
            text = f"has no load {days}, and no test. It was taken to be dry, or to have left."
            yield Fact("milk-stopped", message_at(review, farm, at, text), names, is_note=True)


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
