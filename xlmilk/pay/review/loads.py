"""Check each farm's loads against its own history.

Seasons move a herd's milk gradually, so only what is sudden counts. A day's milk is judged both as it came
and by the days since the last pickup, since a missed pickup makes the next one larger.
"""

import math
from collections.abc import Iterator

import numpy as np

from xlmilk.model.problem import Bools, Floats
from xlmilk.pay.review.findings import Fact
from xlmilk.pay.review.pickups import DRY_DAYS, FEWEST_PICKUPS, HISTORY_DAYS, Pickups, message_at, quantile
from xlmilk.pay.review.under_review import MonthUnderReview, day_text

PICKUPS_BESIDE_A_STEP, A_DIGIT_SHORT = 3, 5
TOO_HIGH, TOO_LOW, A_STEP = math.log(1.45), math.log(1.8), math.log(1.5)
"""The least that counts. A farm whose milk varies more gets more room."""
IMPOSSIBLE, PICKUPS_TO_BE_SURE = 20, 20


def check_loads(review: MonthUnderReview, farms: list[Pickups]) -> Iterator[Fact]:
    for farm in farms:
        if len(farm.day) >= FEWEST_PICKUPS:
            step = list(_steps(review, farm))
            yield from step
            yield from (each for each in _odd_days(review, farm) if each.stops or not step)


def _outside(figures: Floats, above: float, below: float) -> tuple[Bools, Bools]:
    """Those far above the usual range, and those far below it."""
    logs = np.log(figures)
    ordered = np.sort(logs)
    bottom, top = quantile(ordered, 0.1), quantile(ordered, 0.9)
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
                message_at(review, farm, at, text),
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
    least = max(A_STEP, 4 * quantile(np.sort(moves), 0.5), 1.5 * quantile(np.sort(moves), 0.9))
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
            yield Fact(
                "milk-unusual", message_at(review, farm, at, text), (review.name(farm.supplier),), at_stake
            )
            return
