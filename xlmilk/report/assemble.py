"""Put a solution's pages together for one workbook: named, stamped and sealed."""

from xlmilk.analysis.review import Review
from xlmilk.analysis.solution import Solution
from xlmilk.inputs.cells import Workbook
from xlmilk.inputs.parsing.units import PackageSize
from xlmilk.inputs.readers.lab_unit import lab_unit
from xlmilk.inputs.readers.study import Reading
from xlmilk.inputs.stamp import (
    find_result_sheets,
)
from xlmilk.report import styles
from xlmilk.report.page import BANNER_ROW, Page
from xlmilk.report.placing import Report, new_stamp, placed, sign
from xlmilk.report.sheets.calibration import calibration_page
from xlmilk.report.sheets.cash_flow import cash_flow_page
from xlmilk.report.sheets.change_detector import banner_formula, change_detector_page
from xlmilk.report.sheets.checks import checks_page
from xlmilk.report.sheets.premiums import payments_page, premiums_page
from xlmilk.report.sheets.risk import risk_page
from xlmilk.report.sheets.sensitivity import sensitivity_page
from xlmilk.report.sheets.spoilage import spoilage_page
from xlmilk.report.sheets.summary import summary_page
from xlmilk.report.sheets.trade_off import trade_off_page

_HOW_TO_RENEW = {
    "Sensitivity": "Run Analyze again to renew it.",
    "Risk": "Run Analyze again to renew it.",
    "Spoilage": "It is filled when Shelf-life source is Growth model.",
    "Calibration": "It is filled when Keeping quality has counts and Shelf-life source is Growth model.",
}


def build_report(
    book: Workbook, reading: Reading, solution: Solution, review: Review | None = None
) -> Report:
    stamp = new_stamp(reading.fingerprint, reading.overrides)
    existing = find_result_sheets(book)
    package = PackageSize(solution.study.problem.packages_per_cwt, solution.study.package_ml)
    pages = [
        summary_page(solution, review),
        premiums_page(solution, lab_unit(reading.tables, package)),
        payments_page(solution),
        cash_flow_page(solution),
        trade_off_page(solution),
    ]
    if solution.spoilage:
        pages.append(spoilage_page(solution, solution.spoilage))
    if solution.study.calibration:
        pages.append(calibration_page(solution.study, solution.study.calibration))
    if review:
        pages += [sensitivity_page(solution, review), risk_page(solution, review.risks)]
    pages.append(checks_page(solution, stamp, reading.overrides))
    for name, advice in _HOW_TO_RENEW.items():
        # A sheet from other inputs is emptied and not deleted, so that formulas pointing at it stay whole.
        if (
            name in existing
            and existing[name].stamp.run != stamp.run
            and all(page.name != name for page in pages)
        ):
            pages.append(Page.titled(name, name, [100]))
            pages[-1].paragraph(f"This sheet was made from earlier inputs, so it was cleared. {advice}")
    detector = change_detector_page(reading.tables, stamp.run)
    report = placed(book, [*pages, detector], existing)
    overrides = (
        f"These results used the overrides {'; '.join(reading.overrides)}, not the values on Settings."
        if reading.overrides
        else ""
    )
    for page in pages:
        tops = {0: BANNER_ROW} | ({page.print_from: page.print_from + 1} if page.print_from else {})
        for title, banner in tops.items():
            page.put(banner, 0, "", styles.ALERT, len(page.widths), banner_formula(detector.name, stamp.run))
            if overrides:
                page.put(
                    title, 0, f"{page.cells[title, 0].value} (with overrides)", styles.TITLE, len(page.widths)
                )
        page.break_pages()
    for page in report.pages:
        sign(page, stamp, overrides)
    return report
