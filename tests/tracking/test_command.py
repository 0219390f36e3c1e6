"""Tracking, from a workbook file to the terminal and the JSON."""

import datetime as dt
from pathlib import Path

import pytest

from tests import books
from tests.pay.plant import MILK_HEADER
from tests.tracking.made_up_farms import START, made_up_tests
from xlmilk.tracking.farm_response import measure_response

BOOK = Path("plant.xlsx")
CATEGORIES = [
    ["Category", "Upper limit (MPN/mL)", "Your premium ($/cwt)"],
    [1, 0.03, 0.3],
    [2, 0.2, 0.1],
    [3, None, -0.2],
]


def write_plant(tests, **sheets):
    each = tests.results
    rows = [
        (f"Farm {who}", str(dt.date.fromordinal(day)), "<0.1" if bound else float(10**level))
        for who, day, level, bound in zip(each.supplier, tests.day, each.level, each.bound)
    ]
    books.write_book(
        BOOK,
        Settings=books.settings({"Program start": str(START)}),
        Suppliers=[books.UNGRADED[0], *([f"Farm {at}", 5000] for at in range(6))],
        Categories=CATEGORIES,
        Lab_results=[books.LAB_HEADER, *map(list, rows)],
        Milk_received=[MILK_HEADER, *([day, name, 35000] for name, day, _ in rows)],
        **sheets,
    )


def test_the_labs_non_detects_reach_the_estimate_as_bounds(xlmilk):
    tests = made_up_tests(0, farms=6, fall=0.5, limits=(-1, -1))
    write_plant(tests)
    data = xlmilk("settle", BOOK, "--month", "2028-02", "--json", "--dry-run").json
    tracking = data["tracking"]
    assert tracking["log_reduction"] == pytest.approx(measure_response(tests, START).fall.estimate)
    assert tracking["months"][-1]["amount"] == data["total"]
    assert tracking["farm_response_row"] and tracking["plan_amount"]


def test_a_bad_planning_input_does_not_stop_the_settlement(xlmilk):
    write_plant(
        made_up_tests(0, farms=6, weeks_before=4, weeks_after=4, limits=(-1, -1)),
        Farm_response=[["Intervention", "Log reduction"], ["Towels", "lots"]],
    )
    said = " ".join(xlmilk("settle", BOOK, "--month", "2027-03").out.split())
    assert "too early to tell" in said and "Farm response!B2" in said
    assert "Farm response!B2" in books.sheet_text(BOOK, "Tracking")
