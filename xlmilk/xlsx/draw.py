"""Draw pages as a workbook of their own, with XlsxWriter."""

import io
import re
import zipfile
from collections.abc import Iterable
from typing import Any

import xlsxwriter

from xlmilk.report import styles
from xlmilk.report.page import ROW_POINTS, Area, Cell, Chart, Content, Page, Series
from xlmilk.report.styles import Style
from xlmilk.xlsx.chart_defaults import spelled_out
from xlmilk.xlsx.long_tables import Repeats, with_repeats, without_repeats

US_LETTER = 1
PIXELS_PER_CHARACTER = 7
PIXELS_PER_POINT = 4 / 3


def new_workbook(file: io.BytesIO, date1904: bool = False) -> Any:
    return xlsxwriter.Workbook(file, {"in_memory": True, "date_1904": date1904})


def cell_format(book: Any, style: Style, **more: object) -> Any:
    properties = {
        "font_name": styles.FONT,
        "font_size": style.size,
        "font_color": style.color,
        "bold": style.bold,
        "num_format": style.number_format,
        "align": style.align,
        "valign": "vcenter",
        "text_wrap": style.wrap,
        "indent": int(style.indented),
    }
    properties |= {"bg_color": style.fill} if style.fill else {}
    properties |= {"bottom": 1, "bottom_color": styles.RULE} if style.underlined else {}
    return book.add_format(properties | more)


def write_value(sheet: Any, row: int, column: int, value: Content, format_: Any) -> None:
    """By type, because XlsxWriter's own `write` takes some text for formulas and links."""
    if value is None or value == "":
        sheet.write_blank(row, column, None, format_)
    elif isinstance(value, bool):
        sheet.write_boolean(row, column, value, format_)
    elif not isinstance(value, str):
        sheet.write_number(row, column, value, format_)
    elif value.startswith("<r>") and value.endswith("</r>"):
        # XlsxWriter would take this for its own rich-text markup.
        sheet.write_rich_string(row, column, value[0], value[1], value[2:], format_)
    else:
        sheet.write_string(row, column, value, format_)


def _set_up_printing(sheet: Any, landscape: bool) -> None:
    sheet.hide_gridlines(2)
    sheet.set_paper(US_LETTER)
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(0.5, 0.5, 0.5, 0.6)
    sheet.set_footer("&L&8&A&R&8Page &P of &N")
    if landscape:
        sheet.set_landscape()


def draw(pages: Iterable[Page], width_scale: float = 1.0) -> bytes:
    file = io.BytesIO()
    book = new_workbook(file)
    formats: dict[Style, Any] = {}
    repeats: dict[str, Repeats] = {}
    for number, page in enumerate(pages, start=1):
        shortened, repeats[f"xl/worksheets/sheet{number}.xml"] = without_repeats(page)
        draw_page(book, shortened, formats, width_scale)
    book.close()
    return _completed(file, repeats) if book.charts or any(repeats.values()) else file.getvalue()


def _completed(workbook: io.BytesIO, repeats: dict[str, Repeats]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(workbook) as drawn, zipfile.ZipFile(file, "w") as changed:
        for entry in drawn.infolist():
            data = drawn.read(entry)
            if re.fullmatch(r"xl/charts/chart\d+\.xml", entry.filename):
                data = spelled_out(data.decode()).encode()
            elif rows := repeats.get(entry.filename):
                data = with_repeats(data.decode(), rows).encode()
            changed.writestr(entry, data, compresslevel=1 if repeats.get(entry.filename) else None)
    return file.getvalue()


def draw_page(book: Any, page: Page, formats: dict[Style, Any], width_scale: float = 1.0) -> Any:
    sheet = book.add_worksheet(page.name)
    _set_up_printing(sheet, page.landscape)
    sheet.set_tab_color(styles.NAVY)
    sheet.set_h_pagebreaks(page.page_breaks)
    if page.repeated_row is not None:
        sheet.repeat_rows(page.repeated_row)
    if printed := page.print_area:
        sheet.print_area(printed.top, printed.left, printed.bottom, printed.right)
        sheet.fit_to_pages(1, 1)
    if page.hidden:
        sheet.hide()
    for column, width in enumerate(page.widths):
        sheet.set_column(column, column, width * width_scale or 10, None, {"hidden": not width})
    for row, height in page.heights.items():
        sheet.set_row(row, height)
    for (row, column), cell in page.cells.items():
        if (format_ := formats.get(cell.style)) is None:
            format_ = formats[cell.style] = cell_format(book, cell.style)
        _write_cell(sheet, row, column, cell, format_)
    for name, (row, column) in page.names.items():
        book.define_name(
            name,
            "="
            + xlsxwriter.utility.quote_sheetname(page.name)
            + "!"
            + xlsxwriter.utility.xl_rowcol_to_cell(row, column, True, True),
        )
    for area, chart in page.charts:
        drawn = _chart(book, page.name, chart)
        width = sum(
            each * width_scale * PIXELS_PER_CHARACTER + 5
            for each in page.widths[area.left : area.right + 1]
            if each
        )
        height = sum(page.heights.get(row, ROW_POINTS) for row in range(area.top, area.bottom + 1))
        drawn.set_size(
            {
                "width": int(width) - 6,
                "height": int(height * PIXELS_PER_POINT) - 10,
            }
        )
        sheet.insert_chart(
            area.top,
            area.left,
            drawn,
            {"x_offset": 2, "y_offset": 4, "object_position": 1, "description": chart.title},
        )
    return sheet


def _write_cell(sheet: Any, row: int, column: int, cell: Cell, format_: Any) -> None:
    if cell.span > 1:
        sheet.merge_range(row, column, row, column + cell.span - 1, "", format_)
    if cell.formula:
        sheet.write_formula(row, column, cell.formula, format_, cell.value)
    else:
        write_value(sheet, row, column, cell.value, format_)


def _chart(book: Any, sheet_name: str, chart: Chart) -> Any:
    drawn = book.add_chart(
        {"type": chart.kind} | ({"subtype": "straight_with_markers"} if chart.kind == "scatter" else {})
    )
    font = {"name": styles.FONT, "size": 9, "color": styles.GREY, "bold": False}
    for series in chart.series:
        drawn.add_series(_series(sheet_name, chart, series, font))
    line = {"color": styles.RULE}
    along: dict[str, object] = {
        "name": chart.x_title or None,
        "name_font": font,
        "num_font": font,
        "line": line,
        "label_position": "low",
        "minor_tick_mark": "none",
    }
    values: dict[str, object] = {
        "name": chart.y_title or None,
        "name_font": font,
        "num_font": font,
        "line": {"none": True},
        "num_format": chart.y_format,
    }
    values |= {
        "min": chart.y_minimum,
        "major_unit": chart.y_step,
        "major_gridlines": {"visible": not chart.labelled, "line": line},
        "label_position": "low",
    }
    if chart.kind == "scatter":
        along |= {"num_format": chart.x_format, "major_unit": chart.x_step, "max": chart.x_maximum}
    if chart.labelled:
        values["visible"] = False
    if chart.kind == "bar":
        drawn.set_y_axis(along | {"reverse": True})
        drawn.set_x_axis(values | {"label_position": "high"})
    else:
        drawn.set_x_axis(along)
        drawn.set_y_axis(values)
    drawn.set_title(
        {"name": chart.title, "name_font": font | {"size": 10, "bold": True, "color": styles.NAVY}}
    )
    drawn.set_legend({"position": "bottom", "font": font | {"size": 8}, "none": not chart.legend})
    drawn.set_chartarea({"border": line})
    return drawn


def _series(sheet_name: str, chart: Chart, series: Series, font: dict[str, object]) -> dict[str, object]:
    def cells(area: Area) -> list[object]:
        return [sheet_name, area.top, area.left, area.bottom, area.right]

    options: dict[str, object] = {
        "name": cells(series.name)[:3],
        "categories": cells(series.x),
        "values": cells(series.y),
    }
    paint = {"color": series.color}
    if chart.kind in ("column", "bar"):
        options |= {"fill": paint, "gap": 60, "overlap": 100 if chart.kind == "bar" else -10 * chart.labelled}
        options["points"] = [{"fill": {"color": color}} for color in series.bar_colors]
        if chart.labelled:
            options["data_labels"] = {
                "value": True,
                "num_format": chart.y_format,
                "font": font,
            }
        return options
    stroke = paint | {"width": 2 if series.line == "solid" else 1, "dash_type": series.line}
    options["line"] = {"none": True} if series.line == "none" else stroke
    options["marker"] = {"type": series.marker}
    if series.marker != "none":
        options["marker"] = {
            "type": series.marker,
            "size": 9 if series.line == "none" else 5,
            "fill": paint,
            "border": paint,
        }
    return options
