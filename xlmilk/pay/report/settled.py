"""A settled month in the plant's own units and words, for the sheet, the statements and the payroll."""

import datetime as dt
import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from xlmilk.inputs.readers.lab_unit import LabUnit
from xlmilk.inputs.text import counted
from xlmilk.pay.review.month import Review
from xlmilk.pay.rules import wording
from xlmilk.pay.rules.closings import Closing
from xlmilk.pay.rules.records import Terms
from xlmilk.pay.rules.settle import MonthAccounts
from xlmilk.pay.rules.valuing import PeriodPay
from xlmilk.pay.rules.wording import short_day
from xlmilk.units import DOLLAR, Currency

NO_RESULT = "No result"


@dataclass(frozen=True, eq=False)
class Settled:
    settlement: MonthAccounts
    plant: str = ""
    currency: Currency = DOLLAR
    lab_unit: LabUnit = field(default_factory=LabUnit)
    written: Callable[[int], str] | None = None
    """Each of the records' results as the lab wrote it, such as "<20". Otherwise its figure is shown."""
    review: Review = field(default_factory=Review)
    closing: tuple[Closing, str] | None = None
    """The one that put these amounts on Paid, and its ID."""
    accepted: Sequence[str] = ()
    """The codes of the findings that it accepted."""

    @property
    def is_draft(self) -> bool:
        return self.closing is None and bool(self.settlement.rows_to_record())

    @property
    def caution(self) -> list[str]:
        """To stand before the amount, while that may rest on a slip."""
        found = counted(len(self.review.findings), "finding")
        return [f"Do not pay yet: the review has {found}."] if self.is_draft and self.review.findings else []

    @property
    def standing(self) -> str:
        return f"closing {self.closing[0]}, ID {self.closing[1]}" if self.closing else ""

    @property
    def grading_rules(self) -> str:
        terms, in_logs = self.settlement.terms, self.lab_unit.is_log
        rule = wording.grading_rule(terms.test_every, terms.tests_averaged, in_logs, terms.start)
        return f"{rule} {wording.bounds_rule(in_logs)} {wording.missing_result_rule(terms.test_every)}"

    def money(self, cents: int) -> str:
        return wording.money_text(cents, self.currency)

    def result(self, position: int) -> str:
        level = float(self.settlement.records.results.level[position])
        return self.written(position) if self.written else self.lab_unit.text(level)

    def mean(self, line: PeriodPay) -> str:
        """Both it and the limits are rounded, but it never reads as in another category than its own."""
        if line.level is None or line.category is None:
            return ""
        text, limits, at = self.lab_unit.text(line.level), self.limits, line.category
        if at and _value(text) <= _value(limits[at - 1]):
            return f"just over {limits[at - 1]}"
        return limits[at] if at < len(limits) and _value(text) > _value(limits[at]) else text

    @functools.cached_property
    def limits(self) -> list[str]:
        return [self.lab_unit.limit_text(limit) for limit in self.settlement.terms.limits]

    @property
    def ranges(self) -> list[str]:
        """The results that each category takes."""
        if not self.limits:
            return ["any result"]
        between = (f"over {low}, up to {high}" for low, high in zip(self.limits, self.limits[1:]))
        return [f"up to {self.limits[0]}", *between, f"over {self.limits[-1]}"]

    def category(self, line: PeriodPay) -> str:
        return NO_RESULT if line.category is None else self.settlement.terms.categories[line.category]

    def days(self, line: PeriodPay) -> str:
        """Those of the month on which the line's milk could have come."""
        month, trial = self.settlement.month, self.settlement.terms.trial_until
        first, last = max(line.first_day, month.first_day), min(line.last_day, month.last_day)
        if trial:
            first, last = (
                (first, min(last, trial)) if line.on_trial else (max(first, trial + dt.timedelta(1)), last)
            )
        return short_day(last) if first == last else f"{first.day}–{short_day(last)}"

    def as_received(self, volume: Fraction) -> Fraction:
        """From pay units."""
        settlement = self.settlement
        return volume * settlement.terms.pounds_per_pay_unit / settlement.records.loads.pounds_per_unit


def _value(text: str) -> float:
    return float(text.replace(",", ""))


def figure(number: Fraction, least: int = 0, most: int = 4) -> str:
    """
    >>> figure(Fraction(24691, 20), least=2), figure(Fraction(-2, 3)), figure(Fraction(7))
    ('1,234.55', '-0.6667', '7')
    """
    units = (2 * abs(number.numerator) * 10**most + number.denominator) // (2 * number.denominator)
    whole, part = divmod(units, 10**most)
    decimals = f"{part:0{most}}".rstrip("0").ljust(least, "0")
    return f"{'-' if number < 0 < units else ''}{whole:,}{'.' if decimals else ''}{decimals}"


def rate_digits(terms: Terms) -> int:
    """Enough for every rate as it was typed."""
    return max(2, *(-int(rate.normalize().as_tuple().exponent) for rate in terms.rates))
