"""The contract in words: dates, money and the grading rule, the same on every sheet and page."""

import datetime as dt

from xlmilk.pay.rules.records import Month

_MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip


def month_name(month: Month, short: bool = False) -> str:
    return f"{_MONTHS[month.number - 1][: 3 if short else None]} {month.year}"


def short_day(day: dt.date) -> str:
    return f"{day.day} {_MONTHS[day.month - 1][:3]}"


def long_day(day: dt.date) -> str:
    return f"{day.day} {month_name(Month.of(day))}"
