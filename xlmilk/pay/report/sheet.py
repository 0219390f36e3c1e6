"""The Settlement sheet: what to pay each supplier for a month, and the proof that it adds up."""

from collections import Counter, defaultdict
from fractions import Fraction

from xlmilk.inputs.text import counted, listed
from xlmilk.pay.report.settled import NO_RESULT, Settled, rate_digits
from xlmilk.pay.rules.records import MILLIONTHS, Month
from xlmilk.pay.rules.settle import Account
from xlmilk.pay.rules.valuing import to_cents
from xlmilk.pay.rules.wording import long_day, month_name
from xlmilk.report import styles
from xlmilk.report.page import Column, Content, Page
from xlmilk.units import Measure

_WIDTHS = (30, 15, 24, 13, 13, 15, 13, 14, 15)
_MILK = "#,##0.00"


def settlement_page(settled: Settled) -> Page:
    subject = f"ettlement for {month_name(settled.settlement.month)}"
    title = f"{settled.plant[:80]}: s{subject}" if settled.plant else f"S{subject}"
    page = Page.titled("Settlement", title, _WIDTHS, landscape=True)
    page.paragraph(_verdict(settled), styles.LEAD)
    _findings(page, settled)
    sheet = _Tables(page, settled)
    sheet.suppliers()
    sheet.reconciliation()
    sheet.adjustments()
    sheet.periods()
    if notes := settled.review.notes:
        page.section("Notes", "None of these stops a closing.")
        for note in notes:
            page.paragraph(str(note))
    return page


def _findings(page: Page, settled: Settled) -> None:
    findings = settled.review.findings
    if not findings:
        checked = "The terms, the farms' loads and results, and any adjustments were checked."
        page.section("The review found nothing", checked)
        return
    page.section(f"The review has {counted(len(findings), 'finding')}")
    for each in findings:
        accepted = "Accepted" if each.code in settled.accepted else "Nobody has accepted this"
        page.paragraph(
            f"{each.title} ({each.code})" + (f". {accepted}." if settled.closing else ""), styles.ALERT
        )
        page.paragraph(str(each))


def _verdict(settled: Settled) -> str:
    settlement, money = settled.settlement, settled.money
    accounts = settlement.accounts
    parts = [
        *settled.caution,
        f"To pay: {money(settlement.total)}, for {counted(len(accounts), 'supplier')}.",
        f"The month's milk is worth {money(sum(each.amount for each in accounts))}.",
    ]
    if settlement.terms.trial_until and any(line.on_trial for each in accounts for line in each.lines):
        parts.append(
            f"Of that, {money(sum(each.on_trial for each in accounts))} is shown and not paid, because the"
            f" trial runs until {long_day(settlement.terms.trial_until)}."
        )
    if waived := [each for each in accounts if each.waived]:
        whose = listed([each.name for each in waived], most=4)
        parts.append(f"{money(sum(each.waived for each in waived))} is waived or forfeited, for {whose}.")
    if settlement.was_closed:
        parts.append(
            f"The month was closed before, and {money(sum(each.already_paid for each in accounts))} is"
            " already on Paid for it, so only the difference is due."
        )
    if months := sorted({month for each in accounts for month in each.adjustments}):
        parts.append(
            f"Adjustments to {listed([month_name(month) for month in months])} come to"
            f" {money(sum(each.adjustment for each in accounts))}."
        )
    if settled.closing:
        parts.append(f"The month is closed, as {settled.standing}: these amounts are on Paid.")
    elif settled.is_draft:
        parts.append("This is a draft: these amounts are not on Paid until you close the month.")
    return " ".join(parts)


class _Tables:
    def __init__(self, page: Page, settled: Settled) -> None:
        self._page, self._settled, self._settlement = page, settled, settled.settlement
        self._accounts, self._terms = self._settlement.accounts, self._settlement.terms
        currency, per = settled.currency, self._terms.pay_unit
        self._cents = Measure(str(currency), 0.01, 2, currency)
        self._milk = Column(f"Milk ({per})", _MILK)
        rate = Measure(f"{currency}/{per}", 1, rate_digits(self._terms), currency)
        self._rate = Column(rate.label("Rate"), rate.number_format)
        self._average = Column(rate.label("Average rate"), rate.with_digits(rate.digits + 1).number_format)
        self._category_milk: dict[int | None, Fraction] = defaultdict(Fraction)
        for account in self._accounts:
            for line in account.lines:
                self._category_milk[line.category] += line.volume
        self._all_milk = sum(self._category_milk.values(), Fraction())

    def _money(self, *headers: str) -> list[Column]:
        return [Column.of(header, self._cents) for header in headers]

    def suppliers(self) -> None:
        def row(account: Account) -> list[Content]:
            categories = dict.fromkeys(map(self._settled.category, account.lines))
            volume = float(account.volume)
            mean_rate = sum(float(line.volume) * float(line.rate) for line in account.lines) / (volume or 1)
            return [account.name, volume, ", ".join(categories) or "No milk", mean_rate, *figures(account)]

        def figures(each: Account) -> list[int]:
            return [each.amount, each.on_trial + each.waived, each.already_paid, each.adjustment, each.to_pay]

        self._page.section(
            "By supplier",
            "To pay is the amount, less what is on trial, waived or already paid, plus the adjustment to"
            " earlier months. A minus is a deduction.",
        )
        money = self._money("Amount", "On trial or waived", "Already paid", "Adjustment", "To pay")
        totals = [sum(figures(each)[at] for each in self._accounts) for at in range(len(money))]
        self._page.table(
            [Column("Supplier"), self._milk, Column("Categories"), self._average, *money],
            map(row, self._accounts),
            ["Total", float(self._all_milk), "", "", *totals],
        )

    def reconciliation(self) -> None:
        """By category the milk is added up before it is priced, so no supplier's amount enters the sum."""
        terms, settled, milk = self._terms, self._settled, self._category_milk
        exact = [milk[at] * Fraction(rate) for at, rate in enumerate(terms.rates)]
        shown = [to_cents(each) for each in exact]
        rounded_up = sum(
            Fraction(each.amount, 100) - sum(line.amount for line in each.lines) for each in self._accounts
        )
        rounding = to_cents(rounded_up + sum(exact) - Fraction(sum(shown), 100))
        loads = Counter[int | None]()
        for account in self._accounts:
            for line in account.lines:
                loads[line.category] += line.loads
        rows: list[list[Content]] = [
            [name, float(milk[at]), limits, float(rate), shown[at], loads[at]]
            for at, (name, limits, rate) in enumerate(zip(terms.categories, settled.ranges, terms.rates))
        ]
        rows.append([NO_RESULT, float(milk[None]), "", 0.0, 0, loads[None]])
        rows.append(["Rounding to the cent", "", "", "", rounding, ""])
        columns = [Column("Category"), self._milk, Column(f"Results ({settled.lab_unit.name})"), self._rate]
        columns += [*self._money("Amount"), Column("Loads", styles.WHOLE)]
        self._page.section(
            "Does it add up?",
            "The same milk by category, times its rate. Each supplier's month is rounded once, to the cent."
            + (
                " The schedule and rules are the month's own, as on Paid."
                if self._settlement.was_closed
                else ""
            ),
        )
        by_category, by_supplier = sum(shown) + rounding, sum(each.amount for each in self._accounts)
        self._page.table(
            columns, rows, ["Total by category", float(self._all_milk), "", "", by_category, loads.total()]
        )
        received, count = self._received()
        self._page.row(
            columns, ["Milk received; suppliers' amounts", float(received), "", "", by_supplier, count]
        )
        difference = float(self._all_milk - received), by_category - by_supplier, loads.total() - count
        self._page.row(columns, ["Difference", difference[0], "", "", *difference[1:]], styles.TOTAL)

    def _received(self) -> tuple[Fraction, int]:
        """The month's milk and loads, straight from the records."""
        loads, month = self._settlement.records.loads, self._settlement.month
        first = max(month.first_day, self._terms.start).toordinal()
        volumes = loads.volume[(loads.day >= first) & (loads.day <= month.last_day.toordinal())].tolist()
        pounds = sum(volumes) * loads.pounds_per_unit / MILLIONTHS
        return pounds / self._terms.pounds_per_pay_unit, len(volumes)

    def adjustments(self) -> None:
        paid = self._settlement.records.paid
        causes = {key: cause.text for key, cause in self._settled.review.causes.items()}
        found: list[tuple[Month, str, int, int, str]] = [
            (
                month,
                account.name,
                paid[month].get(account.supplier, 0),
                cents,
                causes.get((month, account.supplier), ""),
            )
            for month, account, cents in self._settlement.changes_to_closed_months()
        ]
        if not found:
            return
        self._page.section(
            "Adjustments, by the month that they correct",
            "What a closed month is worth on today's loads and results, less what Paid holds for it.",
        )
        before, change = sum(each[2] for each in found), sum(each[3] for each in found)
        self._page.table(
            [
                Column("Supplier"),
                Column("Month"),
                *self._money("Worth now", "Paid so far", "Adjustment"),
                Column("Cause", span=4),
            ],
            (
                [name, month_name(month, short=True), was + cents, was, cents, cause[:1].upper() + cause[1:]]
                for month, name, was, cents, cause in sorted(found, key=lambda each: each[0])
            ),
            ["Total", "", before + change, before, change, ""],
        )

    def periods(self) -> None:
        settled, page, unit = self._settled, self._page, self._settled.lab_unit.name
        page.section(
            "By period",
            f"{settled.grading_rules} These amounts are not rounded.",
        )
        unrounded = self._cents.with_digits(4)
        columns = [
            Column("Supplier"),
            Column("Days"),
            Column(f"Results ({unit})"),
            Column(f"Graded on ({unit})", "General"),
            Column("Category"),
            self._milk,
            self._rate,
            Column(unrounded.label("Amount"), unrounded.number_format),
        ]
        # A sheet can repeat one row, and only on the pages after it. This table is the last and longest.
        page.repeated_row = page.next_row
        page.table(
            columns,
            (
                [
                    account.name,
                    settled.days(line) + (", trial" if line.on_trial else ""),
                    "; ".join(map(settled.result, line.results)) or None,
                    settled.mean(line) or None,
                    settled.category(line),
                    (volume := float(line.volume)),
                    float(line.rate),
                    volume * float(line.rate),
                ]
                for account in self._accounts
                for line in account.lines
            ),
        )
