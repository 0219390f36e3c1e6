"""A contaminated plant's figures are the same in the JSON, the API and a batch."""

import csv

import pytest

import xlmilk as api
from tests import books
from tests.analysis.test_contamination import LOADS, life
from tests.growth.test_contamination import by_contaminants


@pytest.mark.slow
def test_the_cartons_figures_reach_every_host(xlmilk, tmp_path):
    settings = {
        "Shelf-life source": "Growth model",
        "Contaminated packages": 2,
        "Code date": 21,
        "Shelf-life target": life(0.02, 1),
    }
    path = books.write_book(
        tmp_path / "a.xlsx", Settings=books.settings(settings), Suppliers=None, Deliveries=LOADS
    )
    results = api.solve(path)
    today = results.baseline
    assert (today.share_on_target, today.shelf_life_95_days) == (0.5, life(0.02, 3))
    assert today.spoiled_by_contaminants == pytest.approx(0.02 * by_contaminants(21))
    assert api.price(path) == today
    assert results.parts().query("plan == 'mpbop'").daily_cost.sum() == pytest.approx(
        results.mpbop.daily_cost
    )

    xlmilk("batch", path, "--out", tmp_path / "out", "--summary", tmp_path / "all.csv", "--jobs", "1")
    [row] = csv.DictReader((tmp_path / "all.csv").read_text("utf-8-sig").splitlines())
    headers = ("Contaminated share", "Today's share on target", "MPBOP share spoiled at code date")
    assert [float(row[each]) for each in headers] == pytest.approx(
        [0.02, 0.5, results.mpbop.spoiled_at_code_date]
    )
