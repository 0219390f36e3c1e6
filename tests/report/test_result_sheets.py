import openpyxl
import pytest

from tests import books
from tests.outside import validator_errors
from tests.xlsx.soundness import assert_sound

EVERYTHING = {
    "Value of one more day": 0.004,
    "Shelf-life source": "Growth model",
    "Minimum gap between categories": 0.02,
    "Confidence": 80,
    "Planning horizon": 1.5,
}
YOURS = [
    ["Category", "Upper limit (MPN/mL)", "Your premium ($/cwt)"],
    [1, 0.03, 0.3],
    [2, 0.1, 0.2],
    [3, 0.3, 0.1],
    [4, 1.3, 0],
    [5, None, -0.25],
]


@pytest.mark.slow
def test_every_sheet_of_a_full_analysis(xlmilk, tmp_path):
    path = books.write_book(tmp_path / "a.xlsx", Settings=books.settings(EVERYTHING), Categories=YOURS)
    their_errors = validator_errors(path)
    data = xlmilk("analyze", path, "--json").json
    book = openpyxl.load_workbook(path, data_only=True)

    def named(name):
        [(sheet, cell)] = book.defined_names[f"xlmilk_{name}"].destinations
        return book[sheet][cell].value

    for plan in ("mslop", "mpbop", "best_return", "your_schedule"):
        shown = [named(f"{plan}_{figure}") for figure in ("shelf_life", "daily_cost", "npv", "break_even")]
        assert shown == pytest.approx(
            [data[plan][key] for key in ("shelf_life_days", "daily_cost", "npv", "break_even")]
        )
        parts = ("equipment_cost", "shrinkage_cost", "test_cost", "premium_cost", "penalty_income")
        assert sum(named(f"{plan}_{part}") for part in parts) == pytest.approx(data[plan]["daily_cost"])
    assert data["your_schedule"]["premiums_per_cwt"] == [0.3, 0.2, 0.1, 0, -0.25]
    summary = books.sheet_text(path, "Summary")
    for expected in (
        "with 80% confidence",
        "Minimum gap between categories | Budget plan",
        "Confidence of 80% | Target plan",
        "no study has tested",
    ):
        assert expected in summary
    assert "One degree C colder at every stage would add" in books.sheet_text(path, "Spoilage")
    assert "DIFFERS" not in books.sheet_text(path, "Checks")
    for name in (
        "Summary",
        "Premiums",
        "Supplier payments",
        "Cash flow",
        "Trade-off",
        "Spoilage",
        "Sensitivity",
        "Risk",
    ):
        sheet = book[name]
        assert sheet._charts, name
        # A height that is not stated is one page.
        tall = None if sheet.title == "Premiums" else 0
        assert (sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight) == (True, tall)
        assert [
            cell.coordinate
            for row in sheet.iter_rows()
            for cell in row
            if isinstance(cell.value, float) and cell.number_format == "General"
        ] == []
    labels = book["Summary"]._charts[0].series[0].dLbls
    assert (labels.showVal, labels.showSerName, labels.showCatName) == (True, False, False)
    assert {each.smooth for each in book["Trade-off"]._charts[0].series} == {False}
    assert_sound(path)
    assert validator_errors(path) == their_errors


def test_the_premiums_sheet_gives_limits_in_the_labs_unit(xlmilk, example):
    plan = xlmilk("solve", example, "--json").json["mslop"]
    rows = [row for row in books.sheet_rows(example, "Premiums") if row[0] in list("12345")][:5]
    assert [row[1] for row in rows[:4]] == pytest.approx(
        [53.5 / 1900, 203.5 / 1900, 645.5 / 1900, 2467 / 1900], rel=1e-4
    )
    assert [row[3] for row in rows] == plan["premiums_per_cwt"]


def test_a_check_that_does_not_reconcile_says_so(xlmilk, example, monkeypatch):
    monkeypatch.setattr("xlmilk.analysis.yearly.DAYS_PER_YEAR", 360)
    xlmilk("solve", example)
    assert "DIFFERS" in books.sheet_text(example, "Checks")


@pytest.mark.slow
def test_without_a_goal_the_summary_says_what_to_fill_in(xlmilk, tmp_path):
    path = books.write_book(tmp_path / "a.xlsx", Settings=None)
    xlmilk("analyze", path)
    assert "No goal is set" in books.sheet_text(path, "Summary")
