import io
import zipfile
from decimal import Decimal

import openpyxl
import pytest
import xlsxwriter

from xlmilk.errors import InputError
from xlmilk.xlsx.archive import Archive
from xlmilk.xlsx.cell_edits import add_columns, append_rows, set_cells
from xlmilk.xlsx.file_book import FileBook


def made(fill):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet("List")
        sheet.write_row(0, 0, ["Name", "Amount"])
        sheet.write_column(1, 0, ["Elm", "Oak"])
        sheet.write_column(1, 1, [1, 2], book.add_format({"num_format": "0.000"}))
        fill(sheet, book.add_worksheet("Other"))
    return Archive(file.getvalue(), "book.xlsx")


def saved(archive):
    file = io.BytesIO()
    archive.write(file)
    return file


def test_a_cell_keeps_its_look_and_text_stays_text():
    archive = made(lambda sheet, other: other.write(0, 0, "mine"))
    before = archive.read("xl/worksheets/sheet2.xml")
    set_cells(archive, "List", {(1, 1): Decimal("0.19"), (2, 0): "=1+1 <&> _x0041_", (6, 3): 4, (1, 0): None})
    sheet = openpyxl.load_workbook(saved(archive))["List"]
    assert (sheet["B2"].value, sheet["B2"].number_format, sheet["A2"].value) == (0.19, "0.000", None)
    assert (sheet["A3"].data_type, sheet.dimensions) == ("s", "A1:D7")
    assert FileBook(saved(archive).getvalue(), "").grid("List").get(2, 0) == "=1+1 <&> _x0041_"
    assert zipfile.ZipFile(saved(archive)).read("xl/worksheets/sheet2.xml") == before


def test_an_excel_table_grows_with_its_totals_and_calculated_columns():
    columns = [
        {"header": "Name", "total_string": "Total"},
        {"header": "Amount", "total_function": "sum"},
        {"header": "Twice", "formula": "=2*[@Amount]"},
    ]
    archive = made(lambda sheet, other: sheet.add_table("A1:C4", {"columns": columns, "total_row": True}))
    add_columns(archive, "List", 0, {3: "Note"})
    assert append_rows(archive, "List", 0, 2, [{0: "Ash", 1: 3, 3: "new"}, {0: "Fir", 1: 4}]) == 3
    sheet = openpyxl.load_workbook(saved(archive))["List"]
    table = sheet.tables["Table1"]
    assert (table.ref, table.autoFilter.ref, table.column_names[-1]) == ("A1:D6", "A1:D5", "Note")
    assert [cell.value for cell in sheet["A"]] == ["Name", "Elm", "Oak", "Ash", "Fir", "Total"]
    assert sheet["C5"].value == sheet["C2"].value and sheet["B5"].number_format == "0.000"


def test_a_row_of_totals_moves_down_and_counts_the_new_rows():
    archive = made(lambda sheet, other: sheet.write_row(3, 0, ["Total", "=SUM(B2:B3)", '=B4&"B4"']))
    append_rows(archive, "List", 0, 2, [{0: "Ash", 1: 3}])
    sheet = openpyxl.load_workbook(saved(archive))["List"]
    assert [cell.value for cell in sheet[5]] == ["Total", "=SUM(B2:B4)", '=B5&"B4"']


def test_totals_that_another_sheet_points_at_stay_where_they_are():
    def fill(sheet, other):
        sheet.write_row(3, 0, ["Total", "=SUM(B2:B3)"])
        other.write(0, 0, "=List!$B$4")

    archive = made(fill)
    assert append_rows(archive, "List", 0, 2, [{0: "Ash", 1: 3}]) == 4
    assert openpyxl.load_workbook(saved(archive))["List"]["B4"].value == "=SUM(B2:B3)"


@pytest.mark.parametrize(
    ("fill", "said"),
    [
        (lambda sheet, other: sheet.protect(), "Protect Sheet"),
        (lambda sheet, other: sheet.write_array_formula("B2:B3", "{=A2:A3}"), "also fills B2:B3"),
    ],
)
def test_what_can_not_be_typed_over_is_refused(fill, said):
    with pytest.raises(InputError, match=said):
        set_cells(made(fill), "List", {(1, 1): 5})
