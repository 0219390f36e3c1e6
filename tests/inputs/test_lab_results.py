"""Lab results as labs write them."""

import pytest

from tests import books
from tests.books import LAB_HEADER, UNGRADED
from xlmilk.inputs.cells import DateSerial

COUNTS = {"Ash": ["<0.02", 0.05, "<0.02"], "Birch": [0.2, ">18", 1.3], "Cedar": [0.9, 2.2, ">18"]}
MONTHS = ["2026-01-15", "2026-02-15", "2026-03-15"]
CLEAN = [[name, date, count] for name, counts in COUNTS.items() for date, count in zip(MONTHS, counts)]


def respelled(below, above):
    rows = [[name, date, {"<0.02": below, ">18": above}.get(count, count)] for name, date, count in CLEAN]
    return [LAB_HEADER, *rows]


def with_qualifier(count):
    return [count[0], count[1:]] if isinstance(count, str) else [None, count]


FORMS = {
    "spaces": respelled("< 0.02", "> 18"),
    "ND and TNTC": respelled("ND", "TNTC"),
    "words": respelled("not detected", "greater than 18"),
    "zero": respelled(0, "≥18"),
    "decimal commas": respelled("<0,02", ">18,0"),
    "qualifier column": [
        ["FarmID", "Date", "GreaterLess", "Concentration (MPN/mL)"],
        *([name, date, *with_qualifier(count)] for name, date, count in CLEAN),
    ],
    "no results and failures": [
        LAB_HEADER,
        *CLEAN,
        ["Ash", None, "NA"],
        ["Ash", None, None],
        ["Ash", None, 0, "LAB ERROR"],
        ["Birch", None, "lab error"],
    ],
    "other tests": [
        ["Supplier", "Date", "Result (MPN/mL)", "Test"],
        *([*row, "PSC"] for row in CLEAN),
        ["Ash", MONTHS[0], "1,100", "BAB"],
        ["Ash", None, "junk", "Mesophilic spores"],
    ],
    "unknown headers, known contents": [
        ["Farm", "Date", "Qual", "Result", "Units", "Parameter", "Status"],
        *([name, date, *with_qualifier(count), "MPN/mL", "P.S.C.", "final"] for name, date, count in CLEAN),
        ["Ash", None, None, 40, "CFU/mL", "Non-psychrotolerant spores", None],
        ["Ash", None, None, 40, "CFU/mL", "MSC", None],
        ["Ash", None, None, 0, "MPN/mL", "PSC", "Failed"],
    ],
    "two columns of notes": [
        [*LAB_HEADER, "Comments"],
        *([*row, "retest after lab error"] for row in CLEAN),
        ["Ash", None, 0, "cloudy", "Lab err."],
    ],
    "a second count column": [
        ["Supplier", "Count (MPN/mL)", "Count 2 (MPN/mL)"],
        *([name, count, count] for name, _, count in CLEAN),
    ],
    "replicate rows": [LAB_HEADER, *CLEAN, *CLEAN],
    "replicate columns": [
        ["Supplier", "Rep 1 (MPN/mL)", "Rep 2 (MPN/mL)"],
        *([name, count, count] for name, _, count in CLEAN),
    ],
    "grid": [
        ["Psychrotolerant spores, MPN/mL"],
        ["Farm", "Jan", "Feb", "Mar", "Apr"],
        *([name, *counts] for name, counts in COUNTS.items()),
    ],
    "grid of dates": [
        ["Farm (MPN/mL)", *map(DateSerial, (46023, 46054, 46082))],
        *([name, *counts] for name, counts in COUNTS.items()),
    ],
    "grid with units": [
        ["Farm", *(f"{month}-26 (MPN/mL)" for month in ("Jan", "Feb", "Mar"))],
        *([name, *counts] for name, counts in COUNTS.items()),
    ],
}


def fits(rows):
    return [
        figure
        for each in books.study(Suppliers=UNGRADED, Lab_results=rows).suppliers
        for figure in (each.fit.mean, each.fit.sd, each.fit.tests, each.fit.non_detects)
    ]


@pytest.mark.parametrize("form", FORMS)
def test_a_form_fits_like_the_clean_list(form):
    clean = fits([LAB_HEADER, *CLEAN])
    assert clean[2:4] == [3, 2]
    assert fits(FORMS[form]) == pytest.approx(clean)


def test_a_bound_is_not_read_as_its_number():
    assert fits([LAB_HEADER, *CLEAN])[0] < fits(respelled(0.02, ">18"))[0] - 0.1


def test_what_is_left_out_is_listed():
    study = books.study(Suppliers=UNGRADED, Lab_results=[*FORMS["no results and failures"], ["Elm", None, 1]])
    assert 'Lab results!C11: the test of "Ash" has no result' in books.said(study, "failed-test")
    assert 'Lab results!C13: the test of "Ash" failed ("LAB ERROR")' in books.said(study, "failed-test")
    assert 'Lab results!A15: "Elm"' in books.said(study, "unknown-supplier")


def test_a_typed_usual_category_stands():
    suppliers = [books.SUPPLIERS[0], ["Ash", 100, 5], ["Birch", 100, None], ["Cedar", 100, None]]
    assert [
        each.usual_category
        for each in books.study(Suppliers=suppliers, Lab_results=[LAB_HEADER, *CLEAN]).suppliers
    ] == [5, 5, 5]
    assert books.study(Suppliers=UNGRADED, Lab_results=[LAB_HEADER, *CLEAN]).suppliers[0].usual_category == 2


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            [["Supplier", "Count"], ["Ash", 1]],
            (
                'Lab results!B1: the header "Count" has no unit, and none is guessed. Put the unit in'
                ' brackets, as in "Count (MPN/mL)"'
            ),
        ),
        (
            [["Farm", "Result", "Units"], ["Ash", 0.05, "MPN/mL"], ["Ash", 130, "MPN/L"]],
            'Lab results!C3: the unit is "MPN/L" here',
        ),
        (
            [*FORMS["grid"], [], ["Mesophilic spores"], *FORMS["grid"][1:]],
            'Lab results!A7: "Mesophilic spores" seems to start a second table',
        ),
        ([["Farm (MPN/mL)", "Jan", "Feb", "Notes"], ["Ash", 1, 0, "Feb: lab error"]], "Lab results!D2"),
        ([["Farm", "Jan", "Feb"], ["Ash", 1, 2]], "has no unit"),
        (
            [LAB_HEADER, ["Ash", None, -0.7]],
            'Lab results!C2: spore count is "-0.7", but a count can\'t be negative',
        ),
        ([LAB_HEADER, ["Ash", None, "20 MPN/L"]], "Lab results!C2"),
        ([["Supplier", "Test", "Count (MPN/mL)"], ["Ash", "MSC", 1]], "Lab results!B1: none of the tests"),
        ([["Supplier", "Qualifier", "Count (MPN/mL)"], ["Ash", ">", "<1"]], "Lab results!B2"),
    ],
)
def test_what_is_ambiguous_is_refused(rows, message):
    assert message in books.problems(Lab_results=rows)
