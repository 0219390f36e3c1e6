"""Published figures that stand in for what a plant has not told us."""

import math
from dataclasses import dataclass

from xlmilk.model.problem import DAYS_PER_YEAR, ShelfLifeTable

PAPER = "Enayaty-Ahangar et al. 2021"
AUTHORS_PROGRAM = "the paper's program (IvanekLab/Optimization-milk-shelf-life)"
CORNELL_MODEL = "Cornell's later model (FSL-MQIP/MC_MilkSporeModel)"

RAW_LIMITS = (1.72836, 2.30857, 2.80990, 3.39217)
PAPER_TABLE = ShelfLifeTable((-0.30111, 0.17610, 0.81291, *RAW_LIMITS), (34, 28, 27, 26, 25, 24, 22, 20), 34)
PAPER_TABLE_COUNTS = (0.0001, 1, 6, 30, 110, 362, 1196, 6722)
"""The spores per package at which the paper computed each shelf life of its Table 7."""

USUAL_SHRINKAGE = 0.01
USUAL_MILK_VALUE = 20.0
"""$/cwt. It says how large an uncounted shrinkage is likely to be, and is a plant's default."""
RETAIL_DAY_VALUE = 0.03
"""$/package for a day of shelf life, in Cornell's study of interventions against fluid milk waste."""

SIZE_CLASSES = (6_000, 30_000, 50_000, 80_000, 110_000)
"""A plant takes the first class that its packages a day are below."""
LARGEST_PLANT_LB_PER_YEAR = 150e6
REFERENCE_PACKAGES_PER_CWT = 24


@dataclass(frozen=True)
class ReferenceTechnology:
    name: str
    short_name: str
    group: str
    log_reduction: float
    later_log_reduction: float
    fixed_costs: tuple[float, ...]
    """$/day for each size class, with a lease at 6%."""
    variable_costs: tuple[float, ...]
    """$/package for each size class."""


TECHNOLOGIES = (
    ReferenceTechnology(
        "Microfiltration", "MF", "Filtration", 3.0, 2.2,
        (310, 310, 551, 551, 551), (0.00013, 0.00013, 0.00008, 0.00008, 0.00008),
    ),
    ReferenceTechnology(
        "Single bactofugation", "BF1", "Bactofugation", 1.3, 1.4,
        (86, 86, 99, 99, 107), (0.00039, 0.00039, 0.00029, 0.00029, 0.00019),
    ),
    ReferenceTechnology(
        "Double bactofugation", "BF2", "Bactofugation", 2.3, 2.0,
        (92, 107, 115, 158, 158), (0.00078, 0.00057, 0.00038, 0.00026, 0.00026),
    ),
)  # fmt: skip


def technology_named(name: str) -> ReferenceTechnology | None:
    wanted = name.casefold()
    return next(
        (each for each in TECHNOLOGIES if wanted in (each.name.casefold(), each.short_name.casefold())), None
    )


def size_class(half_gallons_per_day: float) -> tuple[int, int]:
    """The plant's size class, and how many sets of equipment it needs."""
    for number, below in enumerate(SIZE_CLASSES):
        if half_gallons_per_day < below:
            return number, 1
    lb_per_year = half_gallons_per_day / REFERENCE_PACKAGES_PER_CWT * 100 * DAYS_PER_YEAR
    return len(SIZE_CLASSES) - 1, math.ceil(lb_per_year / LARGEST_PLANT_LB_PER_YEAR - 1e-9)


def spore_test_cost(suppliers: int) -> float:
    return 21.0 if suppliers <= 10 else 16.0 if suppliers <= 20 else 11.0
