"""Lab results with a known fall, and real ones with none. Levels are log10 per mL."""

import csv
import datetime as dt
import math
import statistics

import numpy as np

from xlmilk.random_draws import Stream
from xlmilk.supply.lab_fit import LabResults
from xlmilk.tracking.month_levels import DatedResults

START = dt.date(2027, 3, 1)


def made_up_tests(
    seed,
    fall=0.3,
    farms=30,
    weeks_before=52,
    weeks_after=52,
    every=1,
    shock=0.15,
    carry=0.0,
    season=0.2,
    limits=(-1.7, -1.7),
    turnover=False,
    peak_week=None,
):
    """Farms differ by an SD of 0.38, and one farm's tests by 0.6, as in Cornell's survey."""
    stream = Stream(seed, 99)
    farm, week = (each.ravel() for each in np.mgrid[:farms, -weeks_before:weeks_after])
    own = -1.3 + 0.38 * stream.normal(farms)
    kept = (week + farm) % every == 0
    if turnover:
        rank = own.argsort().argsort()[farm] / farms
        kept &= ~((rank >= 0.75) & (week >= 8)) & ~((rank < 0.25) & (week < 0))
    farm, week = farm[kept], week[kept]
    dates = [START + dt.timedelta(7 * each) for each in range(-weeks_before, weeks_after)]
    month = np.array([12 * each.year + each.month for each in dates])[week + weeks_before]
    shocks = shock * stream.normal(np.ptp(month) + 1)
    for at in range(1, len(shocks)):
        shocks[at] = carry * shocks[at - 1] + math.sqrt(1 - carry**2) * shocks[at]
    phase = stream.uniform(1) if peak_week is None else -peak_week / 52.18
    wave = season * np.cos(2 * np.pi * (week / 52.18 + phase))
    level = (
        own[farm] + wave + shocks[month - month.min()] - fall * (week >= 0) + 0.6 * stream.normal(len(farm))
    )
    limit = np.where(week < 0, *limits)
    results = LabResults(farm, np.maximum(level, limit), -1 * (level < limit), np.ones(len(farm)))
    return DatedResults(results, START.toordinal() + 7 * week)


def field_data(path):
    """Cornell's results, and their median date."""
    with path.open(encoding="utf-8-sig") as file:
        rows = [row for row in list(csv.reader(file))[1:] if "error" not in row[3].lower()]
    days = [dt.datetime.strptime(row[1], "%m/%d/%Y").toordinal() for row in rows]
    results = LabResults(
        np.unique([row[0] for row in rows], return_inverse=True)[1],
        np.log10([float(row[2].lstrip("<> ")) for row in rows]),
        np.array([{"<": -1, ">": 1}.get(row[2][0], 0) for row in rows]),
        np.ones(len(rows)),
    )
    return DatedResults(results, np.array(days)), dt.date.fromordinal(statistics.median_high(days))
