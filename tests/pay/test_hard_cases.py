"""Workbooks with a clerk's slip each. Their earlier months were closed by the release of format 2."""

import csv
import shutil
from pathlib import Path

import pytest

import xlmilk as api
from tests import books
from tests.outside import ROOT

DATA, BOOK = ROOT / "tests/data/paying", Path("plant.xlsx")
SOUND = 7443.23
MONTHS = {"02": "2025-07", "05": "2025-02", "07b": "2025-02", "08": "2025-01", "12": "2027-04"}
MONTHS |= dict.fromkeys(("13", "14"), "2027-03")


@pytest.fixture
def settle(xlmilk):
    def run(number, *more, status=0, month=None):
        if not BOOK.exists():
            shutil.copyfile(next(DATA.glob(f"{number}-*")), BOOK)
        month = month or MONTHS.get(number, "2025-03")
        return xlmilk("settle", BOOK, "--month", month, "--json", *more, status=status).json

    return run


def found(data):
    return {each["code"]: each for each in data["findings"]}


def adjustments(data):
    return {each["supplier"]: each["adjustment"] for each in data["suppliers"] if each["adjustment"]}


@pytest.mark.parametrize(
    ("number", "total"), [("00", SOUND), ("10", SOUND), ("14", 31 * (5 - 6)), ("09b", SOUND - 4.5)]
)
def test_a_sound_month_closes_with_no_finding(settle, number, total):
    data = settle(number, "--close", "--strict")
    assert (data["total"], data["findings"], data["closed"]) == (pytest.approx(total), [], True)


@pytest.mark.parametrize(
    ("number", "code", "at_stake", "stops_a_script"),
    [
        ("01a", "terms-changed", 99 * (SOUND + 2 * 3718.68), True),
        ("01b", "terms-changed", SOUND + 7437.37, False),
        ("01c", "terms-changed", SOUND - 1404.12, False),
        ("03a", "load-unusual", 27619.93 - SOUND, True),
        ("03b", "load-unusual", SOUND + 2 * 3718.68, True),
        ("03c", "milk-unusual", SOUND + 2 * 3718.68, False),
        ("04a", "paid-under-other-name", 10851.86, True),
        ("04b", "paid-rows-lost", 5238.68 + 5543.24, True),
        ("04c", "paid-edited", 3365.20, True),
        ("06a", "loads-repeated", SOUND + 2 * 3718.68, True),
        ("07a", "loads-missing", (SOUND + 2 * 3718.68) * 16 / 31, False),
        ("07b", "results-missing", 12452, False),
        ("07c", "loads-missing", 6215.90, False),
        ("08", "results-too-old", 5238.68 + 3143.21, False),
        ("09a", "results-conflict", SOUND - 6046.03, True),
    ],
)
@pytest.mark.slow
def test_a_slip_stops_the_closing_until_it_is_accepted(settle, number, code, at_stake, stops_a_script):
    data = settle(number, "--close", "--strict", "--csv", "pay.csv", status=2)
    assert BOOK.read_bytes() == next(DATA.glob(f"{number}-*")).read_bytes()
    assert list(Path().iterdir()) == [BOOK] and not data["closed"] and data["errors"]
    assert found(data)[code]["at_stake"] == pytest.approx(at_stake, rel=0.03) and found(data)[code]["farms"]
    settle(number, "--close", "-o", "copy.xlsx", status=2 if stops_a_script else 0)
    closed = settle(number, "--close", "--strict", *(f"--accept={each}" for each in found(data)))
    assert code in closed["closing"]["accepted"] and code in books.sheet_rows(BOOK, "Paid")[-1][-1]


@pytest.mark.parametrize(
    ("number", "cell"), [("05", "Milk received!B83"), ("12", "Lab results!B2"), ("13", "Lab results!B6")]
)
def test_a_name_or_date_that_can_be_read_two_ways_is_refused(settle, number, cell):
    assert settle(number, "--dry-run", status=2)["errors"][0].startswith(cell)


@pytest.mark.slow
def test_a_month_closed_at_a_wrong_rate_is_revalued(settle):
    assert found(settle("01d"))["closed-on-other-terms"]["at_stake"] == 55943.10
    assert settle("01d", "--close")["total"] == 0
    assert settle("01d", "--revalue", "--close", "--csv", "pay.csv")["total"] == -55943.10
    rows = list(csv.DictReader(Path("pay.csv").read_text("utf-8-sig").splitlines()))
    assert [each["To pay"] for each in rows] == ["-55943.10", "0.00", "0.00", "0.00"]
    again = settle("01d")
    assert (again["total"], again["findings"], adjustments(settle("01d", month="2025-04"))) == (0, [], {})


def test_another_farms_limit_moves_no_closed_month(settle):
    data = settle("02", "--close", "--accept", "limit-in-doubt")
    assert adjustments(data) == {} and found(data)["limit-in-doubt"]["farms"] == ["Alder"]
    alder = data["suppliers"][0]
    assert alder["amount"] == pytest.approx(alder["volume"] * 0.5, abs=0.005)
    assert adjustments(settle("02", month="2025-08")) == {}


@pytest.mark.slow
def test_a_refund_with_a_reason_stands(settle):
    settle("04c", "--dry-run")

    def give_reason(book):
        book["Paid"]["F4"], book["Paid"]["F13"] = "Waived because", "The tank was ours"

    books.edit(BOOK, give_reason)
    data = settle("04c", "--close", "--strict")
    assert (data["total"], adjustments(data)) == (SOUND, {})
    settle("04c", "--statements", "out", month="2025-02")
    assert "The penalty is waived: The tank was ours." in next(Path("out").glob("*Dale*")).read_text("utf-8")


def test_a_draft_with_a_finding_does_not_lead_with_its_amount(settle):
    settle("01a")
    assert "Do not pay yet: the review has 2 findings. To pay" in books.sheet_text(BOOK, "Settlement")


def test_old_results_show_their_year(settle):
    settle("08", "--statements", "out")
    assert "1\xa0Mar\xa02022" in next(Path("out").glob("*Alder*")).read_text("utf-8")


def test_adopting_names_the_months_that_it_reprices(xlmilk):
    shutil.copyfile(DATA / "01b-adopt-before-closing.xlsx", BOOK)
    books.edit(BOOK, lambda book: book["Categories"].cell(5, 3, 0.5))
    assert "2025-03 had milk and is not closed" in " ".join(
        xlmilk("adopt", BOOK, "--plan", "mslop").out.split()
    )


def test_more_than_a_limit_is_paid_as_that_limit(settle):
    assert api.settle(DATA / "11-more-than-a-limit.xlsx", "2025-03").total == 0


def a_closed_load_times_100(book):
    book["Milk received"]["C9"] = 100 * book["Milk received"]["C9"].value


def renamed_except_in_the_lab(book):
    for sheet in ("Suppliers", "Milk received", "Paid"):
        for cell in (cell for row in book[sheet].iter_rows() for cell in row if cell.value == "Alder"):
            cell.value = "Aspen"


def loads_in_kilograms(book):
    book["Milk received"]["C4"] = "Volume (kg)"


def paid_in_cents(book):
    book["Paid"]["C4"] = "Amount (cents)"


@pytest.mark.parametrize(
    "slip", [a_closed_load_times_100, renamed_except_in_the_lab, loads_in_kilograms, paid_in_cents]
)
@pytest.mark.slow
def test_a_change_to_closed_months_that_is_beyond_belief_stops_a_script(settle, slip):
    settle("00", "--dry-run")
    books.edit(BOOK, slip)
    assert adjustments(settle("00", "--close", status=2))
