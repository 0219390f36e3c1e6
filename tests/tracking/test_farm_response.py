import math
from dataclasses import replace

import numpy as np
import pytest

from tests.outside import shared_file
from tests.tracking.made_up_farms import START, field_data, made_up_tests
from xlmilk.tracking.farm_response import measure_response, t_quantile


def measured(seed=0, **case):
    return measure_response(made_up_tests(seed, **case), START)


def test_a_planted_fall_is_found_in_a_year_of_weekly_tests():
    response = measured()
    assert response.verdict == "fell"
    assert 0 < response.fall.low < 0.3 < response.fall.high < 0.6


def test_real_farms_with_no_program_show_no_response():
    response = measure_response(*field_data(shared_file("field-data/lab-results.csv")))
    assert response.fall.low < 0 < response.fall.high < 0.5
    assert response.farms > 90


def test_without_bounds_it_is_the_mean_of_like_months_differences():
    tests = made_up_tests(1, limits=(-9, -9), farms=200)
    month = (np.datetime64("0000-12-31") + tests.day).astype("datetime64[M]").astype(int)
    means = np.array([tests.results.level[month == each].mean() for each in np.unique(month)])
    fall = measure_response(tests, START).fall
    assert fall.estimate == pytest.approx((means[:12] - means[12:]).mean(), abs=0.002)


def test_more_farms_do_not_remove_the_doubt():
    fall = measured(farms=500, shock=0, season=0).fall
    assert fall.high - fall.estimate > 1.96 * 0.15 * math.sqrt(2 / 12)


@pytest.mark.parametrize(
    "case",
    [
        {"fall": 0, "turnover": True},
        {"fall": 0.3, "limits": (-1.2, -1.2)},
        {"fall": 0, "limits": (-1.7, -0.7)},
        {"fall": 0.3, "limits": (-0.7, -1.7)},
        {"fall": 0, "season": 0.6, "peak_week": 13, "weeks_after": 26},
    ],
    ids=["turnover", "non-detects", "coarser limit", "finer limit", "seasons"],
)
def test_what_misleads_plain_means_does_not_bias_it(case):
    tests = made_up_tests(3, farms=300, shock=0, **case)
    level, after = tests.results.level + math.log10(2) * tests.results.bound, tests.day >= START.toordinal()
    assert abs(level[~after].mean() - level[after].mean() - case["fall"]) > 0.09
    assert measure_response(tests, START).fall.estimate == pytest.approx(case["fall"], abs=0.04)


@pytest.mark.parametrize("case", [{}, {"shock": 0.3}, {"weeks_before": 26, "weeks_after": 26}])
def test_the_interval_holds_the_planted_fall(case):
    falls = [measured(seed, farms=8, **case).fall for seed in range(50)]
    assert sum(each.low < 0.3 < each.high for each in falls) >= 44


@pytest.mark.parametrize(
    ("case", "verdict"),
    [
        ({"weeks_after": 13, "fall": 0.8}, "too early"),
        ({"weeks_after": 26, "fall": 0.6}, "fell"),
        ({"weeks_after": 26, "fall": 0}, "too early"),
        ({"weeks_after": 26, "weeks_before": 20, "fall": 0.8}, "too early"),
        ({"weeks_after": 0}, "too early"),
        ({"fall": 0}, "no clear change"),
        ({"fall": -0.3}, "rose"),
        ({"weeks_before": 0}, "no results before"),
        ({"fall": 4}, "beyond the lab's range"),
    ],
)
def test_verdicts(case, verdict):
    assert measured(**case).verdict == verdict


def test_one_farm_with_two_equal_results_leaves_wide_doubt():
    tests = made_up_tests(0, farms=1, weeks_before=1, weeks_after=1, limits=(-9, -9))
    same = replace(tests, results=replace(tests.results, level=np.zeros(2)))
    assert measure_response(same, START).fall.high > 1


def test_t_quantiles_are_those_of_the_printed_table():
    assert [t_quantile(each) for each in (4, 10, 30)] == pytest.approx([2.776, 2.228, 2.042], abs=0.01)
