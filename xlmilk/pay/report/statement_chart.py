"""A farm's results against the categories' limits, as SVG that prints in black and white."""

import datetime as dt
import math
from collections.abc import Sequence
from html import escape
from itertools import pairwise

from xlmilk.pay.report.settled import Settled
from xlmilk.pay.rules.records import Month
from xlmilk.pay.rules.wording import month_name
from xlmilk.report import styles

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 700, 190, 62, 610, 6, 170
LABEL_HEIGHT = 10


def results_chart(settled: Settled, results: Sequence[tuple[int, float]], first: int, last: int) -> str:
    """`results` are days and levels, in order of date. Days are ordinals."""
    terms, month = settled.settlement.terms, settled.settlement.month
    levels = [*(level for _, level in results), *terms.limits] or [0.0]
    low, high = min(levels) - 0.3, max(levels) + 0.3

    def x(day: int) -> float:
        return round(LEFT + (RIGHT - LEFT) * (day - first) / (last + 1 - first), 1)

    def y(level: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (level - low) / (high - low), 1)

    start, end = x(month.first_day.toordinal()), x(month.last_day.toordinal() + 1)
    parts = [
        f'<path d="M{start} {TOP}V{BOTTOM}H{end}V{TOP}Z" fill="{styles.PALE}"/>',
        f'<path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}V{TOP}Z" fill="none" stroke="{styles.RULE}"/>',
    ]
    heights = [y(limit) for limit in terms.limits]
    parts += [f'<path d="M{LEFT} {at}H{RIGHT}" stroke="#888" stroke-dasharray="4 3"/>' for at in heights]
    for at, limit in zip(_apart(heights), settled.limits):
        parts.append(f'<text x="{LEFT - 5}" y="{at + 3:.1f}" text-anchor="end">{limit}</text>')
    edges = [BOTTOM, *heights, TOP]
    for at, name in zip(_apart([(a + b) / 2 for a, b in pairwise(edges)]), terms.categories):
        label = f"Category {name}" if len(name) <= 3 else name if len(name) <= 15 else f"{name[:14]}…"
        parts.append(f'<text x="{RIGHT + 5}" y="{at + 3:.1f}">{escape(label)}</text>')
    each = Month.of(dt.date.fromordinal(first))
    while each.first_day.toordinal() + 14 <= last:
        day = each.first_day.toordinal()
        parts.append(f'<path d="M{x(day)} {BOTTOM}v4" stroke="#888"/>')
        label = month_name(each, short=True)
        label = label if day == first or each.number == 1 else label[:3]
        parts.append(f'<text x="{x(day + 15)}" y="{BOTTOM + 14}" text-anchor="middle">{label}</text>')
        each = each.next
    points = [(x(day), y(level)) for day, level in results]
    line = " ".join(f"{across},{down}" for across, down in points)
    parts.append(f'<polyline points="{line}" fill="none" stroke="{styles.NAVY}" stroke-width="0.8"/>')
    parts += [f'<circle cx="{across}" cy="{down}" r="2.6"/>' for across, down in points]
    return (
        f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="Your results against the limits">'
        f"{''.join(parts)}</svg>"
    )


def _apart(heights: Sequence[float]) -> list[float]:
    """Labels from the bottom up, moved so that none covers another or leaves the chart."""
    moved, below = [], math.inf
    for at, height in enumerate(heights):
        below = max(min(height, below - LABEL_HEIGHT), TOP + LABEL_HEIGHT * (len(heights) - 1 - at))
        moved.append(below)
    for at in range(len(moved) - 2, -1, -1):
        moved[at] = max(moved[at], moved[at + 1] + LABEL_HEIGHT)
    return moved
