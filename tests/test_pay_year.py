"""The example of a contract's year, and how its Settlement sheet lives among the others."""

import json
import shutil
from decimal import Decimal

import openpyxl
import pytest

from workbooks.pay_year import write_pay_year
from xlmilk.xlsx.archive import Archive
from xlmilk.xlsx.cell_edits import set_cells
from xlmilk.xlsx.file_book import FileBook

DECEMBER = ("--month", "2025-12")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    path = tmp_path_factory.mktemp("year") / "pay-year.xlsx"
    write_pay_year(path)
    return path


@pytest.fixture
def path(built, tmp_path):
    return shutil.copyfile(built, tmp_path / built.name)


def type_in(path, sheet, row, column, value):
    archive = Archive(path.read_bytes(), path.name)
    set_cells(archive, sheet, {(row, column): value})
    with path.open("wb") as file:
        archive.write(file)


def test_the_late_result_is_the_only_adjustment_and_the_lab_error_the_only_notice(xlmilk, path):
    december = json.loads(xlmilk("settle", path, *DECEMBER, "--dry-run", "--json").out)
    adjusted = {
        each["supplier"]: each["adjustments"] for each in december["suppliers"] if each["adjustments"]
    }
    # The result moves 5 to 18 November from category 3 to 2, for ten cents more a cwt.
    pounds = sum(
        row[2]
        for row in openpyxl.load_workbook(path)["Milk received"].iter_rows(min_row=5, values_only=True)
        if row[1] == "Cedar Ridge" and "2025-11-05" <= str(row[0]) < "2025-11-19"
    )
    assert adjusted == {"Cedar Ridge": {"2025-11": float(round(Decimal(pounds) / 1000, 2))}}
    assert ["The sample leaked" in each for each in december["warnings"]] == [True]


@pytest.mark.slow
def test_a_solve_leaves_the_sheets_alone_and_settling_keeps_an_edit(xlmilk, path):
    def settled():
        book = FileBook.open(path)
        return [book.grid(name).rows for name in ("Settlement", "Tracking", "xlmilk record of pay")]

    type_in(path, "Settlement", 10, 10, "Rang the farm")
    before = settled()
    xlmilk("solve", path, "--set", "Planning horizon=1")
    assert settled() == before
    assert "match the inputs" in xlmilk("check", path).out
    for _ in range(2):
        xlmilk("settle", path, *DECEMBER)
    book = FileBook.open(path)
    assert [name for name in book.sheet_names if "kept" in name] == ["Settlement (kept 1)"]
    assert book.grid("Settlement (kept 1)").rows[10][10] == "Rang the farm"
