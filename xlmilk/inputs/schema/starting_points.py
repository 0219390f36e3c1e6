"""What a new workbook starts from: the paper's figures or a plant's, typed in its cells."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from xlmilk import reference
from xlmilk.inputs import schema
from xlmilk.inputs.schema import settings as names
from xlmilk.inputs.schema.fields import Entry, Field, Sheet

Defaults = Literal["paper", "plant"]
MOST_TABS_OF_A_PLANT = 7


@dataclass(frozen=True)
class StartingPoint:
    first_settings: tuple[Field, ...]
    """Settings opens with these."""
    typed: Mapping[Field, tuple[Entry, str]]
    """In the place of the settings' own defaults, each with its reason. Money is in dollars and cwt."""
    shown_sheets: tuple[Sheet, ...]
    """The most needed first. The others are hidden until they have rows."""


STARTING_POINTS: Mapping[Defaults, StartingPoint] = {
    "paper": StartingPoint(
        (names.PLANT, names.BUDGET, names.TARGET),
        {names.PLAN_FOR: (names.SHELF_LIFE, "the paper plans for average days")},
        schema.INPUT_SHEETS,
    ),
    "plant": StartingPoint(
        (names.PLANT, names.CODE_DATE, names.BUDGET, names.SPOILAGE_TARGET, names.CONTAMINATED),
        {
            names.SOURCE: ("Growth model", "the paper's table knows nothing of contamination"),
            names.LOST_MILK: (
                reference.USUAL_MILK_VALUE,
                "lost milk can cost more than the machine that loses it",
            ),
            names.PENALTIES_FUND: (
                False,
                "farms will not sign a contract that fines them to pay for your machine",
            ),
            names.TESTS_AVERAGED: (4, "one test puts a farm in the wrong category half of the time"),
            names.MAXIMUM_GAP: (0.20, "a wide gap lets one noisy test decide a week's pay"),
            names.CONFIDENCE: (
                90,
                "a plan that only just holds on one projection fails in half of the futures",
            ),
        },
        (*schema.NEEDED_SHEETS, schema.KEEPING_QUALITY, schema.LAB_RESULTS),
    ),
}
