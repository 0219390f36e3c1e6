"""Totals that pose as loads, and weeks without any."""

import datetime as dt
import random

import pytest

from tests import books


def daily(days=range(28)):
    rng = random.Random(1)
    return [(day, name, rng.randint(9000, 21000)) for day in days for name in "AB"]


def warned(code, loads):
    rows = [[str(dt.date(2026, 3, 2) + dt.timedelta(day)), name, lb, 0.2] for day, name, lb in loads]
    return books.said(books.study(Suppliers=None, Deliveries=[books.DELIVERIES_HEADER[:4], *rows]), code)


def total(loads, days, names="AB"):
    return sum(lb for day, name, lb in loads if day in days and name in names)


@pytest.mark.parametrize(("period", "every"), [(28, 1), (7, 1), (7, 2), (3, 1)])
def test_a_farms_total_for_a_period(period, every):
    loads = daily(range(0, 84, every))
    sums = [(at + period - 1, "A", total(loads, range(at, at + period), "A")) for at in range(0, 84, period)]
    assert "like a total" in warned("total-counted", loads + sums)
    assert not warned("total-counted", loads) and not warned("loads-far-apart", loads)


def test_three_days_milk_after_a_weekend_is_a_load():
    loads = [(day, "A", 30000 if day % 7 == 0 else 10000) for day in range(28) if day % 7 < 5]
    assert not warned("total-counted", loads) and not warned("loads-far-apart", loads)


@pytest.mark.parametrize("period", [1, 28])
def test_the_plants_total_under_any_name(period):
    loads = daily()
    sums = [(at, "Silo 1", total(loads, range(at, at + period))) for at in range(0, 28, period)]
    assert '"Silo 1"' in warned("total-counted", loads + sums)


@pytest.mark.parametrize(("before", "period"), [(0, 28), (0, 7), (900_000, 28)])
def test_running_totals(before, period):
    loads = daily()
    running = [
        (day, name, before + total(loads, range(day - day % period, day + 1), name)) for day, name, _ in loads
    ]
    assert "A and B keep rising" in warned("total-counted", running)


def test_a_herd_in_spring_is_no_running_total():
    assert not warned("total-counted", [(day, "A", 3000 + 200 * day) for day in range(60)])


@pytest.mark.parametrize(("days", "missing"), [(90, range(30, 60)), (28, range(7, 14)), (400, range(9, 14))])
def test_missing_days(days, missing):
    loads = daily([day for day in range(days) if day not in missing])
    assert f" {len(missing)} days" in warned("days-without-milk", loads)


def test_a_long_weekend_is_no_gap():
    loads = daily([*range(10), *range(14, 28)])
    assert not warned("days-without-milk", loads) and not warned("no-milk", loads)
