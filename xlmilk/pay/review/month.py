"""Review a month as an auditor would, before it is closed."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from xlmilk.finding import Code
from xlmilk.inputs import schema
from xlmilk.pay.review import (
    adjustments,
    copies,
    loads,
    loads_due,
    newcomers,
    paid,
    results,
    results_due,
    terms,
    unpaid_milk,
)
from xlmilk.pay.review.findings import Fact, PayFinding, gathered
from xlmilk.pay.review.pickups import pickups_of
from xlmilk.pay.review.under_review import MonthUnderReview

_GUESSES: tuple[Code, ...] = ("number-as-text", "premium-read-as-penalty", "unit-in-doubt")
"""The reader took one of two meanings."""
_WIDE_DOUBTS: tuple[Code, ...] = (*_GUESSES, "column-in-doubt", "count-unit-in-doubt", "limit-in-doubt")
"""About a whole column, and so about any farm's pay."""
_HARMLESS: tuple[Code, ...] = ("former-supplier", "hidden-rows")
_EXPLAINED_BY: dict[Code, Code] = {
    "load-unusual": "loads-repeated",
    "milk-unusual": "loads-repeated",
    "result-unusual": "results-conflict",
}
"""One slip of a farm's makes one finding."""


@dataclass(frozen=True)
class Review:
    findings: tuple[PayFinding, ...] = ()
    """What a person has to accept. A sound month has none."""
    notes: tuple[PayFinding, ...] = ()
    causes: adjustments.Causes = field(default_factory=dict)

    @classmethod
    def of(cls, month: MonthUnderReview, seen: paid.ClosingsSeen) -> "Review":
        causes = adjustments.causes_of_changes(month)
        facts = [
            *terms.check_terms(month),
            *adjustments.check_adjustments(month, causes),
            *paid.check_paid(month, seen),
            *unpaid_milk.check_calendar(month),
            *unpaid_milk.check_names(month),
            *copies.check_repeats(month),
            *results.check_dates(month),
            *_of_reading(month),
        ]
        if not any(each.month == month.month for each in month.reading.paid.closings):
            # What changes after its first closing is an adjustment, with a cause.
            farms = list(pickups_of(month))
            facts += [*loads.check_loads(month, farms), *loads_due.check_loads_due(month, farms)]
            facts += results_due.check_results_due(month)
            facts += [*copies.check_copied_months(month), *newcomers.check_newcomers(month)]
            facts += [*results.check_results(month), *results.check_conflicts(month)]
        records = (each.record for each in month.reading.paid.closings.values())
        accepted = {mark for record in records if record for mark in record.marks}
        facts = [each for each in facts if each.mark not in accepted]
        told = {(each.code, each.farms) for each in facts}
        facts = [
            each for each in facts if each.stops or (_EXPLAINED_BY.get(each.code), each.farms) not in told
        ]
        currency = month.reading.units.currency
        findings = gathered((each for each in facts if not each.is_note), currency)
        return cls(
            tuple(findings), tuple(gathered((each for each in facts if each.is_note), currency)), causes
        )


def _of_reading(month: MonthUnderReview) -> Iterator[Fact]:
    accounts, closed = month.settlement.accounts, month.reading.paid.terms.values()
    given_a_limit, told = {who for who, _, _ in month.records.results.given_limits}, set[Code]()
    unlimited = tuple(each for each in accounts if each.supplier in given_a_limit)
    for each in month.reading.warnings:
        is_note = (each.is_note and each.code != "unknown-supplier") or each.code in _HARMLESS
        is_note |= (each.sheet or "").casefold() == schema.SUPPLIERS.name.casefold()
        is_note |= each.code == "premium-read-as-penalty" and any(
            its.rates == month.terms.rates for its in closed
        )
        is_wide = each.code in _WIDE_DOUBTS
        about = unlimited if each.code == "limit-in-doubt" else accounts if is_wide else ()
        at_stake = 0 if each.code in told else sum(abs(its.amount) for its in about)
        told.add(each.code)
        lasting = each.place if is_wide or each.code == "unknown-supplier" else str(each)
        stops = each.code in _GUESSES and not is_note
        yield Fact(each.code, each, tuple(its.name for its in about), at_stake, stops, lasting, is_note)
