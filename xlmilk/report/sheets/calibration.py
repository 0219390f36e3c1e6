"""The Calibration sheet: the growth model's fit to the plant's own keeping-quality tests."""

import math

import numpy as np

from xlmilk.growth import fit_quality
from xlmilk.growth.calibration import INTERVAL_SHARE, Calibration
from xlmilk.inputs.text import counted
from xlmilk.report import styles, wording
from xlmilk.report.page import Area, Chart, Column, Page, Series
from xlmilk.study import PlantStudy

MOST_TEMPERATURES_DRAWN = 3
MOST_CURVE_POINTS = 45


def fit_sentence(fit: Calibration) -> str:
    share, packages = fit.contaminated, counted(len(fit.samples), "package")
    if not share.fitted:
        return (
            f"Keeping quality has {packages}. The contaminated share is {wording.percent(share.value)},"
            " as typed on"
            " Settings."
        )
    return (
        f"From {packages} on Keeping quality, {share.value:.0%} of packages are contaminated after"
        f" pasteurization ({INTERVAL_SHARE:.0%} interval: {share.low:.0%} to {share.high:.0%})."
    )


def calibration_page(study: PlantStudy, fit: Calibration) -> Page:
    page = Page.titled(
        "Calibration", wording.titled(study, "The model against your own tests"), [44, *[16] * 4]
    )
    page.paragraph(fit_sentence(fit), styles.LEAD)
    for doubt in fit_quality.doubts(fit).values():
        page.paragraph(doubt, styles.ALERT)
    _figures(page, fit)
    groups = [group for group in fit_quality.seen(fit) if len(group.days)]
    if groups:
        _seen_and_fitted(page, fit, groups, page.chart_space())
    return page


def _figures(page: Page, fit: Calibration) -> None:
    page.section("The three figures")

    def columns(look: str) -> list[Column]:
        ends = (f"{INTERVAL_SHARE:.0%} interval, {end}" for end in ("from", "to"))
        return [Column("Figure"), *(Column(each, look) for each in ("Value", *ends)), Column("Source")]

    page.table(columns("General"), [])
    for label, look, figure in (
        ("Contaminated packages", styles.PERCENT, fit.contaminated),
        (
            "Contaminant growth speed (times the reference)",
            "0.00",
            fit.contaminant_speed,
        ),
        ("Spore growth speed (times the reference)", "0.00", fit.spore_speed),
    ):
        rest = (figure.low, figure.high, "Fitted") if figure.fitted else (None, None, "Typed on Settings")
        page.row(columns(look), [label, figure.value, *rest])
    page.paragraph(
        "The intervals take the packages as independent."
        " Those of one day's filling tend to spoil together, so"
        " with few days of filling the true intervals are wider.",
        styles.NOTE,
    )


def _seen_and_fitted(page: Page, fit: Calibration, groups: list[fit_quality.Seen], space: Area) -> None:
    page.section(
        "Share spoiled, seen and fitted", "A package that has spoiled counts as spoiled on every later day."
    )
    seen = page.table(
        [
            Column("Packages"),
            Column("Day", "0.0" if any((group.days % 1).any() for group in groups) else "0"),
            Column("Seen", styles.PERCENT),
            Column("Fitted", styles.PERCENT),
            Column("Fitted less seen", "+0.0%;-0.0%;0.0%"),
        ],
        (
            [
                f"Seen at {group.celsius:.0f} C ({counted(group.samples, 'package')})",
                day,
                spoiled,
                fitted,
                fitted - spoiled,
            ]
            for group in groups
            for day, spoiled, fitted in np.column_stack([group.days, group.spoiled, group.fitted]).tolist()
        ),
    )
    drawn = groups[:MOST_TEMPERATURES_DRAWN]
    last = max(float(group.days[-1]) for group in drawn) + 2
    days = np.arange(0.0, last + 1, math.ceil(last / MOST_CURVE_POINTS))
    page.section(
        "The fitted curve", "At the tests' own temperature. Spoilage has the curves for your cold chain."
    )
    curve = page.table(
        [
            Column("Day after filling", "0"),
            *(Column(f"Fitted at {each.celsius:.0f} C", styles.PERCENT) for each in drawn),
        ],
        np.column_stack(
            [days, *(fit_quality.fitted_share(fit, days, each.celsius) for each in drawn)]
        ).tolist(),
    )
    series, first = [], 0
    for at, group in enumerate(drawn, start=1):
        color, count = styles.SERIES_COLORS[at], len(group.days)
        points = (seen.column(0, first, 1), seen.column(1, first, count), seen.column(2, first, count))
        series += [Series(*points, color, "none", "circle"), curve.series(at, color)]
        first += count
    title = "Held packages spoiled: the fit over what was seen"
    page.charts.append(
        (
            space,
            Chart(
                "scatter",
                title,
                tuple(series),
                "Days after filling",
                "Share of packages",
                "0",
                styles.WHOLE_PERCENT,
                0,
            ),
        )
    )
