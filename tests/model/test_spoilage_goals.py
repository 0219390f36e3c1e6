"""The goals on spoiled packages, against a brute force that works each day's spoilage out by hand."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests import books
from tests.analysis.test_confidence import seasonal_study
from tests.model.brute_force import BruteForce, random_problem
from xlmilk.analysis.cartons import spoiled_by_cause
from xlmilk.analysis.solution import solve
from xlmilk.growth.calibration import SpoilageCurves, calibrate
from xlmilk.growth.organisms import contaminated_and_spoiled
from xlmilk.inputs.cells import GridBook
from xlmilk.inputs.readers.study import read_growth_only
from xlmilk.model import goals
from xlmilk.model.optimizer import Optimizer
from xlmilk.model.pricing import price
from xlmilk.model.problem import Technology
from xlmilk.model.solver import Solver

AT_6_C = read_growth_only(GridBook())


class BySpoilage(BruteForce):
    """Its "shelf life" is the share of packages that are good at the code date, at a constant 6 C."""

    def __init__(self, problem, growth):
        super().__init__(problem)
        self.growth, isolates = growth, sum(each.frequency for each in growth.strains)
        age = np.array([growth.code_date * growth.contaminant_speed])
        self.if_contaminated = float(contaminated_and_spoiled(growth.contaminants, 6, age)[0])
        self.spoiling_levels = [
            (
                6
                + math.log10(1900)
                - max(growth.code_date * growth.spore_speed - each.lag, 0) * each.rate / math.log(10),
                each.frequency / isolates,
            )
            for each in growth.strains
            if each.rate and each.ceiling > 6
        ]

    def table(self, equipment):
        return replace(super().table(equipment), upper_limits=[level for level, _ in self.spoiling_levels])

    def shelf_life(self, equipment, incentive, reaching=None):
        left = math.prod(1 - each.contamination_prevented for each in equipment)
        good, removal = 0, self.removal(equipment)
        for slope, packages, spores in self.days:
            level = math.log10(max(spores / packages, 1)) - incentive * slope - removal
            by_spores = sum(share for limit, share in self.spoiling_levels if level > limit + 2e-9)
            good += packages - min(packages, spores) * by_spores
        uncontaminated = 1 - self.growth.contaminated * left * self.if_contaminated
        return uncontaminated * good / sum(packages for _, packages, _ in self.days)


def random_growth(rng):
    return replace(
        AT_6_C,
        code_date=rng.choice([18, 21, 23.5, 26]),
        contaminated=rng.choice([0, 0.1, 0.5]),
        spore_speed=rng.choice([1, 1.2]),
    )


@pytest.mark.parametrize(
    ("formulation", "shape"),
    [
        ("compact", {}),
        ("compact", {"clean": True}),
        ("compact", {"rules": True}),
        ("compact", {"pay_rules": True, "rules": True, "days": 40, "sparse": True}),
        ("published", {"suppliers": 2, "days": 8}),
    ],
)
@settings(max_examples=10)
@given(seed=st.integers(0, 10**6), step=st.sampled_from([0, 0.1, 0.25]))
def test_the_three_goals_equal_brute_force(formulation, shape, seed, step):
    rng = random.Random(seed)
    growth = random_growth(rng)
    problem = growth.applied_to(random_problem(seed, step=step, hygiene=True, **shape))
    brute, optimizer = BySpoilage(problem, growth), Optimizer(problem, Solver(), formulation)
    plans = [(1 - good, cost) for good, cost in brute.all_plans()]
    spoiled, cost = rng.choice(plans) if plans else (0.1, 100)
    budget, target, worth = (
        cost + rng.uniform(-20, 20),
        spoiled + rng.uniform(-0.01, 0.02),
        rng.uniform(50, 9000),
    )

    def solved(objective, allowed):
        outcome = optimizer.solve(objective)
        assert outcome.status == ("optimal" if allowed else "infeasible")
        if plan := outcome.plan:
            assert plan.spoiled == pytest.approx(
                1 - brute.shelf_life(plan.equipment, plan.incentive), abs=1e-8
            )
        return plan

    affordable = [each for each in plans if each[1] <= budget]
    if plan := solved(goals.fewest_spoiled(budget), affordable):
        fewest = min(affordable)[0]
        cheapest = min(cost for spoiled, cost in affordable if spoiled <= fewest + 1e-11)
        assert plan.spoiled == pytest.approx(fewest, abs=1e-8)
        assert plan.daily_cost == pytest.approx(cheapest, abs=1e-3)
    keeping = [cost for spoiled, cost in plans if spoiled <= target]
    if plan := solved(goals.lowest_cost_of_spoilage(target), keeping):
        assert plan.daily_cost == pytest.approx(min(keeping), abs=1e-3)
        assert plan.spoiled <= target + 1e-10
    if plan := solved(goals.best_return_on_spoilage(worth), plans):
        least = min(worth * spoiled + cost for spoiled, cost in plans)
        assert worth * plan.spoiled + plan.daily_cost == pytest.approx(least, abs=1e-3)


@settings(max_examples=5)
@given(seed=st.integers(0, 10**6))
def test_with_confidence_and_a_fit_they_equal_brute_force(seed):
    rng = random.Random(seed)
    study = seasonal_study(seed, **{"Premium step": 0.4, "Maximum premium": 0.8, "Maximum penalty": 0.4})
    growth = replace(random_growth(rng), contaminated=0.3, code_date=21)
    cleaning = Technology("Cleaning", 0, rng.uniform(10, 50), contamination_prevented=0.6)
    problem = growth.applied_to(
        replace(study.problem, technologies=(*study.problem.technologies[1:], cleaning))
    )
    draws = np.array(
        [[rng.uniform(0.25, 0.35), rng.uniform(0.9, 1.1), rng.uniform(0.95, 1.2)] for _ in range(7)]
    )
    fit = replace(calibrate([], SpoilageCurves(growth, problem), 0.3, 1, 1), draws=draws)
    study = replace(study, problem=problem, growth=growth, calibration=fit)
    milks = [BySpoilage(study.future(number), study.growth_in(number)) for number in range(201)]
    given_milk = milks[0]
    schedules = [
        None,
        *(each for each in given_milk.whole_step_schedules() if given_milk.program_cost(each) is not None),
    ]
    plans = list(itertools.product(given_milk.equipment_choices(), schedules))

    def figures(milk, equipment, premiums):
        incentive = min(milk.incentive(premiums), 0.48) if premiums else 0
        program = milk.testing + np.dot(milk.volumes(incentive), premiums) if premiums else 0
        return 1 - milk.shelf_life(equipment, incentive), milk.equipment_cost(equipment) + program

    priced = {at: figures(given_milk, *plan) for at, plan in enumerate(plans)}
    budget, target = rng.choice(list(priced.values()))[1] + 3, rng.choice(list(priced.values()))[0] + 0.03

    def holds(at, figure, limit):
        return (
            priced[at][figure] <= limit
            and sum(figures(milk, *plans[at])[figure] <= limit for milk in milks[1:]) >= 166
        )

    aims = replace(
        study.aims, budget=budget, target=None, for_fewest_spoiled=True, spoilage_target=target, code_date=21
    )
    outcomes = solve(replace(study, aims=aims)).outcomes
    by_spoiled = sorted(priced, key=lambda at: (round(priced[at][0], 10), priced[at][1]))
    for goal, order, figure, limit in (
        ("mslop", by_spoiled, 1, budget),
        ("mpbop", sorted(priced, key=lambda at: priced[at][1]), 0, target),
    ):
        best, plan = next((at for at in order if holds(at, figure, limit)), None), outcomes[goal].plan
        assert outcomes[goal].status == ("infeasible" if best is None else "optimal")
        if plan:
            assert plan.daily_cost == pytest.approx(priced[best][1])
            assert goal == "mpbop" or plan.spoiled == pytest.approx(priced[best][0], abs=1e-8)


@pytest.mark.parametrize(
    ("changes", "points"),
    [
        ({}, 1e-6),
        ({"Cold chain in use": "Cornell five-stage"}, 0.01),
        ({"Spores per package": "Poisson"}, 0.1),
    ],
)
def test_the_table_of_spoilage_is_within_its_stated_error_of_the_growth_model(changes, points):
    given_settings = {"Shelf-life source": "Growth model", "Contaminated packages": 20, "Code date": 21}
    study = books.study(given_settings | {"Plan for": "Fewest spoiled"} | changes)
    for equipment in study.problem.equipment_choices():
        plan = price(study.problem, equipment, [0.3, 0.2, 0.1, 0, 0])
        day_by_day = sum(spoiled_by_cause(study.growth, study.problem, plan, np.array([21.0])))
        assert 100 * plan.spoiled == pytest.approx(100 * day_by_day[0], abs=points)
