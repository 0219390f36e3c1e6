"""The worksheet functions that work on counts: grading them, pricing them, and their shelf life."""

import math
from collections.abc import Sequence

import numpy as np

from xlmilk.analysis.typed_plan import check_schedule
from xlmilk.errors import InputError
from xlmilk.excel.functions.arguments import Arguments, Rows
from xlmilk.inputs import schema
from xlmilk.inputs.cells import is_blank
from xlmilk.inputs.findings import Findings
from xlmilk.inputs.parsing import units
from xlmilk.inputs.parsing.find_sheets import InputSheets
from xlmilk.inputs.parsing.lab_words import says_failed
from xlmilk.inputs.parsing.numbers import Unreadable
from xlmilk.inputs.parsing.values import FAILED_TEST, CellReader, Count
from xlmilk.inputs.readers import shelf_life_query
from xlmilk.inputs.readers.categories import Categories
from xlmilk.inputs.readers.counts import counts_colonies
from xlmilk.inputs.readers.detection_limits import (
    USUAL_DETECTION_LIMIT_PER_ML,
    USUAL_PLATE_LIMIT_PER_ML,
    USUAL_UPPER_LIMIT_PER_ML,
)
from xlmilk.inputs.text import as_text, quoted
from xlmilk.model.problem import category_of
from xlmilk.pay.reading.contract import Contract
from xlmilk.pay.rules.valuing import counted_level
from xlmilk.report.page import Content

NO_RESULT = "No result"


def _contract(arguments: Arguments) -> tuple[Categories, Findings]:
    findings, book = Findings(decides_pay=True), arguments.tables()
    categories = Contract.read(book, InputSheets(book, findings)).categories
    findings.stop_if_refused()
    assert categories, "they are only missing after a problem was found"
    return categories, findings


def _graded(
    arguments: Arguments,
    categories: Categories,
    package: units.PackageSize,
    title: str,
    answers: Sequence[Content],
) -> Rows:
    """For each count, the answer that goes with its category."""
    cells, notes = arguments.cells("counts"), [value for _, value in arguments.cells("notes")]
    first = cells[0][1] if cells else None
    header_unit = (
        units.count_unit_in(first) if isinstance(first, str) and first.strip()[:1].isalpha() else None
    )
    unit = next(iter(arguments.values("unit", schema.UNIT)), None) or header_unit
    convert = units.conversion(unit, schema.LEVEL, package) if unit else None
    if convert is None:
        raise InputError(
            f'The unit is {quoted(unit) if unit else "missing"}. Give one such as "MPN/mL", or include a'
            " header that has it."
        )
    if header_unit and units.conversion(header_unit, schema.LEVEL, package) != convert:
        raise InputError(
            f"The unit is {quoted(unit)}, but the header says {quoted(first)}. Correct one of them."
        )
    reader = arguments.reader("counts", schema.COUNT, convert, package)
    lowest_count = USUAL_PLATE_LIMIT_PER_ML if counts_colonies(unit) else USUAL_DETECTION_LIMIT_PER_ML
    rows: Rows = []
    for at, (place, value) in enumerate(cells):
        failed = at < len(notes) and says_failed(as_text(notes[at]))
        try:
            if at == 0 and header_unit:
                rows.append([title])
            elif is_blank(value) and not failed:
                rows.append([""])
            else:
                category = None if failed else _category(reader, reader(value), categories, lowest_count)
                rows.append([NO_RESULT if category is None else answers[category]])
        except Unreadable as reason:
            raise InputError(f"{place}: spore count is {quoted(value)}, {reason}") from None
    return rows or [[""]]


def _category(
    reader: CellReader, count: Count | None, categories: Categories, lowest_count: float
) -> int | None:
    if count is None or count == FAILED_TEST:
        return None
    usual_limit = lowest_count if count.bound < 0 else USUAL_UPPER_LIMIT_PER_ML
    level = (
        math.log10(usual_limit * reader.package.ml) if count.number is None else reader.convert(count.number)
    )
    graded = int(category_of(counted_level(np.array([level]), np.array([count.bound])), categories.limits)[0])
    # Settling takes the limit of an ND or a TNTC from the whole sheet, which is not at hand here.
    if count.number is None and graded != (0 if count.bound < 0 else len(categories.limits)):
        raise Unreadable("which could be in more than one category. Type it with its limit, as in <0.02.")
    return graded


def category(arguments: Arguments) -> Rows:
    categories, findings = _contract(arguments)
    return _graded(
        arguments,
        categories,
        findings.package,
        "Category",
        [float(name) if name.isdecimal() else name for name in categories.names],
    )


def premium(arguments: Arguments) -> Rows:
    categories, findings = _contract(arguments)
    measure = findings.units.per_pay_unit
    schedule = arguments.schedule(categories.your_premiums, findings.units)
    if schedule is None:
        raise InputError("There is no schedule. Give the premiums, or fill in Your premium on Categories.")
    if arguments.cells("premiums"):
        check_schedule(schedule, len(categories.names), measure)
    return _graded(arguments, categories, findings.package, measure.label("Premium"), schedule)


def shelf_life(arguments: Arguments) -> Rows:
    temperatures = arguments.values("temperature", schema.TEMPERATURE[1])
    if len(temperatures) > 1 or None in temperatures:
        raise InputError(
            "The temperature has to be one number. Fill in its cell, or leave it out to use the cold chain."
        )
    model = shelf_life_query.growth_model(arguments.tables(), next(iter(temperatures), None))
    counts = arguments.values("spores", shelf_life_query.COUNT)
    return [["" if count is None else model.shelf_life(count)] for count in counts] or [[""]]
