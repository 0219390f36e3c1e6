"""Notice lab results that were pasted twice. Equal counts are common, so one alone proves little."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence

from xlmilk.inputs import schema
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.text import row_ranges

_RUN = 3
_BEYOND_CHANCE = 1_000


def warn_of_repeated_results(table: Table) -> None:
    columns = [table.cells(header) for field, header in table.deciding_headers]
    lines = list(zip(*columns))
    times = Counter(lines)
    if len(times) == len(lines):
        return
    headers = table.headers[schema.COUNT]
    labels = [
        table.cells(each) for field, each in table.deciding_headers if field in (schema.DATE, schema.SAMPLE)
    ]
    dated = [any(each) or bool(headers[0].period) for each in zip(*labels, [None] * len(lines))]
    all_twice = len(times) >= _RUN and not any(number % 2 for number in times.values())
    repeated = _repeated_runs(lines, list(zip(*map(table.cells, headers))))
    seen: Counter[Hashable] = Counter()
    for at, line in enumerate(lines):
        # Replicates stand next to each other.
        if (all_twice and seen[line] >= times[line] // 2) or (
            dated[at] and seen[line] and lines[at - 1] != line
        ):
            repeated.add(at)
        seen[line] += 1
    if repeated:
        effect = (
            "They were taken for replicates, which weigh as one test."
            if all(dated[at] for at in repeated)
            else "Without a date, each counted as a test of its own."
        )
        rows = [table.rows[at] for at in sorted(repeated)]
        text = f"earlier results come again in {row_ranges(rows)}. {effect} Delete what was pasted twice."
        table.warn("results-repeated", text, rows[0], schema.SUPPLIER)


def _repeated_runs(lines: Sequence[Hashable], counts: Sequence[Hashable]) -> set[int]:
    """Runs of rows that came before in the same order, with counts too varied for that to be chance."""
    times, total = Counter(counts), len(lines)
    first_seen: dict[Hashable, int] = {}
    repeated: set[int] = set()
    at = 0
    while at < total:
        earlier, length = first_seen.setdefault(tuple(lines[at : at + _RUN]), at), 0
        while earlier < at and at + length < total and lines[earlier + length] == lines[at + length]:
            length += 1
        run = range(at, at + length)
        surprise = sum(math.log(total / times[counts[each]]) for each in run)
        if surprise > math.log(_BEYOND_CHANCE * total) and len({counts[each] for each in run}) >= _RUN:
            repeated.update(run)
        at += max(length, 1)
    return repeated
