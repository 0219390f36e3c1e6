"""Turn a table's spore counts into levels and bounds, the same way for lab results and deliveries."""

import math
from collections import Counter
from dataclasses import dataclass

from xlmilk.sheets import schema
from xlmilk.sheets.fields import Field
from xlmilk.sheets.headers import Header
from xlmilk.sheets.lab_words import qualifier_bound
from xlmilk.sheets.table import Table
from xlmilk.sheets.text import key
from xlmilk.sheets.units import Conversion, per_ml
from xlmilk.sheets.values import FAILED_TEST, Count

USUAL_DETECTION_LIMIT_PER_ML = 0.02
USUAL_UPPER_LIMIT_PER_ML = 18.0
"""The ends of the range of the MPN method in Cornell's farm surveys."""


@dataclass(frozen=True)
class CountColumn:
    header: Header
    counts: list[Count | None]
    convert: Conversion


def read_count_column(table: Table, field: Field, header: Header) -> CountColumn:
    counts: list[Count | None] = table.column(field, header)
    for at, qualifier in enumerate(table.column(schema.QUALIFIER)):
        if qualifier is None:
            continue
        bound, count = qualifier_bound(qualifier), counts[at]
        if bound is None:
            table.refuse_value(
                table.rows[at], schema.QUALIFIER, "but it has to be <, >, =, ND or TNTC, or blank."
            )
        elif bound and count and count.bound == -bound:
            table.refuse_value(
                table.rows[at],
                schema.QUALIFIER,
                "but the count beside it says the opposite. Correct one of them.",
            )
        elif bound and (count or key(qualifier) in ("nd", "tntc")) and count != FAILED_TEST:
            counts[at] = Count(count.number if count else None, bound)
    reader = (
        table.reader(field, header) if any(counts) and table.header_row not in table.refused_rows else None
    )
    return CountColumn(header, counts, reader.convert if reader else Conversion())


def read_notes(table: Table) -> list[list[str]]:
    """Each row's notes, from every column that holds some."""
    columns = [table.column(schema.LAB_NOTES, header) for header in table.headers.get(schema.LAB_NOTES, [])]
    return [[note for note in notes if note and note != "NA"] for notes in zip(*columns)] if columns else []


def fill_in_limits(table: Table, levels: list[float | None], bounds: list[int]) -> list[float]:
    """Give ND, 0 and TNTC the limit that the other results show, or else the method's usual one."""
    known = [(level, bound) for level, bound in zip(levels, bounds) if level is not None]
    package_ml, limits = table.findings.package.ml, {}
    for side, usual_per_ml, words in (
        (-1, USUAL_DETECTION_LIMIT_PER_ML, "ND or 0: below"),
        (1, USUAL_UPPER_LIMIT_PER_ML, "TNTC: above"),
    ):
        if not any(level is None and bound == side for level, bound in zip(levels, bounds)):
            continue
        stated = Counter(level for level, bound in known if bound == side)
        usual = math.log10(usual_per_ml * package_ml)
        furthest = side * max([side * usual, *(side * level for level, _ in known)])
        limits[side] = max(stated, key=lambda level: (stated[level], level)) if stated else furthest
        table.findings.defaults.append(
            f"{table.grid.name}: {words} {per_ml(limits[side], package_ml):.3g} MPN/mL"
        )
    return [limits[bound] if level is None else level for level, bound in zip(levels, bounds)]
