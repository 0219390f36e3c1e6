"""The files that a settled month sends out: the payroll's CSV, and a statement for each farm."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path

from xlmilk.errors import SaveError
from xlmilk.files.long_paths import cut, fitted
from xlmilk.files.provenance import Origin
from xlmilk.files.saving import may_replace, remove, save_all, save_bytes
from xlmilk.files.table_file import csv_bytes
from xlmilk.inputs.stamp import digest
from xlmilk.pay.report.settled import Settled
from xlmilk.pay.report.statement import Statements
from xlmilk.pay.rules.settle import Account
from xlmilk.pay.rules.valuing import as_money

PAYROLL_HEADERS = (
    "Supplier",
    "Month",
    "To pay",
    "Currency",
    "Month's milk",
    "Less on trial",
    "Less already paid",
    "Plus adjustment",
)
LONGEST_SUPPLIER_BYTES, LONGEST_PLANT_BYTES = 80, 40


def payroll_csv(settled: Settled) -> bytes:
    settlement, rows = settled.settlement, list[list[str | Decimal]]()
    for each in settlement.accounts:
        parts = map(as_money, (each.amount, each.on_trial, each.already_paid, each.adjustment))
        rows.append([each.name, str(settlement.month), as_money(each.to_pay), str(settled.currency), *parts])
    return csv_bytes(PAYROLL_HEADERS, rows, quote_text=True)


def write_payroll(path: Path, settled: Settled, source: Path, content: bytes) -> list[str]:
    """`source` is the workbook, and `content` its bytes. Returns what to tell the user of a kept file."""
    settlement = settled.settlement
    # Once a payroll is on Paid, the next one holds only what is left, and must not take its place.
    paid = digest(
        (f"{month} {sorted(cents.values())}" for month, cents in sorted(settlement.records.paid.items())), 16
    )
    origin = _origin(f"payroll {settlement.month} {paid}", settled, path, source, content)
    return save_bytes(path, payroll_csv(settled), origin)


def check_statements_folder(folder: Path) -> None:
    """Fail before the work, where the folder can't be made."""
    nearest = next(each for each in (folder, *folder.absolute().parents) if each.exists())
    if not nearest.is_dir():
        raise SaveError(f"{nearest} is a file. Give a folder for the statements.")


def write_statements(folder: Path, settled: Settled, source: Path, content: bytes) -> list[str]:
    """As `write_payroll`. The month's earlier statement for a farm that now has none is taken away."""
    check_statements_folder(folder)
    settlement, files = settled.settlement, _accounts_by_path(folder, settled)
    origin = _origin(f"statement {settlement.month}", settled, folder, source, content)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # First, since a name that has changed only in case is the same file on Windows.
        for old in list(folder.glob(f"{settlement.month} *.html")):
            if old not in files and may_replace(old, origin):
                remove(old, origin)
    except OSError as error:
        raise SaveError(
            f"The statements could not be put in {folder}: {error.strerror or error}. Choose another folder."
        ) from error
    return save_all(folder, statement_files(folder, settled), origin)


def statement_files(folder: Path, settled: Settled) -> Iterator[tuple[Path, bytes]]:
    statements = Statements(settled)
    for path, account in _accounts_by_path(folder, settled).items():
        yield path, statements.html(account).encode("utf-8", "replace")


def _accounts_by_path(folder: Path, settled: Settled) -> dict[Path, Account]:
    settlement = settled.settlement
    paths = statement_paths(folder, str(settlement.month), settled.plant, settlement.records.suppliers)
    return {paths[each.supplier]: each for each in settlement.accounts}


def _origin(kind: str, settled: Settled, place: Path, source: Path, content: bytes) -> Origin:
    """A plant with a name is known in any copy of its workbook."""
    suppliers = settled.settlement.records.suppliers
    return Origin.of(kind, place if settled.plant else source, content, settled.plant, suppliers)


def statement_paths(folder: Path, month: str, plant: str, suppliers: Sequence[str]) -> list[Path]:
    """The month comes first, so that no name is a device's on Windows, or hidden.

    A name that had to be changed, or that differs from another only in case, ends in a code of its own.
    """
    at_plant = _cleaned(plant, LONGEST_PLANT_BYTES)
    if at_plant != plant:
        at_plant += f" {digest([plant], 4)}"
    ending = f" ({at_plant})" if plant else ""
    stems = [f"{month} {_cleaned(name, LONGEST_SUPPLIER_BYTES)}{ending}" for name in suppliers]
    uses = Counter(map(_as_windows_compares, stems))
    paths = []
    for name, stem in zip(suppliers, stems):
        path = fitted(folder, stem, ".html")
        if path.name != f"{month} {name}{ending}.html" or uses[_as_windows_compares(stem)] > 1:
            # Cleaning takes out every ~, so no other name can look like this one.
            path = fitted(folder, stem, f" ~{digest([month, plant, ascii(name)], 10)}.html")
        paths.append(path)
    return paths


def _cleaned(name: str, most_bytes: int) -> str:
    printable = "".join(each if each.isprintable() else " " for each in name)
    return cut(" ".join(re.sub(r'[<>:"/\\|?*~]|\.{2,}', " ", printable).split()), most_bytes).strip(". ")


def _as_windows_compares(name: str) -> str:
    """And macOS, which also takes an accent for the same however it is encoded."""
    return unicodedata.normalize("NFKC", name).upper().casefold()
