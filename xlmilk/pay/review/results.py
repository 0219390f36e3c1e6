"""Check the results that grade a month against each farm's own history, and against each other."""

import datetime as dt
import math
import re
from collections.abc import Iterator

import numpy as np

from xlmilk.errors import Message
from xlmilk.inputs import schema
from xlmilk.inputs.text import listed
from xlmilk.model.problem import Floats
from xlmilk.pay.review.findings import Fact
from xlmilk.pay.review.under_review import MonthUnderReview, day_text
from xlmilk.pay.rules.records import Samples
from xlmilk.pay.rules.valuing import counted_level

YEAR, FEWEST_EARLIER = 365, 3
ODD_RESULT, ODD_MONTH, ODD_PLANT, ODD_AMONG_FARMS = 1.45, 0.95, 0.8, 3.0
"""In log10, the least that counts. Results that scatter more get more room."""
FALSE_ALARMS = 0.005
CONFLICT, SURE_CONFLICT, RARE_REPEATS = 1.5, 2.5, 0.2
_CORRECTION = re.compile(r"(?i)correct|amend|revis|replac|supersed|re-?issu")
OUT_OF_ORDER_DAYS, NEARBY_DAYS = 150, 45


def check_results(review: MonthUnderReview) -> Iterator[Fact]:
    if len(review.records.results.day):
        yield from _unusual(review)
        yield from _too_old(review)
        yield from _limits_kept(review)


def _unusual(review: MonthUnderReview) -> Iterator[Fact]:
    samples, farms = review.records.results, len(review.records.suppliers)
    earlier = (samples.day < review.first) & (samples.day >= review.first - YEAR)
    who, levels = samples.supplier[earlier], samples.level[earlier]
    tests = np.bincount(who, minlength=farms)
    usual = np.bincount(who, levels, farms) / np.maximum(tests, 1)
    squares = np.bincount(who, (levels - usual[who]) ** 2, farms)
    freedom = max(int(np.maximum(tests - 1, 0).sum()), 1)
    spread = np.sqrt(np.maximum(squares / np.maximum(tests - 1, 1), squares.sum() / freedom))
    new = {
        each.supplier: used
        for each in review.settlement.accounts
        if (
            used := sorted(
                {at for line in each.lines for at in line.results if samples.day[at] >= review.first}
            )
        )
    }
    far = _far(sum(map(len, new.values())), freedom)
    known = [farm for farm in new if tests[farm] >= FEWEST_EARLIER]
    shifts = {farm: float(samples.level[new[farm]].mean() - usual[farm]) for farm in known}
    error = {farm: spread[farm] * math.sqrt(1 / len(new[farm]) + 1 / tests[farm]) for farm in known}
    shift = float(np.median(list(shifts.values()))) if len(known) > 1 else 0.0
    if abs(shift) > max(ODD_PLANT, 4 * sum(error.values()) / max(len(known), 1) ** 1.5):
        text = (
            f"the farms' counts are about {10 ** abs(shift):,.0f} times {'higher' if shift > 0 else 'lower'}"
            " than before."
        )
        moved = {farm: _moved(review, farm, new[farm], usual[farm]) for farm in known}
        names = tuple(review.name(farm) for farm in known if moved[farm])
        yield Fact(
            "result-unusual", Message(text, schema.LAB_RESULTS.name), names, sum(map(abs, moved.values()))
        )
        return
    middle = float(np.median(samples.level))
    for farm, used in new.items():
        level, room = middle, ODD_AMONG_FARMS
        if farm in shifts:
            level, room = usual[farm], max(ODD_RESULT, far * spread[farm] * math.sqrt(1 + 1 / tests[farm]))
        odd = [at for at in used if abs(samples.level[at] - level) > room]
        if farm in shifts and len(used) > 1 and abs(shifts[farm]) > max(ODD_MONTH, far * error[farm]):
            odd = used
        if odd and (at_stake := _moved(review, farm, odd, level)):
            lab = review.reading.lab
            found = listed(
                [f"{review.reading.written(at)} on {day_text(samples.day[at])}" for at in odd], most=3
            )
            text = (
                f"{review.farm(farm)} has {found}, where {lab.unit.text(level, 2)} {lab.unit.name} is usual."
            )
            yield Fact(
                "result-unusual", lab.message(text, lab.rows_of(odd[0])[0]), (review.name(farm),), at_stake
            )


def is_unusual(samples: Samples, at: int) -> bool:
    """For one result that comes alone, against all the others of its farm."""
    theirs = samples.supplier == samples.supplier[at]
    theirs[at] = False
    if (count := int(theirs.sum())) < FEWEST_EARLIER:
        return False
    others = samples.level[theirs]
    return bool(
        abs(samples.level[at] - others.mean()) > max(ODD_RESULT, _far(1, count - 1) * others.std(ddof=1))
    )


def _far(results: int, freedom: int) -> float:
    """In standard deviations: more among many results, and where few have shown how large one is."""
    return math.sqrt(2 * math.log(max(results, 1) / FALSE_ALARMS)) * (1 + 8 / freedom)


def _moved(review: MonthUnderReview, farm: int, odd: list[int], level: float) -> int:
    """By how much the farm's month differs from one with this level in place of those results."""
    levels = review.records.results.level
    return sum(
        review.moved_by(line, float(np.mean([level if at in odd else levels[at] for at in line.results])))
        for line in review.accounts[farm].lines
        if set(line.results) & set(odd)
    )


def _too_old(review: MonthUnderReview) -> Iterator[Fact]:
    samples, terms = review.records.results, review.terms
    oldest = review.first - max(YEAR, 2 * terms.tests_averaged * terms.period_days)
    for account in review.settlement.accounts:
        lines = [line for line in account.lines if line.results and samples.day[line.results[0]] < oldest]
        at_stake = sum(
            review.moved_by(
                line, float(np.mean([samples.level[at] for at in line.results if samples.day[at] >= oldest]))
            )
            for line in lines
        )
        if at_stake:
            first, lab = lines[0].results[0], review.reading.lab
            text = (
                f"{review.farm(account.supplier)} is graded on results from as early as"
                f" {day_text(samples.day[first])}."
            )
            yield Fact("results-too-old", lab.message(text, lab.rows_of(first)[0]), (account.name,), at_stake)


def _limits_kept(review: MonthUnderReview) -> Iterator[Fact]:
    reading, lab = review.reading, review.reading.lab
    for account in review.settlement.accounts if reading.other_limits else ():
        used = {at for line in account.lines for at in line.results}
        if kept := sorted(at for at in used if lab.rows_of(at)[0] in reading.other_limits):
            row = lab.rows_of(kept[0])[0]
            ours, other = float(reading.levels[row]), reading.other_limits[row]
            before, now = (lab.unit.text(each - math.log10(lab.package.ml)) for each in (ours, other))
            text = (
                f"the results of {review.farm(account.supplier)} that state no limit keep that of its closed"
                f" months, {before} {lab.unit.name}, though other results now point to {now}. If the lab has"
                " changed its method, type the limit in their place, as in"
                f" {'<' if lab.counts.bound[row] < 0 else '>'}{now}."
            )
            level = float(review.records.results.level[kept[0]]) + other - ours
            if at_stake := _moved(review, account.supplier, kept, level):
                lasting = f"{account.name} {before} {now}"
                yield Fact(
                    "limit-in-doubt", lab.message(text, row), (account.name,), at_stake, lasting=lasting
                )


def check_conflicts(review: MonthUnderReview) -> Iterator[Fact]:
    """Rows of one farm and day that differ, which may be a result and its correction."""
    lab, counts = review.reading.lab, review.reading.lab.counts
    keys = counts.supplier.astype(np.int64) * dt.date.max.toordinal() + counts.day
    tests, test, rows = np.unique(keys, return_inverse=True, return_counts=True)
    levels: Floats = counted_level(review.reading.levels, counts.bound) - math.log10(lab.package.ml)
    lowest, highest = np.full(len(tests), np.inf), np.full(len(tests), -np.inf)
    np.minimum.at(lowest, test, levels)
    np.maximum.at(highest, test, levels)
    differ = highest > lowest
    samples, are_rare = review.records.results, np.count_nonzero(rows > 1) <= RARE_REPEATS * len(rows)
    grading: dict[int, list[int]] = {}
    for account in review.settlement.accounts if differ.any() else ():
        for at in {at for line in account.lines for at in line.results}:
            grading.setdefault(int(test[lab.rows_of(at)[0]]), []).append(at)
    for each in (each for each in np.flatnonzero(differ).tolist() if each in grading):
        its, apart, sample = (
            np.flatnonzero(test == each).tolist(),
            highest[each] - lowest[each],
            grading[each][0],
        )
        is_noted = any(_CORRECTION.search(lab.rows[at].notes) for at in its)
        if is_noted or are_rare or apart > CONFLICT:
            farm = int(samples.supplier[sample])
            at_stake = max(abs(_moved(review, farm, grading[each], end[each])) for end in (lowest, highest))
            if not at_stake:
                continue
            written = " and ".join(map(review.reading.written, sorted(grading[each])))
            text = f"{review.farm(farm)} has {written} on {day_text(samples.day[sample])}."
            stops = is_noted or bool(apart > SURE_CONFLICT)
            yield Fact(
                "results-conflict", lab.message(text, its[-1]), (review.name(farm),), at_stake, stops, text
            )


def check_dates(review: MonthUnderReview) -> Iterator[Fact]:
    """A wrong year moves a result out of its month unseen, but leaves it among that month's rows."""
    lab, day = review.reading.lab, review.reading.lab.counts.day
    if len(day) < 3:
        return
    above, below = np.append(day[2], day[:-1]), np.append(day[1:], day[-3])
    far = np.minimum(np.abs(day - above), np.abs(day - below)) > OUT_OF_ORDER_DAYS
    is_recent = (above >= review.first - NEARBY_DAYS) & (above <= review.last + NEARBY_DAYS)
    stray = far & (np.abs(above - below) <= NEARBY_DAYS) & is_recent
    # Where that is common, the sheet is not kept in order of date.
    for at in np.flatnonzero(stray).tolist() if far.mean() < 0.1 else ():
        farm = int(lab.counts.supplier[at])
        text = (
            f"a result of {review.farm(farm)} is dated {day_text(day[at])}, among rows of about"
            f" {day_text(above[at])}. Check its date."
        )
        lines = review.accounts[farm].lines[:1] if farm in review.accounts else ()
        at_stake = sum(review.worth(farm, line.received) for line in lines)
        lasting = f"{review.name(farm)} {day[at]}"
        yield Fact("date-far-off", lab.message(text, at), (review.name(farm),), at_stake, lasting=lasting)
