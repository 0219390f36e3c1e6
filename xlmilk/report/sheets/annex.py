"""The annex to a farm's contract: the one page of Premiums that prints, with nothing of the plant's plans."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from xlmilk.inputs.readers.lab_unit import LabUnit
from xlmilk.inputs.text import listed
from xlmilk.model.problem import category_of
from xlmilk.pay.rules import wording as contract
from xlmilk.pay.rules.valuing import to_cents
from xlmilk.report import styles, wording
from xlmilk.report.page import Column, Content, Page
from xlmilk.study import PlantStudy

DRAFT = "Draft for discussion: this schedule has not been adopted."
BLANK = "_" * 22
EXAMPLE_SPREAD = (0.3, -0.3, 0.1, -0.1, 0.2, -0.2)
"""How far the example's results lie from their middle, in log10."""
MOST_RATE_DIGITS = 10


def add_annex(page: Page, study: PlantStudy, premiums: Sequence[float], unit: LabUnit, adopted: bool) -> None:
    page.skip()
    page.print_from = page.next_row
    page.paragraph(wording.titled(study, "Annex on spore premiums"), styles.TITLE)
    # The row under the title is the banner's.
    page.next_row += 1
    if not adopted:
        page.paragraph(DRAFT, styles.ALERT)
    rates = study.shown_premiums(premiums)
    digits = next(
        each
        for each in range(study.premium_measure.digits, MOST_RATE_DIGITS + 1)
        if all(round(rate, each) == round(rate, MOST_RATE_DIGITS) for rate in rates)
    )
    page.heading("What your milk is paid")
    _schedule(page, study, rates, digits, unit)
    page.paragraph(
        "These amounts are on top of the milk price, and a negative one is deducted. A count exactly on a"
        " limit is in the better category. The month's amount is rounded once, to two decimals."
    )
    for heading, sentences in (
        ("How your category is found", _grading(study, unit)),
        ("An example", [_example(study, rates, digits, unit)]),
        ("Results that are out of range, missing or late", _odd_results(study, unit)),
        ("When it applies", _dates(study)),
    ):
        page.section(heading)
        for sentence in sentences:
            page.paragraph(sentence)
    page.skip()
    page.paragraph(f"For the plant: {BLANK}     For the farm: {BLANK}     Date: {BLANK[:12]}")
    page.heights[page.next_row - 1] = 36.0


def _number(figure: float) -> str:
    """With no exponent, and no comma that could be taken for a decimal mark."""
    return np.format_float_positional(figure + 0.0, trim="-")


def _schedule(page: Page, study: PlantStudy, rates: Sequence[float], digits: int, unit: LabUnit) -> None:
    limits = [_number(unit.limit(level)) for level in study.problem.raw_limits]
    ranges = [
        f"Up to {limits[0]}",
        *(f"Above {lower}, up to {upper}" for lower, upper in itertools.pairwise(limits)),
        f"Above {limits[-1]}",
    ]
    measure = study.premium_measure.with_digits(digits).change
    columns = [
        Column("Category", span=2),
        Column(f"Spore count ({unit.name})", span=len(page.widths) - 4),
        replace(Column.of("Premium", measure, span=2), measure=None),
    ]
    rows: Iterator[tuple[Content, ...]] = zip(study.category_names, ranges, rates)
    page.table(columns, rows)


def _grading(study: PlantStudy, unit: LabUnit) -> list[str]:
    every, averaged = study.problem.contract.test_every, study.problem.contract.tests_averaged
    tested = f"Your milk is tested for spores {wording.how_often(every)}."
    return [f"{tested} {contract.grading_rule(every, averaged, unit.is_log, None)}"]


def _example(study: PlantStudy, rates: Sequence[float], digits: int, unit: LabUnit) -> str:
    """Made-up results, in a category where money changes hands."""
    limits, averaged = study.problem.raw_limits, study.problem.contract.tests_averaged
    paying = [at for at, rate in enumerate(rates) if rate > 0]
    aim = paying[-1] if paying else len(limits)
    edges = (limits[0] - 0.6, *limits, limits[-1] + 0.6)
    spread = np.array(EXAMPLE_SPREAD[:averaged])
    levels = (edges[aim] + edges[aim + 1]) / 2 + spread - spread.mean()

    def rounded(level: float, figures: int) -> float:
        count = unit.to_level.back(level)
        return round(count, figures - 1) if unit.is_log else float(f"{count:.{figures}g}")

    def category(level: float) -> int:
        return int(category_of(np.array([level]), limits)[0])

    results = [rounded(level, 2) for level in levels.tolist()]
    level = math.fsum(map(unit.to_level, results)) / len(results)
    graded, shown = category(level), [_number(each) for each in results]
    if averaged == 1:
        found = f"Your latest result is {shown[0]} {unit.name}."
    else:
        means = (rounded(level, figures) for figures in itertools.count(3))
        mean = next(each for each in means if category(unit.to_level(each)) == graded)
        working = (
            f"({' + '.join(shown)}) / {len(shown)}"
            if unit.is_log
            else f"({' × '.join(shown)}) to the power 1/{len(shown)}"
        )
        found = (
            f"Your {'latest' if len(shown) == averaged else 'first'} {len(shown)} results are {listed(shown)}"
            f" {unit.name}. Their average is {working}, or about {_number(mean)}."
        )
    size, _, base = study.units.pay_unit.rpartition(" ")
    milk = 500 if base == "cwt" else 25_000
    amount = to_cents(Fraction(milk, int(size or 1)) * Fraction(str(rates[graded])))
    rate = study.premium_measure.with_digits(digits)
    return (
        f"{found} That is category {study.category_names[graded][:60]}. On {milk:,} {base} of milk at"
        f" {rate.text(rate.to_model(abs(rates[graded])))},"
        f" {contract.money_text(abs(amount), study.units.currency)} is"
        f" {'deducted from' if amount < 0 else 'added to'} your pay."
    )


def _odd_results(study: PlantStudy, unit: LabUnit) -> Iterator[str]:
    yield f'• {contract.bounds_rule(unit.is_log)} "Not detected" is less than the detection limit.'
    yield "• Repeated counts of one sample are one result, their geometric mean. A lab error is no result."
    yield f"• {contract.missing_result_rule(study.problem.contract.test_every)}"
    yield "• A late or corrected result changes a later statement, as an adjustment that is shown apart."


def _dates(study: PlantStudy) -> list[str]:
    first_day = contract.long_day(study.program_start) if study.program_start else BLANK
    start = f"The program starts on {first_day}."
    if not study.trial_until:
        return [start]
    return [
        f"{start} Milk up to and including {contract.long_day(study.trial_until)} is on trial: your statement"
        " shows its amounts, but nothing is paid or deducted."
    ]
