import random
from dataclasses import replace

import numpy as np
import pytest

from tests import books
from tests.growth.held_packages import samples
from xlmilk.growth import fit_quality
from xlmilk.growth.calibration import INTERVAL_DROP, SPEED_DOUBT, Observation, SpoilageCurves, calibrate

STUDY = books.study({"Shelf-life source": "Growth model"})
CURVES = SpoilageCurves(STUDY.growth, STUDY.problem)


def figures(fit):
    return fit.contaminated, fit.contaminant_speed, fit.spore_speed


@pytest.mark.parametrize(("celsius", "gram_negative"), [(6, True), (6, False), (8, True)])
def test_planted_values_are_recovered(celsius, gram_negative):
    days = (5, 7, 10, 14, 17, 21)
    fit = calibrate(
        samples(STUDY, 1500, 0.35, 0.9, 1.25, 1, celsius=celsius, gram_negative=gram_negative, days=days),
        CURVES,
    )
    assert [each.value for each in figures(fit)] == pytest.approx([0.35, 0.9, 1.25], abs=0.04)
    assert fit_quality.doubts(fit) == {}


@pytest.mark.parametrize(
    ("settings", "logs_removed"),
    [({"Spoilage threshold": 4.3}, 0), ({}, 2.3), ({"Spores per package": "Poisson"}, 3)],
)
def test_the_fit_allows_for_the_threshold_installed_equipment_and_poisson_spores(settings, logs_removed):
    costs = [books.COSTS_HEADER, ["Separator", None, logs_removed or 0.01, 0, 0, "Installed"]]
    study = books.study({"Shelf-life source": "Growth model"} | settings, Costs=costs)
    held = samples(study, 1500, 0.2, 1.2, 1.4, 1, days=(4, 7, 10, 14, 18, 22, 26, 30))
    fit = calibrate(held, SpoilageCurves(study.growth, study.problem))
    assert [each.value for each in figures(fit)] == pytest.approx([0.2, 1.2, 1.4], abs=0.05)


@pytest.mark.slow
def test_intervals_cover_about_as_often_as_they_claim():
    planted, fits = (0.4, 1.1, 1.2), []
    for seed in range(60):
        fits.append(figures(calibrate(samples(STUDY, 40, *planted, seed), CURVES)))
    covered = np.mean(
        [[each.low <= value <= each.high for each, value in zip(fit, planted)] for fit in fits], axis=0
    )
    assert (covered >= 0.88).all()
    assert np.mean([fit[0].high - fit[0].low for fit in fits]) == pytest.approx(
        2 * 1.96 * (0.24 / 40) ** 0.5, rel=0.15
    )


def test_the_draws_span_the_interval():
    fit = calibrate(samples(STUDY, 60, 0.4, 1, 1.2, 3), CURVES)
    low, middle, high = np.percentile(fit.draws[:, 0], [2, 50, 98])
    assert (low, middle, high) == pytest.approx(
        (fit.contaminated.low, fit.contaminated.value, fit.contaminated.high), abs=0.02
    )


def test_clean_packages_leave_room_for_some_contamination_and_say_nothing_of_speed():
    fit = calibrate([(Observation(14, 6, False),)] * 10, CURVES)
    assert fit.contaminated.low == 0
    # The median for ten good packages, if the speed were known. Doubt about the speed only raises it.
    caught = float(CURVES.by_contaminants(np.array([14.0]))[0])
    assert fit.contaminated.value >= (1 - 0.5 ** (1 / 11)) / caught
    low, high = np.percentile(fit.draws[:, 0], [25, 75])
    assert low < fit.contaminated.value < high
    assert fit.contaminated.high > 0.15
    speeds = (fit.contaminant_speed, fit.spore_speed)
    assert all(each.low < 0.6 and each.value < 1 < each.high for each in speeds)
    said = fit_quality.doubts(fit)
    assert "10" in said["few-packages"] and "spore-speed-open" in said


def test_typed_figures_stand_and_a_wrong_one_shows_as_a_poor_fit():
    fit = calibrate(samples(STUDY, 200, 0.6, 1, 1, 2), CURVES, contaminated=0.05, spore_speed=1)
    assert (fit.contaminated.value, fit.spore_speed.value, fit.contaminated.fitted) == (0.05, 1, False)
    assert set(fit.draws[:, 0]) == {0.05}
    assert "poor-fit" in fit_quality.doubts(fit)


def test_one_late_count_cannot_tell_the_causes_apart():
    fit = calibrate(samples(STUDY, 200, 0.3, 1, 1.3, 2, days=(21,), gram_negative=False), CURVES)
    assert "causes-not-told-apart" in fit_quality.doubts(fit)


def test_packages_that_were_dropped_early_do_not_bias_the_share_seen():
    good, bad = Observation(7, 6, False), Observation(7, 6, True)
    held = [(bad,)] * 2 + [(good,)] * 4 + [(good, replace(bad, day=14))] + [(good, replace(good, day=14))] * 3
    # A fifth by day 7, and then a quarter of the rest.
    assert fit_quality.share_seen(held, np.array([7.0, 14])) == pytest.approx([0.2, 0.4])


def test_counts_on_scattered_days_do_not_make_a_true_model_look_poor():
    rng, held = random.Random(1), []
    for seed in range(250):
        days = (rng.randint(3, 9), rng.randint(10, 16), rng.randint(17, 30))
        held += samples(STUDY, 3, 0.3, 0.9, 1.3, seed, days=days)
    fit = calibrate(held, CURVES)
    [scattered] = fit_quality.seen(fit)
    assert fit_quality.doubts(fit) == {}
    assert np.median(scattered.evidence) < len(held) / 2
    [regular] = fit_quality.seen(calibrate(samples(STUDY, 50, 0.3, 0.9, 1.3, 1), CURVES))
    assert regular.evidence.tolist() == [50, 50, 50]


@pytest.mark.parametrize(
    "spoiled_in_week", [(300, 2130, 1350, 1620), (600, 2100, 900, 1800), (0, 600, 900, 1500)]
)
def test_the_higher_of_two_peaks_is_found_and_the_interval_reaches_the_lower(spoiled_in_week):
    """The last number is of packages that never spoiled. Without Gram-negative counts, either cause fits."""
    held = [
        tuple(Observation(7 * (week + 1), 6, week == bad) for week in range(min(bad + 1, 3)))
        for bad, count in enumerate(spoiled_in_week)
        for _ in range(count)
    ]

    def likelihood(shares, contaminant_speeds, spore_speeds):
        days = np.array([0, 7, 14, 21])
        contaminants = CURVES.by_contaminants(np.outer(contaminant_speeds, days))[:, None]
        spores = CURVES.by_spores(np.outer(spore_speeds, days))
        good = (1 - np.reshape(shares, (-1, 1, 1, 1)) * contaminants) * (1 - spores)
        doubt = np.add.outer(np.log(contaminant_speeds) ** 2, np.log(spore_speeds) ** 2)
        return np.log(1e-4 - np.diff(good, append=0)) @ spoiled_in_week - doubt / (2 * SPEED_DOUBT**2)

    fit, shares = calibrate(held, CURVES), np.linspace(0, 1, 51)
    everywhere = likelihood(shares, np.geomspace(0.5, 2, 120), np.geomspace(0.5, 2, 120)).max(axis=(1, 2))
    best = likelihood(*([each.value] for each in figures(fit))).max()
    assert best > everywhere.max() - 0.3
    plausible = shares[everywhere > best - INTERVAL_DROP + 0.3]
    assert ((fit.contaminated.low <= plausible) & (plausible <= fit.contaminated.high)).all()
