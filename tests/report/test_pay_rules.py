"""The pay rules, from Settings to the results and the annex."""

import datetime as dt
import math
import re
import statistics

import numpy as np
import openpyxl
import pytest

from tests import books
from xlmilk.analysis import regimes
from xlmilk.analysis.solution import solve
from xlmilk.inputs.cells import DateSerial
from xlmilk.inputs.parsing.units import PackageSize, conversion
from xlmilk.inputs.readers.lab_unit import LabUnit
from xlmilk.inputs.readers.study import read_study
from xlmilk.model.problem import category_of
from xlmilk.workflows.run import Run

MOST, LEAST = "Maximum gap between categories", "Minimum gap between categories"
RULES = {"Test every": 2, "Tests averaged": 4, MOST: 0.3}
DATES = {"Program start": "2027-01-04", "Trial until": "31 March 2027"}
EURO = {"Currency": "EUR", "Exchange rate": 0.9, "Pay unit": "100 kg"}
OWN = [["Category", "Upper limit (MPN/L)", "Your premium"], [1, 30, 0.5], [2, 300, 0.25], [3, None, -0.1]]
THREE_GRADES = [books.SUPPLIERS[0], ["Ash", 12000, 1], ["Birch", 30500, 2], ["Cedar", 8000, 3]]


@pytest.mark.parametrize(
    "value", ["2027-01-04", "4 Jan 2027", 46391, dt.date(2027, 1, 4), dt.datetime(2027, 1, 4, 9)]
)
def test_a_date_is_read_from_an_override(value):
    assert books.study({"Program start": value}).program_start == dt.date(2027, 1, 4)


@pytest.mark.parametrize(("date1904", "serial"), [(False, 46391), (True, 44929)])
def test_a_date_cell_is_read_in_its_date_system(date1904, serial):
    grid = books.grid("Settings", books.settings({"Program start": DateSerial(serial)}))
    grid.date1904 = date1904
    assert books.study(Settings=grid).program_start == dt.date(2027, 1, 4)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"Program start": "3/4/2027"}, "may be 2027-03-04 or 2027-04-03"),
        ({"Program start": "soon"}, "not a date"),
        ({"Program start": "2027-05-01", "Trial until": "2027-04-30"}, "before Program start"),
        ({"Test every": 1.5}, "whole number"),
        ({"Tests averaged": 0}, "from 1 to 52"),
    ],
)
def test_a_bad_rule_is_refused_at_its_cell(changes, said):
    assert re.search(rf"Settings!B\d+: .*{said}", books.problems(Settings=books.settings(changes)))


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({MOST: 0.05, LEAST: 0.1}, "below the Minimum gap"),
        ({MOST: 0.019, LEAST: 0.011}, "in whole steps of 0.01 $/cwt is below"),
        ({MOST: 0.004}, "less than one Premium step"),
        ({LEAST: 0.004}, "so 0.01 $/cwt was used"),
        ({MOST: 0.705}, "so 0.7 $/cwt was used"),
        ({MOST: 0.3, "Maximum penalty": 0.5}, "penalty can be at most 0.3 $/cwt, and not the 0.5"),
        ({"Test every": 13, "Tests averaged": 6}, "room for 5 tests"),
    ],
)
def test_a_rule_that_does_not_hold_as_typed_is_named(changes, said):
    assert said in books.warnings(books.study(changes))


def test_rules_that_agree_get_no_warning():
    assert not books.study({**RULES, MOST: 0.6, LEAST: 0.07}).warnings


@pytest.mark.parametrize(
    ("changes", "sheets"),
    [
        ({"Confidence": 80, "Planning horizon": 0.3}, {}),
        ({"Shelf-life source": "Growth model", "Packages simulated": 500}, {}),
        (EURO, {}),
        ({}, {"Deliveries": books.deliveries(70)}),
    ],
)
def test_the_rules_hold_with_the_other_features(changes, sheets):
    solution = solve(books.study({**RULES, "Premium program": "Required", **changes}, **sheets))
    study, plan = solution.study, solution.plans["mslop"]
    assert max(-np.diff(study.shown_premiums(plan.premiums))) <= 0.3 + 1e-9
    days = study.problem.horizon.days
    tests = len(study.suppliers) * math.ceil(days / 14)
    assert plan.test_cost == pytest.approx(tests * study.problem.test_cost / days)
    assert solution.without_rule.keys() == RULES.keys()


def test_regimes_are_solved_again_and_their_misjudgments_counted():
    counts = [0.05, 0.05, 0.05, 20, 0.05, 0.05, 0.05, 0.05]
    loads = [
        [str(dt.date(2026, 1, 5) + dt.timedelta(7 * at)), "Ash", 9e4, each, None]
        for at, each in enumerate(counts)
    ]
    sheets = {"Suppliers": books.SUPPLIERS[:2], "Deliveries": [books.DELIVERIES_HEADER, *loads]}
    required = {"Premium program": "Required"}
    found = regimes.compare(solve(books.study({**required, "Test every": 3}, **sheets)))
    found = {(each.test_every, each.tests_averaged): each for each in found}
    assert [key for key, each in found.items() if each.is_own] == [(3, 1)]
    # The one high count misgrades its own week, a period of three, or the four means that hold it.
    assert [found[key].outside_usual * 8 for key in ((1, 1), (3, 1), (1, 4), (2, 4))] == [1, 3, 4, 0]
    assert found[2, 4].lab_bill == pytest.approx(4 * 21 / 50)
    direct = solve(books.study({**required, "Test every": 2, "Tests averaged": 4}, **sheets))
    assert found[2, 4].best["mslop"].plan == direct.plans["mslop"]


CONTAMINATED = {"Shelf-life source": "Growth model", "Packages simulated": 500, "Contaminated packages": 59}


def test_a_program_for_collecting_penalties_is_named_and_both_remedies_work():
    solution = solve(books.study(CONTAMINATED))
    charged = f"${solution.plans['mslop'].penalty_income * 365:,.0f}"
    assert f"collect penalties: it charges farms {charged} a year, pays them $0" in books.warnings(solution)
    for remedy in ({"Penalties may fund equipment": "No"}, {"Maximum penalty": 0}):
        assert "collect penalties" not in books.warnings(solve(books.study(CONTAMINATED | remedy)))


def test_penalties_on_clean_farms_are_named_and_the_remedy_works():
    def warned(changes):
        loads = [
            [str(dt.date(2026, 1, 5) + dt.timedelta(7 * week)), name, pounds, count, None]
            for week in range(16)
            for name, pounds, count in (("Ash", 9e5, 1 if week % 8 == 7 else 0.01), ("Cedar", 1e4, 1))
        ]
        suppliers = [each for each in THREE_GRADES if each[0] != "Birch"]
        sheets = {"Suppliers": suppliers, "Deliveries": [books.DELIVERIES_HEADER, *loads]}
        own = [OWN[0], [1, 30, 0], [2, 300, 0], [3, None, -0.1]]
        return books.warnings(
            solve(books.study({"Premium program": "Excluded", **changes}, Categories=own, **sheets))
        )

    assert re.search(r"usually clean .* or 92%\. Set Tests averaged to 4: .* charge them \$0\.", warned({}))
    assert "usually clean" not in warned({"Tests averaged": 4})


def annex(changes=None, **sheets):
    book = books.book(**sheets)
    page = Run.of(book, read_study(book, changes)).report().pages[1]
    return "\n".join(str(cell.value) for (row, _), cell in page.cells.items() if row >= page.print_from)


def test_the_annex_has_the_adopted_schedule_in_the_labs_unit_and_an_example_that_checks():
    lab = [
        ["Supplier", "Spore count (spores/L)"],
        *([name, 40 * at] for at in (1, 2, 9) for name in ("Ash", "Birch")),
    ]
    text = annex(RULES | DATES | EURO, Suppliers=THREE_GRADES, Categories=OWN, Lab_results=lab)
    assert (
        "Spore count (spores/L)\nPremium (EUR/100 kg)\n1\nUp to 30\n0.5\n2\nAbove 30, up to 300\n0.25" in text
    )
    for said in ("every 2 weeks", "latest 4 results", "4 January 2027", "31 March 2027"):
        assert said in text
    assert not re.search(r"(?i)draft|budget|target|MSLOP|shelf|Ash|Birch|\$|cwt", text)
    counts, mean = re.search(
        r"\(([\d. ×]+)\) to the power 1/4, or about ([\d.]+)\. That is category 2", text
    ).groups()
    assert statistics.geometric_mean(map(float, counts.split("×"))) == pytest.approx(float(mean), rel=0.005)
    assert 30 < float(mean) <= 300
    assert "25,000 kg of milk at EUR 0.25/100 kg, EUR 62.50 is added" in text


def test_the_annex_is_a_draft_until_a_schedule_is_adopted_and_follows_deliveries_logarithms():
    header = ["Date", "Supplier", "Volume (lb)", "Spore count (log10 MPN/L)", "Tested"]
    text = annex(
        {"Premium program": "Required", "Tests averaged": 2}, Deliveries=[header, *books.deliveries()[1:]]
    )
    assert "Draft" in text
    assert "Up to 1.4496" in text
    assert "add them up and divide by 2" in text


@pytest.mark.parametrize("name", ["MPN/mL", "MPN/L", "log10 CFU/mL"])
def test_no_count_falls_on_the_wrong_side_of_a_limit_as_shown(name):
    unit = LabUnit.of(name, conversion(name, "log10 MPN/package", PackageSize()))
    for level in np.random.default_rng(1).uniform(-1, 5, 200).tolist():
        shown = unit.limit(level)
        last_digit = 1e-5 if unit.is_log else 10.0 ** (math.floor(math.log10(shown)) - 5)
        levels = np.array([unit.to_level(shown), unit.to_level(shown + last_digit)])
        assert category_of(levels, (level,)).tolist() == [0, 1]


@pytest.mark.slow
def test_files_carry_the_rules(xlmilk, tmp_path):
    path = books.write_book(tmp_path / "a.xlsx", Settings=books.settings(RULES | DATES))
    data = xlmilk("analyze", path, "--json").json
    assert data["mslop"]["without_rule"].keys() == RULES.keys()
    (own,) = (each for each in data["sensitivity"]["by_testing"] if each["is_own"])
    assert own["test_cost"] == pytest.approx(3 * 27 * 21 / 365)
    assert "Test every 2 weeks, not weekly" in books.sheet_text(path, "Summary")
    assert "The mean of 4 tests (yours)" in books.sheet_text(path, "Sensitivity")
    sheet = openpyxl.load_workbook(path)["Premiums"]
    assert (
        sheet[re.search(r"!\$A\$(\d+)", sheet.print_area).expand(r"A\1")].value == "Annex on spore premiums"
    )
    xlmilk("anonymize", path, "-o", tmp_path / "b.xlsx")
    changes = xlmilk("diff", books.write_book(tmp_path / "plain.xlsx"), tmp_path / "b.xlsx").out
    for said in (
        "Test every: 1 week -> 2 weeks",
        "Trial until: blank -> 2027-03-31",
        f"{MOST}: blank -> 0.3",
    ):
        assert said in changes
