"""Put a solution's pages together for one workbook: named, stamped and sealed."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from xlmilk.analysis.review import Review
from xlmilk.analysis.solution import Solution
from xlmilk.inputs.cells import Workbook
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.parsing.units import PackageSize
from xlmilk.inputs.readers.lab_unit import lab_unit
from xlmilk.inputs.readers.study import Reading
from xlmilk.inputs.stamp import (
    PAY_DETECTOR_SHEET,
    ResultSheet,
    Stamp,
    find_result_sheets,
    names_for,
    run_id,
    seal,
)
from xlmilk.report import styles
from xlmilk.report.page import BANNER_ROW, Page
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
from xlmilk.version import VERSION

_HOW_TO_RENEW = {
    "Sensitivity": "Run Analyze again to renew it.",
    "Risk": "Run Analyze again to renew it.",
    "Spoilage": "It is filled when Shelf-life source is Growth model.",
    "Calibration": "It is filled when Keeping quality has counts and Shelf-life source is Growth model.",
}
_SETTLE_AGAIN = "The inputs have changed since this sheet was made. Settle again before you use it."


@dataclass(frozen=True)
class Report:
    pages: list[Page]
    """Each under the name that it takes in the workbook."""
    replaces: Mapping[str, ResultSheet]
    """The sheets of ours that pages take the place of, by name."""
    notices: list[str]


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


def new_stamp(fingerprint: str, overrides: tuple[str, ...] = ()) -> Stamp:
    now = dt.datetime.now(dt.UTC).strftime("%Y-%m-%d %H:%M UTC")
    return Stamp(VERSION, now, fingerprint, run_id(fingerprint, overrides))


def placed(book: Workbook, pages: list[Page], existing: Mapping[str, ResultSheet]) -> Report:
    """Give each page the name of the sheet that it replaces, or else a name that no user's sheet has."""
    taken = {name.casefold() for name in book.sheet_names}
    replaces, notices = {}, []
    for page in pages:
        if ours := existing.get(page.name):
            page.name, replaces[ours.name] = ours.name, ours
        elif page.name.casefold() in taken:
            free = next(name for name in names_for(page.name) if name.casefold() not in taken)
            notices.append(f'Your own sheet "{page.name}" was left alone. xlmilk\'s is "{free}".')
            page.name = free
    return Report(pages, replaces, notices)


def sign(page: Page, stamp: Stamp, remark: str = "") -> None:
    cells = [(row, column, cell.value) for (row, column), cell in page.cells.items()]
    formulas = [place for place, cell in page.cells.items() if cell.formula]
    sealed = replace(stamp, seal=seal(cells, formulas), charts=len(page.charts))
    page.put(page.stamp_row, 0, f"{sealed.text()} {remark}".strip(), styles.STAMP, len(page.widths))


def kept_name(name: str, taken: list[str]) -> str:
    """The name for the copy of a result sheet that a user has added to."""
    stem, used = name.partition(" (")[0], {each.casefold() for each in taken}
    return next(
        kept for number in range(1, 10**5) if (kept := f"{stem} (kept {number})").casefold() not in used
    )


def kept_notice(name: str, kept: str) -> str:
    return (
        f'"{name}" had been typed or drawn on, so it was kept as "{kept}" before the new results were'
        " written."
    )
