"""Reading the sheets from which a month is settled, and what then needs a look."""

import datetime as dt

import pytest

from tests import books
from tests.pay.plant import MILK_HEADER, PAID_HEADER, day, schedule, sheets
from xlmilk.errors import InputError
from xlmilk.inputs.readers.study import read_study
from xlmilk.pay.reading.workbook import read_records
from xlmilk.pay.review.month import Review
from xlmilk.pay.review.under_review import MonthUnderReview
from xlmilk.pay.rules.records import Month
from xlmilk.pay.rules.settle import settle

MILK, LAB = sheets()["Milk_received"], sheets()["Lab_results"]


def settled(month=3, settings=None, today=dt.date(2028, 1, 1), **changes):
    reading = read_records(books.book(**sheets(settings, **changes)))
    settlement = settle(reading.records, Month(2027, month))
    cents = {each.name: each.to_pay for each in settlement.accounts}
    review = Review.of(MonthUnderReview(reading, settlement, today), ())
    return cents, [*review.findings, *review.notes]


@pytest.mark.parametrize("changes", [{}, {"Suppliers": None}])
def test_a_sound_month_needs_no_look(changes):
    assert settled(**changes) == ({"Elm": 31 * 350, "Oak": -31 * 600}, [])


@pytest.mark.parametrize(
    ("pay_unit", "unit", "volume", "rate", "cents"),
    [
        ("cwt", "lb", 100.5, 1, 101),
        ("cwt", "gal", 250, 0.35, 753),
        ("100 kg", "kg", 1150, 0.35, 403),
        ("L", "hl", 10.05, 0.001, 101),
        ("kg", "tonnes", 1.005, 0.001, 101),
    ],
)
def test_half_a_cent_goes_up_in_any_unit_and_needs_no_exchange_rate(pay_unit, unit, volume, rate, cents):
    milk = [["Date", "Supplier", f"Volume ({unit})"], [day(0), "Elm", volume]]
    terms = {"Currency": "EUR", "Pay unit": pay_unit}
    categories = schedule((rate, 0, 0), f"EUR/{pay_unit}")
    assert settled(3, terms, Milk_received=milk, Categories=categories)[0] == {"Elm": cents}


@pytest.mark.parametrize(
    ("counts", "cents"),
    [
        (["<0.2"], 350),
        (["<0.21"], 100),
        ([">1"], 100),
        ([0.01, 1], 350),
        (["ND"], 350),
        (["TNTC"], -600),
        ([0.5, "lab error"], 100),
        (["lab error"], 0),
    ],
)
def test_a_sample_is_one_result(counts, cents):
    lab = [books.LAB_HEADER, *(["Elm", day(0), count] for count in counts)]
    assert settled(Milk_received=MILK[:2], Lab_results=lab)[0] == {"Elm": cents}


@pytest.mark.parametrize(
    ("arguments", "code", "facts"),
    [
        ({"Lab_results": LAB[:3]}, "no-recent-result", ['"Oak"', " 10 loads between 2027-03-22"]),
        (
            {"Lab_results": [*LAB, ["Elm", day(3), 9, "lab error"]]},
            "failed-test",
            ["C20:", '"Elm" on 2027-03-04 failed'],
        ),
        ({"Lab_results": [*LAB, ["Elm", None, 9]]}, "result-undated", ["1 result "]),
        (
            {"Milk_received": [*MILK, [day(2), "Yew", 1234.5]]},
            "unknown-supplier",
            ["1,234.5 lb in 1 load in 2027-03"],
        ),
        (
            {"Milk_received": [*MILK, [day(-3), "Elm", 70]], "month": 2},
            "milk-before-start",
            ["70 lb in 1 load", "Program start"],
        ),
        ({"Milk_received": [*MILK, *MILK[1:9]]}, "loads-repeated", []),
        ({"Milk_received": [*MILK, ["2072-03-05", "Elm", 5]]}, "date-far-off", []),
        ({"today": dt.date(2027, 4, 2)}, "period-not-ended", ["2027-04-04"]),
        ({"month": 4}, "month-never-settled", ["2027-03"]),
        ({"month": 7}, "month-without-milk", ["2027-07"]),
    ],
)
def test_what_needs_a_look_is_said(arguments, code, facts):
    said = books.text_of(settled(**arguments)[1], code)
    assert said and all(fact in said for fact in facts)


def test_rows_of_paid_add_up_whatever_the_day():
    paid = [
        PAID_HEADER,
        ["2027-03", "Elm", 100],
        [day(20), "elm", 8.4],
        ["2027-03", "Oak", -186],
        [None, None, -77.6],
    ]
    assert settled(4, Paid=paid)[0] == {"Elm": 30 * 350 + 10, "Oak": -30 * 600}


def test_a_month_whose_loads_were_archived_stands_as_paid():
    paid = [PAID_HEADER, ["2027-03", "Elm", 108.5]]
    cents, said = settled(4, Paid=paid, Milk_received=[MILK_HEADER, *MILK[63:]])
    assert cents["Elm"] == 30 * 350 and books.text_of(said, "month-stands-as-paid")


def test_a_farm_that_left_keeps_what_it_was_paid():
    paid = [PAID_HEADER, ["2027-03", "Elm", 108.5], ["2027-03", "Oak", -186]]
    cents, said = settled(4, Paid=paid, Suppliers=[["Supplier"], ["Elm"]])
    assert cents == {"Elm": 30 * 350} and books.text_of(said, "former-supplier")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"settings": {"Program start": None}}, "Settings!B2: Program start is blank"),
        ({"Categories": schedule((None,) * 3)}, "Categories!C2: there is no schedule"),
        ({"Milk_received": None}, "Milk received: there are no loads"),
        ({"Milk_received": [MILK_HEADER, [day(0), "Elm", "lots"]]}, "Milk received!C2"),
        (
            {"Paid": [PAID_HEADER, ["2027-03", "Old Elm", 108.5]]},
            "If the farm was renamed, rename it here too",
        ),
        ({"Paid": [[*PAID_HEADER, "Terms"], ["2027-03", "Elm", 1, "net 30"]]}, "Paid!D2: terms is"),
        ({"Paid": [PAID_HEADER, ["2027-03", "Elm", 1]], "settings": {"Workbook format": 1}}, "format 1"),
    ],
)
def test_what_can_not_be_settled_is_refused(arguments, said):
    with pytest.raises(InputError, match=said):
        settled(**arguments)


def test_a_solve_reads_neither_sheet():
    plain, paying = (
        books.book(),
        books.book(Milk_received=[["Date"], ["junk"]], Paid=[PAID_HEADER, ["x", "y", "€3"]]),
    )
    assert read_study(paying).fingerprint == read_study(plain).fingerprint
    assert read_study(paying).study.warnings == read_study(plain).study.warnings


MARCH_PAID = [PAID_HEADER, ["2027-03", "Elm", 108.5], ["2027-03", "Oak", -186]]


@pytest.mark.parametrize(
    ("changes", "sheet", "earliest"),
    [
        ({"Milk_received": [MILK[0], *MILK[21:]]}, "Milk received", "2027-03-11"),
        ({"Lab_results": [LAB[0], *LAB[5:]]}, "Lab results", "2027-03-15"),
        ({"Lab_results": [LAB[0], *LAB[11:]]}, "Lab results", "2027-04-05"),
    ],
)
def test_clearing_away_old_rows_does_not_take_pay_back_quietly(changes, sheet, earliest):
    said = books.text_of(settled(4, Paid=MARCH_PAID, **changes)[1], "history-lost")
    assert f"{sheet} is now of {earliest}" in said
    assert not books.text_of(settled(4, **changes)[1], "history-lost")


def test_a_new_schedule_is_not_taken_for_lost_rows():
    _, warnings = settled(4, Paid=MARCH_PAID, Categories=schedule((0.5, 0.1, -0.5)))
    assert not books.text_of(warnings, "history-lost")


def test_pay_from_before_the_start_is_not_taken_back_quietly():
    cents, warnings = settled(4, {"Program start": "2027-04-01"}, Paid=MARCH_PAID)
    assert cents["Elm"] == (30 - 31) * 350
    said = books.text_of(warnings, "paid-before-start")
    assert "2027-03" in said and "Program start is 2027-04-01" in said


@pytest.mark.parametrize("month", ["03/2027", "3-2027", "March 2027", "2027-3"])
def test_a_month_on_paid_is_read_as_clerks_write_it(month):
    paid = [PAID_HEADER, [month, "Elm", 100], [month, "Oak", -186]]
    assert settled(4, Paid=paid)[0] == {"Elm": 30 * 350 + 850, "Oak": -30 * 600}


def test_a_listed_farm_is_no_total_even_where_its_figure_adds_up():
    name = "Total Dairy"
    cents, _ = settled(
        4,
        Suppliers=[["Supplier", "Volume (lb/day)"], ["Elm", 1000], [name, 1200]],
        Milk_received=[MILK_HEADER, *([day(n), who, 1000] for n in (30, 31) for who in ("Elm", name))],
        Lab_results=[LAB[0], ["Elm", day(28), 0.05], [name, day(28), 0.05]],
        Paid=[PAID_HEADER, ["2027-03", "Elm", 2.5], ["2027-03", name, 2.5]],
    )
    assert cents == {"Elm": 450, name: 450}
