"""Put a settled month's sheets together."""

from collections.abc import Sequence

from xlmilk.inputs.cells import Workbook
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.stamp import (
    PAY_DETECTOR_SHEET,
    find_result_sheets,
)
from xlmilk.report import styles
from xlmilk.report.page import BANNER_ROW, Page
from xlmilk.report.placing import Report, new_stamp, placed, sign
from xlmilk.report.sheets.change_detector import banner_formula, change_detector_page

_SETTLE_AGAIN = "The inputs have changed since this sheet was made. Settle again before you use it."


def settlement_report(book: Workbook, pages: list[Page], tables: Sequence[Table], fingerprint: str) -> Report:
    """Settlement and Tracking, with a record of their own of `tables`, so that a solve hides no change.

    Leave out a table that this run goes on to write to.
    """
    stamp = new_stamp(fingerprint)
    detector = change_detector_page(tables, stamp.run)
    detector.name = PAY_DETECTOR_SHEET
    report = placed(book, [*pages, detector], find_result_sheets(book))
    banner = banner_formula(detector.name, stamp.run, _SETTLE_AGAIN, _SETTLE_AGAIN)
    for page in pages:
        page.put(BANNER_ROW, 0, "", styles.ALERT, len(page.widths), banner)
        page.break_pages()
    for page in report.pages:
        sign(page, stamp)
    return report
