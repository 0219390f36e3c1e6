"""A made-up plant's year, with seasons, joiners, leavers, dry spells, and missed and late tests.

What each farm is due is worked out here load by load, with none of xlmilk's code.
"""

import copy
import datetime as dt
import math
import random
from collections import Counter
from decimal import ROUND_HALF_UP, Decimal

from tests import books
from xlmilk.inputs import schema
from xlmilk.pay.month_end.run import MonthlyRun
from xlmilk.pay.reading.workbook import read_records
from xlmilk.pay.rules.records import Month

START = dt.date(2025, 1, 1)
LIMITS, RATES = (0.03, 0.1, 0.3, 1.3), ("0.5", "0.3", "0.1", "0.05", "-0.3")
MONTHS = [Month(2025, number) for number in range(1, 13)]


class PlantYear:
    def __init__(self, seed, farms=8):
        self.draw = draw = random.Random(seed)
        self.every, self.averaged = draw.choice([(1, 1), (1, 4), (2, 1), (2, 3), (4, 2)])
        self.names = [f"Farm {number}" for number in range(farms)]
        self.loads, self.results = [], []
        misses, test_day = draw.choice([0.02, 0.05, 0.12]), draw.randrange(5)
        for name in self.names:
            self._add_farm(name, misses, test_day)
        self.loads.sort(key=lambda each: each[0])
        self.results.sort(key=lambda each: each[0])
        self.paid = [[each.header for each in schema.PAID.columns]]

    def _add_farm(self, name, misses, test_day):
        draw = self.draw
        size, level, swing = 10 ** draw.uniform(3.3, 4.7), draw.gauss(-0.8, 0.5), draw.uniform(0.05, 0.35)
        apart, tankers = draw.choice([(1, 1), (1, 1), (2, 1), (1, 2)])
        joins = draw.randrange(20, 300) if draw.random() < 0.2 else 0
        leaves = draw.randrange(joins + 40, 400) if draw.random() < 0.15 else 400
        dry = range(away := draw.randrange(30, 280), away + 60) if draw.random() < 0.15 else ()
        waiting = 0.0
        for number in (each for each in range(joins, min(leaves, 365)) if each not in dry):
            day, season = START + dt.timedelta(number), math.sin(2 * math.pi * number / 365)
            waiting += size * (1 + swing * season) * draw.gauss(1, 0.04)
            # Now and then the tanker comes a day late.
            if number % apart == 0 and draw.random() > 0.01:
                self.loads += [
                    (day, name, round(waiting / tankers * draw.gauss(1, 0.02))) for _ in range(tankers)
                ]
                waiting = 0.0
            if number % (7 * self.every) == test_day and draw.random() > misses:
                count = float(f"{10 ** draw.gauss(level + 0.2 * season, 0.5):.2g}")
                arrives = day + dt.timedelta(draw.choice([0] * 19 + [20]))
                self.results.append((arrives, name, day, count if count >= 0.02 else "<0.02"))

    def sheets(self, month):
        """As they stand when the month is closed."""
        return {
            "Settings": [
                ["Setting", "Value"],
                ["Program start", str(START)],
                ["Test every", self.every],
                ["Tests averaged", self.averaged],
            ],
            "Suppliers": [["Supplier"], *([name] for name in self.names)],
            "Categories": [
                ["Category", "Upper limit (MPN/mL)", "Your premium ($/cwt)"],
                *map(list, zip(range(1, 6), (*LIMITS, None), map(float, RATES))),
            ],
            "Milk_received": [
                ["Date", "Supplier", "Volume (lb)"],
                *([str(day), name, pounds] for day, name, pounds in self.loads if day <= month.last_day),
            ],
            "Lab_results": [
                ["Supplier", "Date", "Spore count (MPN/mL)", "Notes"],
                *(
                    [name, str(day), count]
                    for arrives, name, day, count in self.results
                    if arrives <= month.last_day + dt.timedelta(3)
                ),
            ],
            "Paid": copy.deepcopy(self.paid),
        }

    def close(self, run):
        """Returns the cents that each farm is paid."""
        closed = run.closed([each.code for each in run.review.findings], strict=True)
        self.paid += [list(map(row.get, schema.PAID.columns)) for row in closed.paid_rows]
        return Counter({each.name: each.to_pay for each in closed.settlement.accounts})

    def due(self):
        months, period = Counter(), 7 * self.every
        for day, name, pounds in self.loads:
            ends = START + dt.timedelta(((day - START).days // period + 1) * period - 1)
            tests = sorted(
                (its, count) for _, whose, its, count in self.results if whose == name and its <= ends
            )
            if tests and (ends - tests[-1][0]).days < 3 * period:
                counts = [0.01 if count == "<0.02" else count for _, count in tests[-self.averaged :]]
                mean = math.prod(counts) ** (1 / len(counts))
                months[name, day.month] += pounds * Decimal(
                    RATES[sum(mean > each * 1.00000001 for each in LIMITS)]
                )
        cents = Counter()
        for (name, _), amount in months.items():
            cents[name] += int(amount.quantize(1, ROUND_HALF_UP))
        return cents


def draft(sheets, month):
    book = books.book(**sheets)
    return MonthlyRun.draft(book, read_records(book), month)


def findings_in_sound_months(seed, farms):
    """For each month, the codes of its findings."""
    plant = PlantYear(seed, farms)
    for month in MONTHS:
        run = draft(plant.sheets(month), month)
        yield [each.code for each in run.review.findings]
        plant.close(run)
