"""Ways to list schedules in whole steps, as rows of raises."""

import functools
import itertools
from collections.abc import Callable, Iterator

import numpy as np

from xlmilk.model.problem import Floats, Ints
from xlmilk.model.schedules import Schedules

CHUNK = 50_000

Bounds = tuple[float, float, float]
"""The least incentive, the greatest, and the greatest program cost that are still of use."""


@functools.cache
def nearby_moves(raises: int) -> Ints:
    """Small changes to as many as three raises (two, where there are many), the smallest first."""
    changed, reach = (min(raises, 3), 3) if raises <= 5 else (2, 4)
    moves = set()
    for positions in itertools.combinations(range(raises), changed):
        for amounts in itertools.product(range(-reach, reach + 1), repeat=changed):
            move = dict(zip(positions, amounts))
            moves.add(tuple(move.get(position, 0) for position in range(raises)))
    return np.array(sorted(moves, key=lambda move: (sum(map(abs, move)), move)))


def every_schedule(schedules: Schedules, bounds: Callable[[], Bounds]) -> Iterator[Ints]:
    """All schedules within the bounds, which may tighten between chunks, and few outside them."""
    pull = schedules.pull * schedules.step
    room = round(schedules.headroom / schedules.step)

    def extend(steps: Ints, position: int) -> Iterator[Ints]:
        low, high, most_cost = bounds()
        if low > high:
            return
        volumes = schedules.volumes(np.array([low]))
        prices = volumes[0] * schedules.step
        missing = low - schedules.least_incentive - steps @ pull
        spare = most_cost - schedules.lowest_cost(volumes)[0] - steps @ prices
        most = np.minimum.reduce(
            [
                room - steps.sum(axis=1),
                _fits(missing + high - low, pull[position], room),
                _fits(spare, prices[position], room),
            ]
        )
        least = np.zeros_like(most)
        if position == 0:
            least = np.maximum(-_fits(-missing, pull[0], room), 0)
        useful = pull[: position + 1] > 0
        if useful.any():
            best_rate = (prices[: position + 1][useful] / pull[: position + 1][useful]).min()
            most[missing * best_rate > spare + 1e-6] = -1
        counts = np.maximum(most - least + 1, 0)
        ends = np.cumsum(counts)
        for start in range(0, int(ends[-1]), CHUNK):
            numbers = np.arange(start, min(start + CHUNK, ends[-1]))
            parents = np.searchsorted(ends, numbers, side="right")
            children = steps[parents]
            children[:, position] = least[parents] + numbers - (ends - counts)[parents]
            yield from extend(children, position - 1) if position else [children]

    return extend(np.zeros((1, len(pull)), dtype=np.int64), len(pull) - 1)


def _fits(amounts: Floats, size: float, room: int) -> Ints:
    """How many times `size` goes into each amount, erring high and kept within the room."""
    times = np.floor(amounts / size + 1e-6) if size > 0 else np.where(amounts >= -1e-9, room, -room - 1)
    return np.clip(times, -room - 1, room).astype(np.int64)
