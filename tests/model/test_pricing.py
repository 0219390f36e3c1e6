"""Figures worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from tests.model.brute_force import RAW_LIMITS, TABLE
from xlmilk.model.pricing import price
from xlmilk.model.problem import Contract, Horizon, Intervention, Problem, Technology

FILTER = Technology("Filter", 3.0, fixed_cost=310, variable_cost=0.00013)


def one_farm(level, usual=3, days=7):
    weeks = -(-days // 7)
    packages = np.full(days, 2400.0)
    horizon = Horizon(
        packages,
        packages * 10**level,
        np.full(weeks, level),
        np.add.reduceat(packages, np.arange(0, days, 7)),
        np.arange(weeks) + 1,
        np.zeros(weeks, int),
    )
    response = (Intervention("once", 0.2, None, True, 0.24), Intervention("yearly", 0.05, 52, False, 0.24))
    return Problem(horizon, (usual,), RAW_LIMITS, TABLE, (FILTER,), response, Contract(), test_cost=21)


def test_a_plan_is_priced_as_the_paper_says():
    plan = price(one_farm(2.45), (FILTER,), [0.45, 0.15, 0.05, 0, -0.6])
    assert plan.incentive == pytest.approx(0.7 * 0.15 + 0.3 * 0.45)
    # 2.45 less 0.2 grades in category 2, and the filter takes it below the first packaged limit.
    assert (plan.premium_cost, plan.test_cost, plan.equipment_cost, plan.shelf_life_days) == pytest.approx(
        (15, 3, 310.312, 34)
    )
    assert plan.daily_cost == pytest.approx(328.312)


@pytest.mark.parametrize(("above", "days", "penalty"), [(0, 22, 0), (5e-10, 22, 0), (5e-9, 20, 60)])
def test_a_level_on_a_limit_is_in_the_better_category_for_tests_and_days_alike(above, days, penalty):
    plan = price(one_farm(3.39217 + above), (), [0, 0, 0, 0, -0.6])
    assert (plan.shelf_life_days, plan.penalty_income) == pytest.approx((days, penalty))


def test_packages_without_a_spore_keep_the_spore_free_shelf_life():
    assert price(one_farm(np.log10(0.25)), ()).shelf_life_days == pytest.approx(0.75 * 34 + 0.25 * 28)


def test_a_typed_schedule_is_priced_with_the_incentive_capped():
    assert price(one_farm(3.0, usual=2), (), [2, 0, 0, 0, 0]).incentive == 0.48


def test_the_yearly_intervention_first_acts_in_week_52():
    slope = one_farm(2.0, days=7 * 105).weekly_slope * 0.24
    assert slope[[1, 51, 52, 103, 104]] == pytest.approx([0.2, 0.2, 0.25, 0.25, 0.3])


def test_shrinkage_and_the_annuity_are_part_of_the_cost():
    bought = Technology("Bought", 1, shrinkage=0.01, purchase_price=1_000_000, life_years=10)
    plan = price(replace(one_farm(2.0), lost_milk_value=20), (bought,))
    assert (plan.shrinkage_cost, plan.equipment_cost * 365) == pytest.approx((20, 135_867.96))
