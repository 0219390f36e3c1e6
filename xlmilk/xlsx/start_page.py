"""The template's first sheet, which leads a newcomer to the sheets that are needed."""

from collections.abc import Sequence
from dataclasses import replace

from xlmilk.inputs import schema
from xlmilk.inputs.schema.fields import Sheet
from xlmilk.inputs.schema.starting_points import Defaults
from xlmilk.report import styles
from xlmilk.report.page import Column, Page
from xlmilk.report.unknowns import UNKNOWNS
from xlmilk.units import Units

INPUT_FILL, INPUT_COLOR, NEEDED_TAB = "#FFF9E5", "#0000C0", "#E6B800"
GROUP_COLORS = ("#CFE8CF", "#CFE3F5", "#E6D9F0", "#E3E3E3", "#F8DCC8", "#CDEBE8")
"""For the optional sheets: of a question's row here, and of its sheets' tabs."""


def tab_color(sheet: Sheet) -> str:
    groups = zip(schema.OPTIONAL_SHEETS.values(), GROUP_COLORS)
    return next((color for sheets, color in groups if sheet in sheets), NEEDED_TAB)


def _plant_steps(rate: str) -> list[str]:
    return [
        f"On Settings, fill in Code date, and then Daily budget, Spoilage target or both.{rate}",
        "On Costs, put in your own quotes. Add a row for each hygiene measure, such as a filler rebuild, with"
        " its Contamination prevented.",
        "On Keeping quality, enter the counts of packages that you have held. Without any, the decision says"
        " how many to test.",
    ]


def start_page(name: str, remark: str, units: Units, defaults: Defaults, shown: Sequence[Sheet]) -> Page:
    page = Page(name, [22, 84])
    page.paragraph("xlmilk: how to make your milk keep", styles.TITLE)
    page.paragraph(
        "Milk spoils from spores, which come from the farms and survive pasteurization, and from bacteria"
        " that get in after it. This workbook weighs equipment, hygiene and premiums for clean milk, and"
        " comes to one decision."
    )
    if remark:
        page.skip()
        page.paragraph(remark, styles.LEAD)
    page.section("What to do")
    rate = "" if units.converts_defaults else " Give the Exchange rate too, which the defaults need."
    own_steps = (
        f"On Settings, fill in Daily budget, Shelf-life target or both.{rate}",
        "On Costs, replace the reference figures with your own quotes, if you have them.",
    )
    steps = (
        "On Suppliers, list your farms. Give each a usual category, from 1 (cleanest) to 5, unless you put"
        " their spore counts on Lab results.",
        *(own_steps if defaults == "paper" else _plant_steps(rate)),
        (
            "Press Solve on the xlmilk tab. Without the add-in, save and close this file, and choose it on"
            ' the page xlmilk.html or run "xlmilk solve" on it.'
        ),
        "Read the decision on Summary, the first of the dark blue tabs that then appear after the others.",
    )
    for number, step in enumerate(steps, start=1):
        page.row([Column(""), Column("")], [f"Step {number}", step])
    page.row(
        [Column("", span=2)],
        ["Type in the yellow cells. Select a header or an input to see its note."],
        replace(styles.TEXT, fill=INPUT_FILL, color=INPUT_COLOR),
    )
    page.section(
        "Optional sheets",
        "Leave them as they are until you have the question. Ask the first before you buy equipment: in"
        " Cornell's survey, 59% of packages were contaminated after pasteurization, not on the farm.",
    )
    if len(shown) < len(schema.INPUT_SHEETS):
        page.paragraph("To open a hidden sheet, right-click any tab and choose Unhide.", styles.LEAD)
    for question, sheets in schema.OPTIONAL_SHEETS.items():
        page.row([Column("", span=2)], [question], replace(styles.TEXT, bold=True, fill=tab_color(sheets[0])))
        for sheet in sheets:
            page.row(
                [Column(""), Column("")],
                [
                    sheet.name + ("" if sheet in shown else " (hidden)"),
                    sheet.purpose.removeprefix("Optional. "),
                ],
            )
    page.section("Words")
    words = {
        "Package": "A half gallon: 1,900 mL, 24 to the hundredweight (cwt)."
        if units.pay_unit == "cwt"
        else "A carton or bottle: 1,900 mL, unless Package size on Settings says otherwise.",
        "MPN": "Most probable number: the lab's estimate of a spore count.",
        "Log reduction": "1 removes 90% of the spores, 2 removes 99% and 3 removes 99.9%.",
        "Code date": "The date on the carton, counted in days from filling.",
    }
    for row in words.items():
        page.row([Column(""), Column("")], row)
    page.section("What the model does not know")
    for unknown in UNKNOWNS:
        page.paragraph(f"• {unknown}")
    return page
