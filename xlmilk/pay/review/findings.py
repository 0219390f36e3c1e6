"""What a review finds. Each check gives facts, and the facts of one code make one finding."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from xlmilk.errors import Message
from xlmilk.finding import Code, Finding
from xlmilk.inputs.stamp import digest
from xlmilk.inputs.text import listed, quoted
from xlmilk.pay.review.advice import ADVICE
from xlmilk.pay.rules.valuing import as_money
from xlmilk.pay.rules.wording import money_text
from xlmilk.units import Currency

MOST_FACTS_TOLD, MOST_FARMS_NAMED = 6, 40


@dataclass(frozen=True)
class Fact:
    code: Code
    message: Message
    farms: tuple[str, ...] = ()
    cents: int = 0
    """By how much pay is wrong, or about, if this is a slip."""
    stops: bool = False
    """Pay is ambiguous or certainly wrong, so that not even a script goes past it."""
    lasting: str | None = None
    """For a fact that would come up every month: what it is known by, once it has been accepted."""
    is_note: bool = False
    """It is told, but is part of a sound month."""

    @property
    def mark(self) -> str | None:
        return None if self.lasting is None else digest([self.code, self.lasting], 6)


@dataclass(frozen=True, kw_only=True)
class PayFinding(Finding):
    farms: tuple[str, ...]
    cents: int
    stops: bool
    marks: tuple[str, ...] = field(repr=False)

    @property
    def title(self) -> str:
        return ADVICE[self.code].title if self.code in ADVICE else "An input is in doubt"

    def data(self) -> dict[str, object]:
        at_stake = float(as_money(self.cents))
        return super().data() | {"farms": list(self.farms), "at_stake": at_stake, "stops": self.stops}


def gathered(facts: Iterable[Fact], currency: Currency) -> list[PayFinding]:
    """Those that stop any closing first, and then by the money at stake."""
    by_code: dict[Code, list[Fact]] = {}
    for fact in sorted(facts, key=lambda each: (not each.stops, -abs(each.cents))):
        by_code.setdefault(fact.code, []).append(fact)
    findings = [_finding(each, currency) for each in by_code.values()]
    return sorted(findings, key=lambda each: (not each.stops, -each.cents))


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def _finding(facts: list[Fact], currency: Currency) -> PayFinding:
    first, told, rest = facts[0], facts[1:MOST_FACTS_TOLD], facts[MOST_FACTS_TOLD:]
    parts = [first.message.text]
    parts += [str(each.message) if each.message.cell else _sentence(each.message.text) for each in told]
    if rest:
        others = list(dict.fromkeys(quoted(farm) for each in rest for farm in each.farms))
        whose = f", of {listed(others, most=MOST_FARMS_NAMED)}" if others else ""
        parts.append(f"There {'is 1' if len(rest) == 1 else f'are {len(rest):,}'} more like this{whose}.")
    cents = sum(abs(each.cents) for each in facts)
    if not first.is_note:
        parts.append(f"At stake: {money_text(cents, currency)}." if cents else "")
        parts.append(ADVICE[first.code].remedy if first.code in ADVICE else "")
    return PayFinding(
        " ".join(filter(None, parts)),
        first.message.sheet,
        first.message.cell,
        code=first.code,
        farms=tuple(dict.fromkeys(farm for each in facts for farm in each.farms)),
        cents=cents,
        stops=first.stops,
        marks=tuple(each.mark for each in facts if each.mark),
    )
