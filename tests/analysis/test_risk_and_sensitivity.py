import numpy as np
import pytest

from tests import books
from tests.paper import case_study
from xlmilk.analysis import risk, sensitivity
from xlmilk.analysis.solution import solve
from xlmilk.model.pricing import price
from xlmilk.supply.deliveries import DeliveredSupply
from xlmilk.supply.projection import ProjectedSupply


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


@pytest.mark.parametrize("case", [0, 1])
@pytest.mark.slow
def test_risk_is_judged_on_futures_that_planning_never_saw(monkeypatch, case):
    supply = DeliveredSupply if case else ProjectedSupply
    drawn, draw = [], supply.horizon
    monkeypatch.setattr(supply, "horizon", lambda milk, number=0: drawn.append(number) or draw(milk, number))
    sheets = {"Deliveries": books.deliveries(days=98)} if case else {}
    solution = solve(books.study({"Confidence": 80, "Planning horizon": 0.1}, **sheets))
    planning, drawn[:] = set(drawn) - {0}, []
    risk.assess(solution.study, solution.plans)
    assert len(planning) == len(set(drawn)) == 200
    assert not {0, *planning} & set(drawn), "Risk reuses the planning futures"


def test_each_sensitivity_goes_the_way_that_its_label_says():
    """Two weeks of 2,400 packages a day at level 2.5, and a machine that takes off 1.5 log for $100 a day."""
    header = ["Date", "Supplier", "Volume (packages)", "Spore count (log10 MPN/package)"]
    loads = [header, *([f"2026-03-{day:02}", "Ash", 2400, 2.5] for day in range(1, 15))]
    costs = [books.COSTS_HEADER, ["Spinner", None, 1.5, 76, 0.01]]
    lives = [
        ["Upper limit (log10 MPN/package)", "Shelf life (days)"],
        [0.6, 30],
        [0.8, 29],
        [1.1, 28],
        [1.4, 27],
        [None, 20],
    ]
    goals = {"Daily budget": 200, "Shelf-life target": None, "Premium program": "Excluded"}
    solution = solve(books.study(goals, Suppliers=None, Deliveries=loads, Costs=costs, Shelf_life=lives))
    found = sensitivity.examine(solution)
    kept = {(each.assumption, each.change): each.kept["mslop"] for each in found.what_ifs}
    by_hand = {
        ("Log reductions", "20% lower"): (27, 100),  # level 1.3
        ("Log reductions", "20% higher"): (29, 100),  # level 0.7
        ("Equipment costs", "25% lower"): (28, 75),
        ("Equipment costs", "25% higher"): (28, 125),
        ("Milk volume", "20% lower"): (28, 76 + 19.2),
        ("Milk volume", "20% higher"): (28, 76 + 28.8),
        ("Spore levels", "0.5 log lower"): (30, 100),  # level 0.5
        ("Spore levels", "0.5 log higher"): (20, 100),  # level 1.5
    }
    for change, figures in by_hand.items():
        plan = kept[change]
        assert (plan.shelf_life_days, plan.daily_cost) == pytest.approx(figures), f"Flipped sign? {change}"
    moves = sensitivity.swings(
        solution.plans["mslop"], "mslop", found.what_ifs, lambda plan: plan.shelf_life_days
    )
    assert list(moves.items())[:2] == [("Spore levels", (-8, 2)), ("Log reductions", (-1, 1))], (
        "Flipped sign?"
    )


def test_a_stronger_response_buys_more_days(examined):
    solution, found = examined
    none, half, stronger = (
        each.kept["mslop"].shelf_life_days for each in found.what_ifs if each.assumption == "Farm response"
    )
    assert none < half < solution.plans["mslop"].shelf_life_days < stronger
