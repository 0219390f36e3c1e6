"""The closings that added rows to Paid, and the line in which each describes itself.

That line is part of the workbook's format: later releases have to read it.
"""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from xlmilk.pay.rules.records import Month, Records
from xlmilk.pay.rules.settle import Account, MonthAccounts, settle
from xlmilk.pay.rules.valuing import as_money

CLOSING_NAME = r"No\. ([0-9]{1,9}), ([12][0-9]{3})-(0[1-9]|1[0-2])"
IDENTITY = r"X[0-9A-F]{8}"
"""With a letter first, so that no spreadsheet takes it for a number."""
_RECORD = re.compile(
    rf"ID (?P<identity>{IDENTITY}); closed (?P<day>[\d-]+); (?P<rows>\d{{1,9}}) rows?;"
    r" total (?P<total>-?\d{1,18}\.\d\d)(?P<revalued>; revalued)?(?:; accepted (?P<accepted>[-a-z, ]+))?"
    r"(?:; not looked at (?P<unseen>[-a-z, ]+))?(?:; marks (?P<marks>[0-9a-f ]+))?"
)


@dataclass(frozen=True, order=True)
class Closing:
    number: int
    """Counts all of a workbook's closings, so that their order survives sorting the sheet."""
    month: Month

    @classmethod
    def named(cls, text: str) -> "Closing | None":
        found = re.fullmatch(CLOSING_NAME, text)
        return cls(int(found[1]), Month(int(found[2]), int(found[3]))) if found else None

    def __str__(self) -> str:
        return f"No. {self.number}, {self.month}"


@dataclass(frozen=True)
class ClosingRecord:
    """It stands on each of a closing's rows, so that those that are left show when some are lost.

    >>> line = "ID X0A1B2C3D; closed 2027-04-02; 2 rows; total -77.50; accepted terms-changed"
    >>> str(ClosingRecord.named(line)) == line
    True
    """

    identity: str
    """Random, so that two copies of a workbook never make the same."""
    day: dt.date
    rows: int
    cents: int
    revalued: bool = False
    accepted: tuple[str, ...] = ()
    unseen: tuple[str, ...] = ()
    """The codes of findings that an unattended closing went past."""
    marks: tuple[str, ...] = ()
    """Of accepted facts that would otherwise be raised every month."""

    @classmethod
    def named(cls, text: str) -> "ClosingRecord | None":
        if (found := _RECORD.fullmatch(text)) is None:
            return None
        try:
            day = dt.date.fromisoformat(found["day"])
        except ValueError:
            return None
        lists = (tuple(re.findall(r"[-\w]+", found[name] or "")) for name in ("accepted", "unseen", "marks"))
        cents = int(Decimal(found["total"]) * 100)
        return cls(found["identity"], day, int(found["rows"]), cents, bool(found["revalued"]), *lists)

    def __str__(self) -> str:
        rows = "1 row" if self.rows == 1 else f"{self.rows} rows"
        parts = [f"ID {self.identity}", f"closed {self.day}", rows, f"total {as_money(self.cents)}"]
        if self.revalued:
            parts.append("revalued")
        for label, codes in (("accepted", self.accepted), ("not looked at", self.unseen)):
            if codes:
                parts.append(f"{label} {', '.join(codes)}")
        if self.marks:
            parts.append(f"marks {' '.join(self.marks)}")
        return "; ".join(parts)


@dataclass(frozen=True, slots=True)
class Payment:
    month: Month
    supplier: int
    cents: int
    closing: Closing | None = None
    """None in a row of the user's own."""
    basis: str | None = None
    """As `Basis` writes it. Closings of format 2 have none."""
    row: int = 0


def by_month(payments: Iterable[Payment]) -> dict[Month, dict[int, int]]:
    paid: dict[Month, dict[int, int]] = {}
    for each in payments:
        month = paid.setdefault(each.month, {})
        month[each.supplier] = month.get(each.supplier, 0) + each.cents
    return paid


def as_closed(records: Records, payments: Sequence[Payment], closing: Closing) -> tuple[MonthAccounts, bool]:
    """The accounts that a closing recorded, and whether today's loads and results still work out to them.

    If they do not, the amounts are those on Paid, with no working.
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
            lines=(),
            amount=own.get(who, 0) + before.get(who, 0),
            on_trial=0,
            waived=0,
            already_paid=before.get(who, 0),
            adjustments={month: its[who] for month, its in sorted(recorded.items()) if who in its},
        )
        for who in sorted(set(own).union(*recorded.values()))
    )
    return replace(again, accounts=accounts), False
