"""What Tracking says, on its sheet, in the terminal and as JSON."""

import math
from typing import Any

from xlmilk.inputs import schema
from xlmilk.inputs.readers.lab_unit import LabUnit
from xlmilk.inputs.text import counted, listed
from xlmilk.tracking.farm_response import (
    FEWEST_LIKE_MONTHS,
    FEWEST_MONTHS,
    FULL_YEAR,
    MOST_BOUNDS,
    SEASON_SD,
    Fall,
    FarmResponse,
    t_quantile,
)
from xlmilk.tracking.figures import TrackedMonth, Tracking
from xlmilk.units import Measure, Units

RANGE = ("low", "middle", "high")


def money(units: Units) -> Measure:
    """For amounts that are in the currency already."""
    return Measure(str(units.currency), 1.0, 2, units.currency)


def against(actual: float, expected: tuple[float, ...]) -> str:
    slack = 1e-6 * max(1.0, abs(actual))
    return "below" if actual < expected[0] - slack else "above" if actual > expected[-1] + slack else "within"


def headline(tracking: Tracking, units: Units) -> list[str]:
    sentences = [_response_sentence(tracking), _cost_sentence(tracking, units)]
    if tracking.left_out:
        sentences.append(
            f"The cost leaves out {listed([str(each) for each in tracking.left_out])}: the loads are no"
            " longer on Milk received, or were paid in another currency."
        )
    return sentences


def _change(fall: float) -> str:
    return f"a {'fall' if fall >= 0 else 'rise'} of {abs(fall):.2f}"


def _interval(fall: Fall) -> str:
    if fall.low > 0 or fall.high < 0:
        ends = sorted((abs(fall.low), abs(fall.high)))
        return f"95% interval: {ends[0]:.2f} to {ends[1]:.2f}"
    return f"95% interval: from {_change(fall.low)} to {_change(fall.high)}"


def _response_sentence(tracking: Tracking) -> str:
    response, fall = tracking.response, tracking.response.fall
    if response.verdict == "no results before":
        return (
            "The farms' response cannot be measured: no farm has results both before and after Program"
            " start. Add the earlier ones to Lab results, a year of them if you can."
        )
    if response.verdict == "beyond the lab's range":
        before, after = response.non_detects
        return (
            f"The farms' response cannot be measured: on one side of Program start, over {MOST_BOUNDS:.0%}"
            f" of results are beyond the lab's range. Non-detects went from {before:.0%} to {after:.0%}."
        )
    if response.verdict == "too early" or not fall:
        so_far = f" A first estimate is {_change(fall.estimate)} log ({_interval(fall)})." if fall else ""
        return f"It is too early to tell whether the farms have responded.{so_far} {_enough(response)}"
    assumed = (
        "" if tracking.assumed_fall is None else f" The plan assumed a fall of {tracking.assumed_fall:.2f}."
    )
    if response.verdict == "no clear change":
        return (
            f"No response has been shown: the best estimate is {_change(fall.estimate)} log, and its interval"
            f" includes zero ({_interval(fall)}).{assumed}"
        )
    return (
        f"Spore counts {response.verdict} by {abs(fall.estimate):.2f} log, or"
        f" {abs(10**-fall.estimate - 1):.0%},"
        f" after the program started ({_interval(fall)}).{assumed}"
    )


def _enough(response: FarmResponse) -> str:
    year = t_quantile(FULL_YEAR) * response.shared_sd * math.sqrt(2 / FULL_YEAR)
    waiting = FEWEST_MONTHS if response.months < FEWEST_MONTHS else FULL_YEAR
    return (
        f"A verdict takes {waiting} months of results{' at least' * (waiting < FULL_YEAR)}, and there"
        f" {'is' if response.months == 1 else 'are'} {response.months}. A year on each side narrows the"
        f" interval to about ±{year:.2f} at best."
    )


def _cost_sentence(tracking: Tracking, units: Units) -> str:
    measure, total = money(units).whole, tracking.cents / 100
    months = counted(sum(each.volume > 0 for each in tracking.months), "month")
    said = f"Premiums less penalties come to {measure.amount(total)} over {months}"
    if not (expected := tracking.expected_amount):
        return f"{said}." + (
            f" The plan's range cannot be shown. {tracking.why_no_plan}" if tracking.why_no_plan else ""
        )
    return (
        f"{said}, which is {against(total, expected)} the plan's range for the same milk,"
        f" {measure.amount(expected[0])} to {measure.amount(expected[-1])}."
    )


def method(response: FarmResponse, lab: LabUnit) -> list[str]:
    if not response.fall:
        return []
    notes = [
        f"All {counted(response.farms, 'farm')} with results on both sides of Program start are compared with"
        f" themselves, on {response.tests[0]:,} tests before and {response.tests[1]:,} after."
        + f" Left out, with results on one side only: {response.farms_left_out:,}."
        * bool(response.farms_left_out),
        f"Like seasons are compared: the {response.like_months} calendar months that have"
        " results on both sides."
        if response.by_like_months
        else f"Fewer than {FEWEST_LIKE_MONTHS} calendar months have results on both sides. So all months are"
        f" compared, and the interval is widened for seasons that have an SD of {SEASON_SD} log.",
        f"One month's tests share weather, feed and the lab, taken here as an SD of {response.shared_sd:.2f}"
        " log. More months narrow the interval; more farms hardly do.",
    ]
    if any(response.non_detects):
        notes.append(
            "Non-detects were {:.0%} of results before and {:.0%} after. They hide part of a change, so the"
            " estimate allows for what lies below the limit, and may be larger than the chart"
            " suggests.".format(*response.non_detects)
        )
    if response.limits:
        before, after = (lab.text(each) for each in response.limits)
        notes.append(
            f"The detection limit went from {before} to {after} {lab.name}, so both sides were read at"
            " the higher one. Ask the lab whether its method changed: that can shift every count."
        )
    return [
        *notes,
        "There is no control group: anything else that changed with the program is in this figure.",
    ]


def offered_row(tracking: Tracking, units: Units) -> dict[str, str | float | None] | None:
    """By the headers of Farm response."""
    if not (offer := tracking.offer):
        return None
    measure = units.per_pay_unit
    return {
        schema.INTERVENTION.name: f"Measured to {tracking.months[-1].month}",
        schema.FARM_REDUCTION.name: offer.log_reduction,
        "Every (weeks)": None,
        schema.AT_ONCE.name: "Yes",
        measure.label(schema.FULL_EFFECT.name): float(f"{measure.shown(offer.incentive):.4g}"),
    }


def offer_advice(tracking: Tracking) -> list[str]:
    response = tracking.response
    if not tracking.offer:
        if response.verdict == "too early" or not response.fall:
            return [
                "No figure is offered until the response can be told. Keep the rows that Farm response has."
            ]
        if tracking.why_no_plan:
            return [
                "No figure is offered, because the schedule's incentive cannot be worked out"
                " without the plan."
            ]
        return [
            "No figure is offered, because the schedule gives the farms no incentive to which to scale it."
        ]
    advice = [
        "Type this row on Farm response, in place of all the rows there. Its incentive is your schedule's."
    ]
    if response.verdict == "rose":
        advice.append(
            "Counts rose. The planner has no negative response, so the row says that there is none."
        )
    elif response.verdict == "no clear change":
        advice.append("The interval includes zero, so try a Log reduction of 0 too before you rely on it.")
    return [
        *advice,
        "Do it in a copy of the workbook, and there keep only the Lab results, Deliveries and"
        " usual categories"
        f" from before {tracking.start}. Later ones hold the fall already, and it would count twice.",
    ]


def _range_data(figures: tuple[float, ...] | None) -> dict[str, float] | None:
    return dict(zip(RANGE, figures)) if figures else None


def _month_data(month: TrackedMonth) -> dict[str, Any]:
    return {
        "month": str(month.month),
        "volume": month.volume,
        "amount": month.cents / 100,
        "plan_amount": _range_data(month.expected.amount if month.expected else None),
        "tests": month.tests,
        "log10_per_ml": month.level,
        "plan_log10_per_ml": _range_data(month.expected.level if month.expected else None),
    }


def tracking_data(tracking: Tracking, units: Units) -> dict[str, Any]:
    response, fall = tracking.response, tracking.response.fall
    return {
        "headline": " ".join(headline(tracking, units)),
        "verdict": response.verdict,
        "log_reduction": fall and fall.estimate,
        "interval": fall and [fall.low, fall.high],
        "assumed_log_reduction": tracking.assumed_fall,
        "farms": response.farms,
        "like_months": response.like_months,
        "farm_response_row": offered_row(tracking, units),
        "amount": tracking.cents / 100,
        "plan_amount": _range_data(tracking.expected_amount),
        "why_no_plan": tracking.why_no_plan,
        "months": [_month_data(each) for each in tracking.months],
    }
