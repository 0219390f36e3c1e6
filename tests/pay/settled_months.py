"""April for three farms, after a March that was closed before one of its results came in."""

from dataclasses import replace

from tests.pay.made_up import closed, records
from xlmilk.pay.report.settled import Settled
from xlmilk.pay.rules.records import Month
from xlmilk.pay.rules.settle import settle

MARCH, APRIL = Month(2027, 3), Month(2027, 4)
LOADS = [
    ("Ash", "2027-03-02", 20_000),
    ("Ash", "2027-04-06", 10_005),
    ("Ash", "2027-04-13", 30_001),
    ("Birch", "2027-04-06", 7_777),
    ("Cedar", "2027-04-06", 5_550),
]
RESULTS = [("Ash", "2027-04-06", 0.5), ("Ash", "2027-04-13", 0.05), ("Birch", "2027-04-05", 4.321)]
LATE = ("Ash", "2027-03-03", 0.02)


def april(names=("Ash", "Birch", "Cedar"), plant="Creamery", **terms):
    """Ash: 100.05 x 0.10 + 300.01 x 0.35 = 115.0085, and 200 x 0.35 for March. Birch: 77.77 x -0.60."""
    march = closed(settle(records(LOADS, RESULTS, **terms), MARCH))
    now = replace(records(LOADS, [*RESULTS, LATE], **terms), paid=march.paid, suppliers=tuple(names))
    return Settled(settle(now, APRIL), plant)
