"""What a farm's month was valued on, as one line that stands beside its amount on Paid.

It fixes the limits of results that state none, and later tells what caused an adjustment. The line is part
of the workbook's format: later releases have to read it.
"""

import datetime as dt
import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from xlmilk.pay.rules.records import MILLIONTHS, Records
from xlmilk.pay.rules.valuing import PeriodPay, as_money

_DAY, _COUNT = r"[12]\d{3}-[01]\d-[0-3]\d", r"\d+(?:\.\d+)?(?:e[-+]\d\d)?"
LINE = re.compile(
    rf"(?P<milk>[^;]+); results (?P<results>none|{_DAY} {_COUNT}(?:, {_DAY} {_COUNT})*)(?: MPN/mL)?"
    rf"(?P<limits>(?:; (?:ND below|TNTC above) (?!0 ){_COUNT} on(?: {_DAY})+)*)"
    r"; worth (?P<worth>-?\d{1,18}\.\d\d)"
)
_WORDS = {-1: "ND below", 1: "TNTC above"}


@dataclass(frozen=True)
class Basis:
    """
    >>> line = "9 lb in 1 load; results 2027-03-02 0.01 MPN/mL; ND below 0.02 on 2027-03-02; worth 0.03"
    >>> str(Basis.named(line)) == line
    True
    """

    milk: str
    results: tuple[tuple[str, str], ...]
    """The date of each that graded it, and its count per mL."""
    limits: tuple[tuple[int, str, str], ...]
    """For each of those without a limit of its own: -1 for ND or +1 for TNTC, the limit, and the date."""
    cents: int

    @classmethod
    def of(cls, records: Records, supplier: int, lines: Sequence[PeriodPay], cents: int) -> "Basis":
        samples, loads = records.results, sum(line.loads for line in lines)
        used = list(dict.fromkeys(at for line in lines for at in line.results))
        days = [dt.date.fromordinal(day) for day in samples.day[used].tolist()]
        limits = {
            (bound, f"{10**limit:.13g}", str(day))
            for day in days
            for bound in _WORDS
            if (limit := samples.given_limits.get((supplier, day, bound))) is not None
        }
        milk = milk_text(sum(line.received for line in lines), records.loads.unit, loads)
        results = zip(map(str, days), map(count_text, samples.level[used].tolist()))
        return cls(milk, tuple(results), tuple(sorted(limits)), cents)

    @classmethod
    def named(cls, text: str) -> "Basis":
        found = LINE.fullmatch(text)
        assert found, "a line that does not fit is refused"
        limits = (
            (-1 if words[0] == "ND" else 1, words[2], day)
            for words in map(str.split, found["limits"].split("; ")[1:])
            for day in words[4:]
        )
        results = re.findall(rf"({_DAY}) ({_COUNT})", found["results"])
        return cls(found["milk"], tuple(results), tuple(limits), int(Decimal(found["worth"]) * 100))

    def __str__(self) -> str:
        results = ", ".join(map(" ".join, self.results))
        limits = (
            f"{_WORDS[bound]} {limit} on {' '.join(each[2] for each in alike)}"
            for (bound, limit), alike in itertools.groupby(self.limits, lambda each: each[:2])
        )
        graded = f"results {results} MPN/mL" if results else "results none"
        return "; ".join([self.milk, graded, *limits, f"worth {as_money(self.cents)}"])


def count_text(level: float) -> str:
    return f"{10**level:.6g}"


def milk_text(millionths: int, unit: str, loads: int) -> str:
    return f"{millionths / MILLIONTHS:,.12g} {unit} in {loads:,} {'load' if loads == 1 else 'loads'}"
