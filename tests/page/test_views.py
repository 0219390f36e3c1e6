import pytest

from tests import books
from tests.outside import shown_by_libreoffice
from tests.page.calls import ask, texts
from xlmilk.page.chart_view import ALONE, chart_view
from xlmilk.page.number_text import number_text
from xlmilk.page.sheet_view import MOST_TABLE_ROWS, sheet_view
from xlmilk.report.page import Chart, Column, Page


@pytest.mark.parametrize(
    ("value", "number_format", "shown"),
    [
        (2.675, "0.00", "2.68"),
        (-1234.5, '"$"#,##0;-"$"#,##0', "-$1,235"),
        (1234.5, '#,##0.00" kr";-#,##0.00" kr"', "1,234.50 kr"),
        (0, "+0.00;-0.00;0.00", "0.00"),
        (0.25, "+0.0%;-0.0%;0.0%", "+25.0%"),
        (-0.001, "0.0", "0.0"),
        (-3, "#,##0", "-3"),
        (100, "0", "100"),
        (0.5, "0.00000####", "0.50000"),
        (0.1234567, "0.00000####", "0.1234567"),
        (3.0, "General", "3"),
        ("=1+1", "0.0", "=1+1"),
    ],
)
def test_numbers_are_shown_as_excel_shows_them(value, number_format, shown):
    assert number_text(value, number_format) == shown


@pytest.mark.slow
def test_the_page_shows_what_libreoffice_shows_of_the_saved_sheets(tmp_path):
    changes = {"Currency": "kr", "Exchange rate": 10, "Daily budget": 1500, "Value of one more day": 0.02}
    path = books.write_book(tmp_path / "plant.xlsx", Settings=books.settings(changes))
    result, files = ask("solve", path)
    path.write_bytes(files[path.name])
    sheets = shown_by_libreoffice(path)
    for view in result["sheets"]:
        blocks = [
            {"text": each["lines"]} if "lines" in each else each | {"fill": None}
            for each in view["blocks"]
            if each["kind"] != "charts"
        ]
        on_page = texts(blocks)
        in_file = iter(
            line for row in sheets[view["name"]] for cell in row for line in cell.splitlines() or [""]
        )
        assert len(on_page) > 10
        assert [text for text in on_page if text not in in_file] == []


def page_with(rows, widths=(10, 10, 10), total=None):
    page = Page.titled("Sheet", "Title", widths)
    return page, page.table([Column("Farm"), Column("A", "0.0"), Column("B", "0.0")], rows, total)


def test_a_long_table_keeps_its_total_and_says_that_it_is_cut():
    page, _ = page_with([[f"Farm {at}", at, 0] for at in range(1000)], (10, 10, 0), ["All", 499500, 0])
    table = sheet_view(page)["blocks"][-1]
    assert len(table["rows"]) == MOST_TABLE_ROWS + 1
    assert texts(table["rows"][-1]) == ["All", "499500.0"]
    assert "200 of 1,000 rows" in table["cut"]


def test_only_the_annex_prints_of_premiums(tmp_path):
    view = ask("solve", books.write_book(tmp_path / "plant.xlsx"))[0]["sheets"][1]
    assert view["blocks"][view["print_from"]]["text"] == "Annex on spore premiums"
    assert view["print_from"] > 0


@pytest.mark.parametrize(("kind", "length"), [("bar", "width"), ("column", "height")])
def test_bars_are_as_long_as_their_figures(kind, length):
    page, placed = page_with([["<b>Elm</b>", 30, 0], ["Oak", None, 0], ["Ash", -10, 0]])
    view = chart_view(page, Chart(kind, "Pay", (placed.series(1, "#000"),), labelled=True), ALONE)
    elm, ash = (attributes[length] for tag, attributes, _ in view["shapes"] if tag == "rect")
    assert elm == pytest.approx(3 * ash, abs=0.5)
    assert {"<b>Elm</b>", "30", "-10"} <= {text for *_, text in view["shapes"]}


@pytest.mark.parametrize("kind", ["scatter", "line", "column", "bar"])
@pytest.mark.parametrize("figures", [[0, 0], [5, 5], [None, None], [-1e9, 3e9], [27.0, 27.0000000000001]])
def test_a_chart_stays_inside_its_frame(kind, figures):
    page, placed = page_with([[at, each, 0] for at, each in enumerate(figures)])
    view = chart_view(page, Chart(kind, "Pay", (placed.series(1, "#000", marker="circle"),)), ALONE)
    places = [each for _, each, _ in view["shapes"] if "transform" not in each]
    assert 2 < len(places) < 40
    for attributes in places:
        assert all(0 <= attributes.get(name, 0) <= view["width"] for name in ("x", "cx", "x2"))
        assert all(0 <= attributes.get(name, 0) <= view["height"] for name in ("y", "cy", "y2"))
