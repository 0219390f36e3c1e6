"""Check the milk of farms that have no history yet, against Suppliers and against the other farms."""

from collections.abc import Iterator

import numpy as np

from xlmilk.errors import Message
from xlmilk.inputs import schema
from xlmilk.pay.review.findings import Fact
from xlmilk.pay.review.under_review import MonthUnderReview
from xlmilk.pay.rules.records import MILLIONTHS

ANOTHER_UNIT, OUT_OF_SCALE = 8, 20
"""A gallon is 8.6 lb. The volumes on Suppliers are rough, so less than that shows nothing."""


def check_newcomers(review: MonthUnderReview) -> Iterator[Fact]:
    loads, farms = review.records.loads, len(review.records.suppliers)
    now = loads.of_month(review.month)
    milk = np.bincount(now.supplier, now.volume, farms) / review.month.last_day.day
    is_known = np.bincount(loads.supplier[loads.day < review.first], minlength=farms) > 0
    new = np.flatnonzero((milk > 0) & ~is_known).tolist()
    if not new:
        return
    stated = {
        who: pounds / float(loads.pounds_per_unit) * MILLIONTHS
        for who, pounds in review.reading.stated_pounds().items()
    }
    times = {who: milk[who] / stated[who] for who in stated if milk[who]}
    usual = float(np.median(list(times.values()))) if times else 1.0
    largest = milk[is_known].max(initial=0)
    for who in new:
        if who in times and (
            times[who] > OUT_OF_SCALE * max(usual, 1)
            or (not largest and min(usual, times[who]) > ANOTHER_UNIT)
        ):
            expected, where = stated[who], "Suppliers gives it"
        elif largest and milk[who] > OUT_OF_SCALE * largest and times.get(who, np.inf) > ANOTHER_UNIT:
            expected, where = largest, "the largest other farm has"
        else:
            continue
        text = (
            f"{review.farm(who)} has {review.milk(milk[who])} a day, where {where} {review.milk(expected)}."
        )
        at_stake = review.worth(who, (milk[who] - expected) * review.month.last_day.day)
        yield Fact("milk-unusual", Message(text, schema.MILK_RECEIVED.name), (review.name(who),), at_stake)
