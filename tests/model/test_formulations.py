"""Compact = published = brute force."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.model.brute_force import BruteForce, random_problem
from xlmilk.model import goals
from xlmilk.model.optimizer import Optimizer
from xlmilk.model.solver import Solver

SHAPES = {
    "any": {},
    "all in category 1": {"usual": 1},
    "one supplier": {"suppliers": 1},
    "fewer spores than packages": {"clean": True},
    "ends mid-week": {"days": 10},
    "past week 52": {"days": 800, "sparse": True},
    "money and contract rules": {"rules": True},
    "pay rules": {"pay_rules": True, "days": 50, "sparse": True},
    "pay rules and the others": {"pay_rules": True, "rules": True, "days": 40, "sparse": True},
    "hygiene and bypass": {"hygiene": True},
    "hygiene, few spores and rules": {"hygiene": True, "clean": True, "rules": True},
}


def check_against_brute_force(problem, seed, formulation="compact", solver="cbc", budget=None):
    rng, brute = random.Random(seed), BruteForce(problem)
    plans = brute.all_plans()
    days, cost = rng.choice(plans) if plans else (30, 100)
    budget = cost + rng.uniform(-20, 20) if budget is None else budget
    target, worth = days + rng.choice([0, rng.uniform(-0.5, 0.5)]), rng.uniform(1, 150)
    optimizer = Optimizer(problem, Solver(solver), formulation)
    close = 1e-5 if formulation == "compact" else 1e-3

    def solved(objective, candidates):
        outcome = optimizer.solve(objective)
        assert outcome.status == ("optimal" if candidates else "infeasible")
        if outcome.plan and outcome.plan.premiums and formulation == "compact":
            assert brute.program_cost(outcome.plan.premiums) == pytest.approx(
                outcome.plan.program_cost, abs=1e-6
            )
        return outcome.plan

    affordable = [(days, cost) for days, cost in plans if cost <= budget + 1e-7]
    if plan := solved(goals.longest_shelf_life(budget), affordable):
        longest = max(days for days, _ in affordable)
        assert plan.shelf_life_days == pytest.approx(longest, abs=1e-8)
        assert plan.daily_cost == pytest.approx(
            min(c for d, c in affordable if d >= longest - 1e-9), abs=close
        )
    lasting = [cost for days, cost in plans if days >= target - 1e-9]
    if plan := solved(goals.lowest_cost(target), lasting):
        assert plan.daily_cost == pytest.approx(min(lasting), abs=close)
        assert plan.shelf_life_days >= target - 1e-9
    if plan := solved(goals.best_return(worth), plans):
        best = max(worth * days - cost for days, cost in plans)
        assert worth * plan.shelf_life_days - plan.daily_cost == pytest.approx(best, abs=close)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("step", [0, 0.1, 0.25])
@settings(max_examples=12)
@given(seed=st.integers(0, 10**6))
def test_compact_equals_brute_force(shape, step, seed):
    check_against_brute_force(random_problem(seed, step=step, **SHAPES[shape]), seed)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("step", [0, 0.25])
@settings(max_examples=3)
@given(seed=st.integers(0, 10**6))
def test_published_equals_brute_force(shape, step, seed):
    problem = random_problem(seed, step=step, **{"suppliers": 2, "days": 9, **SHAPES[shape]})
    check_against_brute_force(problem, seed, "published")


@pytest.mark.parametrize("formulation", ["compact", "published"])
@pytest.mark.parametrize("solver", ["cbc", "highs"])
@settings(max_examples=4)
@given(seed=st.integers(0, 10**6), step=st.sampled_from([0, 0.1]))
@pytest.mark.slow
def test_zero_budget_on_either_solver(formulation, solver, seed, step):
    check_against_brute_force(random_problem(seed, step=step, days=8), seed, formulation, solver, budget=0)


@pytest.mark.parametrize("formulation", ["compact", "published"])
@pytest.mark.parametrize("shape", [{}, {"hygiene": True}, {"hygiene": True, "rules": True}, {"clean": True}])
@settings(max_examples=6)
@given(seed=st.integers(0, 10**6), step=st.sampled_from([0, 0.25]))
def test_packages_on_target_equals_brute_force(formulation, shape, seed, step):
    problem, rng = random_problem(seed, step=step, suppliers=2, days=9, **shape), random.Random(seed)
    brute, target = BruteForce(problem), rng.choice([22, 24.5, 26, 27, 28, 34])
    plans = brute.all_plans(reaching=target)
    share = rng.choice([0.95, 1, *([rng.choice(plans)[0] or 0.5] * 3 if plans else [])])
    outcome = Optimizer(problem, Solver(), formulation).solve(goals.lowest_cost(target, share))
    enough = [cost for reached, cost in plans if reached >= share - 1e-11]
    assert outcome.status == ("optimal" if enough else "infeasible")
    if plan := outcome.plan or outcome.nearest:
        reached = brute.shelf_life(plan.equipment, plan.incentive, target)
        assert reached >= min(share, max(each for each, _ in plans)) - 1e-9
        assert plan.shelf_life_days == pytest.approx(brute.shelf_life(plan.equipment, plan.incentive))
    if enough:
        assert plan.daily_cost == pytest.approx(min(enough), abs=1e-5 if formulation == "compact" else 1e-3)


@pytest.mark.parametrize("seed", [567, 849])
def test_a_program_that_only_just_breaks_even_is_still_proved(seed):
    check_against_brute_force(
        random_problem(seed, step=0, pay_rules=True, rules=True, days=30, sparse=True), seed
    )
