"""A settled month as JSON."""

from typing import Any

from xlmilk.pay.report.settled import Settled
from xlmilk.pay.rules.valuing import as_money


def _money(cents: int) -> float:
    return float(as_money(cents))


def month_data(settled: Settled) -> dict[str, Any]:
    settlement, review, month = settled.settlement, settled.review, settled.settlement.month
    suppliers = [
        {
            "supplier": each.name,
            "amount": _money(each.amount),
            "adjustment": _money(each.adjustment),
            "on_trial": _money(each.on_trial),
            "waived": _money(each.waived),
            "already_paid": _money(each.already_paid),
            "to_pay": _money(each.to_pay),
            "volume": float(each.volume),
            "adjustments": {str(its): _money(cents) for its, cents in each.adjustments.items()},
            "causes": {
                str(its): cause.text
                for its in (*each.adjustments, month)
                if (cause := review.causes.get((its, each.supplier)))
            },
        }
        for each in settlement.accounts
    ]
    closing = settled.closing and {"number": settled.closing[0].number, "id": settled.closing[1]}
    return {
        "month": str(month),
        "suppliers": suppliers,
        "total": _money(settlement.total),
        "currency": settled.currency.symbol,
        "pay_unit": settlement.terms.pay_unit,
        "closed": settlement.was_closed or bool(closing),
        "closing": closing and closing | {"accepted": list(settled.accepted)},
        "never_settled": [str(each) for each in settlement.never_settled],
        "warnings": [str(each) for each in (*review.findings, *review.notes)],
        "findings": [each.data() for each in review.findings],
        "notes": [each.data() for each in review.notes],
    }
