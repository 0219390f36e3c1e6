import numpy as np
import pytest

from tests import books
from tests.outside import resaved_by_libreoffice
from xlmilk.analysis import money
from xlmilk.analysis.gauges import Gauge
from xlmilk.analysis.solution import solve
from xlmilk.model.pricing import price

VALUED = {"Value of one more day": 0.004, "Planning horizon": 5}


def with_purchase(price_paid, life, fixed=None):
    return books.study(
        VALUED,
        Costs=[
            books.COSTS_HEADER,
            ["Microfiltration", None, None, fixed, None, None, None, price_paid, life],
        ],
    )


def bought(study):
    problem = study.problem
    return money.investment(problem, price(problem, problem.technologies), price(problem, ()), 0.004)


@pytest.mark.slow
def test_npv_and_irr_agree_with_libreoffice(tmp_path):
    investments = [
        bought(with_purchase(*terms))
        for terms in ((400_000, 10), (900_000, 5), (150_000, 3), (3_000_000, 20))
    ]
    rows = [
        [f"=C{row}+NPV(0.06,D{row}:H{row})", f"=IRR(C{row}:H{row})", *each.flows.tolist()]
        for row, each in enumerate(investments, start=1)
    ]
    [calculated] = resaved_by_libreoffice(books.write_book(tmp_path / "flows.xlsx", Flows=rows))
    for investment, (npv, irr, *_) in zip(investments, books.sheet_rows(calculated, "Flows"), strict=True):
        assert (investment.npv, investment.irr) == pytest.approx((npv, irr), rel=1e-6)


@pytest.mark.parametrize("life", [2, 5, 12])
def test_paying_at_once_has_the_same_npv_as_paying_the_annuity(life):
    study = with_purchase(500_000, life)
    leased = with_purchase(None, None, fixed=study.problem.technologies[0].annuity(0.06))
    assert bought(study).npv == pytest.approx(bought(leased).npv)


def test_the_value_left_counts_in_npv_but_pays_nothing_back():
    investment = bought(with_purchase(1_000_000, 20))
    assert investment.flows.sum() > 0 > investment.flows.sum() - investment.value_left
    assert investment.payback_years is None


def test_a_short_last_year_is_discounted_for_its_own_length():
    nothing = np.zeros(2)
    investment = money.Investment(np.array([-100, 110.0]), nothing, nothing, 0, 0.21, np.array([0, 0.5]))
    assert (investment.npv, investment.irr) == pytest.approx((0, 0.21))
    costs = [books.COSTS_HEADER, ["Microfiltration", *[None] * 6, 100_000, 10]]
    assert bought(books.study(VALUED | {"Planning horizon": 1.2}, Costs=costs)).years.tolist() == [0, 1, 1.2]


def test_a_purchase_price_replaces_the_reference_lease():
    assert with_purchase(500_000, 10).problem.technologies[0].fixed_cost == 0
    assert "paid for twice" in books.warnings(with_purchase(500_000, 10, fixed=310))


@pytest.mark.parametrize(
    ("flows", "irr", "payback"),
    [
        ([-100, 110], 0.1, 100 / 110),
        ([0, 50, 50], None, None),
        ([-100, 10, 10], -0.629843788, None),
        ([-100, 230, -132], None, None),
    ],
)
def test_irr_and_payback_exist_only_where_they_mean_something(flows, irr, payback):
    nothing = np.zeros(len(flows))
    investment = money.Investment(np.array(flows, float), nothing, nothing, 0, 0.06, np.arange(len(flows)))
    assert (investment.irr, investment.payback_years) == pytest.approx((irr, payback))


def test_a_plan_returns_nothing_at_its_break_even():
    solution = solve(books.study())
    problem, plan = solution.study.problem, solution.plans["mpbop"]
    value = Gauge.DAYS.unit_cost(problem, plan, solution.baseline)
    assert value > 0
    assert money.investment(problem, plan, solution.baseline, value).flows.sum() == pytest.approx(0, abs=1e-6)


def test_shrinkage_is_warned_of_until_it_is_counted():
    assert "Losing 1.0% of the milk at $20.00/cwt would add about $101 a day" in books.warnings(
        solve(books.study())
    )
    counted = solve(books.study({"Value of lost milk": 20}))
    assert "Shrinkage" not in books.warnings(counted)
    assert counted.plans["mpbop"].shrinkage_cost == pytest.approx(101, abs=0.2)


def test_each_contract_rule_is_kept_and_costed():
    rules = {
        "Minimum gap between categories": 0.05,
        "Penalties may fund equipment": "No",
        "Premium program": "Required",
    }
    solution = solve(books.study(rules))
    plan = solution.plans["mpbop"]
    assert min(-np.diff(plan.premiums)) >= 0.05 - 1e-9
    assert plan.penalty_income <= plan.premium_cost + plan.test_cost + 1e-6
    for rule, lifted in zip(
        solution.without_rule,
        [{"Minimum gap between categories": 0}, {"Penalties may fund equipment": "Yes"}],
        strict=True,
    ):
        assert solution.without_rule[rule]["mpbop"].plan == solve(books.study(rules | lifted)).plans["mpbop"]
