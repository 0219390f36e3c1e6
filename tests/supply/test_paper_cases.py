import csv
import statistics

import pytest

from tests.outside import shared_file
from tests.paper import case_study
from xlmilk import reference
from xlmilk.analysis.solution import solve
from xlmilk.supply import cases


def test_the_24_cases_give_the_published_results():
    same_equipment, gaps = {"mslop": 0, "mpbop": 0}, {"mslop": [], "mpbop": []}
    for name, case in cases.paper_cases().items():
        outcomes = solve(case_study(name, {"Premium step": 0})).outcomes
        for goal, outcome in outcomes.items():
            assert outcome.status == "optimal"
            short = "+".join(
                reference.technology_named(each).short_name for each in outcome.plan.technologies
            )
            same_equipment[goal] += (short or "none") == case.published[f"{goal}_equipment"]
        gaps["mslop"].append(
            abs(outcomes["mslop"].plan.shelf_life_days - float(case.published["mslop_days"]))
        )
        gaps["mpbop"].append(
            abs(max(0, outcomes["mpbop"].plan.daily_cost) - float(case.published["mpbop_budget"]))
        )
    assert len(gaps["mslop"]) == 24
    assert min(same_equipment.values()) >= 22
    assert statistics.median(gaps["mslop"]) < 0.1
    assert statistics.median(gaps["mpbop"]) < 8


def test_our_table_of_cases_is_the_published_one():
    with shared_file("paper/cases.csv").open() as file:
        assert list(csv.DictReader(file)) == [case.published for case in cases.paper_cases().values()]


def test_a_synthetic_plant_follows_tables_3_and_5():
    herds = cases.synthetic_herds(20_000, seed=1)
    assert sum(cows for cows, _ in herds) * 64.13 * 365 == pytest.approx(20_000e6, rel=1e-5)
    assert statistics.mean(cows < 100 for cows, _ in herds) == pytest.approx(0.463, abs=0.03)
    assert [statistics.mean(usual == each for _, usual in herds) for each in range(1, 6)] == pytest.approx(
        [0.16, 0.2, 0.32, 0.14, 0.18], abs=0.03
    )
    assert [cases.synthetic_budget(size) for size in (4, 40, 150)] == [33, 274, 822]
