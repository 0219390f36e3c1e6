"""A few tests give no absurd silo count, and only a real gap gets a warning."""

import random

import pytest

from tests import books


def plant(counts, untested=()):
    return books.study(
        Suppliers=[books.SUPPLIERS[0], *([f"F{n}", 9000, None] for n in range(len(counts))), *untested],
        Lab_results=[books.LAB_HEADER, *([f"F{n}", None, c] for n, own in enumerate(counts) for c in own)],
    )


def per_ml(horizon):
    return horizon.spores.sum() / horizon.packages.sum() / 1900


def test_bounds_at_both_ends_give_no_absurd_count():
    study = plant([["<0.18", ">18", "<0.18"], ["<0.18", 0.2, "<0.18"], [0.4, "<0.18", "<0.18"]])
    assert max(each.fit.sd for each in study.suppliers) <= 1.2
    for future in range(20):
        assert 10 ** study.future(future).horizon.test_level.max() / 1900 < 60
    assert per_ml(study.problem.horizon) < 5


@pytest.mark.parametrize(("farms", "tests"), [(3, 1), (5, 2), (10, 4)])
def test_ordinary_plants_are_seldom_doubted_and_are_near_their_median_future(farms, tests):
    rng, doubted = random.Random(1), 0
    for _ in range(10):
        means = [rng.gauss(-0.9, 0.4) for _ in range(farms)]
        study = plant([[10 ** rng.gauss(mean, 0.8) for _ in range(tests)] for mean in means])
        doubted += bool(books.said(study, "projection-far-off") or books.said(study, "lab-spread-unusual"))
        median = sorted(per_ml(study.future(number).horizon) for number in range(1, 22))[10]
        assert 1 / 3 < per_ml(study.problem.horizon) / median < 3
    assert doubted <= 1


def test_a_count_that_the_fit_does_not_explain():
    study = plant([[0.05, 0.1, 0.2] * 10 + [90]] * 2)
    assert "high counts" in books.said(study, "projection-far-off")


def test_untested_farms_that_swamp_the_tested_ones():
    study = plant([[0.02, 0.03, 0.05] * 3] * 2, [["Untested", 30000, 5]])
    assert "farms without results" in books.said(study, "projection-far-off")
