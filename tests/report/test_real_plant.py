"""What the sheets and the JSON say of contamination, of cartons, and of each part of a plan."""

import re
from dataclasses import replace

import pytest

from tests import books
from tests.analysis.test_contamination import FILTER, REBUILD, life, mean_life, plant
from tests.growth.held_packages import samples
from tests.growth.test_contamination import by_contaminants, by_spores
from xlmilk.analysis import contamination, risk, sensitivity
from xlmilk.analysis.review import Review
from xlmilk.analysis.solution import solve
from xlmilk.growth.calibration import SpoilageCurves, calibrate
from xlmilk.model.problem import Technology
from xlmilk.page.number_text import number_text
from xlmilk.progress import silent
from xlmilk.report import wording
from xlmilk.report.as_json import solution_data
from xlmilk.report.sheets.calibration import calibration_page
from xlmilk.report.sheets.cash_flow import cash_flow_page
from xlmilk.report.sheets.risk import risk_page
from xlmilk.report.sheets.sensitivity import sensitivity_page
from xlmilk.report.sheets.spoilage import spoilage_page
from xlmilk.report.sheets.summary import summary_page
from xlmilk.report.sheets.trade_off import trade_off_page


def rows(page):
    found = {}
    for (row, _), cell in sorted(page.cells.items()):
        found.setdefault(row, []).append(cell.value)
    return list(found.values())


def text(page):
    return "\n".join(" | ".join(map(str, row)) for row in rows(page))


def named(page, name):
    return page.cells[page.names[f"xlmilk_{name}"]].value


def values(page, area):
    return [
        page.cells[row, column].value
        for row in range(area.top, area.bottom + 1)
        for column in range(area.left, area.right + 1)
    ]


def reviewed(solution):
    study, plans = solution.study, solution.plans
    by_share = contamination.review(study, solution.optimizer, plans, solution.decision.gauge, silent)
    return Review(sensitivity.examine(solution), risk.assess(study, plans, 5), by_share, [])


@pytest.fixture(scope="module")
def dirty():
    return solve(plant(0.4, FILTER, REBUILD, budget=200, target=None, code_date=21.0))


def test_the_steps_put_hygiene_first_and_the_filter_after_it(dirty):
    page = summary_page(dirty, None)
    steps = [each[:4] for each in rows(page) if each[0] in ("1. Rebuild", "2. Filter")]
    assert steps == [
        ["1. Rebuild", mean_life(0.02), pytest.approx(mean_life(0.02) - mean_life(0.4)), 60 * 365],
        ["2. Filter", mean_life(0.02, 3), pytest.approx(mean_life(0.02, 3) - mean_life(0.02)), 100 * 365],
    ]


def test_the_released_cells_of_the_summary_stay_where_they_were(dirty):
    names = summary_page(dirty, None).names
    places = [
        names[f"xlmilk_{each}"]
        for each in ("recommendation", "baseline_status", "mslop_shelf_life", "mpbop_payback")
    ]
    assert places == [(4, 0), (9, 1), (12, 2), (26, 3)]
    assert summary_page(solve(plant(0)), None).names == names


def test_without_a_remedy_on_offer_the_decision_says_how_to_price_one():
    said = named(summary_page(solve(plant(0.4, FILTER, budget=200, code_date=18.0)), None), "recommendation")
    assert "Add a row" in said and "Contamination prevented" in said


def test_spoilage_at_the_code_date_by_cause(dirty):
    contaminants = 0.4 * by_contaminants(21)
    spores = (1 - contaminants) * (by_spores(21, 1) + by_spores(21, 3)) / 2
    page, today = summary_page(dirty, None), solution_data(dirty)["baseline"]
    for key, share in (
        ("by_contaminants", contaminants),
        ("by_spores", spores),
        ("at_code_date", contaminants + spores),
    ):
        assert [named(page, f"baseline_spoiled_{key}"), today[f"spoiled_{key}"]] == pytest.approx([share] * 2)
        assert named(page, f"baseline_spoiled_{key}_a_year") == pytest.approx(share * 2400 * 365)
    assert today["share_on_target"] is None


def test_spoilage_has_a_table_for_each_contamination_that_the_plans_leave(dirty):
    today, plan = text(spoilage_page(dirty, dirty.spoilage)).split("The derived shelf-life table for ")[1:]
    assert today.startswith(f"today\nA package without spores keeps {life(0.4, -30)} days")
    assert plan.startswith("the budget plan\nA package without spores keeps 34 days")


def test_spoilage_shows_each_limit_to_three_digits_however_large_or_small(dirty):
    page, counts = spoilage_page(dirty, dirty.spoilage), []
    for (row, column), level in page.cells.items():
        if column == 0 and level.style.number_format == "0.000" and isinstance(level.value, float):
            cell, count = page.cells[row, 1], 10**level.value / dirty.study.package_ml
            shown = number_text(cell.value, cell.style.number_format)
            counts.append(count)
            if count < 1e-6:
                assert shown == "under 0.000001"
            else:
                assert float(shown.replace(",", "")) == pytest.approx(count, rel=0.005)
                assert "." not in shown or len(shown.replace(".", "").lstrip("0")) <= 4
    assert min(counts) < 1e-6 < 1e5 < max(counts)


def test_a_target_for_a_share_of_packages_in_words():
    def said(target, *technologies):
        return wording.plan_line(
            solve(plant(0, *technologies, target=target, packages_on_target=0.9)), "mpbop"
        )

    best = life(0, 1)
    assert said(best, FILTER) == f"Target plan: {mean_life(0, 3):.1f} days for $100 a day."
    assert said(best).startswith(f"No plan reaches {best} days for 90% of packages. The best is 50.0%")
    assert said(best + 1).endswith("None gets any package that far.")


@pytest.mark.slow
def test_sensitivity_and_risk_judge_the_share_and_not_the_average():
    # With 0.5 log more spores the better half of the packages still makes it, though the average does not.
    solution = solve(
        plant(0, FILTER, budget=None, target=life(0, 1.5), packages_on_target=0.5, code_date=21.0)
    )
    review = reviewed(solution)
    page = sensitivity_page(solution, review)
    [row] = [each for each in rows(page) if each[:2] == ["Spore levels", "0.5 log higher"]]
    assert (row[2] < life(0, 1.5), row[4]) == (True, "Yes")
    [typical] = [each for each in rows(page) if each[0] == "59%, a typical plant"]
    assert typical[1] == mean_life(0.59)
    assert f"down to {review.by_contamination.worth_buying.share:.1%} of packages" in text(
        summary_page(solution, review)
    )
    *_, spoiled = (each for each in rows(risk_page(solution, review.risks)) if each[0] == "Today")
    assert spoiled[6:] == pytest.approx([share * 2400 * 365 for share in spoiled[3:6]])
    assert by_spores(21, 1) - 1e-9 <= spoiled[2] <= by_spores(21, 3) + 1e-9


def test_where_contamination_is_not_known_spending_gets_the_first_warning():
    solution = solve(replace(plant(0, FILTER, budget=200), knows_contamination=False))
    page = summary_page(solution, None)
    first = text(page).partition("Before you sign\n")[2].splitlines()[0]
    good, typical, clean = (mean_life(share, 3) - mean_life(share) for share in (0.13, 0.59, 0))
    assert (good, typical) == (0, 0)
    assert f"the budget plan would add 0.0 days, not {clean:.1f}" in first
    assert "assume that no package is contaminated" in named(page, "recommendation")
    assert solution_data(solution)["limit"]["cause"] is None
    assert "contamination-unknown" not in books.codes(solve(plant(0, FILTER, budget=200)))


def test_the_calibration_is_drawn_over_what_was_seen():
    study = plant(0)
    held = samples(study, 60, 0.4, 1, 1, 1)
    fit = calibrate(held, SpoilageCurves(study.growth, study.problem), spore_speed=1.0)
    page = calibration_page(study, fit)
    seen = [sum(each[-1].spoiled and each[-1].day <= day for each in held) / 60 for day in (7, 14, 21)]
    [(_, chart)] = page.charts
    assert values(page, chart.series[0].y) == pytest.approx(seen, abs=1e-6)
    assert ["Spore growth speed (times the reference)", 1, "–", "–", "Typed on Settings"] in rows(page)
    data = solution_data(solve(replace(study, calibration=fit)))["calibration"]
    assert [each["seen"] for each in data["spoiled"]] == pytest.approx(seen, abs=1e-6)
    assert data["contaminated_share"]["low"] < 0.4 < data["contaminated_share"]["high"]


def test_the_summarys_bars_are_named_on_their_axis(dirty):
    page = summary_page(dirty, None)
    for _, chart in page.charts:
        assert (chart.legend, values(page, chart.series[0].x)) == (
            False,
            ["Today", "1. Rebuild", "2. Filter"],
        )


@pytest.mark.parametrize(("years", "every"), [(1, None), (10, 2), (30, 5)])
def test_long_horizons_have_few_labels(years, every):
    page = cash_flow_page(solve(books.study({"Planning horizon": years, "Premium program": "Excluded"})))
    for _, chart in page.charts:
        figures = [each for series in chart.series for each in values(page, series.y)]
        assert chart.x_step == every
        assert chart.y_minimum <= min(figures) <= max(figures) <= chart.y_minimum + 5 * chart.y_step


def test_the_trade_off_of_eight_technologies_has_few_lines_and_every_plan():
    machines = [Technology(f"A machine of the kind {each}", 0.1 * each, 10 + each**2) for each in range(1, 9)]
    solution = solve(plant(0, *machines, budget=90))
    page = trade_off_page(solution)
    assert {plan.equipment for plan in solution.plans.values()} <= solution.curves.keys()
    names = [values(page, each.name)[0] for each in page.charts[0][1].series[: len(solution.curves)]]
    assert 2 < len(names) <= 8 and all(re.fullmatch(r"Line \d", each) for each in names)
