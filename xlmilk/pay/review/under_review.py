"""The month that is reviewed, with what several checks need to know of it."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlmilk.inputs.text import quoted
from xlmilk.model.problem import category_of
from xlmilk.pay.reading.workbook import PayReading
from xlmilk.pay.rules.records import MILLIONTHS, Month, Records, Terms
from xlmilk.pay.rules.settle import Account, MonthAccounts
from xlmilk.pay.rules.valuing import PeriodPay
from xlmilk.pay.rules.wording import money_text


@dataclass(frozen=True, eq=False)
class MonthUnderReview:
    reading: PayReading
    settlement: MonthAccounts
    today: dt.date
    is_revalued: bool = False

    @property
    def records(self) -> Records:
        return self.settlement.records

    @property
    def month(self) -> Month:
        return self.settlement.month

    @property
    def terms(self) -> Terms:
        return self.settlement.terms

    @cached_property
    def first(self) -> int:
        """The first day that is paid for, as `date.toordinal` gives it."""
        return max(self.month.first_day, self.terms.start).toordinal()

    @cached_property
    def last(self) -> int:
        return self.month.last_day.toordinal()

    @cached_property
    def accounts(self) -> dict[int, Account]:
        return {each.supplier: each for each in self.settlement.accounts}

    def name(self, supplier: int) -> str:
        return self.reading.received.names[supplier]

    def farm(self, supplier: int) -> str:
        return quoted(self.name(supplier))

    def money(self, cents: int) -> str:
        return money_text(cents, self.reading.units.currency)

    def milk(self, millionths: float) -> str:
        return (
            f"{millionths / MILLIONTHS:,.{0 if millionths >= 100 * MILLIONTHS else 1}f}"
            f" {self.records.loads.unit}"
        )

    def worth(self, supplier: int, millionths: float) -> int:
        """In cents, at the farm's own rate this month, or without any at the schedule's largest."""
        lines = self.accounts[supplier].lines if supplier in self.accounts else ()
        rates = [float(line.rate) for line in lines] or [float(max(self.terms.rates, key=abs))]
        per_unit = float(self.records.loads.pounds_per_unit / self.terms.pounds_per_pay_unit)
        return round(100 * millionths / MILLIONTHS * per_unit * sum(map(abs, rates)) / len(rates))

    def moved_by(self, line: PeriodPay, level: float) -> int:
        """The cents by which a period's pay differs from what this level would give."""
        other = self.terms.rates[int(category_of(np.array([level]), self.terms.limits)[0])]
        return round(100 * float(line.volume) * float(line.rate - other))


def day_text(ordinal: float) -> str:
    return str(dt.date.fromordinal(int(ordinal)))
