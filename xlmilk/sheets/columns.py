"""Decide which column holds each field: by its header or, where that is unknown, by what it holds."""

import re
from collections.abc import Iterator
from dataclasses import replace

from xlmilk.sheets import lab_words, schema
from xlmilk.sheets.cells import Grid, is_blank
from xlmilk.sheets.fields import Field, Sheet
from xlmilk.sheets.headers import Header, HeaderRow
from xlmilk.sheets.text import as_text, closest, key, quoted
from xlmilk.sheets.units import is_unit

MOST_COLUMNS_EXAMINED = 60
MOST_DISTINCT_WORDS = 2_000


class Columns:
    def __init__(self, grid: Grid, sheet: Sheet, found: HeaderRow) -> None:
        self.chosen: dict[Field, list[Header]] = {}
        self.faults: list[tuple[str, Header]] = []
        for field in sheet.columns:
            if named := [header for header in found.headers if header.field is field]:
                self.chosen[field] = self._best(field, named)
        self._recognize_by_content(grid, sheet, found)
        used = {header.column for headers in self.chosen.values() for header in headers}
        self.unused = [header for header in found.headers if header.column not in used]
        self.absent = [field for field in sheet.columns if field not in self.chosen]
        self.faults += self._misspellings()

    def _best(self, field: Field, named: list[Header]) -> list[Header]:
        if field.name == "Notes":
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
            self.faults.append(
                (f"{both} could both be the {field.name} column. Rename or delete one.", best[1])
            )
        return best

    def _recognize_by_content(self, grid: Grid, sheet: Sheet, found: HeaderRow) -> None:
        """Signs, test names, units and failures change what a count means, whatever their header is."""
        used = {header.column for headers in self.chosen.values() for header in headers}
        headers = {header.column: header for header in found.headers}
        width = min(max(map(len, grid.rows.values())), MOST_COLUMNS_EXAMINED)
        for column in (column for column in range(width) if column not in used):
            values = {
                cells[column]
                for row, cells in grid.rows.items()
                if row > found.last_row and column < len(cells)
            }
            if len(values) > MOST_DISTINCT_WORDS:
                continue
            field = self._field_holding([as_text(value) for value in values if not is_blank(value)], sheet)
            if field:
                header = headers.get(column, Header(column, "", "", None, None))
                self.chosen.setdefault(field, []).append(replace(header, field=field, unit=None))

    def _field_holding(self, words: list[str], sheet: Sheet) -> Field | None:
        open_fields = set(sheet.columns) - self.chosen.keys()
        bounds = [lab_words.qualifier_bound(word) for word in words]
        if schema.QUALIFIER in open_fields and any(bounds) and None not in bounds:
            return schema.QUALIFIER
        if schema.LAB_NOTES in sheet.columns or sheet is schema.DELIVERIES:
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

    def _misspellings(self) -> Iterator[tuple[str, Header]]:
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
            if meant and names[meant] not in (schema.NOTES, schema.LAB_NOTES, schema.SAMPLE):
                self.absent.remove(names[meant])
                advice = f'Did you mean "{names[meant].header}"? If not, give it a name less like that.'
                yield f"the header {quoted(header.text)} is not known. {advice}", header
