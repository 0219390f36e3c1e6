"""Turn the counts of held packages into what a calibration needs: good or spoiled, and by what."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from xlmilk.finding import Code
from xlmilk.growth.calibration import Cause, Observation, Sample
from xlmilk.inputs import schema
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.parsing.values import FAILED_TEST, Count
from xlmilk.inputs.readers.held_packages import HeldCount, HeldPackage, Plate, read_held_packages
from xlmilk.inputs.text import row_ranges

GRAM_NEGATIVE_MARGIN = 1.0
"""Logs below the threshold from which Gram-negatives are the cause: their agar recovers only part of them."""
_TOO_MANY = Count(None, 1)

_FAILED = "a count with a lab error was left out"
_NO_TOTAL = "a Gram-negative count without a total count was left out"
_UNDECIDED = "a count that may be on either side of the Spoilage threshold was left out"
_BARE_TNTC = 'TNTC was taken for spoiled. If the plate\'s limit was lower than that, type it, as in ">25000"'
_RECOVERED = "a good count after a spoiled one was left out"
_AT_FILLING = "a sample that was spoiled at filling was left out"
_SILENT = "a sample with no usable count after day 0 was left out"
_CODES: dict[str, Code] = {_FAILED: "failed-test", _BARE_TNTC: "tntc-as-spoiled"}

_Remarks = dict[str, set[int]]
"""The rows of which each thing is to be said."""


def read_samples(table: Table | None, threshold: float) -> tuple[Sample, ...]:
    if table is None or not table.rows:
        return ()
    remarks: _Remarks = {}
    packages = read_held_packages(table)
    samples = tuple(filter(None, (_sample(each, threshold, remarks) for each in packages)))
    for remark, rows in remarks.items():
        code = _CODES.get(remark, "count-left-out")
        table.warn(code, f"{row_ranges(sorted(rows))}: {remark}.", min(rows), schema.TOTAL_COUNT)
    if table.sound and not samples:
        text = "no sample has a usable count after day 0, so nothing was fitted. Add the later counts."
        table.warn("count-left-out", text, table.rows[0], schema.TOTAL_COUNT)
    return samples


def _sample(package: HeldPackage, threshold: float, remarks: _Remarks) -> Sample:
    def remark(text: str, counts: Sequence[HeldCount]) -> None:
        remarks.setdefault(text, set()).update(each.row for each in counts)

    seen: list[Observation] = []
    for day, counts in _by_day(package):
        totals = [plate for each in counts for plate in each.totals]
        spoiled = _is_above(totals, threshold)
        if any(each.written == FAILED_TEST for each in totals):
            remark(_FAILED, counts)
        if any(each.spoiled for each in seen):
            # Later counts say nothing more, but they show on which days the lab counts.
            if spoiled is False:
                remark(_RECOVERED, counts)
                continue
        elif spoiled is None and (not totals or any(each.written != FAILED_TEST for each in totals)):
            remark(_UNDECIDED if totals else _NO_TOTAL, counts)
        elif spoiled and all(each.written == _TOO_MANY for each in totals):
            remark(_BARE_TNTC, counts)
        if spoiled and day == 0:
            remark(_AT_FILLING, counts)
            return ()
        if spoiled is not None:
            cause = _cause(counts, threshold) if spoiled else None
            seen.append(Observation(day, counts[0].celsius, spoiled, cause))
    if not any(each.day for each in seen):
        remark(_SILENT, package.counts)
        return ()
    return tuple(seen)


def _by_day(package: HeldPackage) -> Iterator[tuple[float, list[HeldCount]]]:
    days: dict[float, list[HeldCount]] = {}
    for count in package.counts:
        days.setdefault(count.day, []).append(count)
    return iter(sorted(days.items()))


def _cause(counts: list[HeldCount], threshold: float) -> Cause | None:
    plates = [plate for each in counts for plate in each.gram_negatives]
    limit = threshold - GRAM_NEGATIVE_MARGIN
    # A plate that overflowed a little below the limit has most likely passed it.
    many = _is_above(plates, limit - 1e-9, overflow_from=limit - GRAM_NEGATIVE_MARGIN)
    if many is None and plates and all(each.written.bound < 0 and each.level == limit for each in plates):
        return "spores"
    return None if many is None else "contaminants" if many else "spores"


def _is_above(plates: list[Plate], limit: float, overflow_from: float | None = None) -> bool | None:
    """By the plates' geometric mean. With bounds among them, by the most of those that decide."""
    plates = [each for each in plates if each.written != FAILED_TEST]
    levels = [each.level for each in plates if each.level is not None and not each.written.bound]
    if plates and len(levels) == len(plates):
        return fmean(levels) > limit + 1e-12
    votes = sum(1 if level > limit else -1 for level in levels)
    for each in plates:
        if each.written.bound > 0:
            votes += each.level is None or each.level >= (limit if overflow_from is None else overflow_from)
        elif each.written.bound < 0:
            votes -= each.level is None or each.level <= limit
    return votes > 0 if votes else None
