"""The payroll file. Payroll systems read its columns by position, so a new one goes at the right."""

from decimal import Decimal

from xlmilk.files.table_file import csv_bytes
from xlmilk.pay.report.settled import Settled
from xlmilk.pay.rules.settle import Account
from xlmilk.pay.rules.valuing import as_money

DRAFT = "DRAFT: do not pay"


def payroll_csv(settled: Settled) -> bytes:
    closing, identity = settled.closing or (DRAFT if settled.is_draft else "Nothing to pay", "")

    def row(account: Account) -> dict[str, str | Decimal]:
        return {
            "Supplier": account.name,
            "Month": str(settled.settlement.month),
            "To pay": as_money(account.to_pay),
            "Currency": str(settled.currency),
            "Month's milk": as_money(account.amount),
            "Less on trial": as_money(account.on_trial),
            "Less already paid": as_money(account.already_paid),
            "Plus adjustment": as_money(account.adjustment),
            "Less waived": as_money(account.waived),
            "Closing": str(closing),
            "Closing ID": identity,
        }

    headers = list(row(Account(0, "", (), 0, 0, 0, 0, {})))
    return csv_bytes(
        headers, [list(row(each).values()) for each in settled.settlement.accounts], quote_text=True
    )
