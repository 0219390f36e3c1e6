"""A small plant that pays two farms from 1 March 2027, as the sheets of a workbook."""

import datetime as dt

from tests import books

START = dt.date(2027, 3, 1)
MILK_HEADER = ["Date", "Supplier", "Volume (lb)"]
PAID_HEADER = ["Month", "Supplier", "Amount ($)"]


def day(number):
    return (START + dt.timedelta(number)).isoformat()


def schedule(rates=(0.35, 0.1, -0.6), unit="$/cwt"):
    return [
        ["Category", "Upper limit (MPN/mL)", f"Your premium ({unit})"],
        *map(list, zip((1, 2, 3), (0.1, 1, None), rates)),
    ]


def sheets(settings=None, **changes):
    """1,000 lb a day each in March and April. Elm earns $3.50 a day, and Oak is charged $6."""
    return {
        "Settings": [
            ["Setting", "Value"],
            *map(list, ({"Program start": day(0)} | (settings or {})).items()),
        ],
        "Suppliers": [["Supplier", "Volume (lb/day)"], ["Elm", 1000], ["Oak", 1000]],
        "Categories": schedule(),
        "Milk_received": [MILK_HEADER, *([day(n), name, 1000] for n in range(61) for name in ("Elm", "Oak"))],
        "Lab_results": [
            books.LAB_HEADER,
            *([name, day(n), count] for n in range(0, 63, 7) for name, count in (("Elm", 0.05), ("Oak", 4))),
        ],
    } | changes


def write_plant(path, settings=None, **changes):
    return books.write_book(path, **sheets(settings, **changes))
