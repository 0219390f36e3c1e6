"""The look of every sheet. Colors and fonts are explicit, so a user's theme does not change them."""

from dataclasses import dataclass, replace
from typing import Literal

FONT = "Arial"
NAVY, PALE, GREY, RED, RULE, WHITE, BLACK = (
    "#1F3864",
    "#E8EEF7",
    "#595959",
    "#B3261E",
    "#D0D5DD",
    "#FFFFFF",
    "#000000",
)
SERIES_COLORS = (
    "#7F7F7F", "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9",
    "#D55E00", "#332288", "#999933", "#882255", "#44AA99", "#661100",
)  # fmt: skip
PLAN_COLORS = dict(
    zip(("baseline", "mslop", "mpbop", "best_return", "your_schedule", "recommended"), SERIES_COLORS)
)
VERDICT_COLORS = {
    "go ahead": ("#1E6B3A", "#E7F3EA"),
    "test first": ("#8A5A00", "#FFF6DD"),
    "change nothing": (NAVY, PALE),
    "not ready": (RED, "#FBEAE8"),
}
"""Of its heading, and of the sentence under that."""

DAYS = "0.0"
DAYS_FINE = "0.00"
DAYS_CHANGE = "+0.00;-0.00;0.00"
WHOLE = "#,##0"
PERCENT = "0.0%"
PERCENT_CHANGE = "+0.0%;-0.0%;0.0%"
WHOLE_PERCENT = "0%"
COUNT = "#,##0.000"


@dataclass(frozen=True)
class Style:
    number_format: str = "General"
    size: int = 10
    bold: bool = False
    color: str = BLACK
    fill: str | None = None
    align: Literal["left", "center", "right"] = "left"
    wrap: bool = True
    underlined: bool = False
    """A light rule along the bottom of the cell."""
    indented: bool = False
    """Set in from the edge, to stand clear of a figure in the column before."""

    def numeric(self, number_format: str) -> "Style":
        return replace(self, number_format=number_format, align="right")


TEXT = Style()
TITLE = Style(size=16, bold=True, color=NAVY)
HEADING = Style(size=12, bold=True, color=NAVY)
NOTE = Style(size=9, color=GREY)
STAMP = Style(size=8, color=GREY)
ALERT = Style(bold=True, color=RED)
LEAD = Style(size=11, fill=PALE)
VERDICT = Style(size=15, bold=True, color=WHITE)
DECISION = Style(size=11, underlined=True)
HEADER = Style(bold=True, color=WHITE, fill=NAVY)
ROW = Style(underlined=True)
TOTAL = Style(bold=True, fill=PALE, underlined=True)
