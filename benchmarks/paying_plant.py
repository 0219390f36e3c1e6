"""A made-up plant with a year of daily loads and weekly tests, for timing the settling of a month."""

import datetime as dt

from xlmilk.inputs import schema
from xlmilk.inputs.schema import settings as names
from xlmilk.pay.reading.workbook import read_records
from xlmilk.pay.rules.closings import Closing
from xlmilk.pay.rules.records import Month
from xlmilk.pay.rules.terms_text import terms_text
from xlmilk.pay.rules.valuing import Valuer
from xlmilk.random_draws import Stream
from xlmilk.xlsx.file_book import FileBook
from xlmilk.xlsx.template import Contents, Row, TableContents, draw_inputs

START = dt.date(2027, 1, 1)
RATES = (0.4, 0.25, 0.1, 0, -0.3)


def paying_plant(suppliers: int, length: int = 365) -> Contents:
    draws, farms = iter(Stream(suppliers).normal(suppliers * 418).tolist()), range(suppliers)
    days = [START + dt.timedelta(day) for day in range(length)]
    loads: list[Row] = [
        (day, f"Farm {n}", round((4000 + 37 * n) * (1 + 0.05 * next(draws)))) for day in days for n in farms
    ]
    tests: list[Row] = [
        (f"Farm {n}", day, count if count >= 0.02 else "<0.02")
        for day in days[::7]
        for n in farms
        for count in [float(f"{10 ** (n % 5 * 0.4 - 1.5 + 0.55 * next(draws)):.2g}")]
    ]
    listed: list[Row] = [(f"Farm {n}", 4000 + 37 * n, None, 1 + n % 5) for n in farms]
    schedule: list[Row] = [(*row[:2], rate) for row, rate in zip(schema.CATEGORIES.template_rows, RATES)]
    return Contents(
        {names.PROGRAM_START: START, names.TESTS_AVERAGED: 4},
        {
            schema.SUPPLIERS: TableContents(schema.SUPPLIERS.columns, listed),
            schema.CATEGORIES: TableContents(schema.CATEGORIES.columns, schedule),
            schema.LAB_RESULTS: TableContents(schema.LAB_RESULTS.columns[:3], tests),
            schema.MILK_RECEIVED: TableContents(schema.MILK_RECEIVED.columns, loads),
        },
    )


def closed_to_november(contents: Contents) -> bytes:
    """Every tenth farm's November was a dollar short, as if a result had come late."""
    records = read_records(FileBook(draw_inputs(contents), "the plant")).records
    valuer, terms = Valuer(records), terms_text(records.terms, "$")
    rows: list[Row] = []
    for month in (Month(START.year, number) for number in range(1, 12)):
        for who, cents in valuer.payable_cents(month).items():
            paid = cents / 100 - (month.number == 11 and who % 10 == 0)
            rows.append((str(month), records.suppliers[who], paid, str(Closing(month.number, month)), terms))
    contents.tables[schema.PAID] = TableContents(schema.PAID.columns, rows)
    return draw_inputs(contents)
