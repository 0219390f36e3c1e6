"""A plant gets the same plan, and the same figures, in any units."""

import re
import zipfile
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xlmilk as api
from tests import books
from tests.model.brute_force import random_problem
from tests.model.test_formulations import check_against_brute_force
from tests.units.plants import CWT_IN, sheets
from xlmilk.analysis.solution import solve
from xlmilk.inputs.readers.study import read_study
from xlmilk.report.as_json import solution_data
from xlmilk.units import Currency, Units
from xlmilk.workflows.run import Run

pytestmark = pytest.mark.slow

RATES = {"EUR": 0.92, "£": 0.79, "JPY": 151.3, "IDR": 16_250, "KWD": 0.307, "kr": 10.6, "NZD": 1.68}
DOLLARS_OR_POUNDS = re.compile(r"\$|cwt|\blbs?\b|dollar|pound|hundredweight", re.I)
currencies, pay_units = st.sampled_from(list(RATES)), st.sampled_from(list(CWT_IN))


def solved(**tables):
    return solution_data(solve(books.study(**tables)))


@settings(max_examples=20)
@given(currencies, pay_units, st.integers(1, 999), st.sampled_from(["typed", "no rate", "defaults"]))
def test_at_step_0_the_plan_is_the_dollar_plan(currency, pay_unit, seed, amounts):
    rate, free = RATES[currency], {"Premium step": 0, "Random seed": seed, "Planning horizon": 0.3}
    if amounts == "defaults":
        own = {"Currency": currency, "Exchange rate": rate, "Pay unit": pay_unit, "Daily budget": 150 * rate}
        dollars, other = (solved(Settings=books.settings(free | each)) for each in ({}, own))
    else:
        dollars = solved(**sheets(changes=free))
        other = solved(**sheets(currency, rate, pay_unit, free, say_rate=amounts == "typed"))
    assert (other["currency"], other["pay_unit"]) == (currency, pay_unit)
    for goal in filter(dollars.get, ("mslop", "mpbop", "best_return", "your_schedule")):
        ours, theirs = dollars[goal], other[goal]
        assert (theirs.get("status"), theirs["technologies"]) == (ours.get("status"), ours["technologies"])
        assert theirs["shelf_life_days"] == pytest.approx(ours["shelf_life_days"], abs=1e-9)
        assert theirs["daily_cost"] / rate == pytest.approx(ours["daily_cost"], abs=1e-4)
        for key, size in (("premiums_per_cwt", rate), ("premiums", rate * CWT_IN[pay_unit])):
            assert [each / size for each in theirs[key] or ()] == pytest.approx(ours[key] or [], abs=1e-6)


@settings(max_examples=40)
@given(currencies, pay_units, st.integers(0, 10**6), st.booleans())
def test_whole_steps_of_the_pay_unit_agree_with_brute_force(currency, pay_unit, seed, rules):
    size = RATES[currency] * CWT_IN[pay_unit]
    step = Units(Currency(currency), pay_unit, RATES[currency]).per_pay_unit.to_model(
        float(f"{0.2 * size:.1g}")
    )
    problem = random_problem(seed, step=step, rules=rules)
    # A maximum of whole steps is where rounding could lose the top schedule.
    contract = replace(problem.contract, maximum_premium=step * (2 + seed % 4))
    check_against_brute_force(replace(problem, contract=contract), seed)


@pytest.mark.parametrize(
    ("currency", "pay_unit", "step", "shown"),
    [
        ("EUR", "100 kg", 0.01, "EUR 1.22/100 kg"),
        ("£", "L", 0.0001, "£0.0108/L"),
        ("JPY", "kg", 0.01, "JPY 2.00/kg"),
    ],
)
def test_the_default_step_suits_the_units_and_premiums_come_out_clean(currency, pay_unit, step, shown):
    rate = RATES[currency]
    own = {"Currency": currency, "Exchange rate": rate, "Pay unit": pay_unit, "Daily budget": 150 * rate}
    study = books.study(own | {"Premium program": "Required"})
    premiums = solution_data(solve(study))["mslop"]["premiums"]
    assert any(premiums)
    assert premiums == [round(round(each / step) * step, 4) for each in premiums]
    assert f"Premium step: {step:g} {currency}/{pay_unit}" in study.defaults
    assert study.premium_measure.text(0.6) == shown


def analyzed(**tables):
    book = books.book(**tables)
    run = Run.of(book, read_study(book), analyze=True)
    return run, {page.name: page for page in run.report().pages if not page.hidden}


def test_every_figure_in_yen_is_the_dollar_figure_converted():
    rules = {
        "Planning horizon": 0.2,
        "Minimum gap between categories": None,
        "Penalties may fund equipment": "No",
    }
    (dollar_run, dollars), (yen_run, yen) = (
        analyzed(**sheets(*own, changes=rules)) for own in ((), ("JPY", 150, "kg"))
    )
    per_kg, compared = 150 * CWT_IN["kg"], 0
    for name, page in dollars.items():
        if name == "Checks":
            continue
        for (row, column), cell in page.cells.items():
            if not isinstance(cell.value, float):
                continue
            above = (page.cells.get((at, column)) for at in range(row, 0, -1))
            header = next((each.value for each in above if each and each.style.color == "#FFFFFF"), "")
            label = f"{page.cells[row, 0].value} {header}"
            factor = per_kg if "$/cwt" in label else 150 if "$" in cell.style.number_format else 1
            factor = 1 / CWT_IN["kg"] if "cwt/year" in label else factor
            assert yen[name].cells[row, column].value == pytest.approx(
                cell.value * factor, rel=1e-9, abs=1e-4
            ), (
                name,
                label,
            )
            compared += factor != 1
    assert compared > 200

    def leaves(data, key=""):
        if isinstance(data, dict | list):
            for name, each in data.items() if isinstance(data, dict) else ((key, each) for each in data):
                yield from leaves(each, name)
        elif isinstance(data, float) and key != "solve_seconds":
            yield key, data

    ours, theirs = (leaves(solution_data(run.solution, run.review)) for run in (dollar_run, yen_run))
    for (key, dollar), (_, figure) in zip(ours, theirs, strict=True):
        is_money = re.search("cost|price|budget_needed|income|per_cwt|npv|break_even|penalty", key)
        assert figure == pytest.approx(
            dollar * (per_kg if key == "premiums" else 150 if is_money else 1), abs=1e-5
        )


def test_the_api_gives_and_takes_the_workbooks_units(tmp_path):
    dollars = api.solve(books.write_book(tmp_path / "a.xlsx", **sheets()))
    path = books.write_book(tmp_path / "b.xlsx", **sheets("JPY", 150, "kg"))
    yen = api.solve(path)
    for table, column in (
        ("plans", "daily_cost"),
        ("premiums", "premium_per_cwt"),
        ("supplier_payments", "premiums_per_year"),
        ("supplier_payments", "net_per_cwt"),
        ("cash_flow", "cost"),
        ("trade_off", "daily_cost"),
    ):
        assert list(getattr(yen, table)()[column]) == pytest.approx(
            list(150 * getattr(dollars, table)()[column])
        )
    plan = yen.mslop
    for schedule in ({"premiums": plan.premiums}, {"premiums_per_cwt": plan.premiums_per_cwt}):
        again = api.price(path, plan.technologies, **schedule)
        assert (again.daily_cost, again.shelf_life_days) == pytest.approx(
            (plan.daily_cost, plan.shelf_life_days)
        )


def texts_in(path):
    """Every cell, number format, prompt and chart title, but not the drop-down of pay units."""
    with zipfile.ZipFile(path) as file:
        xml = "".join(file.read(name).decode() for name in file.namelist() if name.endswith(".xml"))
    found = re.findall(
        r'<(?:t|a:t|c:v|c:formatCode)\b[^>]*>([^<]+)|(?:formatCode|prompt|error|promptTitle)="([^"]+)', xml
    )
    return ["".join(each) for each in found]


@pytest.mark.parametrize("rate", [[], ["--set", "Exchange rate=0.9"]])
def test_a_euro_template_has_no_dollar_or_pound(xlmilk, rate):
    xlmilk("new", "a.xlsx", "--set", "Currency=EUR", "--set", "Pay unit=100 kg", *rate)
    texts = texts_in("a.xlsx")
    assert {"Volume (kg/day)", "Your premium (EUR/100 kg)", "Packages per 100 kg"} <= set(texts)
    assert list(filter(DOLLARS_OR_POUNDS.search, texts)) == []


def test_a_euro_run_has_no_dollar_or_pound_and_its_copy_solves_alike(xlmilk):
    own = [
        "Currency=€",
        "Pay unit=100 kg",
        "Exchange rate=0.9",
        "Planning horizon=0.2",
        "Value of one more day=0.002",
    ]
    xlmilk("new", "a.xlsx", "--case", "S1", *(part for each in own for part in ("--set", each)))
    xlmilk("new", "us.xlsx", "--case", "S1", "--set", own[3])
    said = [xlmilk("analyze", "a.xlsx"), xlmilk("check", "a.xlsx", "--set", "Daily budget=1e6")]
    xlmilk("anonymize", "a.xlsx", "-o", "b.xlsx")
    said.append(xlmilk("diff", "a.xlsx", "b.xlsx"))
    texts = [*texts_in("a.xlsx"), *texts_in("b.xlsx"), *(each.out + each.err for each in said)]
    assert "Net cost (€/day)" in texts
    assert list(filter(DOLLARS_OR_POUNDS.search, texts)) == []
    assert "was:" not in said[-1].out
    euros, dollars = (
        xlmilk("solve", each, "--dry-run", "--json", "--set", "Premium step=0").json
        for each in ("a.xlsx", "us.xlsx")
    )
    assert euros["mslop"]["daily_cost"] == pytest.approx(0.9 * dollars["mslop"]["daily_cost"])
    changes = xlmilk("diff", "us.xlsx", "a.xlsx").out
    assert "Currency: $ -> €" in changes
    assert "costs in € and not in $" in changes


def test_a_batch_of_mixed_currencies_names_each_rows_own(xlmilk, tmp_path):
    books.write_book(tmp_path / "a.xlsx", **sheets())
    books.write_book(tmp_path / "b.xlsx", **sheets("JPY", 150, "kg"))
    xlmilk("batch", "a.xlsx", "b.xlsx", "--out", "out", "--jobs", "1")
    header, *rows = books.sheet_rows(tmp_path / "out/summary.xlsx", "Batch")
    dollars, yen = (dict(zip(header, row)) for row in rows)
    assert (dollars["Currency"], yen["Currency"], yen["Pay unit"]) == ("$", "JPY", "kg")
    assert yen["MSLOP cost (Currency/day)"] == pytest.approx(150 * dollars["MSLOP cost (Currency/day)"])
