import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import books
from xlmilk import reference
from xlmilk.analysis.solution import solve
from xlmilk.growth.cold_chain import Distribution, Journeys, Stage
from xlmilk.growth.organisms import Strain
from xlmilk.growth.spoilage import GrowthModel
from xlmilk.inputs.cells import GridBook
from xlmilk.inputs.readers.study import read_growth_only
from xlmilk.model.pricing import price
from xlmilk.random_draws import Stream
from xlmilk.report.sheets.spoilage import spoilage_page

GROWTH = {"Shelf-life source": "Growth model"}
FIVE_STAGES = {"Cold chain in use": "Cornell five-stage", "Packages simulated": 5000}
ONE_STRAIN = GrowthModel((Strain("one", 1, lag=3, rate=1.2, ceiling=8),), (), spore_free_days=300)


def model(settings=None):
    return read_growth_only(GridBook(), settings)


@pytest.mark.parametrize("seed", range(1, 6))
def test_the_defaults_give_table_7(seed):
    growth, table_7 = model({"Random seed": seed}), [34, 28, 27, 26, 25, 24, 22, 20]
    assert [growth.shelf_life(count) for count in reference.PAPER_TABLE_COUNTS] == table_7
    assert growth.table().lookup(np.log10(reference.PAPER_TABLE_COUNTS)).tolist() == table_7


@given(count=st.floats(0.01, 1e5), celsius=st.floats(0.5, 14))
def test_one_strain_at_one_temperature_has_a_closed_form(count, celsius):
    days = (3 + (6 - math.log10(count / 1900)) * math.log(10) / 1.2) / ((celsius + 3.62) / 9.62) ** 2
    assert ONE_STRAIN.at_constant(celsius).shelf_life(count) == math.floor(days) + 1


def test_lag_is_carried_from_stage_to_stage():
    stages = (Stage("cold", Distribution(1.19), Distribution(8)), Stage("warm", Distribution(6)))
    # Eight days at a quarter of the pace use two days of the lag.
    assert replace(ONE_STRAIN, stages=stages).shelf_life(19) == ONE_STRAIN.at_constant(6).shelf_life(19) + 6


@pytest.mark.parametrize("celsius", [-3.62, -20])
def test_nothing_grows_at_or_below_the_minimum_temperature(celsius):
    assert model().at_constant(celsius).shelf_life(1e8) == 34


def test_poisson_spores_leave_some_packages_clean():
    poisson = replace(ONE_STRAIN, poisson=True).at_constant(6)
    assert poisson.shares_spoiled(np.log10([0.03, 2, 5000]), np.array([200.0]))[0] == pytest.approx(
        1 - np.exp([-0.03, -2, -5000])
    )
    assert (poisson.shelf_life(0.03), poisson.shelf_life(5000)) == (
        300,
        ONE_STRAIN.at_constant(6).shelf_life(5000),
    )


@pytest.mark.parametrize(
    "settings",
    [
        {},
        FIVE_STAGES,
        {"Spores per package": "Poisson"},
        {"Spore-free shelf life": 27.5},
        {"Spoilage threshold": 9},
    ],
)
def test_the_table_falls_with_the_count_is_capped_and_agrees_with_the_model(settings):
    growth = model(settings)
    table, levels = growth.table(), np.linspace(-6, 7, 41)
    assert list(table.days) == sorted(set(table.days), reverse=True)
    assert table.days[0] <= growth.spore_free_days
    assert table.lookup(levels).tolist() == growth.shelf_lives(levels, (growth.allowed_share,))[0].tolist()


@pytest.mark.parametrize(
    ("distribution", "mean", "sd"),
    [
        (Distribution(4, "Uniform", 0, 3.5, 4.5), 4, 12**-0.5),
        (Distribution(5, "Triangular", 0, 1, 10), 16 / 3, (61 / 18) ** 0.5),
        (Distribution(0, "Normal", 1, 0, np.inf), (2 / np.pi) ** 0.5, (1 - 2 / np.pi) ** 0.5),
        (Distribution(4, "Laplace", 2), 4, 2 * 2**0.5),
    ],
)
def test_distributions_have_their_textbook_moments(distribution, mean, sd):
    values = distribution.quantiles((np.arange(200_000) + 0.5) / 200_000)
    assert (values.mean(), values.std()) == pytest.approx((mean, sd), abs=2e-3)


def test_the_five_stage_chain_agrees_with_a_package_by_package_simulation():
    growth = model(FIVE_STAGES)
    ages, stream = Journeys(growth.stages, 100_000, seed=9).growth_days(25), Stream(5)
    picks = np.searchsorted(
        np.cumsum([each.frequency for each in growth.strains]), stream.uniform(100_000) * 159
    )
    lag, rate, ceiling = np.array([(each.lag, each.rate, each.ceiling) for each in growth.strains])[picks].T
    counts = np.minimum(math.log10(362 / 1900) + np.maximum(ages - lag, 0) * rate / math.log(10), ceiling)
    assert growth.shares_spoiled(np.log10([362]), np.array([25.0]))[0, 0] == pytest.approx(
        np.mean(counts > 6), abs=0.01
    )


def test_the_optimizers_use_the_derived_table_and_the_cliff_is_warned_of():
    solution = solve(books.study(GROWTH))
    assert solution.study.problem.shelf_life == model().table()
    assert "sits on a cliff" in books.warnings(solution)
    assert "cliff" not in books.warnings(solve(books.study(GROWTH | {"Share allowed to spoil": 12})))


@pytest.mark.parametrize(("share", "on_a_cliff"), [(5, True), (12, False)])
def test_the_spoilage_sheet_repeats_the_cliff_warning_and_no_other(share, on_a_cliff):
    lab = [books.LAB_HEADER, ["Radcliffe", "2026-03-01", 0.1]]
    solution = solve(books.study(GROWTH | {"Share allowed to spoil": share}, Lab_results=lab))
    assert "Radcliffe" in books.warnings(solution)
    text = " ".join(str(cell.value) for cell in spoilage_page(solution, solution.spoilage).cells.values())
    assert ("sits on a cliff" in text, "Radcliffe" in text) == (on_a_cliff, False)


def test_a_degree_colder_is_priced_against_equipment_and_premiums():
    solution = solve(books.study(GROWTH))
    at_five = books.study(GROWTH, Cold_chain=[["Stage", "Temperature (F)"], ["Store", 41]]).problem
    colder = solution.spoilage.colder["baseline"]
    assert colder == pytest.approx(price(at_five, ()).shelf_life_days)
    assert (
        solution.spoilage.same_gain_bought.plan
        == solve(books.study(GROWTH | {"Shelf-life target": colder})).plans["mpbop"]
    )


CHAIN = [
    "Stage",
    "Temperature (C)",
    "Duration (days)",
    "Temperature distribution",
    "Coldest (C)",
    "Warmest (C)",
]
STRAINS = [
    "Strain",
    "Frequency",
    "Lag at 6 C (days)",
    "Growth rate at 6 C (ln/day)",
    "Ceiling (log10 CFU/mL)",
]


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (
            {"Cold_chain": [CHAIN, ["Home", -300]]},
            'Cold chain!B2: temperature is "-300", but it has to be from -30 to 40 C',
        ),
        ({"Cold_chain": [CHAIN, ["Plant", 4, -1], ["Home", 4]]}, 'Cold chain!C2: duration is "-1"'),
        ({"Cold_chain": [CHAIN, ["Plant", 4], ["Home", 4]]}, "Cold chain!C2: duration is blank"),
        (
            {"Cold_chain": [CHAIN, ["Home", None, None, "Uniform", 7, 3]]},
            'Cold chain!E2: coldest is "7", which is above the warmest',
        ),
        ({"Cold_chain": [CHAIN, ["Home", 9, None, "Triangular", 1, 3]]}, "Cold chain!B2"),
        ({"Cold_chain": [["Stage", "Temperature"], ["Home", 4]]}, "Cold chain!B1"),
        ({"Strains": [STRAINS, ["a", -1, 2, 1, 7]]}, 'Strains!B2: frequency is "-1"'),
        ({"Strains": [STRAINS, ["a", 0, 2, 1, 7]]}, "Strains!B2"),
        ({"Strains": [STRAINS, ["a", 3, 2, 1]]}, "Strains!E2"),
    ],
)
def test_impossible_figures_get_located_errors(sheets, message):
    assert message in books.problems(GROWTH, **sheets)
