"""Warn where the projection does not describe the lab results that it was made from."""

from collections.abc import Sequence

import numpy as np

from xlmilk.finding import Finding
from xlmilk.inputs import schema
from xlmilk.inputs.findings import Findings
from xlmilk.inputs.parsing.table import Table
from xlmilk.model.problem import Floats, Horizon
from xlmilk.supply.lab_fit import MOST_PLANT_SD, LevelFit
from xlmilk.supply.projection import Supplier

FAR_PROJECTION = 5
SURVEYS, RARE_PERCENT = 400, 1
MOST_TESTS_DRAWN = 100
TESTS_TO_SHOW_A_SPREAD = 20


def check_spread(table: Table, plant: LevelFit) -> None:
    if plant.sd >= MOST_PLANT_SD and plant.tests >= TESTS_TO_SHOW_A_SPREAD:
        text = (
            f"the spread of these results is far from the usual: their SD is over {MOST_PLANT_SD} logs, where"
            " raw milk has about 1. A narrower one was projected, so the shelf life is in doubt. Check that"
            " each non-detect has its method's limit, and that all counts are of one test and unit."
        )
        table.warn("lab-spread-unusual", text, table.header_row, schema.COUNT)


def check_projection(
    horizon: Horizon, suppliers: Sequence[Supplier], observed: float, findings: Findings
) -> None:
    """A few tests often miss the rare high counts, so a gap counts only where chance does not explain it."""
    projected = float(horizon.spores.sum() / horizon.packages.sum())
    if max(projected / observed, observed / projected) <= FAR_PROJECTION:
        return
    low, high = np.percentile(_surveyed_means(horizon, suppliers), [RARE_PERCENT, 100 - RARE_PERCENT])
    if observed > max(high, projected):
        remedy = "A few high counts make the observed figure: check them, and test those farms again."
    elif observed < min(low, projected):
        remedy = (
            "Test the farms without results, and those whose counts lie furthest apart. Check that each"
            " non-detect has its method's limit."
        )
    else:
        return
    ml = findings.package.ml
    text = (
        f"the projected silo count, {projected / ml:.3g} MPN/mL, is far from the {observed / ml:.3g} observed"
        f" in these results, by more than chance explains, so the shelf life is in doubt. {remedy}"
    )
    findings.warnings.append(Finding(text, schema.LAB_RESULTS.name, code="projection-far-off"))


def _surveyed_means(horizon: Horizon, suppliers: Sequence[Supplier]) -> Floats:
    """What the observed mean might be, if the projected farms were tested as often as the real ones."""
    # NumPy keeps this generator's numbers the same in every version.
    chance = np.random.RandomState(0)
    spores, packages = np.zeros(SURVEYS), 0.0
    for supplier, levels in zip(suppliers, horizon.test_level.reshape(len(suppliers), -1)):
        if supplier.fit is None:
            spores += supplier.packages_per_day * np.mean(10**levels)
        elif supplier.fit.tests:
            tests = min(max(round(supplier.fit.tests), 1), MOST_TESTS_DRAWN)
            spores += supplier.packages_per_day * chance.choice(10**levels, (tests, SURVEYS)).mean(axis=0)
        else:
            continue
        packages += supplier.packages_per_day
    return spores / packages
