"""Which tests are taken under a contract's pay rules, and which of them grade each week's milk."""

import numpy as np
from numpy.typing import NDArray


class Periods:
    """Periods of so many weeks, from week 1. The arrays have an entry for each supplier and week with milk.

    A supplier's test for a period is that of its first week with milk. The whole period is graded on the
    mean of the supplier's latest tests, that one included, and of fewer at the start.
    """

    def __init__(
        self, supplier: NDArray[np.int64], week: NDArray[np.int64], weeks: int, averaged: int
    ) -> None:
        order = np.argsort(supplier * (int(week.max()) + 1) + week, kind="stable")
        supplier, period = supplier[order], (week[order] - 1) // weeks
        opens_period = np.append(True, (np.diff(supplier) != 0) | (np.diff(period) != 0))
        self._tests = order[opens_period]
        self._test_of_entry = np.empty(len(order), dtype=np.int64)
        self._test_of_entry[order] = np.cumsum(opens_period) - 1
        tested = supplier[opens_period]
        self._in_mean = np.minimum(np.arange(len(tested)) - np.searchsorted(tested, tested) + 1, averaged)
        self.taken = np.zeros(len(order), dtype=bool)
        self.taken[self._tests] = True

    def mean(self, weekly: NDArray[np.float64]) -> NDArray[np.float64]:
        """For each entry, the mean of a figure over the tests that grade it."""
        taken = weekly[self._tests]
        total = taken.copy()
        for back in range(1, int(self._in_mean.max())):
            total[back:] += taken[:-back] * (self._in_mean[back:] > back)
        return (total / self._in_mean)[self._test_of_entry]


_latest: list[tuple[NDArray[np.int64], NDArray[np.int64], int, int, Periods]] = []


def periods_of(supplier: NDArray[np.int64], week: NDArray[np.int64], weeks: int, averaged: int) -> Periods:
    """All projections of a plant share these very arrays, and so their periods."""
    for known in _latest:
        if known[0] is supplier and known[1] is week and known[2:4] == (weeks, averaged):
            return known[4]
    periods = Periods(supplier, week, weeks, averaged)
    _latest[:] = [(supplier, week, weeks, averaged, periods)]
    return periods
