import datetime as dt
import json
import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from tests import books
from tests.pay import made_up
from tests.tracking.made_up_farms import START, made_up_tests
from xlmilk.analysis.typed_plan import price_typed_plan
from xlmilk.inputs.readers.lab_unit import LabUnit
from xlmilk.model.grading import graded_levels
from xlmilk.model.pricing import price
from xlmilk.pay.rules.records import Month, ReceivedLoads, Records, Samples, Terms
from xlmilk.pay.rules.settle import settle
from xlmilk.tracking.reading import track_program
from xlmilk.tracking.sheet import tracking_page
from xlmilk.tracking.words import headline, tracking_data
from xlmilk.units import Units

RATES = ("0.4", "0.25", "0.1", "0", "-0.3")
LIMITS = tuple(each - math.log10(1900) for each in books.study().problem.raw_limits)
TERMS = Terms(tuple("12345"), LIMITS, tuple(map(Decimal, RATES)), "cwt", Fraction(100), START)
YEAR_END = Month(2028, 2)
EUROS = {"Currency": "EUR", "Exchange rate": 0.8, "Pay unit": "100 kg"}


def plant(seed=0, terms=TERMS, farms=12, category=None, **case):
    """Records with one load a week, and their Suppliers sheet."""
    tests = made_up_tests(seed, farms=farms, **case)
    each, names = tests.results, tuple(f"Farm {at}" for at in range(farms))
    pounds = 2000 + 500 * (np.arange(farms) % 12)
    records = Records(
        names,
        terms,
        ReceivedLoads(each.supplier, tests.day, 7 * 10**6 * pounds[each.supplier], Fraction(1)),
        Samples(each.supplier, tests.day, each.level + math.log10(2) * each.bound, each.bound),
    )
    return records, [books.SUPPLIERS[0], *([name, int(lb), category] for name, lb in zip(names, pounds))]


def tracked(records, suppliers, month=YEAR_END, overrides=None, **sheets):
    return track_program(books.book(Suppliers=suppliers, **sheets), records, month, overrides)


def results_before(records):
    each = records.results
    return [books.LAB_HEADER] + [
        [records.suppliers[who], str(dt.date.fromordinal(day)), f"<{2 * 10**level}" if bound else 10**level]
        for who, day, level, bound in zip(
            *(a.tolist() for a in (each.supplier, each.day, each.level, each.bound))
        )
        if day < START.toordinal()
    ]


@pytest.mark.parametrize("overrides", [{}, EUROS, {"Maximum incentive": 0.1}])
def test_typing_the_offered_row_makes_the_planner_reproduce_the_fall(overrides):
    units = books.study(overrides).units
    pounds = Fraction(100 * units.cwt_per_pay_unit)
    records, suppliers = plant(terms=replace(TERMS, pay_unit=units.pay_unit, pounds_per_pay_unit=pounds))
    tracking = tracked(records, suppliers, overrides=overrides)
    row = tracking_data(tracking, units)["farm_response_row"]
    study = books.study(
        overrides,
        Suppliers=suppliers,
        Lab_results=results_before(records),
        Farm_response=[list(row), list(row.values())],
    )
    plan = price_typed_plan(study, [], list(map(float, RATES)), units.per_pay_unit)
    levels = graded_levels(study.problem)
    assert tracking.response.verdict == "fell"
    assert levels.at(0) - levels.at(plan.incentive) == pytest.approx(
        tracking.response.fall.estimate, abs=0.006
    )


@pytest.mark.parametrize(("case", "averaged"), [({}, 1), ({}, 4), ({"weeks_before": 0, "category": 3}, 1)])
def test_the_ranges_middle_is_the_planners_price(case, averaged):
    records, suppliers = plant(
        terms=replace(TERMS, tests_averaged=averaged), limits=(-9, -9), season=0, **case
    )
    tracking = tracked(records, suppliers)
    lab = results_before(records)
    study = books.study({"Planning horizon": 1}, Suppliers=suppliers, Lab_results=lab if lab[1:] else None)
    contract = replace(study.problem.contract, tests_averaged=averaged)
    futures = [replace(study.future(number), contract=contract) for number in range(1, 41)]
    plans = [price(future, (), list(map(float, RATES))) for future in futures]
    per_cwt = np.mean([(each.premium_cost - each.penalty_income) for each in plans]) / futures[0].cwt_per_day
    level = np.mean([graded_levels(future).at(plan.incentive) for future, plan in zip(futures, plans)])
    volume = sum(each.volume for each in tracking.months)
    assert tracking.expected_amount[1] / volume == pytest.approx(per_cwt, abs=0.008)
    middle = np.mean([each.expected.level[1] for each in tracking.months])
    assert middle + math.log10(1900) == pytest.approx(level, abs=0.02)


@pytest.mark.slow
def test_most_months_lie_in_the_range_when_the_plan_is_right():
    inside = []
    for seed in range(12):
        assumed = tracked(*plant(seed, weeks_after=1), Month(2027, 3)).assumed_fall
        for each in tracked(*plant(seed, fall=assumed)).months:
            amount, level = each.expected.amount, each.expected.level
            inside.append([amount[0] <= each.cents / 100 <= amount[2], level[0] <= each.level <= level[2]])
    assert np.mean(inside, axis=0) == pytest.approx([0.9, 0.9], abs=0.06)


def test_later_results_do_not_move_the_plan():
    one, other = (tracked(*plant(fall=fall, limits=(-9, -9))) for fall in (0, 1))
    assert one.expected_amount == other.expected_amount
    assert "above the plan's range" in headline(other, Units())[1]


def test_amounts_are_the_settlements_with_the_trial_and_closed_terms():
    records, suppliers = plant(terms=replace(TERMS, trial_until=dt.date(2027, 4, 10), tests_averaged=3))
    records = made_up.closed(settle(records, Month(2027, 3)))
    records = replace(records, terms=replace(records.terms, rates=tuple(2 * each for each in TERMS.rates)))
    for each in tracked(records, suppliers, Month(2027, 5)).months:
        accounts = settle(records, each.month).accounts
        assert each.cents == sum(account.amount for account in accounts) != 0
        assert each.volume == pytest.approx(float(sum(account.volume for account in accounts)))


@pytest.mark.parametrize(
    ("case", "month", "said", "offered"),
    [
        ({}, Month(2027, 5), "too early to tell", None),
        ({"fall": 0}, YEAR_END, "includes zero", pytest.approx(0, abs=0.1)),
        ({"fall": -0.4}, YEAR_END, "rose by", 0),
        ({"weeks_before": 0}, YEAR_END, "no farm has results both before and after", None),
        ({"fall": 4}, YEAR_END, "beyond the lab's range", None),
        ({"weeks_after": 0}, YEAR_END, "too early to tell", None),
        ({}, Month(2027, 1), "too early to tell", None),
    ],
)
def test_the_verdict_is_said_plainly(case, month, said, offered):
    tracking = tracked(*plant(**case), month)
    data = json.loads(json.dumps(tracking_data(tracking, Units()), allow_nan=False))
    assert said in data["headline"]
    assert any(said in str(cell.value) for cell in tracking_page(tracking, Units()).cells.values())
    assert (data["farm_response_row"] and data["farm_response_row"]["Log reduction"]) == offered


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"suppliers": None}, "Suppliers: no farm has milk"),
        ({"suppliers": [["Supplier", "Volume (lb/day)"], ["Farm 0", None]]}, '"Farm 0" has no volume'),
        ({"suppliers": books.UNGRADED}, '"Ash" has no Usual category'),
        ({"Farm_response": [["Intervention", "Log reduction"], ["Towels", "lots"]]}, "Farm response!B2"),
        ({"overrides": {"Currency": "EUR"}}, "Exchange rate"),
    ],
)
def test_without_a_plan_the_actuals_stand_and_the_reason_is_given(changes, reason):
    records, suppliers = plant()
    tracking = tracked(records, **{"suppliers": suppliers} | changes)
    assert reason in headline(tracking, Units())[1]
    assert tracking.response.verdict == "fell" and tracking.cents and not tracking.offer
    assert [len(chart.series) for _, chart in tracking_page(tracking, Units()).charts] == [1, 1]


def test_deliveries_are_what_the_plan_knew_where_they_are_its_horizon():
    loads = [[str(dt.date(2026, 3, day)), "Farm 0", 9000, 0.2, None] for day in range(1, 29)]
    records, _ = plant(limits=(-9, -9))
    first = tracked(records, None, Deliveries=[books.DELIVERIES_HEADER, *loads]).months[0]
    assert 10**first.expected.level_without_response == pytest.approx(0.2, rel=0.05)


def test_a_program_with_no_results_at_all_is_tracked():
    records = made_up.records([("Ash", "2027-03-02", 1000)], [])
    tracking = tracked(replace(records, terms=TERMS), books.SUPPLIERS, Month(2027, 4))
    assert [(each.volume, each.cents, each.level) for each in tracking.months] == [
        (10, 0, None),
        (0, 0, None),
    ]
    assert tracking_page(tracking, Units()).charts


def test_the_sheet_has_the_labs_unit_and_the_plants_currency():
    terms = replace(TERMS, pay_unit="100 kg", pounds_per_pay_unit=Fraction("220.462262185"))
    results = [("Ash", "2027-03-02", 0.01), ("Ash", "2027-03-09", 0.04)]
    records = replace(made_up.records([("Ash", "2027-03-02", 2204.62262185)], results), terms=terms)
    tracking = tracked(records, books.SUPPLIERS, Month(2027, 3), EUROS)
    page = tracking_page(tracking, books.study(EUROS).units, lab=LabUnit("MPN/L", 3))
    cost, count = (chart.series[-1].y for _, chart in page.charts)
    assert [page.cells[each.top, each.left].value for each in (cost, count)] == pytest.approx([0.4, 20])
    assert [chart.y_title for _, chart in page.charts] == ["EUR/100 kg", "MPN/L"]
    assert "$" not in str([cell.value for cell in page.cells.values()])


def test_a_month_in_another_currency_is_left_out_and_another_pay_unit_is_converted():
    records, suppliers = plant()
    march, april = Month(2027, 3), Month(2027, 4)
    per_pound = replace(
        TERMS, pounds_per_pay_unit=Fraction(1), rates=tuple(each / 100 for each in TERMS.rates)
    )
    changed = replace(records, closed_terms={april: per_pound}, left_as_paid=frozenset([march]))
    plain, tracking = (tracked(each, suppliers, april) for each in (records, changed))
    assert tracking.cents == plain.months[1].cents
    assert tracking.months[1].volume == pytest.approx(plain.months[1].volume)
    assert tracking.expected_amount == pytest.approx(plain.months[1].expected.amount)
    assert "leaves out 2027-03" in headline(tracking, Units())[2]
