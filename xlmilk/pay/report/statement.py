"""A farm's statement: one printable page of HTML with its own figures alone, and no script or link."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from html import escape

import numpy as np

from xlmilk.pay.report.settled import Settled, figure, rate_digits
from xlmilk.pay.report.statement_chart import results_chart
from xlmilk.pay.rules.records import Month
from xlmilk.pay.rules.settle import Account
from xlmilk.pay.rules.valuing import PeriodPay, Valuer, cents_of
from xlmilk.pay.rules.wording import long_day, month_name, short_day, waiver_text
from xlmilk.report import styles

_LOOK = f"""
@page {{ margin: 12mm }}
body {{ font: 9pt/1.25 Arial, sans-serif; color: #000; background: #fff; max-width: 186mm; margin: 0 auto }}
@media screen {{ body {{ padding: 8mm }} }}
h1, h2 {{ color: {styles.NAVY} }}
h1 {{ font-size: 1.6em; margin: 0 0 0.25em }}
h2 {{ font-size: 1.15em; margin: 0.8em 0 0.2em; break-after: avoid }}
h1, p, td.text {{ overflow-wrap: anywhere }}
p {{ margin: 0.3em 0 }}
.lead {{ font-size: 1.2em; border: 1pt solid {styles.NAVY}; padding: 0.4em 0.6em }}
.draft {{ font-size: 1.3em; font-weight: bold; border: 3pt double #000; padding: 0.3em; text-align: center }}
.note {{ font-size: 0.9em; color: {styles.GREY} }}
table {{ border-collapse: collapse; width: 100% }}
th, td {{ padding: 0.13em 0.45em; text-align: right; border-bottom: 0.5pt solid {styles.RULE} }}
th {{ border-color: #000; vertical-align: bottom; white-space: pre }}
td:not(.text) {{ white-space: nowrap }}
.text {{ text-align: left }}
tfoot td {{ font-weight: bold; border-top: 0.5pt solid #000 }}
body > table td:first-child, .pair td + td {{ white-space: nowrap }}
.pair {{ display: flex; gap: 8mm; break-inside: avoid }}
.pair > div {{ flex: 1 }}
.pair > div:first-child {{ flex: 1.4 }}
svg {{ width: 58em; max-width: 100%; display: block; margin: auto; fill: {styles.NAVY} }}
text {{ font-size: 10px }}
"""
DRAFT = "DRAFT. The month is not closed, and these figures may change."
DAYS_WITHOUT_A_YEAR = 180
LARGEST_TYPE, SMALLEST_TYPE, PAGE_HEIGHT = 9.0, 6.5, 700
"""In points. The height fits both Letter and A4."""


class Statements:
    def __init__(self, settled: Settled) -> None:
        self._settled, self._settlement = settled, settled.settlement
        self._terms, self._records = self._settlement.terms, self._settlement.records
        corrected = {month for each in self._settlement.accounts for month in each.adjustments}
        valuer = Valuer(self._records)
        self._earlier = {month: valuer.lines(month) for month in corrected}
        results = self._records.results
        self._order = np.lexsort((results.day, results.supplier))
        self._starts = np.searchsorted(results.supplier[self._order], range(len(self._records.suppliers) + 1))

    def html(self, account: Account) -> str:
        settled = self._settled
        subject = f"spore premium statement for {month_name(self._settlement.month)}"
        subject = f"{settled.plant}: {subject}" if settled.plant else subject[0].upper() + subject[1:]
        due = "Due to you" if account.to_pay >= 0 else "To be deducted"
        draft = _paragraph(DRAFT, "draft") if settled.is_draft else ""
        foot = _paragraph(f"This statement is of {settled.standing}.", "note") if settled.closing else ""
        title = f"{'DRAFT: ' if draft else ''}{account.name}, {self._settlement.month}"
        return (
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{escape(title)}</title><style>{_LOOK}</style></head>"
            f'<body style="font-size: {self._type_size(account):.1f}pt">\n'
            f"{draft}{_paragraph(subject)}<h1>{escape(account.name)}</h1>"
            f'<p class="lead">{due}: <b>{escape(settled.money(abs(account.to_pay)))}</b>.'
            f" {escape(self._why(account))}</p>\n"
            f"{self._chart(account)}{self._working(account)}{self._adjustments(account)}"
            f'<div class="pair"><div>{self._schedule()}</div>'
            f"<div>{self._balance(account)}{self._next_category(account)}</div></div>{foot}</body></html>\n"
        )

    def _type_size(self, account: Account) -> float:
        """Smaller where the tables are long, to keep to one page. Heights are in ems, on the safe side."""
        rows = sum(1.25 * math.ceil(max(len(line.results), 1) / 3) + 0.4 for line in account.lines)
        rows += 1.65 * max(len(self._terms.categories), 8)
        rows += 5 * bool(account.adjustments) + 2.3 * len(account.adjustments)
        height = 44 + 2 * (len(account.name) // 55) + rows
        return min(max(PAGE_HEIGHT / height, SMALLEST_TYPE), LARGEST_TYPE)

    def _why(self, account: Account) -> str:
        money, parts = self._settled.money, []
        if self._terms.trial_until and any(line.on_trial for line in account.lines):
            parts.append(f"Milk up to {long_day(self._terms.trial_until)} is on trial: shown, and not paid.")
        if reason := self._records.waivers.get((self._settlement.month, account.supplier)):
            parts.append(waiver_text(account.waived, reason))
        if account.already_paid:
            parts.append(f"{money(account.already_paid)} has already been settled for this month.")
        if account.adjustments:
            parts.append(f"This includes an adjustment of {money(account.adjustment)} for earlier milk.")
        return " ".join(parts)

    def _chart(self, account: Account) -> str:
        month, results = self._settlement.month, self._records.results
        own = self._order[self._starts[account.supplier] : self._starts[account.supplier + 1]]
        # The last period may be graded on a result from the next month.
        used = [int(results.day[at]) for line in account.lines for at in line.results]
        last = max([month.last_day.toordinal(), *used])
        earliest = Month(month.year - 1, month.number).next.first_day.toordinal()
        own = own[(results.day[own] >= earliest) & (results.day[own] <= last)]
        heading = _heading(f"Your results ({self._settled.lab_unit.name})")
        if not len(own):
            return heading + _paragraph("There is no result for you in the last year.")
        points = list(zip(results.day[own].tolist(), results.level[own].tolist()))
        first = min(month, Month.of(dt.date.fromordinal(points[0][0]))).first_day.toordinal()
        note = "Lower is better. The scale is logarithmic, dashes are the limits, and this month is shaded."
        return heading + results_chart(self._settled, points, first, last) + _paragraph(note, "note")

    def _working(self, account: Account) -> str:
        settled, terms, days = self._settled, self._terms, self._records.results.day
        heading = _heading("How the amount was worked out")
        if not account.lines:
            return heading + _paragraph("No milk of yours is on record for this month.")
        milk_unit = self._records.loads.unit
        converts = milk_unit != terms.pay_unit

        def milk(volume: Fraction) -> list[str]:
            return [figure(settled.as_received(volume)), figure(volume)] if converts else [figure(volume)]

        def dated(at: int, always: bool) -> str:
            day = dt.date.fromordinal(days[at])
            is_old = (self._settlement.month.first_day - day).days > DAYS_WITHOUT_A_YEAR
            when = long_day(day, short=True) if is_old else short_day(day) if always else ""
            return settled.result(at) + (f" ({when})".replace(" ", "\xa0") if when else "")

        def results(line: PeriodPay) -> str:
            return "; ".join(dated(at, always=len(line.results) <= 4) for at in line.results)

        headers = [
            "Days",
            "Results",
            "Graded\non",
            "Category",
            *([f"Milk\n({milk_unit})"] if converts else []),
        ]
        headers += [f"Milk\n({terms.pay_unit})", f"× Rate\n({self._per})", f"= Amount\n({settled.currency})"]
        rows = [
            [
                settled.days(line) + (", trial" if line.on_trial else ""),
                results(line) or "–",
                settled.mean(line) or "–",
                settled.category(line),
                *milk(line.volume),
                self._rate(line.rate),
                figure(line.amount, 2),
            ]
            for line in account.lines
        ]
        total = ["Total", "to the nearest cent", "", "", *milk(account.volume), ""]
        total.append(figure(Fraction(account.amount, 100), 2))
        return (
            heading + _table(headers, rows, total, text=(0, 1, 3)) + _paragraph(settled.grading_rules, "note")
        )

    def _adjustments(self, account: Account) -> str:
        if not account.adjustments:
            return ""
        money, rows = self._settled.money, []
        for month, cents in account.adjustments.items():
            terms, milk = self._records.terms_of(month), defaultdict[Decimal, Fraction](Fraction)
            lines = [each for each in self._earlier[month].get(account.supplier, ()) if not each.on_trial]
            for line in lines:
                milk[line.rate] += line.volume
            sums = " + ".join(
                f"{figure(volume)} × {rate:.{rate_digits(terms)}f}".replace(" ", "\xa0")
                for rate, volume in milk.items()
            )
            if sums and terms.pay_unit != self._terms.pay_unit:
                sums += f" (that month, per {terms.pay_unit})"
            paid = self._records.paid[month].get(account.supplier, 0)
            if reason := self._records.waivers.get((month, account.supplier)):
                sums = waiver_text(cents_of(lines), reason)
            figures = map(money, (paid + cents, paid, cents))
            rows.append([month_name(month, short=True), sums or "No milk to pay for", *figures])
        headers = [
            "Month",
            f"Milk ({self._terms.pay_unit}) × rate, on today's records",
            "Worth now",
            "Settled so far",
            "Adjustment",
        ]
        heading = _heading("Adjustments for late or corrected records")
        return heading + _table(headers, rows, text=(0, 1))

    def _balance(self, account: Account) -> str:
        money = self._settled.money
        others = {
            "On trial, and not paid": -account.on_trial,
            "Waived or forfeited": -account.waived,
            "Already settled": -account.already_paid,
            "Adjustments": account.adjustment,
        }
        rows = [["This month's milk", money(account.amount)]]
        rows += [[name, money(cents)] for name, cents in others.items() if cents]
        return _heading("Balance") + _table([], rows, ["Total", money(account.to_pay)], text=(0,))

    def _next_category(self, account: Account) -> str:
        rates, money = self._terms.rates, self._settled.money
        if not any(line.category is not None for line in account.lines):
            return ""
        if not any(line.category for line in account.lines):
            text = "All of your graded milk was in the best category."
        else:
            better = cents_of(
                replace(line, rate=rates[line.category - 1]) if line.category else line
                for line in account.lines
            )
            gain = better - account.amount
            change = f"{money(abs(gain))} {'more' if gain > 0 else 'less'}" if gain else "the same"
            text = (
                "With each period one category better, where there is one, this month's milk would have come"
                f" to {money(better)}: {change}."
            )
        return _heading("What the next category would have paid") + _paragraph(text)

    def _schedule(self) -> str:
        settled, terms = self._settled, self._terms
        headers = ["Category", f"Result ({settled.lab_unit.name})", f"Rate ({self._per})"]
        rows = zip(terms.categories, settled.ranges, map(self._rate, terms.rates))
        return _heading("The schedule") + _table(headers, rows, text=(0, 1))

    @property
    def _per(self) -> str:
        return f"{self._settled.currency}/{self._terms.pay_unit}"

    def _rate(self, rate: Decimal) -> str:
        return f"{rate:,.{rate_digits(self._terms)}f}"


def _heading(text: str) -> str:
    return f"<h2>{escape(text)}</h2>\n"


def _paragraph(text: str, look: str = "plain") -> str:
    return f'<p class="{look}">{escape(text)}</p>\n'


def _table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], total: Sequence[str] = (), *, text: Sequence[int]
) -> str:
    """The columns in `text` are set to the left."""

    def row(cells: Sequence[str], tag: str = "td") -> str:
        opening = (f"<{tag}>", f'<{tag} class="text">')
        inside = "".join(f"{opening[at in text]}{escape(cell)}</{tag}>" for at, cell in enumerate(cells))
        return f"<tr>{inside}</tr>\n"

    head = f"<thead>{row(headers, 'th')}</thead>" if headers else ""
    foot = f"<tfoot>{row(total)}</tfoot>" if total else ""
    return f"<table>{head}<tbody>{''.join(map(row, rows))}</tbody>{foot}</table>\n"
