import datetime as dt
import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from tests import books
from tests.model.brute_force import BruteForce, random_problem, with_hygiene
from tests.paper import case_study
from xlmilk.analysis import confidence, futures, risk
from xlmilk.analysis.solution import solve
from xlmilk.model.breakpoints import graded_volumes_on_grid
from xlmilk.model.pricing import cwt_by_category, price


@pytest.mark.slow
@pytest.mark.parametrize("case", ["S1", "S2", "S6", "S8", "M1", "M2", "M5", "M7", "L1", "L2"])
def test_plans_at_90_percent_hold_in_85_percent_of_unseen_futures(case):
    solution = solve(case_study(case, {"Confidence": 90}))
    assert {outcome.status for outcome in solution.outcomes.values()} == {"optimal"}
    risks = risk.assess(
        solution.study, {goal: solution.plans[goal] for goal in solution.outcomes}, futures=500
    )
    assert risks["mslop"].chance_within_budget >= 0.85
    assert risks["mpbop"].chance_on_target >= 0.85


def test_the_confident_plans_are_the_best_that_hold_by_brute_force():
    changes = {
        "Confidence": 80,
        "Premium step": 0.2,
        "Maximum premium": 0.8,
        "Planning horizon": 0.2,
        "Daily budget": 60,
        "Shelf-life target": 23,
    }
    solution = solve(books.study(changes, Costs=[books.COSTS_HEADER]))
    study, required = solution.study, confidence.futures_required(0.8)
    futures = [study.future(number) for number in range(1, 201)]
    schedules = [
        None,
        *([*head, -0.6] for head in itertools.combinations_with_replacement([0.8, 0.6, 0.4, 0.2, 0], 4)),
    ]
    within_budget, on_target = [], []
    for premiums in schedules:
        plan = price(study.problem, (), premiums)
        if premiums is None or study.problem.incentive_weights @ premiums <= 0.48:
            priced = [price(future, (), premiums) for future in futures]
            if plan.daily_cost <= 60 and sum(each.daily_cost <= 60 for each in priced) >= required:
                within_budget.append(plan.shelf_life_days)
            if plan.shelf_life_days >= 23 and sum(each.shelf_life_days >= 23 for each in priced) >= required:
                on_target.append(plan.daily_cost)
    assert solution.plans["mslop"].shelf_life_days == pytest.approx(max(within_budget))
    assert solution.plans["mpbop"].daily_cost == pytest.approx(min(on_target))
    assert solution.plans["mslop"] != solution.on_one_future["mslop"].plan


def test_confidence_without_a_step_keeps_rules_that_are_finer_than_a_cent():
    rules = {"Minimum gap between categories": 0.005, "Maximum premium": 0.015, "Maximum penalty": 0.005}
    solution = solve(
        books.study(rules | {"Premium step": 0, "Confidence": 90, "Premium program": "Required"})
    )
    assert solution.plans["mslop"].premiums == (0.015, 0.01, 0.005, 0, -0.005)


def test_a_search_that_is_cut_short_does_not_claim_a_proof(monkeypatch):
    monkeypatch.setattr("xlmilk.model.compact.MOST_EFFORT", 0)
    assert solve(books.study({"Confidence": 90})).outcomes["mslop"].status == "feasible"


def seasonal_study(seed, **changes):
    """Farms whose volumes peak in different weeks, so that each future has an incentive of its own."""
    rng, start = random.Random(seed), dt.date(2026, 1, 5)
    loads = [["Date", "Supplier", "Volume (lb)", "Spore count (log10 MPN/package)"]]
    for week in range(8):
        for (name, _, usual), peak in zip(books.SUPPLIERS[1:], (0, 3, 6)):
            pounds = rng.uniform(20_000, 40_000) * (5 if peak <= week < peak + 2 else 1)
            loads.append(
                [
                    str(start + dt.timedelta(7 * week + 6 * (week > 0))),
                    name,
                    pounds,
                    rng.gauss(1.2 + 0.4 * usual, 0.5),
                ]
            )
    # The rental is cheaper on the deliveries as given, and dearer in futures with more milk.
    packages = sum(row[2] for row in loads[1:]) * 0.24 / 56
    costs = [
        books.COSTS_HEADER,
        ["BF1", "BF", 1.3, 0, 40 / packages],
        ["BF2", "BF", 1.3, 41, 0],
        ["MF", None, rng.choice([0.4, 2.2]), rng.uniform(10, 60), 0.001],
    ]
    rules = {"Confidence": 80, "Premium step": 0.3, "Maximum premium": 0.9} | changes
    return books.study(rules, Deliveries=loads, Costs=costs)


@pytest.mark.parametrize("seed", range(8))
def test_confidence_with_seasonal_deliveries_and_equipment_equals_brute_force(seed):
    rules = [{}, {"Penalties may fund equipment": "No"}, {"Maximum penalty": 0}][seed % 3]
    study, rng = seasonal_study(seed, **rules), random.Random(seed)
    if seed > 3:
        pay_rules = {
            "test_every": 1 + seed % 2,
            "tests_averaged": seed - 3,
            "maximum_gap": 0.3 * (1 + seed % 2),
        }
        study = replace(
            study, problem=replace(study.problem, contract=replace(study.problem.contract, **pay_rules))
        )
    given, *others = (BruteForce(study.future(number)) for number in range(201))
    choices = list(given.equipment_choices())
    schedules = [
        None,
        *(each for each in given.whole_step_schedules() if given.program_cost(each) is not None),
    ]

    def figures(milk):
        """Each plan's shelf life and cost on one future."""
        incentives = [min(milk.incentive(each), 0.48) if each else 0 for each in schedules]
        days = {t: [milk.shelf_life(choice, t) for choice in choices] for t in set(incentives)}
        programs = [
            milk.testing + np.dot(milk.volumes(t), each) if each else 0
            for each, t in zip(schedules, incentives)
        ]
        costs = np.add.outer(programs, [milk.equipment_cost(choice) for choice in choices])
        return np.array([days[t] for t in incentives]).ravel(), costs.ravel()

    days, costs = figures(given)
    future_days, future_costs = map(np.array, zip(*map(figures, others)))
    for budget in (42, *(rng.choice(costs) + 3 for _ in range(2))):
        target = rng.choice(days) - 0.2
        outcomes = solve(replace(study, aims=replace(study.aims, budget=budget, target=target))).outcomes
        affordable = (costs <= budget) & ((future_costs <= budget).sum(axis=0) >= 166)
        lasting = (days >= target) & ((future_days >= target).sum(axis=0) >= 166)
        for outcome, allowed in ((outcomes["mslop"], affordable), (outcomes["mpbop"], lasting)):
            assert outcome.status == ("optimal" if allowed.any() else "infeasible")
        if affordable.any():
            longest = days[affordable].max()
            plan = outcomes["mslop"].plan
            cheapest = costs[affordable & (days >= longest - 1e-9)].min()
            assert (plan.shelf_life_days, plan.daily_cost) == pytest.approx((longest, cheapest))
        if lasting.any():
            assert outcomes["mpbop"].plan.daily_cost == pytest.approx(costs[lasting].min())


def test_a_lease_wins_where_the_rental_breaks_the_budget_in_busy_futures():
    solution = solve(seasonal_study(1, **{"Daily budget": 42, "Premium program": "Excluded"}))
    assert solution.on_one_future["mslop"].plan.technologies == ("BF1",)
    assert solution.plans["mslop"].technologies == ("BF2",)


@pytest.mark.parametrize("step", [0, 0.01])
@pytest.mark.slow
def test_plans_hold_in_their_own_futures_as_the_pricing_finds_them(step):
    goals = {"Daily budget": 60, "Premium step": step, "Confidence": 90}
    study = seasonal_study(2, **goals)
    target = price(study.problem, ()).shelf_life_days + 0.05
    aims, premiums_only = replace(study.aims, target=target), replace(study.problem, technologies=())
    solution = solve(replace(study, aims=aims, problem=premiums_only))
    within, reaching = (
        [price(solution.study.future(number), plan.equipment, plan.premiums) for number in range(1, 201)]
        for plan in (solution.plans["mslop"], solution.plans["mpbop"])
    )
    assert within[0].premiums and len({each.incentive for each in reaching}) > 100
    assert sum(each.daily_cost <= 60 for each in within) >= 185
    assert sum(each.shelf_life_days >= target for each in reaching) >= 185


def test_a_plan_that_fails_when_priced_again_is_not_given(monkeypatch):
    monkeypatch.setattr(futures.HoldsInFutures, "first_holding", lambda *_: 0)
    outcome = solve(seasonal_study(1, **{"Daily budget": 42, "Premium program": "Excluded"})).outcomes[
        "mslop"
    ]
    assert (outcome.status, outcome.plan) == ("no solution", None)


@pytest.mark.parametrize("seed", range(5))
def test_volumes_on_the_grid_are_those_that_the_pricing_finds(seed):
    problem = random_problem(seed, step=0.01, days=60)
    priced = [np.cumsum(cwt_by_category(problem, 0.0037 * point))[:-1] for point in range(130)]
    assert graded_volumes_on_grid(problem, 0.0037, 130) == pytest.approx(np.array(priced))


@pytest.mark.parametrize(("days", "warning"), [(13, "not-applied"), (28, "overstated"), (91, None)])
def test_confidence_is_doubted_where_deliveries_have_few_weeks(days, warning):
    solution = solve(books.study({"Confidence": 99}, Deliveries=books.deliveries(days)))
    said = [code for code in books.codes(solution) if code.startswith("confidence")]
    assert said == ([f"confidence-{warning}"] if warning else [])
    assert bool(solution.conditions) == (days > 13)


def test_futures_drawn_on_threads_are_the_same_and_in_order(monkeypatch):
    monkeypatch.setattr(futures, "TESTS_WORTH_THREADS", 0)
    study = books.study()
    drawn = futures.drawn_ahead(study.future, range(1, 10), study.problem)
    assert [each.horizon.spores.sum() for each in drawn] == [
        study.future(number).horizon.spores.sum() for number in range(1, 10)
    ]


@pytest.mark.parametrize(("seed", "share"), [(0, None), (1, 0.6), (2, 0.85), (3, 0.4)])
def test_confidence_with_hygiene_and_packages_on_target_equals_brute_force(seed, share):
    study = seasonal_study(seed, **{"Premium step": 0.4, "Maximum premium": 0.8, "Maximum penalty": 0})
    study = replace(
        study,
        problem=with_hygiene(
            replace(study.problem, technologies=study.problem.technologies[1:]), random.Random(seed)
        ),
    )
    milks = [BruteForce(study.future(number)) for number in range(201)]
    given, target = milks[0], 25
    programs = [(None, 0), *((each, given.program_cost(each)) for each in given.whole_step_schedules())]
    plans = sorted(
        (given.equipment_cost(choice) + cost, at, choice, premiums)
        for at, (choice, (premiums, cost)) in enumerate(
            itertools.product(given.equipment_choices(), programs)
        )
        if cost is not None
    )

    def meets(milk, choice, premiums):
        incentive = min(milk.incentive(premiums), 0.48) if premiums else 0
        return milk.shelf_life(choice, incentive, share and target) >= (share or target) - 1e-9

    cheapest = next(
        cost
        for cost, _, *plan in plans
        if meets(given, *plan) and sum(meets(milk, *plan) for milk in milks[1:]) >= 166
    )
    aims = replace(study.aims, budget=None, target=target, packages_on_target=share)
    outcome = solve(replace(study, aims=aims)).outcomes["mpbop"]
    assert (outcome.status, outcome.plan.daily_cost) == ("optimal", pytest.approx(cheapest))
