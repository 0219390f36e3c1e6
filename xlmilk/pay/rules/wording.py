"""The contract in words: dates, money and the grading rule, the same on every sheet and page."""

import datetime as dt

from xlmilk.pay.rules.records import Month
from xlmilk.pay.rules.valuing import PERIODS_A_RESULT_LASTS, as_money
from xlmilk.units import Currency

_MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip


def month_name(month: Month, short: bool = False) -> str:
    return f"{_MONTHS[month.number - 1][: 3 if short else None]} {month.year}"


def short_day(day: dt.date) -> str:
    return f"{day.day} {_MONTHS[day.month - 1][:3]}"


def long_day(day: dt.date, short: bool = False) -> str:
    return f"{day.day} {month_name(Month.of(day), short)}"


def money_text(cents: int, currency: Currency) -> str:
    before, after = currency.affixes
    return f"{'-' if cents < 0 else ''}{before}{as_money(abs(cents)):,}{after}"


def waiver_text(cents: int, reason: str) -> str:
    """`cents` is what the month would have been worth."""
    what = "The premium is forfeited" if cents > 0 else "The penalty is waived"
    return f"{what if cents else 'Nothing is paid or deducted'}: {reason.rstrip('.')}."


def grading_rule(every: int, averaged: int, in_logs: bool, start: dt.date | None) -> str:
    period, periods = ("week", "Weeks") if every == 1 else ("period", f"Periods of {every} weeks")
    counted_from = long_day(start) if start else "the day on which the program starts"
    opening = f"{periods} are counted from {counted_from}. All the milk of a {period} is graded on"
    if averaged == 1:
        return f"{opening} the latest result, dated up to the last day of the {period}."
    how = (
        f"The results are logarithms, so add them up and divide by {averaged}"
        if in_logs
        else f"It is the geometric mean: multiply the {averaged} results, and raise that to the power"
        f" 1/{averaged} (GEOMEAN in a spreadsheet)"
    )
    return (
        f"{opening} the average of the latest {averaged} results, dated up to the last day of the {period}."
        f" {how}. Earlier results count however old they are, and until there are {averaged}, those that"
        " there are count."
    )


def bounds_rule(in_logs: bool) -> str:
    half = "half that count (0.301 less, as a logarithm)" if in_logs else "half that count"
    return (
        f'A result of "less than" (<) a count is taken as {half}, and one of "more than" (>) a count as that'
        " count."
    )


def missing_result_rule(every: int) -> str:
    period = "week" if every == 1 else "period"
    return (
        f"If a {period} has no result, the earlier ones stand. With none in that {period} or the"
        f" {PERIODS_A_RESULT_LASTS - 1} {period}s before it, its milk gets neither premium nor penalty."
    )
