"""Settle a month."""

import datetime as dt
import os
from pathlib import Path
from typing import Any

import pandas as pd

from xlmilk.api.loading import FilePath
from xlmilk.pay.month_end.run import MonthlyRun, month_named
from xlmilk.pay.month_end.saving import write_month
from xlmilk.pay.reading.workbook import read_records
from xlmilk.xlsx.file_book import FileBook


class Settlement:
    """What `settle` found. `total` is what is to be paid now, and `warnings` are what needs a look.

    >>> settle("plant.xlsx", "2027-03").month
    '2027-03'
    """

    def __init__(self, path: Path, month: str | dt.date) -> None:
        self._path, self._book = path, FileBook.open(path)
        self._run = MonthlyRun.of(self._book, read_records(self._book), month_named(month))
        data = self.to_dict()
        self.month: str = data["month"]
        self.total: float = data["total"]
        self.warnings: tuple[str, ...] = tuple(data["warnings"])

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
        columns = ["supplier", "amount", "adjustment", "on_trial", "already_paid", "to_pay", "volume"]
        return pd.DataFrame(self.to_dict()["suppliers"], columns=columns)

    def save(
        self,
        path: FilePath | None = None,
        *,
        close: bool = False,
        csv: FilePath | None = None,
        statements: FilePath | None = None,
    ) -> list[str]:
        """Write the sheets into the workbook or a copy, as the command's options do. Returns any notices.

        >>> settle("plant.xlsx", "2027-03").save("settled.xlsx", statements="statements")
        []
        """
        book, files = self._book, [None if each is None else Path(each) for each in (csv, statements)]
        destination = self._path if path is None else Path(path)
        # Read again, since an earlier save may have closed the month.
        run = MonthlyRun.of(book, read_records(book), self._run.settlement.month, close)
        notices = write_month(run, book, self._path, destination, *files)
        if os.path.realpath(destination) == os.path.realpath(self._path):
            self._book = FileBook.open(self._path)
        return notices


def settle(workbook: FilePath, month: str | dt.date) -> Settlement:
    """Work out what each farm is owed for a month, such as "2027-03". Nothing is written until `save`.

    >>> march = settle("plant.xlsx", "2027-03")
    >>> round(float(march.suppliers().to_pay.sum()), 2) == march.total
    True
    """
    return Settlement(Path(workbook).absolute(), month)
