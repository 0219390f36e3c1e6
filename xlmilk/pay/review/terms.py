"""Check a month's terms against those of the last closing."""

from collections.abc import Iterator
from decimal import Decimal

from xlmilk.errors import Message
from xlmilk.finding import Code
from xlmilk.inputs import schema
from xlmilk.inputs.text import listed
from xlmilk.pay.review.findings import Fact
from xlmilk.pay.review.under_review import MonthUnderReview
from xlmilk.pay.rules.records import Month, Terms
from xlmilk.pay.rules.valuing import Valuer

SLIPPED_SCALE = 50
"""Cents for dollars, or a pound for a hundredweight, is 100 times."""
HIGH_DOLLARS_A_POUND, DOLLARS_A_POUND_OF_MILK = 0.04, 0.25
"""A premium of $4 a cwt is unheard of, and one of $25 is more than the milk costs."""


def check_terms(review: MonthUnderReview) -> Iterator[Fact]:
    paid, month, today = review.reading.paid, review.month, review.records.terms
    last = next((each.month for each in reversed(paid.closings) if each.month in paid.terms), None)
    if review.is_revalued and month in paid.terms:
        yield from _changes(review, "month-revalued", month, f"{month} is revalued")
    elif month in paid.terms:
        if month == max(paid.terms) and month not in review.records.left_as_paid:
            yield from _changes(
                review, "closed-on-other-terms", month, f"Since {month} was closed, on terms that it keeps"
            )
        return
    elif last:
        # An old month may have been closed again since the terms were changed.
        last = max((each for each in paid.terms if each < month), default=last)
        yield from _changes(review, "terms-changed", last, f"Since {last} was closed")
    before = paid.terms[last] if last and last not in paid.other_currencies else None
    if before is None or (before.rates, before.pay_unit) != (today.rates, today.pay_unit):
        yield from _scale(review, None if review.is_revalued else before)


def _changes(review: MonthUnderReview, code: Code, closed: Month, opening: str) -> Iterator[Fact]:
    records, paid = review.records, review.reading.paid
    before, now = paid.terms[closed], records.terms
    old, new = (_described(review, each) for each in (before, now))
    if closed in paid.other_currencies:
        old["the currency is"] = paid.other_currencies[closed]
    if changes := [f"{what} {new[what]} (before: {old[what]})" for what in new if old[what] != new[what]]:
        was, is_now = (
            Valuer(records.with_terms(review.month, each)).due_cents(review.month) for each in (before, now)
        )
        moved = {who: is_now.get(who, 0) - was.get(who, 0) for who in sorted({*was, *is_now})}
        totals = (
            f"{review.money(sum(is_now.values()))} for {review.month}, against"
            f" {review.money(sum(was.values()))}"
        )
        text = f"{opening}: {listed(changes)}. Today's terms give {totals}."
        farms = tuple(review.name(who) for who in moved if moved[who])
        yield Fact(code, Message(text), farms, sum(map(abs, moved.values())))


def _described(review: MonthUnderReview, terms: Terms) -> dict[str, str]:
    # A trial that is over may be cleared.
    trial = terms.trial_until if terms.trial_until and terms.trial_until >= review.month.first_day else None
    rates = " / ".join(f"{rate.normalize():f}" for rate in terms.rates)
    return {
        "the currency is": review.reading.units.currency.symbol,
        "the rates are": f"{rates} per {terms.pay_unit}",
        "the limits are": f"{' / '.join(f'{10**limit:.7g}' for limit in terms.limits)} MPN/mL",
        "Program start is": str(terms.start),
        "Test every is": str(terms.test_every),
        "Tests averaged is": str(terms.tests_averaged),
        "Trial until is": str(trial or "no later than the month before"),
    }


def _scale(review: MonthUnderReview, before: Terms | None) -> Iterator[Fact]:
    terms, units = review.records.terms, review.reading.units

    def a_pound(rate: Decimal, its: Terms) -> float:
        return abs(float(rate)) / float(its.pounds_per_pay_unit)

    largest = max(terms.rates, key=abs)
    in_dollars = [a_pound(rate, terms) / units.rate for rate in terms.rates if rate and units.rate]
    dollars = max(in_dollars, default=0)
    pairs = zip(terms.rates, before.rates) if before else ()
    ratios = [a_pound(new, terms) / a_pound(old, before) for new, old in pairs if before and new and old]
    slipped = bool(ratios) and (min(ratios) >= SLIPPED_SCALE or max(ratios) <= 1 / SLIPPED_SCALE)
    if slipped or dollars > HIGH_DOLLARS_A_POUND:
        why = (
            f"over {SLIPPED_SCALE} times away from the last closing's"
            if slipped
            else "far above any usual premium"
        )
        text = (
            f"the rates go up to {f'{abs(largest):f}'.join(units.currency.affixes)} per {terms.pay_unit},"
            f" which is {why}."
        )
        accounts = [each for each in review.settlement.accounts if each.amount]
        yield Fact(
            "rates-out-of-scale",
            Message(text, schema.CATEGORIES.name),
            tuple(each.name for each in accounts),
            sum(abs(each.amount) for each in accounts),
            stops=slipped or (dollars >= DOLLARS_A_POUND_OF_MILK and min(in_dollars) > HIGH_DOLLARS_A_POUND),
        )
