"""A settled month's payroll and statements, as files for the browser to download."""

import io
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

from xlmilk.pay.month_end.pay_files import PayFiles, statement_files
from xlmilk.pay.month_end.run import MonthlyRun
from xlmilk.pay.report.payroll import payroll_csv
from xlmilk.pay.report.settled import Settled


@dataclass
class MonthFiles:
    statements: str | None = None
    payroll: str | None = None
    """The two are names in `contents`."""
    contents: dict[str, bytes] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def month_files(run: MonthlyRun) -> MonthFiles:
    offered, files = PayFiles(run), MonthFiles()
    if run.settlement.accounts:
        settled, files.notices = offered.for_statements()
        files.statements = f"{offered.statements_name}.zip"
        files.contents[files.statements] = _zipped_statements(settled)
    if offered.has_payroll:
        files.payroll = offered.payroll_name
        settled, said = offered.for_payroll(files.payroll)
        files.contents[files.payroll] = payroll_csv(settled)
        files.notices += said
    return files


def _zipped_statements(settled: Settled) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as zipped:
        for path, html in statement_files(Path(), settled):
            zipped.writestr(path.name, html)
    return file.getvalue()
