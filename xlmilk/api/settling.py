"""Settle a month."""

import datetime as dt
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from xlmilk.api.loading import FilePath
from xlmilk.pay.month_end.pay_files import closings_seen
from xlmilk.pay.month_end.run import MonthlyRun, month_named
from xlmilk.pay.month_end.saving import write_month
from xlmilk.pay.reading.workbook import read_records
from xlmilk.xlsx.file_book import FileBook


class Settlement:
    """What `settle` found. `total` is what is to be paid now. `closed` and `findings` are as in the JSON.

    >>> settle("plant.xlsx", "2027-03").month
    '2027-03'
    """

    def __init__(self, path: Path, month: str | dt.date, revalue: bool = False) -> None:
        self._path, self._book, self._revalue = path, FileBook.open(path), revalue
        self._run = MonthlyRun.draft(self._book, read_records(self._book), month_named(month), revalue)
        self._owes_files = False
        data = self.to_dict()
        self.month: str = data["month"]
        self.total: float = data["total"]
        self.warnings: tuple[str, ...] = tuple(data["warnings"])
        self.findings: tuple[dict[str, Any], ...] = tuple(data["findings"])
        self.closed: bool = data["closed"]

    def to_dict(self) -> dict[str, Any]:
        """The same as the command line's --json.

        >>> settle("plant.xlsx", "2027-03").to_dict()["currency"]
        '$'
        """
        return self._run.data()

    def suppliers(self) -> pd.DataFrame:
        """A row for each supplier, with the JSON's names. `volume` is in the pay unit.

        >>> list(settle("plant.xlsx", "2027-03").suppliers().columns[:3])
        ['supplier', 'amount', 'adjustment']
        """
        columns = [
            "supplier",
            "amount",
            "adjustment",
            "on_trial",
            "already_paid",
            "to_pay",
            "volume",
            "waived",
        ]
        return pd.DataFrame(self.to_dict()["suppliers"], columns=columns)

    def save(
        self,
        path: FilePath | None = None,
        *,
        close: bool = False,
        csv: FilePath | None = None,
        statements: FilePath | None = None,
        strict: bool = False,
        accept: Iterable[str] = (),
    ) -> list[str]:
        """Write the sheets into the workbook or a copy, as the command's options do. Returns any notices.

        A closing that a finding stops raises InputError, and writes nothing.

        >>> settle("plant.xlsx", "2027-03").save("settled.xlsx", statements="statements")
        []
        """
        book = self._book
        payroll, folder = (None if each is None else Path(each) for each in (csv, statements))
        destination = self._path if path is None else Path(path)
        month = self._run.settlement.month
        is_in_place = os.path.realpath(destination) == os.path.realpath(self._path)
        seen = closings_seen(month, payroll, folder, is_in_place)
        # Read again, since an earlier save may have closed the month.
        run = MonthlyRun.draft(book, read_records(book), month, self._revalue, seen)
        if close and not self._owes_files:
            run = run.closed([accept] if isinstance(accept, str) else list(accept), strict)

        def saved() -> None:
            if run.record:
                self._run, self.closed, self._owes_files = run, True, is_in_place
            if is_in_place:
                self._book = FileBook.open(self._path)

        notices = write_month(run, book, self._path, destination, payroll, folder, on_saved=saved)
        self._owes_files = False
        return notices


def settle(workbook: FilePath, month: str | dt.date, *, revalue: bool = False) -> Settlement:
    """Work out what each farm is owed for a month, such as "2027-03". Nothing is written until `save`.

    >>> march = settle("plant.xlsx", "2027-03")
    >>> round(float(march.suppliers().to_pay.sum()), 2) == march.total
    True
    """
    return Settlement(Path(workbook).absolute(), month, revalue)
