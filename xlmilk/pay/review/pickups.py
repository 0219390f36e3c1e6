"""Each farm's days with milk, which are the history that its loads are checked against."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmilk.errors import Message
from xlmilk.inputs import schema
from xlmilk.model.problem import Floats, Ints
from xlmilk.pay.review.under_review import MonthUnderReview

HISTORY_DAYS, DRY_DAYS, FEWEST_PICKUPS = 92, 21, 5
MADE_UP = 0.75
"""The share of a gap's milk which the next load has to hold, for none to be missing."""


def quantile(ordered: Floats | Ints, share: float) -> float:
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
        return int(quantile(gaps, 0.9)) if len(gaps) else DRY_DAYS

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


def pickups_of(review: MonthUnderReview) -> Iterator[Pickups]:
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


def message_at(review: MonthUnderReview, farm: Pickups, at: int, text: str) -> Message:
    text = f"{review.farm(farm.supplier)} {text}"
    return review.reading.received.table.message(text, int(farm.row[at]), schema.RECEIVED_VOLUME)
