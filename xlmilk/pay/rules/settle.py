"""Settle a month: its own amounts, and the adjustments to months that were closed before it."""

import datetime as dt
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from xlmilk.pay.rules.records import Month, Records, Terms
from xlmilk.pay.rules.valuing import PeriodPay, Valuer, cents_of


@dataclass(frozen=True)
class Account:
    """One supplier's month. Money is in cents."""

    supplier: int
    name: str
    lines: tuple[PeriodPay, ...]
    amount: int
    """All of the month's loads, rounded once."""
    on_trial: int
    """The part of the amount that is shown and not paid."""
    waived: int
    """What is left of the amount, where the month is waived or forfeited."""
    already_paid: int
    """What Paid holds for this month, where it was closed before."""
    adjustments: dict[Month, int]
    """What each earlier month is worth now, less what was paid for it. Only those that differ."""

    @property
    def volume(self) -> Fraction:
        return sum((line.volume for line in self.lines), Fraction())

    @property
    def adjustment(self) -> int:
        return sum(self.adjustments.values())

    @property
    def due_for_month(self) -> int:
        return self.amount - self.on_trial - self.waived - self.already_paid

    @property
    def to_pay(self) -> int:
        return self.due_for_month + self.adjustment


@dataclass(frozen=True, eq=False)
class MonthAccounts:
    records: Records
    month: Month
    accounts: tuple[Account, ...]
    never_settled: tuple[Month, ...]
    """Earlier months of the program with milk to pay for and no row on Paid. They are left out."""

    @property
    def terms(self) -> Terms:
        return self.records.terms_of(self.month)

    @property
    def was_closed(self) -> bool:
        return self.month in self.records.paid

    @property
    def total(self) -> int:
        return sum(account.to_pay for account in self.accounts)

    def changes_to_closed_months(self) -> list[tuple[Month, Account, int]]:
        """The adjustments, with this month's own if it was closed before."""
        return [each for each in self.rows_to_record() if each[2] and each[0] in self.records.paid]

    def rows_to_record(self) -> list[tuple[Month, Account, int]]:
        """What closing adds to Paid. A first closing records every supplier with milk, even for nothing."""
        rows = []
        for account in self.accounts:
            if account.due_for_month or (account.lines and not self.was_closed):
                rows.append((self.month, account, account.due_for_month))
            rows += [(month, account, cents) for month, cents in account.adjustments.items()]
        return rows


def settle(records: Records, month: Month) -> MonthAccounts:
    valuer = Valuer(records)
    adjustments: dict[int, dict[Month, int]] = {}
    for earlier in sorted(each for each in records.paid if each < month and each not in records.left_as_paid):
        worth, paid = valuer.due_cents(earlier), records.paid[earlier]
        for supplier in {*worth, *paid}:
            if difference := worth.get(supplier, 0) - paid.get(supplier, 0):
                adjustments.setdefault(supplier, {})[earlier] = difference
    lines, paid = valuer.lines(month), records.paid.get(month, {})
    if month in records.left_as_paid:
        lines, paid = {}, {}
    accounts = []
    for supplier in sorted({*lines, *paid, *adjustments}):
        own = tuple(lines.get(supplier, ()))
        amount = payable = cents_of(own)
        if any(line.on_trial for line in own):
            payable = cents_of(line for line in own if not line.on_trial)
        accounts.append(
            Account(
                supplier,
                records.suppliers[supplier],
                own,
                amount,
                amount - payable,
                payable if (month, supplier) in records.waivers else 0,
                paid.get(supplier, 0),
                adjustments.get(supplier, {}),
            )
        )
    skipped = tuple(each for each in months_to_settle(records) if each < month)
    return MonthAccounts(records, month, tuple(accounts), skipped)


def months_to_settle(records: Records) -> list[Month]:
    """Those with milk to pay for, and no row on Paid."""
    start, trial_until, days = (
        records.terms.start,
        records.terms.trial_until,
        np.flatnonzero(np.bincount(records.loads.day)),
    )
    days = days[days >= max(start.toordinal(), trial_until.toordinal() + 1 if trial_until else 0)]
    return sorted({Month.of(dt.date.fromordinal(day)) for day in days.tolist()} - records.paid.keys())
