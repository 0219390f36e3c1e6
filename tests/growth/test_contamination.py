import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.growth.test_growth_model import FIVE_STAGES, model
from xlmilk.growth.cold_chain import Journeys
from xlmilk.growth.organisms import CONTAMINANTS

STRAINS = model().strains
START = NormalDist(0.38, 1.11)


def by_contaminants(day, celsius=6, speed=1, threshold=6):
    age = day * speed * ((celsius + 4.15) / 10.15) ** 2
    needed = [threshold - max(age - each.lag, 0) * each.rate / math.log(10) for each in CONTAMINANTS]
    spoiled = [1 - START.cdf(min(start, 3)) / START.cdf(3) for start in needed]
    return np.average(spoiled, weights=[each.frequency for each in CONTAMINANTS])


def by_spores(day, level, celsius=6, speed=1):
    age, strains = day * speed * ((celsius + 3.62) / 9.62) ** 2, STRAINS
    counts = [
        min(level - math.log10(1900) + max(age - each.lag, 0) * each.rate / math.log(10), each.ceiling)
        for each in strains
    ]
    return np.average(np.array(counts) > 6, weights=[each.frequency for each in strains])


@settings(max_examples=25)
@given(
    share=st.floats(0, 1),
    level=st.floats(-2, 4),
    celsius=st.floats(1, 12),
    speeds=st.tuples(*[st.floats(0.5, 2)] * 2),
)
@pytest.mark.slow
def test_a_constant_temperature_has_the_closed_form(share, level, celsius, speeds):
    growth = replace(model(), contaminated=share, contaminant_speed=speeds[0], spore_speed=speeds[1])
    days = np.array([3.1, 7.1, 14.1, 21.1, 30.1])
    closed = [
        1
        - (1 - share * by_contaminants(day, celsius, speeds[0]))
        * (1 - by_spores(day, level, celsius, speeds[1]))
        for day in days
    ]
    assert growth.at_constant(celsius).shares_spoiled(np.array([level]), days)[:, 0] == pytest.approx(
        closed, abs=1e-5
    )


def test_cornells_six_figures_are_met_within_a_point_and_a_half():
    growth = replace(model(), contaminated=1, threshold=math.log10(20_000))
    spoiled, _ = growth.spoiled_by_cause(np.zeros(1), np.arange(7.0, 13))
    assert 100 * spoiled == pytest.approx([66.5, 80.6, 90.1, 94.9, 97.5, 98.8], abs=1.5)


def test_both_causes_share_one_journey():
    growth = replace(model(FIVE_STAGES), contaminated=0.6, spore_speed=1.5)
    journeys = Journeys(growth.stages, 5000, seed=1)
    contaminants = np.array([by_contaminants(age) for age in journeys.growth_days(18, -4.15)])
    spores = np.array([by_spores(age, 2.5, speed=1.5) for age in journeys.growth_days(18)])
    together = 1 - np.mean((1 - 0.6 * contaminants) * (1 - spores))
    apart = 1 - (1 - 0.6 * contaminants.mean()) * (1 - spores.mean())
    assert growth.shares_spoiled(np.array([2.5]), np.array([18.0]))[0, 0] == pytest.approx(together, abs=2e-4)
    assert apart - together > 0.005


@pytest.mark.parametrize("chain", [{}, FIVE_STAGES, {"Spores per package": "Poisson"}])
def test_each_table_agrees_with_the_model_and_more_contamination_never_helps(chain):
    growth, shares, levels = model(chain), [0, 0.02, 0.045, 0.06, 0.3, 1], np.linspace(-6, 7, 27)
    lives = [table.lookup(levels) for table in growth.tables(shares)]
    for share, days in zip(shares, lives):
        assert days.tolist() == replace(growth, contaminated=share).shelf_lives(levels, (0.05,))[0].tolist()
    assert (np.diff(lives, axis=0) <= 0).all()


def test_a_package_without_spores_can_still_be_contaminated():
    growth = replace(model(), contaminated=0.3)
    first_spoiled = next(day for day in range(34) if 0.3 * by_contaminants(day) >= 0.05)
    assert growth.table().spore_free_days == growth.shelf_life(0) == first_spoiled < 10
