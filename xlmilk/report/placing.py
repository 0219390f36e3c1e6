"""Give pages their places in a workbook, and sign them as ours."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace

from xlmilk.inputs.cells import Workbook
from xlmilk.inputs.stamp import (
    ResultSheet,
    Stamp,
    names_for,
    run_id,
    seal,
)
from xlmilk.report import styles
from xlmilk.report.page import Page
from xlmilk.version import VERSION


@dataclass(frozen=True)
class Report:
    pages: list[Page]
    """Each under the name that it takes in the workbook."""
    replaces: Mapping[str, ResultSheet]
    """The sheets of ours that pages take the place of, by name."""
    notices: list[str]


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
