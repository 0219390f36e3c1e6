"""Decide which column holds each field: by its header or, where that is unknown, by what it holds."""

import re
from collections.abc import Iterator, Set
from dataclasses import dataclass, replace

from xlmilk.inputs import schema
from xlmilk.inputs.cells import Grid, Value, is_blank
from xlmilk.inputs.parsing import lab_words
from xlmilk.inputs.parsing.column_contents import could_hold, mostly_holds, values_under
from xlmilk.inputs.parsing.headers import Header, HeaderRow
from xlmilk.inputs.parsing.loose_headers import loosely
from xlmilk.inputs.parsing.units import is_unit
from xlmilk.inputs.schema.fields import Field, Sheet
from xlmilk.inputs.text import as_text, closest, key, quoted

MOST_COLUMNS_EXAMINED = 60
MOST_DISTINCT_WORDS = 2_000


@dataclass(frozen=True)
class Doubt:
    text: str
    field: Field
    header: Header
    """The column that the field may be in."""


class Columns:
    def __init__(self, grid: Grid, sheet: Sheet, found: HeaderRow, suppliers: Set[str] = frozenset()) -> None:
        """`suppliers` holds the keys of the names on Suppliers, where that has been read."""
        self._grid, self._sheet, self._found, self._suppliers = grid, sheet, found, suppliers
        self.chosen: dict[Field, list[Header]] = {}
        self.faults: list[Doubt] = []
        self.cautions: list[Doubt] = []
        for field in sheet.columns:
            if named := [each for each in found.headers if each.field is field and self._is_meant(each)]:
                self.chosen[field] = self._best(field, named)
        # "daily_litres" says its period, also where an option names it.
        if (volume := self.chosen.get(schema.DAILY_VOLUME)) and volume[0].rank < 0:
            volume[0] = loosely(volume[0], schema.DAILY_VOLUME) or volume[0]
        self._fill_gaps()
        self._doubt_row_numbers()
        self._recognize_by_content()
        self.unused = self._unused()
        self.absent = [field for field in sheet.columns if field not in self.chosen]
        self.faults += self._misspellings()

    def _values(self, column: int) -> list[Value]:
        return values_under(self._grid, self._found, column)

    def _unused(self) -> list[Header]:
        used = {header.column for headers in self.chosen.values() for header in headers}
        return [header for header in self._found.headers if header.column not in used]

    def might_be_unused(self, field: Field) -> bool:
        """Whether a column that is not used holds values of this field's kind."""
        return any(mostly_holds(field, self._values(each.column)) for each in self.unused)

    def _is_meant(self, header: Header) -> bool:
        """An "Operator" may be a person."""
        return key(header.name) != "operator" or could_hold(schema.QUALIFIER, self._values(header.column))

    def _loosely_named(self, field: Field) -> list[Header]:
        named = (loosely(header, field) for header in self._unused() if header.field in (None, field))
        return [each for each in named if each and could_hold(field, self._values(each.column))]

    def _fill_gaps(self) -> None:
        for field in self._sheet.columns:
            sizes_farms = field is schema.DAILY_VOLUME and schema.HERD not in self.chosen
            needed = field.required or field is schema.COUNT or sizes_farms
            if needed and field not in self.chosen and (named := self._loosely_named(field)):
                self.chosen[field] = self._best(field, named)

    def _doubt_row_numbers(self) -> None:
        """In a list of loads or tests, a bare "ID" is as often the row's as the farm's."""
        header = self.chosen.get(schema.SUPPLIER, [None])[0]
        if self._sheet.defines_suppliers or not header or header.rank < 0:
            return
        rivals = [each for each in self._found.headers if each.field is schema.SUPPLIER and each.rank >= 0]
        bare = next((each for each in self.chosen[schema.SUPPLIER] if key(each.name) == "id"), None)
        if bare is None:
            return
        others = [each for each in rivals if each is not bare] + self._loosely_named(schema.SUPPLIER)
        ids = len(self._values(bare.column))
        rows = sum(
            not is_blank(self._grid.get(row, bare.column))
            for row in self._grid.rows
            if row > self._found.last_row
        )
        if farms := [each for each in others if self._names_the_farms(each, bare, ids > 0.9 * rows)]:
            self.faults = [each for each in self.faults if each.field is not schema.SUPPLIER]
            self.chosen[schema.SUPPLIER] = self._best(schema.SUPPLIER, farms)
            taken = self.chosen[schema.SUPPLIER][0]
            text = (
                f"{quoted(taken.text)} was taken for the supplier, which makes"
                f" {len(self._values(taken.column)):,} of them, and {quoted(bare.text)} for a row number. If"
                f' that holds the farms, head it "Supplier", and delete {quoted(taken.text)}.'
            )
            self.cautions.append(Doubt(text, schema.SUPPLIER, bare))
        elif self._listed_share(bare) <= 0.5 and (others or ids > max(2, 0.9 * rows)):
            text = (
                f"{quoted(bare.text)} was taken for the supplier, which makes {ids:,} of them. If it only"
                ' numbers the rows, head the column of farms "Supplier".'
            )
            self.cautions.append(Doubt(text, schema.SUPPLIER, others[0] if others else bare))

    def _listed_share(self, header: Header) -> float:
        names = [key(as_text(value)) for value in self._values(header.column)]
        return sum(name in self._suppliers for name in names) / max(len(names), 1)

    def _names_the_farms(self, other: Header, bare: Header, once_each: bool) -> bool:
        """A "Dairy" or a "Name" may as well be the plant or the route, which also has few values."""
        theirs, ours = self._listed_share(other), self._listed_share(bare)
        if max(theirs, ours) > 0.5:
            return theirs > ours
        names, ids = len(self._values(other.column)), self._values(bare.column)
        if not 0 < 2 * names <= len(ids):
            return False
        if other in self._found.headers and key(other.name) != "name":
            return True
        return once_each and names > 1 and all(re.search(r"\d", as_text(each)) for each in ids)

    def _best(self, field: Field, named: list[Header]) -> list[Header]:
        if field.role == "notes":
            return named
        best = [header for header in named if header.rank == min(each.rank for each in named)]
        numbered = [
            header for header in named if re.search(r"\d|rep", header.name.lower()) and not header.period
        ]
        if field is schema.COUNT and (best[0].period or (numbered and best[0].rank >= 0)):
            best += [header for header in numbered if header not in best]
            if len({key(header.name) for header in best}) == len(best):
                return best
        if len(best) > 1:
            both = f"{quoted(best[0].text)} and {quoted(best[1].text)}"
            text = f"{both} could both be the {field.name} column. Rename or delete one."
            self.faults.append(Doubt(text, field, best[1]))
        return best

    def _recognize_by_content(self) -> None:
        """Signs, test names, units and failures change what a count means, whatever their header is."""
        used = {header.column for headers in self.chosen.values() for header in headers}
        headers = {header.column: header for header in self._found.headers}
        width = min(max(map(len, self._grid.rows.values())), MOST_COLUMNS_EXAMINED)
        for column in (column for column in range(width) if column not in used):
            values = self._values(column)
            if len(values) > MOST_DISTINCT_WORDS:
                continue
            if field := self._field_holding([as_text(value) for value in values], self._sheet):
                header = headers.get(column, Header(column, "", "", None, None))
                self.chosen.setdefault(field, []).append(replace(header, field=field, unit=None))
        if len(signs := self.chosen.get(schema.QUALIFIER, [])) > 1 and signs[-1].column not in used:
            if signs[0].column in used:
                del signs[1:]
            else:
                self._best(schema.QUALIFIER, signs)

    def _field_holding(self, words: list[str], sheet: Sheet) -> Field | None:
        open_fields = set(sheet.columns) - self.chosen.keys()
        bounds = [lab_words.qualifier_bound(word) for word in words]
        # A word that is not known among signs is refused later, so that the signs are never dropped.
        has_signs = any(map(lab_words.is_sign, words))
        if schema.QUALIFIER in sheet.columns and has_signs:
            return schema.QUALIFIER
        if schema.QUALIFIER in open_fields and any(bounds) and None not in bounds:
            return schema.QUALIFIER
        if sheet.has_lab_counts:
            if any(map(lab_words.says_failed, words)):
                return schema.LAB_NOTES
            named_tests = sum(
                lab_words.is_our_test(word) or lab_words.is_other_test(word)
                for word in words
                if len(word) < 50
            )
            if schema.TEST in open_fields and 2 * named_tests >= len(words) > 0:
                return schema.TEST
        # A single letter such as C or L is more likely a grade than a unit.
        units = sum(len(word) > 1 and is_unit(word) for word in words)
        return schema.UNIT if 2 * units >= len(words) > 0 else None

    def _misspellings(self) -> Iterator[Doubt]:
        for header in (each for each in self.unused if not each.field):
            names = {
                name: field
                for field in self.absent
                for name in (field.name, *field.synonyms)
                if len(name) > 4
            }
            typed = key(header.name)
            shortened = (name for name in names if len(typed) >= 6 and key(name).startswith(typed))
            meant = closest(header.name, names) or next(shortened, None)
            if not meant or (field := names[meant]) in (schema.NOTES, schema.LAB_NOTES, schema.SAMPLE):
                continue
            if could_hold(field, self._values(header.column)):
                self.absent.remove(field)
                advice = f'Did you mean "{field.header}"? If not, give it a name less like that.'
                yield Doubt(f"the header {quoted(header.text)} is not known. {advice}", field, header)
