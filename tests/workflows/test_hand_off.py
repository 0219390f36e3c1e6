"""What lets the receiver of a workbook trust it."""

import csv
import shutil

import pytest

from tests import books
from tests.inputs.test_lab_results import CLEAN
from tests.outside import resaved_by_libreoffice
from tests.xlsx.soundness import parts
from xlmilk.report.sheets.change_detector import CHANGED
from xlmilk.version import VERSION


def set_cell(sheet, address, value):
    return lambda book: book[sheet].__setitem__(address, value)


@pytest.mark.slow
def test_results_say_how_they_were_made_and_check_whether_they_still_match(xlmilk, example):
    assert "no results yet" in xlmilk("check", example).out
    xlmilk("solve", example, "--set", "Daily budget=200")
    for expected in (
        f"xlmilk {VERSION}",
        "UTC",
        "CBC through PuLP",
        "Overrides | Daily budget=200",
        "Fingerprint of the inputs",
    ):
        assert expected in books.sheet_text(example, "Checks")
    assert "match the inputs, but were made with overrides" in xlmilk("check", example).out
    xlmilk("solve", example)
    books.edit(example, set_cell("Settings", "D7", "a note of my own"))
    assert "match the inputs." in xlmilk("check", example).out
    books.edit(example, set_cell("Supplier payments", "D10", -1))
    assert "someone has typed on Supplier payments" in xlmilk("check", example).out
    books.edit(example, set_cell("Suppliers", "B6", 11901))
    assert "out of date" in xlmilk("check", example).out


SHORT_EDITS = {
    "number": set_cell("Suppliers", "B6", 11901),
    "word of the same length": set_cell("Costs", "F5", "Excluded"),
    "blank filled": set_cell("Costs", "D5", 0),
    "cleared": set_cell("Settings", "B7", None),
    "row added": set_cell("Suppliers", "A40", "New farm"),
    "first lab result": set_cell("Lab results", "C5", 0.1),
    "column added": set_cell("Lab results", "E4", "Qualifier"),
}
DIVIDED_EDITS = {
    "less": set_cell("Suppliers", "B2", 32.876712),
    "more": set_cell("Suppliers", "B2", 32.876713),
    "text": set_cell("Suppliers", "B2", "dry"),
}
LONG_EDITS = {
    "count": set_cell("Deliveries", "D3000", 0.0801),
    "supplier": set_cell("Deliveries", "B2999", "Cedar"),
    "tested": set_cell("Deliveries", "E17", "Yes"),
}


@pytest.mark.slow
def test_the_banner_shows_by_ordinary_formulas_once_an_input_changes(xlmilk, example, tmp_path):
    long = books.write_book(tmp_path / "long.xlsx", Deliveries=books.deliveries(1050))
    suppliers = [books.SUPPLIERS[0], *([name, pounds / 365, 3] for name, pounds, _ in books.SUPPLIERS[1:])]
    divided = books.write_book(tmp_path / "divided.xlsx", Suppliers=suppliers)
    expected = {}
    for source, edits in ((example, SHORT_EDITS), (long, LONG_EDITS), (divided, DIVIDED_EDITS)):
        xlmilk("solve", source)
        for name, edit in {"untouched": set_cell("Suppliers", "K30", "aside"), **edits}.items():
            path = shutil.copyfile(source, tmp_path / f"{source.stem} {name}.xlsx")
            # Saving with openpyxl drops the stored values, so LibreOffice has to work them out.
            books.edit(path, edit)
            expected[path] = "" if name == "untouched" else CHANGED
    banners = {
        path: books.FileBook.open(calculated).grid("Summary").get(2, 0)
        for path, calculated in zip(expected, resaved_by_libreoffice(*expected))
    }
    assert banners == expected


def test_diff_speaks_in_business_terms(xlmilk, tmp_path):
    books.write_book(tmp_path / "old.xlsx")
    suppliers = [books.SUPPLIERS[0], ["Ash", 15000, 2], ["Birch", 30500, 3], ["Elm", 8000, 5]]
    costs = [
        ["Technology", "Fixed cost ($/day)"],
        ["Microfiltration", 120],
        ["Single bactofugation"],
        ["Double bactofugation"],
    ]
    books.write_book(
        tmp_path / "new.xlsx",
        Suppliers=suppliers,
        Costs=costs,
        Settings=books.settings({"Daily budget": 200}),
    )
    said = xlmilk("diff", "old.xlsx", "new.xlsx").out
    for expected in (
        "Daily budget: 150 $/day -> 200 $/day",
        'Supplier "Ash": volume 12,000 lb/day -> 15,000 lb/day',
        'Supplier "Cedar" was removed',
        'Supplier "Elm" was added',
        'Technology "Microfiltration": fixed cost $310.00/day -> $120.00/day',
        "the equipment changes",
    ):
        assert expected in said
    assert "The inputs are the same." in xlmilk("diff", "old.xlsx", "old.xlsx").out


SECRETS = [
    "Ash",
    "Birch",
    "Cedar",
    "Elmhurst",
    "Northfield",
    "Vendorix",
    "Gold tier",
    "grumpy",
    "Payroll",
    "Depotville",
    "openpyxl",
]


@pytest.mark.parametrize("supply", ["lab", "deliveries"])
@pytest.mark.slow
def test_an_anonymized_copy_solves_the_same_and_names_no_one(xlmilk, tmp_path, supply):
    lab = [
        [*books.LAB_HEADER, "Sample"],
        *([*row, "grumpy", f"{row[0]}-{row[1]}"] for row in CLEAN),
        ["Elmhurst", None, 1],
        ["Ash", None, 0, "lab error"],
    ]
    path = books.write_book(
        tmp_path / "plant.xlsx",
        Settings=books.settings(
            {"Plant": "Northfield", "Shelf-life source": "Growth model", "Cold chain in use": "Depotville"}
        ),
        Suppliers=[["Northfield farms"], [*books.UNGRADED[0], "Phone"], *books.UNGRADED[:0:-1]],
        Costs=[
            ["Technology", "Group", "Log reduction", "Fixed cost ($/year)"],
            ["Vendorix 9", "Vendorix", 2, 40000],
            ["Microfiltration"],
        ],
        Categories=[["Category", "Upper limit (MPN/mL)"], ["Gold tier", 0.05], ["Fair", 0.5], ["Poor"]],
        Cold_chain=[
            ["Chain", "Stage", "Temperature (F)"],
            ["other", "a", 50],
            ["Depotville", "Depotville", 42],
        ],
        Payroll=[["Ash", 1]],
        **({"Lab_results": lab} if supply == "lab" else {"Deliveries": books.deliveries()}),
    )
    original = xlmilk("solve", path, "--json").json
    xlmilk("anonymize", path, "-o", "shared.xlsx")
    everything = b"".join(parts(tmp_path / "shared.xlsx").values()).decode()
    assert [secret for secret in SECRETS if secret in everything] == []
    copy = xlmilk("solve", "shared.xlsx", "--json").json
    assert books.headlines(copy) == pytest.approx(books.headlines(original), rel=1e-12)
    assert copy["mslop"]["premiums_per_cwt"] == original["mslop"]["premiums_per_cwt"]
    with (tmp_path / "shared-key.csv").open(encoding="utf-8-sig") as file:
        assert {("Supplier 2", "Birch"), ("Technology 1", "Vendorix 9"), ("(plant)", "Northfield")} <= set(
            map(tuple, csv.reader(file))
        )


def test_the_real_farms_anonymize_to_the_same_figures(xlmilk, real_farms):
    xlmilk("anonymize", real_farms, "-o", "shared.xlsx")
    assert books.figures(xlmilk("solve", "shared.xlsx", "--json", "--dry-run").json) == books.figures(
        xlmilk("solve", real_farms, "--json", "--dry-run").json
    )
    assert "would lose its names" in xlmilk("anonymize", real_farms, "-o", real_farms, status=2).err
