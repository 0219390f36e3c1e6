"""Two weeks of 2,400 packages a day: the first at level 1, and the second at level 3."""

from dataclasses import replace

import pytest

from tests import books
from tests.growth.held_packages import samples
from tests.growth.test_contamination import by_contaminants, by_spores
from xlmilk.analysis import contamination, risk
from xlmilk.analysis.review import review
from xlmilk.analysis.solution import solve
from xlmilk.growth.calibration import SpoilageCurves, calibrate, with_figures
from xlmilk.model.problem import Technology

HEADER = ["Date", "Supplier", "Volume (packages)", "Spore count (log10 MPN/package)"]
LOADS = [HEADER, *([f"2026-03-{day:02}", "Ash", 2400, 1 if day < 8 else 3] for day in range(1, 15))]
FILTER, REBUILD = Technology("Filter", 3, 100), Technology("Rebuild", 0, 60, contamination_prevented=0.95)


def plant(share, *technologies, **aims):
    settings = {"Shelf-life source": "Growth model", "Premium program": "Excluded"}
    study = books.study(settings, Suppliers=None, Deliveries=LOADS)
    growth = replace(study.growth, contaminated=share)
    problem = growth.applied_to(replace(study.problem, technologies=technologies))
    return replace(
        study, growth=growth, problem=problem, aims=replace(study.aims, **aims), knows_contamination=True
    )


def life(share, level):
    spoiled = (1 - (1 - share * by_contaminants(day)) * (1 - by_spores(day, level)) for day in range(34))
    return next((day for day, each in enumerate(spoiled) if each >= 0.05), 34)


def mean_life(share, removed=0):
    return (life(share, 1 - removed) + life(share, 3 - removed)) / 2


def test_a_filter_buys_nothing_until_the_filler_is_clean():
    assert solve(plant(0.4, FILTER, budget=200)).plans["mslop"].technologies == ()
    solution = solve(plant(0.4, FILTER, REBUILD, budget=200))
    rebuild, filter_ = solution.parts["mslop"]
    assert (rebuild.technology, rebuild.daily_cost) == (REBUILD, 60)
    assert rebuild.days_alone == pytest.approx(mean_life(0.02) - mean_life(0.4))
    assert (filter_.days_alone, filter_.days_in_plan) == pytest.approx(
        (0, mean_life(0.02, 3) - mean_life(0.02))
    )
    assert filter_.days_in_plan > 2
    assert (solution.limit.cause, solution.limit.without_contamination) == ("contamination", mean_life(0))
    assert solve(plant(0)).limit.cause == "spores"


def test_milk_that_goes_round_a_machine_keeps_its_spores():
    # A tenth of the spores is left, and a thousandth of the rest.
    plan = solve(plant(0, replace(FILTER, bypass=0.1), budget=200)).plans["mslop"]
    assert plan.shelf_life_days == pytest.approx(mean_life(0, 0.99611)) != mean_life(0, 3)


def test_the_cartons_figures_by_hand():
    cartons = solve(plant(0.02, target=life(0.02, 1), code_date=21.0)).cartons["baseline"]
    assert life(0.02, 3) < life(0.02, 1)
    assert (cartons.share_on_target, cartons.days_for_nearly_all) == (0.5, life(0.02, 3))
    spoiled, contaminants = cartons.at_code_date, 0.02 * by_contaminants(21)
    spores = (by_spores(21, 1) + by_spores(21, 3)) / 2
    assert (spoiled.by_contaminants, spoiled.by_spores) == pytest.approx(
        (contaminants, (1 - contaminants) * spores)
    )
    assert spoiled.packages_a_year == 2400 * 365


def test_an_average_hides_the_cartons_that_fall_short():
    target = mean_life(0)
    assert solve(plant(0, FILTER, target=target)).plans["mpbop"].technologies == ()
    assert solve(plant(0, FILTER, target=target, packages_on_target=0.9)).plans["mpbop"].technologies == (
        "Filter",
    )


@pytest.mark.parametrize(("day_value", "days_needed"), [(None, 1), (0.0125, 100 / 30)])
def test_the_share_below_which_spore_equipment_is_worth_buying(day_value, days_needed):
    study = plant(0.3, FILTER, REBUILD, day_value=day_value)
    worth = contamination.worth_buying(study, study.growth)
    assert worth.equipment == (FILTER,)
    gain = [mean_life(share, 3) - mean_life(share) for share in (worth.share - 1e-7, worth.share + 0.001)]
    assert gain[0] >= days_needed > gain[1]


@pytest.mark.slow
def test_analyze_varies_contamination():
    found = review(solve(plant(0.04, FILTER, REBUILD, budget=110)))
    twice = next(each for each in found.sensitivity.what_ifs if each.change == "twice as many packages")
    assert twice.best["mslop"].plan.technologies == ("Rebuild",)
    todays = {at.share: at.kept["baseline"].shelf_life_days for at, _ in found.by_contamination.tried}
    assert todays == pytest.approx(
        {share: mean_life(share) for share in (0, 0.02, 0.04, 0.13, 0.3, 0.59)} | {0.05: todays[0.05]}
    )


@pytest.mark.slow
def test_the_fits_uncertainty_goes_into_risk():
    def spread(packages):
        study = plant(0, code_date=14.0)
        fit = calibrate(samples(study, packages, 0.4, 1, 1, 1), SpoilageCurves(study.growth, study.problem))
        growth = with_figures(study.growth, [fit.contaminated.value, 1, 1], 1)
        study = replace(study, growth=growth, problem=growth.applied_to(study.problem), calibration=fit)
        low, _, high = risk.assess(study, solve(study).plans, 40)["baseline"].spoiled_at_code_date
        return high - low

    assert spread(25) == pytest.approx(2 * 1.645 * (0.24 / 25) ** 0.5, rel=0.25)
    assert spread(400) < 0.1
