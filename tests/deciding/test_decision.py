"""The rules by which a decision is made, on plants whose figures can be worked out by hand."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests import books
from tests.analysis.test_contamination import LOADS
from tests.growth.test_contamination import by_contaminants, by_spores
from tests.outside import ROOT, shared_file
from xlmilk.analysis.solution import solve
from xlmilk.inputs import schema
from xlmilk.report.as_json import solution_data
from xlmilk.report.decision_words import DecisionWords
from xlmilk.workflows.new.example_plant import made_up_counts

COSTS = ["Technology", "Log reduction", "Fixed cost ($/day)", "Shrinkage (%)", "Contamination prevented (%)"]
PLANT = {
    "Workbook format": 3,
    "Shelf-life source": "Growth model",
    "Code date": 18,
    "Contaminated packages": 40,
    "Shelf-life target": None,
    "Premium program": "Excluded",
    "Value of lost milk": 20,
}
CLEANING, REBUILD = ["Cleaning", None, 10, None, 50], ["Rebuild", None, 60, None, 80]


def solved(*rows, sheets=None, **changes):
    """2,400 packages a day, half at level 1 and half at level 3."""
    given_settings = PLANT | {name.replace("_", " "): value for name, value in changes.items()}
    tables = {"Suppliers": None, "Deliveries": LOADS, "Costs": [COSTS, *rows]} | (sheets or {})
    return solve(books.study(Settings=books.settings(given_settings), **tables))


def spoiled(contaminated):
    return 1 - (1 - contaminated * by_contaminants(18)) * (1 - (by_spores(18, 1) + by_spores(18, 3)) / 2)


def outcome(solution):
    return solution.decision.verdict, solution.decided.technologies


def obstacles(solution):
    return [each.finding.code for each in solution.decision.obstacles]


def test_the_figures_of_a_decision():
    solution = solved(REBUILD, CLEANING)
    steps = solution_data(solution)["decision"]["steps"]
    assert [each["technologies"] for each in steps] == [["Cleaning"], ["Rebuild"]]
    gains = [spoiled(0.4) - spoiled(0.2), spoiled(0.2) - spoiled(0.04)]
    assert [each["gain"] for each in steps] == pytest.approx(gains)
    words = DecisionWords.of(solution)
    assert words.heading == "Go ahead with Cleaning, then Rebuild"
    assert "$25,550 a year" in words.cost and f"${70 / 2400 / sum(gains):.3f} for each" in words.cost
    assert f"{spoiled(0.4 * (1 - 0.4) * (1 - 0.64)):.1%} spoil, not {spoiled(0.04):.1%}" in words.overturn


@pytest.mark.parametrize(("cost", "taken"), [(30, False), (0.5, True)])
def test_a_small_step_is_taken_only_as_a_bargain(cost, taken):
    solution = solved(REBUILD, ["Caps", None, cost, None, 6])
    assert spoiled(0.08) - spoiled(0.08 * 0.94) < 0.01
    assert "Caps" in solution.plans["mslop"].technologies
    assert ("Caps" in solution.decided.technologies) == taken
    assert DecisionWords.of(solution).stop.startswith("Stop before Caps") != taken
    assert solution.decided_name == ("mslop" if taken else "recommended")


@pytest.mark.parametrize(("factor", "bought"), [(0.98, ()), (1.02, ("Rebuild",))])
def test_the_plants_own_cost_of_a_spoiled_package_decides(factor, bought):
    break_even = 60 / 2400 / (spoiled(0.4) - spoiled(0.08))
    solution = solved(REBUILD, Cost_of_a_spoiled_package=factor * break_even)
    assert outcome(solution) == ("go ahead" if bought else "change nothing", bought)
    assert solution.plans["best_return"].technologies == bought
    npv = solution_data(solution)["mslop"]["npv"]
    assert npv == pytest.approx((factor - 1) * 60 * 14 / 1.06 ** (14 / 365))


def test_no_package_is_saved_for_more_than_its_milk_is_worth():
    dear = 20 / 24 * 2400 * (spoiled(0.4) - spoiled(0.08))
    verdicts = [
        solved(["Rebuild", None, factor * dear, None, 80], Daily_budget=999).decision.verdict
        for factor in (0.98, 1.02)
    ]
    assert verdicts == ["go ahead", "change nothing"]


def test_a_target_alone_gets_the_cheapest_plan_that_meets_it():
    solution = solved(REBUILD, CLEANING, Daily_budget=None, Spoilage_target=30)
    assert (solution.decided_name, *outcome(solution)) == ("mpbop", "go ahead", ("Cleaning",))


def test_a_target_beyond_the_budget_is_said_to_be_missed():
    solution = solved(REBUILD, CLEANING, Daily_budget=20, Spoilage_target=15)
    words = DecisionWords.of(solution)
    assert outcome(solution) == ("go ahead", ("Cleaning",))
    assert "misses your target" in words.reason and words.stop.startswith("Beyond the budget")
    assert obstacles(solved(REBUILD, Daily_budget=20, Spoilage_target=15)) == ["target-over-budget"]


def test_hygiene_need_not_wait_for_a_machine_that_lost_milk_rules_out():
    machine = ["Filter", 6, 30, 5, None]
    solution = solved(REBUILD, machine, Value_of_lost_milk=None)
    assert solution.plans["mslop"].technologies == ("Rebuild", "Filter")
    assert outcome(solution) == ("go ahead", ("Rebuild",))
    assert "$130 a day with its lost milk" in DecisionWords.of(solution).stop


@pytest.mark.parametrize(
    ("rows", "changes", "verdict", "code"),
    [
        ([REBUILD], {"Daily_budget": None}, "not ready", "no-goal"),
        ([REBUILD], {"Contaminated_packages": 0.4}, "not ready", "fraction-as-percent"),
        ([CLEANING], {"Code_date": None}, "not ready", "no-code-date"),
        ([["Filter", 6, 30, 0]], {}, "not ready", "no-hygiene-priced"),
        ([CLEANING], {"Daily_budget": None, "Spoilage_target": 2}, "not ready", "target-out-of-reach"),
        ([REBUILD], {"Premium_program": "Required", "Code_date": 10}, "not ready", "program-not-worth-it"),
        (
            [["Rebuild", None, 140, None, 80]],
            {"Plan_for": "Shelf life", "Value_of_one_more_day": 0.001},
            "not ready",
            "no-spoiled-cost",
        ),
        ([REBUILD], {"Contaminated_packages": None}, "test first", "contamination-unknown"),
    ],
)
def test_what_stands_in_the_way_is_the_verdict_and_a_warning(rows, changes, verdict, code):
    solution = solved(*rows, **changes)
    assert (solution.decision.verdict, obstacles(solution)[0]) == (verdict, code)
    assert books.said(solution, code)


@pytest.mark.parametrize(("packages", "verdict"), [(24, "test first"), (160, "go ahead")])
def test_a_choice_that_the_fits_interval_would_change_is_tested_first(packages, verdict):
    """At $0.11 a package, the rebuild pays from about 29% contaminated."""
    counts = [
        [each.header for each in schema.KEEPING_QUALITY.columns[:5]],
        *made_up_counts(packages, 0.35).rows,
    ]
    solution = solved(
        REBUILD,
        sheets={"Keeping_quality": counts},
        Contaminated_packages=None,
        Cost_of_a_spoiled_package=0.11,
    )
    assert solution.decision.verdict == verdict


@settings(max_examples=25)
@given(seed=st.integers(0, 10**6))
@pytest.mark.slow
def test_a_decision_to_go_ahead_can_be_signed(seed):
    rng = random.Random(seed)
    rows = [
        [
            f"Row {at}",
            rng.choice([0, 1.3, 3]),
            rng.uniform(1, 90),
            rng.choice([0, 0.3, None]),
            rng.choice([0, 30, 80]),
        ]
        for at in range(3)
    ]
    changes = {
        "Plan_for": rng.choice(["Shelf life", "Fewest spoiled"]),
        "Premium_program": rng.choice(["Optional", "Required", "Excluded"]),
        "Contaminated_packages": rng.choice([0, 3, 40]),
        "Code_date": rng.choice([18, 24]),
        "Daily_budget": rng.uniform(0, 200),
        "Spoilage_target": rng.choice([None, 20]),
        "Planning_horizon": 0.1,
    }
    solution = solved(*rows, sheets={"Suppliers": books.SUPPLIERS, "Deliveries": None}, **changes)
    decision, plan = solution_data(solution)["decision"], solution.decided
    if decision["verdict"] == "go ahead":
        assert plan.penalty_income <= plan.premium_cost + 1e-6 and plan.daily_cost <= changes["Daily_budget"]
        blank = {row[0] for row in rows if row[3] is None and row[1]}
        assert not blank & set(plan.technologies)
        assert sum(each["daily_cost"] for each in decision["steps"]) == pytest.approx(plan.daily_cost)
        assert all(each["gain"] > 0 for each in decision["steps"])
    assert (decision["plan"] is None) == (
        replace(plan, spoiled=None) == replace(solution.baseline, spoiled=None)
    )


@pytest.mark.parametrize(
    ("name", "opening"),
    [
        ("example-plant", "Go ahead with Filler rebuild, then Longer daily cleaning."),
        ("hygiene-first", "Go ahead with Filler rebuild, then Longer daily cleaning."),
        ("paper-case-m2", "Not ready"),
        ("european-plant", "Go ahead"),
    ],
)
@pytest.mark.slow
def test_the_terminal_gives_an_examples_decision_in_150_words(xlmilk, name, opening):
    run = xlmilk("solve", ROOT / f"workbooks/{name}.xlsx", "--dry-run")
    assert run.out.startswith(opening) and len((run.out + run.err).split()) <= 150
    assert ("Stop before premiums" in run.out and "$303 a day" in run.out) == (name == "hygiene-first")


@pytest.mark.slow
def test_the_real_farms_are_told_to_price_hygiene_and_not_to_fine_anyone(xlmilk, tmp_path):
    files = [
        word
        for name in ("suppliers", "lab-results", "keeping-quality")
        for word in (f"--{name}", shared_file(f"field-data/{name}.csv"))
    ]
    xlmilk("new", "real.xlsx", *files, "--set", "Daily budget=1500", "--set", "Planning horizon=1")
    for more in ([], ["--set", "Code date=18"]):
        run = xlmilk("solve", "real.xlsx", *more)
        assert run.out.startswith("Not ready") and "7.0 days" not in run.out
        assert "get quotes for stopping contamination" in run.out and len((run.out + run.err).split()) <= 150
    first_screen = "\n".join(books.sheet_text(tmp_path / "real.xlsx", "Summary").splitlines()[:30])
    assert "MSLOP" not in first_screen and "Made by" not in first_screen
