"""The page that the Help button opens."""

from xlmilk.excel.catalog import ARGUMENT_HELP, BUTTONS, FUNCTIONS
from xlmilk.excel.command_line import addin_command
from xlmilk.report import styles
from xlmilk.report.page import Column, Page
from xlmilk.version import VERSION


def help_page() -> Page:
    page = Page("Help", [24, 96])
    page.paragraph(f"xlmilk {VERSION}", styles.TITLE)
    page.paragraph(
        "Press Open example, then Solve, and read the Summary sheet. For your own plant, press New workbook"
        " and follow its Start sheet.",
        styles.LEAD,
    )
    page.section("The buttons")
    page.table([Column("Button"), Column("What it does")], ([each.label, each.help] for each in BUTTONS))
    page.section(
        "The worksheet functions",
        "Bad input gives #VALUE!, with the reason in the cell below. An answer of one cell has no room for"
        " the reason: give the function two cells, such as C5:C6, to see it. #SPILL! means that the cells for"
        " the answer are not empty.",
    )
    page.table(
        [Column("Function"), Column("What it gives, and its arguments")],
        ([each.name, f"{each.help} ({', '.join(each.arguments)})"] for each in FUNCTIONS),
    )
    page.section("Their arguments", "Only the first is required.")
    page.table([Column("Argument"), Column("What it is")], ARGUMENT_HELP.items())
    page.section("If something does not work")
    page.paragraph(
        f"Run {addin_command('doctor')} in a Command Prompt. If formulas show #NAME? in a workbook from"
        " another computer, press Check inputs."
    )
    return page
