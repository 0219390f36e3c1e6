"""Made-up plants to which the optimizer alone gave poor advice."""

import pytest

from tests import books
from tests.outside import ROOT

FOLDER = ROOT / "tests/data/deciding"


@pytest.fixture
def solved(xlmilk):
    def run(number, *settings, command="solve", status=0):
        [path] = FOLDER.glob(f"{number}-*")
        overrides = [word for each in settings for word in ("--set", each)]
        return xlmilk(command, path, "--dry-run", "--json", *overrides, status=status).json

    return run


def decided(data):
    return data[data["decision"]["plan"]]


def codes(data):
    return [each["code"] for each in data["findings"]]


@pytest.mark.parametrize(
    ("number", "better", "today", "then"),
    [
        ("1a", "Gasket and CIP program", 0.519, 0.256),
        ("1b", "Filler rebuild", 0.557, 0.256),
        ("1c", "Double bactofugation", 0.610, 0.326),
    ],
)
@pytest.mark.slow
def test_where_days_cannot_tell_the_decision_points_at_the_plan_that_spoils_less(
    solved, number, better, today, then
):
    data = solved(number)
    assert better not in data["mslop"]["technologies"]
    assert decided(data)["technologies"] == [better] and better in data["decision"]["text"]
    shares = [each["spoiled_at_code_date"] for each in (data["baseline"], decided(data))]
    assert shares == pytest.approx([today, then], abs=0.0005)
    found = solved(number, "Plan for=Fewest spoiled")["mslop"]
    affordable = [each for each in data["options"] if each["daily_cost"] <= (800 if number == "1c" else 500)]
    assert found["spoiled_at_code_date"] == pytest.approx(
        min(each["spoiled_at_code_date"] for each in affordable)
    )
    # With $800 a day, 1c affords a filter that spoils fewer still, for far more a package.
    assert ("Microfiltration" if number == "1c" else better) in found["technologies"]


@pytest.mark.slow
def test_spore_equipment_is_worth_buying_where_it_saves_packages(solved):
    worth = solved("1c", command="analyze")["sensitivity"]["worth_buying"]
    assert worth["contaminated_share"] > 0.3 and worth["measure"] == "Fewest spoiled"


def test_fining_the_farms_is_never_the_decision(solved):
    data = solved("2a")
    assert data["mslop"]["penalty_income"] > 500 and "collects-penalties" in codes(data)
    assert (data["decision"]["verdict"], data["decision"]["plan"]) == ("not ready", None)


def test_uncounted_lost_milk_is_not_ready_to_sign(solved):
    data = solved("2b")
    assert (data["decision"]["verdict"], data["decision"]["obstacles"][0]) == (
        "not ready",
        "shrinkage-uncounted",
    )
    counted = solved("2b", "Value of lost milk=20")["options"]
    [same] = [each for each in counted if each["technologies"] == decided(data)["technologies"]]
    assert f"${same['daily_cost']:,.0f} a day" in data["decision"]["text"]


@pytest.mark.parametrize("number", ["3a", "3b"])
@pytest.mark.slow
def test_twenty_packages_give_typical_figures_and_a_test(solved, number):
    data = solved(number, command="analyze")
    for name in ("baseline", "mslop"):
        low, middle, high = data["risk"][name]["shelf_life_days"]
        assert abs(data[name]["shelf_life_days"] - middle) < (high - low) / 6
    assert data["decision"]["verdict"] == "test first"
    assert "hold 40 more packages for" in data["decision"]["text"]


def test_steps_come_in_order_of_cost_for_the_gain(solved):
    assert decided(solved("4a"))["technologies"] == ["Double bactofugation"]
    steps = solved("4a", "Value of one more day=")["decision"]["steps"]
    assert [each["technologies"] for each in steps] == [["Double bactofugation"], ["Microfiltration"]]
    assert steps[0]["daily_cost"] / steps[0]["gain"] < steps[1]["daily_cost"] / steps[1]["gain"]


def test_heading_plan_and_first_step_agree(xlmilk, tmp_path):
    [path] = FOLDER.glob("4b-*")
    printed = xlmilk("solve", path, "-o", "out.xlsx").out
    summary = books.sheet_text(tmp_path / "out.xlsx", "Summary")
    assert printed.startswith("Go ahead with Filler rebuild.")
    assert all(line.removesuffix(".") in summary for line in printed.splitlines()[:6])
    assert "1. Filler rebuild" in summary


def test_no_step_buys_nothing(solved):
    data = solved("4c", status=3)
    assert data["mslop"]["penalty_income"] and data["decision"]["steps"] == []


@pytest.mark.slow
def test_the_confidence_that_can_be_reached_is_the_highest(solved):
    highest = round(100 * solved("5", status=3)["mpbop"]["highest_confidence"])
    statuses = [
        solved("5", f"Confidence={each}", status=3)["mpbop"]["status"] for each in (highest, highest + 1)
    ]
    assert statuses == ["optimal", "infeasible"]


def test_a_machine_that_an_installed_one_rules_out_is_named_with_how_to_price_it(solved):
    data = solved("6")
    assert "upgrade-not-offered" in codes(data)
    assert (
        "Double bactofugation" in data["decision"]["text"]
        and "log reduction of 1 " in data["decision"]["text"]
    )
