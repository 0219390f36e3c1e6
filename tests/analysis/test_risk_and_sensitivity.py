import itertools

import numpy as np
import pytest

from tests import books
from tests.paper import case_study
from xlmilk.analysis import confidence, risk, sensitivity
from xlmilk.analysis.solution import solve
from xlmilk.model.pricing import price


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


def test_a_fit_from_few_tests_widens_the_range():
    def spread(repeats):
        lab = [books.LAB_HEADER, *(["Ash", None, count] for count in [0.05, 0.2, 0.8] * repeats)]
        solution = solve(books.study(Suppliers=books.UNGRADED[:2], Lab_results=lab))
        low, _, high = risk.assess(solution.study, {"baseline": solution.baseline})[
            "baseline"
        ].shelf_life_days
        return high - low

    assert spread(1) > 3 * spread(40)


def test_risk_by_year_adds_up_and_is_in_order():
    solution = solve(books.study({"Planning horizon": 3}))
    found = risk.assess(solution.study, solution.plans, futures=40)["mslop"]
    assert found.yearly_cost.shape == (3, 3)
    assert (np.diff(found.yearly_cost, axis=0) > 0).all()
    assert found.yearly_cost[1].sum() == pytest.approx(found.daily_cost[1] * 3 * 365, rel=0.03)


@pytest.fixture(scope="module")
def examined():
    solution = solve(case_study("M2"))
    return solution, sensitivity.examine(solution)


def test_the_papers_own_sensitivities_are_solved_again(examined):
    _, found = examined
    # Tables 10 and 11, for case M2. At a $0.90 penalty our draw can just afford a second machine.
    days = [outcomes["mslop"].plan.shelf_life_days for outcomes in found.by_penalty.values()]
    assert days[:3] == pytest.approx([26.7, 26.8, 28.3], abs=0.2)
    assert days[3] >= 28.5
    assert [found.by_target[target].plan.daily_cost for target in (26, 28, 30)] == pytest.approx(
        [27.4, 242.7, 315.1], abs=20
    )
    assert (
        found.by_penalty[0.3]["mpbop"].plan
        == solve(case_study("M2", {"Maximum penalty": 0.3})).plans["mpbop"]
    )


def test_each_what_if_prices_the_kept_plan_and_solves_again(examined):
    solution, found = examined
    by_change = {(each.assumption, each.change): each for each in found.what_ifs}
    chosen = solution.plans["mslop"]
    assert set(found.ranking) == {
        "Log reductions",
        "Equipment costs",
        "Milk volume",
        "Spore levels",
        "Farm response",
    }
    assert (
        by_change["Farm response", "none at all"].kept["mslop"].shelf_life_days
        == price(solution.study.problem, chosen.equipment).shelf_life_days
    )
    assert by_change["Equipment costs", "25% higher"].kept["mslop"].equipment_cost == pytest.approx(
        1.25 * chosen.equipment_cost
    )
    later = by_change["Log reductions", "Cornell's later 2.2, 1.4 and 2.0"]
    assert [each.log_reduction for each in later.kept["mslop"].equipment] == [2.2]
    assert later.best["mslop"].plan.technologies != chosen.technologies
    days = {
        name: [
            chosen.shelf_life_days,
            *(each.kept["mslop"].shelf_life_days for each in found.what_ifs if each.assumption == name),
        ]
        for name in found.ranking
    }
    assert found.ranking[0] == max(days, key=lambda name: np.ptp(days[name]))
