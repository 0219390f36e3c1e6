"""Read the list of suppliers, and recognize them on the other sheets."""

import re
from dataclasses import dataclass

from xlmilk.inputs import schema
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.readers.categories import Categories
from xlmilk.inputs.text import closest, folded, natural_order
from xlmilk.supply.projection import LB_PER_COW


@dataclass(frozen=True)
class SupplierRow:
    name: str
    row: int
    lb_per_day: float | None = None
    cows: float | None = None
    usual_category: int | None = None

    @property
    def expected_lb_per_day(self) -> float | None:
        return self.cows and self.cows * LB_PER_COW if self.lb_per_day is None else self.lb_per_day

    @property
    def dry(self) -> bool:
        return self.expected_lb_per_day is not None and self.expected_lb_per_day < 1e-9


def read_suppliers(table: Table, categories: Categories | None) -> list[SupplierRow]:
    """In the order of their names."""
    suppliers: dict[str, SupplierRow] = {}
    for record in table.records():
        name, typed = record[schema.SUPPLIER], record[schema.USUAL_CATEGORY]
        if name is None:
            continue
        if earlier := suppliers.get(folded(name)):
            table.refuse_value(
                record.row,
                schema.SUPPLIER,
                f"which is also in row {earlier.row + 1}. Give each supplier one row.",
            )
            continue
        category = None
        if typed and categories and folded(typed) not in ("na", "n/a", "-"):
            category = categories.number_of(typed)
            if category is None:
                table.refuse_value(
                    record.row,
                    schema.USUAL_CATEGORY,
                    f"but Categories defines 1 to {len(categories.names)}. Use one of those, or clear it.",
                )
        suppliers[folded(name)] = SupplierRow(
            name, record.row, record[schema.DAILY_VOLUME], record[schema.HERD], category
        )
    return sorted(suppliers.values(), key=lambda supplier: natural_order(supplier.name))


def _as_number(name: str) -> str | None:
    match = re.fullmatch(r"0*([0-9]+)(\.0+)?", name)
    return match[1] if match else None


class SupplierIndex:
    """Finds a supplier's position by its name, even where Excel has turned 007 into 7."""

    def __init__(self, names: list[str]) -> None:
        self.names = names
        self._by_name = {folded(name): at for at, name in enumerate(names)}
        self._by_number: dict[str | None, list[int]] = {}
        for at, name in enumerate(names):
            self._by_number.setdefault(_as_number(name), []).append(at)

    def find_all(self, table: Table, names: list[str | None], rows: list[int]) -> dict[str | None, int]:
        """The position of each of these names that is known."""
        found: dict[str | None, int] = {}
        noted = False
        if table.findings.decides_pay:
            self._refuse_lost_zeros(table)
        for name in dict.fromkeys(names):
            if name is None:
                continue
            number = _as_number(name)
            alike = self._by_number.get(number, []) if number else []
            if folded(name) in self._by_name:
                found[name] = self._by_name[folded(name)]
            elif len(alike) > 1:
                self._refuse_either(table, rows[names.index(name)], alike)
            elif alike:
                found[name] = alike[0]
                if not noted:
                    row = rows[names.index(name)]
                    table.warn(
                        "matched-by-number",
                        table.about(
                            row,
                            schema.SUPPLIER,
                            f'and was taken for "{self.names[alike[0]]}". Others like it were matched by'
                            " their number too.",
                        ),
                        row,
                        schema.SUPPLIER,
                    )
                    noted = True
        return found

    def _refuse_lost_zeros(self, table: Table) -> None:
        """A cell that holds the number 7 was typed as 7 or as 007, even if a farm is called just that."""
        shared = {float(number): alike for number, alike in self._by_number.items() if number and alike[1:]}
        if shared and schema.SUPPLIER in table.headers:
            for row, value in zip(table.rows, table.cells(table.headers[schema.SUPPLIER][0])):
                if type(value) is float and value in shared:
                    self._refuse_either(table, row, shared.pop(value))

    def _refuse_either(self, table: Table, row: int, alike: list[int]) -> None:
        reason = (
            f'which could be "{self.names[alike[0]]}" or "{self.names[alike[1]]}". Format the column as Text,'
            " and enter the names again in full."
        )
        table.refuse_value(row, schema.SUPPLIER, reason)

    def suggestion(self, name: str) -> str:
        """Numbered farms differ by one character anyway, so only a misspelled word gets a suggestion."""
        digits = re.findall("[0-9]+", name)
        meant = closest(name, [each for each in self.names if re.findall("[0-9]+", each) == digits])
        return f' Did you mean "{meant}"?' if meant else ""
