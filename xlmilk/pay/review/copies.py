"""Check for loads that are copies: of each other, of another farm's, or of last month's."""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from xlmilk.errors import Message
from xlmilk.inputs import schema
from xlmilk.inputs.checks.load_calendar import repeated_loads
from xlmilk.inputs.text import counted, row_ranges
from xlmilk.pay.review.findings import Fact
from xlmilk.pay.review.pickups import HISTORY_DAYS
from xlmilk.pay.review.under_review import MonthUnderReview
from xlmilk.pay.rules.records import Month

BEYOND_CHANCE, DAYS_FOR_A_HABIT = 3, 5
FEWEST_WEIGHTS, NEARLY_ALL = 8, 0.8


def check_copied_months(review: MonthUnderReview) -> Iterator[Fact]:
    """Weighed loads do not come again, under a new name or a month later."""
    last = Month.of(review.month.first_day - dt.timedelta(1))
    now, before, earlier = (
        _weights(review, each) for each in (review.month, last, Month.of(last.first_day - dt.timedelta(1)))
    )
    joiners = now.keys() - before.keys()
    others = sorted(now.keys() - joiners)
    for who, weights in now.items():
        text, most = "", NEARLY_ALL * len(weights)
        if len(weights) < FEWEST_WEIGHTS:
            continue
        if who in joiners:
            twin = next((other for other in others if len(weights & now[other]) > most), None)
            text = "" if twin is None else f"is new, with the same loads as {review.farm(twin)}"
        elif (
            len(weights & before[who]) > most and len(before[who] & earlier.get(who, before[who])) < most / 2
        ):
            text = f"has the same loads as in {last}"
        if text and who in review.accounts:
            message = Message(f"{review.farm(who)} {text}.", schema.MILK_RECEIVED.name)
            yield Fact("loads-repeated", message, (review.name(who),), review.accounts[who].amount)


def _weights(review: MonthUnderReview, month: Month) -> dict[int, set[int]]:
    loads, weights = review.records.loads.of_month(month), dict[int, set[int]]()
    for who, volume in zip(loads.supplier.tolist(), loads.volume.tolist()):
        weights.setdefault(who, set()).add(volume)
    return weights


def check_repeats(review: MonthUnderReview) -> Iterator[Fact]:
    """Among the loads that this closing would pay for."""
    changed = {(month, each.supplier) for month, each, _ in review.settlement.rows_to_record()}
    since = min((month for month, _ in changed), default=review.month).first_day.toordinal() - HISTORY_DAYS
    received = review.reading.received.since(since)
    loads = received.loads
    if not len(loads.day):
        return
    repeated, original = repeated_loads(received.calendar)
    if not repeated.any():
        return
    to_pay = np.zeros(len(repeated), bool)
    for month in {month for month, _ in changed}:
        to_pay |= loads.within(month) & np.isin(loads.supplier, [who for its, who in changed if its == month])
    for who in np.unique(loads.supplier[repeated & to_pay]).tolist():
        theirs = np.flatnonzero(loads.supplier == who)
        _, day, counts = np.unique(loads.day[theirs], return_inverse=True, return_counts=True)
        plain = np.sort(np.delete(counts, day[repeated[theirs]]))
        # Two loads weigh the same now and then, on a day that has no more than the usual number.
        usual = plain[len(plain) * 9 // 10] if len(plain) >= DAYS_FOR_A_HABIT else 1
        twice = theirs[(repeated & to_pay)[theirs] & (counts[day] > usual)]
        if not len(twice):
            continue
        rows = received.rows[twice].tolist()
        text = (
            f"{review.farm(who)} has {counted(len(rows), 'load')} again, with the same date and volume, in"
            f" {row_ranges(rows[:BEYOND_CHANCE])}{', among others' if rows[BEYOND_CHANCE:] else ''} (row"
            f" {rows[0] + 1} is like row {received.rows[original[twice[0]]] + 1})."
        )
        is_weighed = 2 * len(np.unique(loads.volume[theirs])) > len(counts) >= DAYS_FOR_A_HABIT
        yield Fact(
            "loads-repeated",
            received.table.message(text, rows[0], schema.RECEIVED_DATE),
            (review.name(who),),
            review.worth(who, float(loads.volume[twice].sum())),
            stops=is_weighed or len(rows) >= BEYOND_CHANCE,
        )
