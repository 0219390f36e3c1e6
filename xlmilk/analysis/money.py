"""A plan as an investment: its cash against today's, and what that returns."""

import math
from dataclasses import dataclass

import numpy as np

from xlmilk.analysis.gauges import Gauge, valued_gauge
from xlmilk.analysis.yearly import by_year, year_ends
from xlmilk.model.pricing import PricedPlan
from xlmilk.model.problem import DAYS_PER_YEAR, Floats, Problem, annuity_factor
from xlmilk.study import PlantStudy


@dataclass(frozen=True, eq=False)
class Investment:
    """Dollars against today's plan. Entry 0 is the day of purchase; the others fall at each year's end."""

    benefit: Floats
    running: Floats
    purchases: Floats
    value_left: float
    """What the equipment is still worth at the end. It counts in NPV and IRR, but is no cash for payback."""
    discount_rate: float
    years: Floats
    """When each entry falls. The last year may be short."""
    outlays: tuple[tuple[float, float], ...] = ()
    """The time and the price of each purchase, in order."""

    @property
    def capital(self) -> Floats:
        return np.append(self.purchases[:-1], self.purchases[-1] + self.value_left)

    @property
    def flows(self) -> Floats:
        return self.benefit + self.running + self.capital

    @property
    def cash_to_date(self) -> Floats:
        return np.cumsum(self.benefit + self.running + self.purchases)

    def _worth(self, log_growth: float) -> float:
        return float(np.round(self.flows, 6) @ np.exp(-log_growth * self.years))

    @property
    def npv(self) -> float:
        return self._worth(math.log1p(self.discount_rate))

    @property
    def irr(self) -> float | None:
        """None unless exactly one rate from -99% to 1,000,000% makes the NPV zero."""
        trials = np.linspace(math.log(0.01), math.log(10_001), 1_000).tolist()
        gains = [self._worth(each) > 0 for each in trials]
        crossings = [at for at in range(len(trials) - 1) if gains[at] != gains[at + 1]]
        if len(crossings) != 1:
            return None
        low, high = trials[crossings[0] : crossings[0] + 2]
        for _ in range(60):
            middle = (low + high) / 2
            low, high = (middle, high) if (self._worth(middle) > 0) == gains[0] else (low, middle)
        return math.expm1(low)

    @property
    def payback_years(self) -> float | None:
        """When the cash earned covers, for good, all that was bought until then.

        A machine that is replaced after that is a new decision, so a longer horizon gives the same payback.
        None where there is no outlay, or it is never recovered.
        """
        earned = np.cumsum(self.benefit + self.running)
        for next_purchase in [*(time for time, _ in self.outlays if time), math.inf]:
            cash = earned - sum(paid for time, paid in self.outlays if time < next_purchase)
            behind = np.flatnonzero(cash < -1e-6)
            if len(behind) and behind[-1] < len(cash) - 1:
                last_two = slice(behind[-1], behind[-1] + 2)
                recovered = float(np.interp(0.0, cash[last_two], self.years[last_two]))
                if recovered <= next_purchase + 1e-9:
                    return recovered
        return None


def investment(
    problem: Problem, plan: PricedPlan, baseline: PricedPlan, worth: float, gauge: Gauge = Gauge.DAYS
) -> Investment:
    """`worth` is that of a day on a package, or of a package saved."""
    planned, today = by_year(problem, plan), by_year(problem, baseline)
    rate, years = problem.discount_rate, np.append(0.0, year_ends(problem.horizon.days))
    bought = [each for each in plan.equipment if each not in baseline.equipment and each.purchase_price]
    purchases, value_left, outlays = np.zeros(len(years)), 0.0, []
    for each in bought:
        times = np.arange(math.ceil(years[-1] / each.life_years - 1e-9)) * each.life_years
        for time in times.tolist():
            # A purchase within a year is carried to its end, with interest.
            entry = int(np.searchsorted(years, time - 1e-9))
            purchases[entry] -= each.purchase_price * (1 + rate) ** (years[entry] - time)
            outlays.append((time, each.purchase_price))
        life_left = max(float(times[-1] + each.life_years - years[-1]), 0.0)
        value_left += each.annuity(rate) * DAYS_PER_YEAR * annuity_factor(rate, life_left)
    # The purchase itself is in the cash flow, so its annuity comes out.
    annuities = sum(each.annuity(rate) for each in bought) * planned.days
    change = planned.total(gauge) - today.total(gauge)
    return Investment(
        benefit=np.append(0.0, worth * (change if gauge is Gauge.DAYS else -change)),
        running=np.append(0.0, today.cost - planned.cost + annuities),
        purchases=purchases,
        value_left=value_left,
        discount_rate=rate,
        years=years,
        outlays=tuple(sorted(outlays)),
    )


def returns(study: PlantStudy, plan: PricedPlan, baseline: PricedPlan) -> Investment | None:
    """None where the plant has not said what a gain is worth."""
    gauge = valued_gauge(study.aims)
    worth = gauge.worth(study.aims)
    return None if worth is None else investment(study.problem, plan, baseline, worth, gauge)
