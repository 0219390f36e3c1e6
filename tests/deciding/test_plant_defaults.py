import openpyxl
import pytest

from tests import books
from workbooks.build import TEMPLATE
from xlmilk.inputs.readers.study import read_study
from xlmilk.xlsx.file_book import FileBook

A_PLANTS = {
    "Shelf-life source": "Growth model",
    "Value of lost milk": 20,
    "Penalties may fund equipment": "No",
    "Tests averaged": 4,
    "Maximum gap between categories": 0.2,
    "Confidence": 90,
}
GROWTH = {"Shelf-life source": "Growth model", "Shelf-life target": None}


def typed(path):
    rows = openpyxl.load_workbook(path)["Settings"].iter_rows(min_row=5, values_only=True)
    return {name: (value, note) for name, value, _, note in rows}


def tabs(path):
    return [each.title for each in openpyxl.load_workbook(path) if each.sheet_state == "visible"]


def test_a_plants_defaults_are_typed_with_a_reason_each(xlmilk, tmp_path):
    assert "--defaults" not in xlmilk("new", "a.xlsx", "--defaults", "plant").out
    for path in (tmp_path / "a.xlsx", TEMPLATE):
        cells = typed(path)
        assert {name: cells[name][0] for name in A_PLANTS} == A_PLANTS and cells["Plan for"][0] is None
        assert all("because" in cells[name][1] for name in A_PLANTS)
        assert list(cells)[1:5] == ["Plant", "Code date", "Daily budget", "Spoilage target"]
        assert tabs(path) == ["Start", "Settings", "Suppliers", "Costs", "Keeping quality", "Lab results"]
        assert "Unhide" in books.sheet_text(path, "Start")


def test_without_the_option_new_keeps_the_papers_and_names_it(xlmilk, tmp_path):
    assert "--defaults plant" in xlmilk("new", "a.xlsx", "--case", "S1", "--set", "Code date=18").out
    study = read_study(FileBook.open(tmp_path / "a.xlsx")).study
    assert typed(tmp_path / "a.xlsx")["Plan for"][0] == "Shelf life" and not study.aims.counts_spoiled


@pytest.mark.parametrize(
    ("settings", "lost_milk", "gap"),
    [(["Currency=EUR", "Exchange rate=0.9", "Pay unit=100 kg"], 40, 0.4), (["Currency=EUR"], None, None)],
)
def test_a_plants_money_is_converted_or_left_to_fill_in(xlmilk, tmp_path, settings, lost_milk, gap):
    xlmilk("new", "a.xlsx", "--defaults", "plant", *(word for each in settings for word in ("--set", each)))
    cells = typed(tmp_path / "a.xlsx")
    assert (cells["Value of lost milk"][0], cells["Maximum gap between categories"][0]) == (lost_milk, gap)


def test_a_plant_has_no_warning_from_its_defaults_and_filled_sheets_come_into_view(xlmilk, tmp_path):
    xlmilk("new", "a.xlsx", "--defaults", "plant", "--case", "M2")
    assert read_study(FileBook.open(tmp_path / "a.xlsx")).study.warnings == ()
    (tmp_path / "loads.csv").write_text("Date,Supplier,Volume (lb)\n2027-03-01,Farm 1,5000\n")
    xlmilk("new", "a.xlsx", "--add", "--milk-received", "loads.csv")
    assert "Milk received" in tabs(tmp_path / "a.xlsx") and len(tabs(tmp_path / "a.xlsx")) == 7


@pytest.mark.parametrize(
    ("settings", "fewest_spoiled"),
    [
        ({"Workbook format": 2, "Code date": 18}, False),
        ({"Workbook format": 3, "Code date": 18}, True),
        ({"Workbook format": 3}, False),
        ({"Workbook format": 3, "Code date": 18, "Plan for": "Shelf life"}, False),
        ({"Workbook format": 2, "Code date": 18, "Plan for": "Fewest spoiled"}, True),
    ],
)
def test_what_is_planned_for_and_an_anonymized_copy_keeps_it(xlmilk, tmp_path, settings, fewest_spoiled):
    path = books.write_book(tmp_path / "a.xlsx", Settings=books.settings(GROWTH | settings))
    xlmilk("anonymize", path, "-o", "b.xlsx")
    for each in (path, tmp_path / "b.xlsx"):
        assert read_study(FileBook.open(each)).study.aims.for_fewest_spoiled == fewest_spoiled


@pytest.mark.parametrize(
    ("settings", "facts"),
    [
        (
            {"Code date": 18, "Spoilage target": 9, "Shelf-life target": 20},
            ["B7: Spoilage", "Shelf-life target"],
        ),
        (
            {"Code date": 18, "Cost of a spoiled package": 1, "Value of one more day": 0.01},
            ["B7: Cost", "more day"],
        ),
        ({"Spoilage target": 9}, ["B6: Spoilage", "Code date is blank"]),
        (
            {"Code date": 18, "Workbook format": 3, "Shelf-life source": "Table"},
            ["B6: Code date", "Growth model"],
        ),
    ],
)
def test_goals_that_cannot_be_planned_for_are_refused(settings, facts):
    said = books.problems(Settings=books.settings(GROWTH | settings))
    assert all(fact in said for fact in facts)
