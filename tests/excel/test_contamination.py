"""Contamination and the carton's figures in the worksheet functions."""

import numpy as np
import pytest

import xlmilk as api
from tests import books
from tests.inputs.test_contamination import GROWTH, HELD, costs
from xlmilk.growth.fit_quality import fitted_share


def test_the_target_holds_for_the_share_of_packages(excel, tmp_path):
    settings = books.settings({"Packages on target": 99, "Shelf-life target": 24})
    excel.open(books.write_book(tmp_path / "a.xlsx", Start=[["Formulas"]], Settings=settings))
    plan = dict(excel.enter("=XLMILK_MPBOP(Suppliers!A:C,,,,Settings!A:B)"))
    on_average = dict(excel.enter("=XLMILK_MPBOP(Suppliers!A:C,,,24,Settings!A1:B4)"))
    assert on_average["Packages on target (%)"] < 99 <= plan["Packages on target (%)"]
    by_day = {row[0]: row[2] for row in excel.enter("=XLMILK_TRADEOFF(Suppliers!A:C,,,Settings!A:B)")}
    assert by_day[24] == pytest.approx(plan["Net cost ($/day)"])


def test_the_fit_gives_the_share_spoiled_and_a_narrow_range_is_refused(excel, tmp_path):
    settings = books.settings(GROWTH | {"Code date": 14})
    excel.open(
        books.write_book(
            tmp_path / "a.xlsx", Start=[["Formulas"]], Settings=settings, Costs=costs(), Keeping_quality=HELD
        )
    )
    today = dict(
        excel.enter("=XLMILK_EVALUATE(Suppliers!A:C,Costs!A:E,,,,Settings!A:B,,,,,,,'Keeping quality'!A:E)")
    )
    [on_curve] = fitted_share(books.study(GROWTH, Keeping_quality=HELD).calibration, np.array([14.0]), 6)
    assert today["Spoiled at code date (%)"] == pytest.approx(100 * on_curve, abs=0.05)
    one_count = "=XLMILK_SHELF_LIFE(30,,Settings!A:B,,,'Keeping quality'!A:E,,Costs!A:E,Suppliers!A:C)"
    assert excel.enter(one_count) == [[pytest.approx(today["Shelf life (days)"])]]
    assert "Widen that range to column D" in str(excel.enter("=XLMILK_EVALUATE(Suppliers!A:C,Costs!A:C)"))


def test_the_functions_plan_for_the_fewest_spoiled(excel, tmp_path):
    changes = {"Workbook format": 3, "Code date": 21, "Contaminated packages": 30, "Shelf-life target": None}
    path = books.write_book(
        tmp_path / "a.xlsx", Start=[["Formulas"]], Settings=books.settings(GROWTH | changes)
    )
    excel.open(path)
    results = api.solve(api.load(path, {"Spoilage target": 35}))
    for formula, plan in (
        ("MSLOP(Suppliers!A:C,,,", results.mslop),
        ("MPBOP(Suppliers!A:C,,,35", results.mpbop),
    ):
        shown = dict(excel.enter(f"=XLMILK_{formula},Settings!A:B)"))
        assert shown["Spoiled at code date (%)"] == pytest.approx(100 * plan.spoiled_at_code_date)
        assert shown["Net cost ($/day)"] == pytest.approx(plan.daily_cost)
    header, *rows = excel.enter("=XLMILK_TRADEOFF(Suppliers!A:C,,,Settings!A:B)")
    assert header[:2] == ["Spoilage target (%)", "Spoiled at code date (%)"] and len(rows) > 2
    assert all(spoiled <= target for target, spoiled, *_ in rows)
    assert "Give 35" in str(excel.enter("=XLMILK_MPBOP(Suppliers!A:C,,,0.35,Settings!A:B)"))
