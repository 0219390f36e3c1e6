"""Rows, sheets and settings that are left out or repeated get a word, and its remedy works."""

import datetime as dt
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from tests import books
from tests.books import LAB_HEADER, SUPPLIERS
from xlmilk.inputs import schema

HERDS = ["Supplier", "Volume (lb/day)", "Usual category", "Herd size"]
LAB = [
    [name, f"2026-0{month}-15", round(0.07 * month * len(name) + at / 100, 2)]
    for month in range(1, 5)
    for at, name in enumerate(("Ash", "Birch", "Cedar"))
]


def warned(code, **sheets):
    return books.said(books.study(**sheets), code)


@pytest.mark.parametrize("dry", [["Beech", 0, 3], ["Beech", 0, None, 80], ["Beech", None, None, 0]])
def test_a_dry_farm_is_left_out_with_its_results(dry):
    study = books.study(
        Suppliers=[HERDS, *SUPPLIERS[1:], dry], Lab_results=[LAB_HEADER, *LAB, ["Beech", None, 9]]
    )
    assert study.suppliers == books.study(Lab_results=[LAB_HEADER, *LAB]).suppliers
    assert "left out: Beech" in books.said(study, "no-milk")
    assert "Lab results!A14: 1 result " in books.said(study, "no-milk")
    assert "unused: Beech" in books.said(study, "no-milk")


def test_a_plant_needs_some_milk():
    assert "no supplier has any milk" in books.problems(Suppliers=[HERDS, ["A", 0, 2]])
    assert books.study(Suppliers=[HERDS, ["A", 5000, 2, 0]]).suppliers[0].packages_per_day == 1200


def test_a_yield_per_cow():
    assert "per cow?" in warned("unusual-volume", Suppliers=[HERDS, ["A", 66, 2, 900]])
    assert "per cow" in warned("unusual-volume", Suppliers=[HERDS, ["A", 66, 2], ["B", 77, 3]])
    assert books.study(Suppliers=[HERDS, ["A", 66 * 900, 2, 900]]).warnings == ()


@pytest.mark.parametrize(
    "value", [np.int64(300), np.uint16(300), np.float32(300), np.array(300), Decimal(300), Fraction(600, 2)]
)
def test_a_programs_numbers_are_read(value):
    assert books.study({"Daily budget": value}).aims.budget == 300


def test_a_programs_other_values_are_read():
    given = {"Penalties may fund equipment": np.False_, "Premium step": np.float32(0.1), "Daily budget": None}
    study = books.study(given)
    contract = study.problem.contract
    assert (contract.penalties_may_fund_equipment, contract.step, study.aims.budget) == (False, 0.1, None)


@pytest.mark.parametrize(
    "value",
    [
        *(
            "NaN",
            "nan",
            "NULL",
            "NA",
            "inf",
            "-Infinity",
            "<NA>",
            float("nan"),
            float("inf"),
            np.float32("nan"),
        ),
        *(pd.NA, pd.NaT, Decimal("sNaN"), pytest.param(10**400, id="huge"), [300], 1j, dt.date(2026, 1, 1)),
    ],
)
def test_what_is_no_value_is_refused(value):
    assert "--set: Daily budget is" in books.problems({"Daily budget": value})


def test_a_goal_is_skipped_by_a_blank_and_never_quietly_by_nan():
    assert books.study({"Daily budget": ""}).aims.budget is None
    assert warned("read-as-blank", Settings=books.settings({"Daily budget": "NaN"}))


def test_a_setting_given_twice():
    rows = [["Setting", "Value", "Unit"], ["Daily budget", 365, "$/day"], ["Budget", 365, "$/year"]]
    assert "Settings!B3: Daily budget" in warned("given-twice", Settings=rows)
    assert "given-twice" in books.codes(books.study({"Budget": 1, "Daily budget": 2}))


def undated(rows):
    return [[name, None, count] for name, _, count in rows]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (LAB + LAB[-3:], "rows 14 to 16. They were taken for replicates"),
        (undated(LAB + LAB), "rows 14 to 25. Without a date, each counted"),
        (undated(LAB + LAB[6:]), "rows 14 to 19"),
        (undated(sorted(LAB + LAB)), "rows 3, 5, 7"),
    ],
)
def test_lab_results_pasted_twice(rows, message):
    assert message in warned("results-repeated", Lab_results=[LAB_HEADER, *rows])


def test_equal_results_are_not_taken_for_a_paste():
    chance = random.Random(1)
    rows = [[name, None, chance.choice(["<0.02", 0.02, 0.05, 0.13])] for name, _, _ in LAB * 40]
    assert not warned("results-repeated", Lab_results=[LAB_HEADER, *rows])
    assert books.study(Suppliers=books.UNGRADED, Lab_results=[LAB_HEADER, LAB[0], *LAB]).warnings == ()


@pytest.mark.parametrize(
    ("sheet", "column", "source", "other"),
    [
        (schema.STRAINS, 1, "Table", "Growth model"),
        (schema.COLD_CHAIN, 3, "Table", "Growth model"),
        (schema.SHELF_LIFE, 1, "Growth model", "Table"),
    ],
)
def test_a_changed_sheet_that_is_not_in_use(sheet, column, source, other):
    def with_source(source):
        changes = {"Shelf-life source": source} | ({} if source == "Table" else {"Packages simulated": 100})
        return books.study(Settings=books.settings(changes), **{sheet.name: rows})

    rows = [[field.header for field in sheet.columns], *map(list, sheet.template_rows)]
    assert with_source(source).warnings == ()
    rows[1][column] += 1
    assert f"to {other}" in books.said(with_source(source), "sheet-not-read")
    assert set(books.codes(with_source(other))) <= {"past-spore-free-life"}


def test_a_growth_setting_that_is_not_in_use():
    assert warned("growth-model-needed", Settings=books.settings({"Share allowed to spoil": 10}))
