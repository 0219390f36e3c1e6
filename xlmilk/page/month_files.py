"""A settled month's payroll and statements, as files for the browser to download."""

import io
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

from xlmilk.pay.month_end.pay_files import payroll_csv, statement_files
from xlmilk.pay.month_end.run import MonthlyRun
from xlmilk.pay.month_end.saving import for_payroll, for_statements
from xlmilk.pay.report.settled import Settled


@dataclass
class MonthFiles:
    statements: str | None = None
    payroll: str | None = None
    """The two are names in `contents`."""
    contents: dict[str, bytes] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def month_files(run: MonthlyRun) -> MonthFiles:
    """Only a closing has a payroll, since a draft that was paid would be paid again."""
    month, files = run.settlement.month, MonthFiles()
    if run.settlement.accounts:
        settled, files.notices = for_statements(run)
        files.statements = f"statements {month}{'' if settled.closes else ' draft'}.zip"
        files.contents[files.statements] = _zipped_statements(settled)
    if run.paid_rows or run.last_closing:
        files.payroll = f"payroll {month}.csv"
        settled, said = for_payroll(run, files.payroll)
        files.contents[files.payroll] = payroll_csv(settled)
        files.notices += said
    return files


def _zipped_statements(settled: Settled) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as zipped:
        for path, html in statement_files(Path(), settled):
            zipped.writestr(path.name, html)
    return file.getvalue()
