"""The rows of Paid, and the closings that added them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from xlmilk.pay.rules.records import Month, Records
from xlmilk.pay.rules.settle import Account, MonthAccounts, settle


@dataclass(frozen=True, order=True)
class Closing:
    number: int
    """Counts all of a workbook's closings, so that their order survives sorting the sheet."""
    month: Month

    @classmethod
    def named(cls, text: str) -> "Closing | None":
        found = re.fullmatch(r"No\. ([0-9]{1,9}), ([12][0-9]{3})-(0[1-9]|1[0-2])", text)
        return cls(int(found[1]), Month(int(found[2]), int(found[3]))) if found else None

    def __str__(self) -> str:
        return f"No. {self.number}, {self.month}"


@dataclass(frozen=True)
class Payment:
    month: Month
    supplier: int
    cents: int
    closing: Closing | None = None
    """None in a row of the user's own."""


def by_month(payments: Iterable[Payment]) -> dict[Month, dict[int, int]]:
    paid: dict[Month, dict[int, int]] = {}
    for each in payments:
        month = paid.setdefault(each.month, {})
        month[each.supplier] = month.get(each.supplier, 0) + each.cents
    return paid


def as_closed(records: Records, payments: Sequence[Payment], closing: Closing) -> tuple[MonthAccounts, bool]:
    """The settlement that a closing recorded, and whether today's loads and results still work out to it.

    If they do not, its amounts are those on Paid, and it has no lines.
    """
    earlier = by_month(each for each in payments if each.closing is None or each.closing < closing)
    again = settle(replace(records, paid=earlier), closing.month)
    recorded = by_month(each for each in payments if each.closing == closing)
    due = {(month, account.supplier): cents for month, account, cents in again.rows_to_record() if cents}
    if due == {(month, who): cents for month, its in recorded.items() for who, cents in its.items() if cents}:
        return again, True
    own, before = recorded.pop(closing.month, {}), earlier.get(closing.month, {})
    accounts = tuple(
        Account(
            who,
            records.suppliers[who],
            (),
            own.get(who, 0) + before.get(who, 0),
            0,
            before.get(who, 0),
            {month: its[who] for month, its in sorted(recorded.items()) if who in its},
        )
        for who in sorted(set(own).union(*recorded.values()))
    )
    return replace(again, accounts=accounts), False
