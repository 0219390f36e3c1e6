"""A plan as an investment: its cash against today's, and what that returns."""

import math
from dataclasses import dataclass

import numpy as np

from xlmilk.analysis.yearly import by_year
from xlmilk.model.pricing import Plan
from xlmilk.model.problem import DAYS_PER_YEAR, Floats, Problem, annuity_factor


@dataclass(frozen=True, eq=False)
class Investment:
    """Dollars against today's plan. Entry 0 is the day of purchase; the others fall at each year's end."""

    benefit: Floats
    running: Floats
    capital: Floats
    """Purchases are negative; the last year gets back the value of the life that is left."""
    discount_rate: float
    year_lengths: Floats

    @property
    def flows(self) -> Floats:
        return self.benefit + self.running + self.capital

    @property
    def npv(self) -> float:
        return float(self.flows @ (1 + self.discount_rate) ** -np.arange(len(self.flows), dtype=float))

    @property
    def irr(self) -> float | None:
        """None where no rate, or more than one, makes the NPV zero."""
        flows = np.round(self.flows, 6)
        if flows.min() >= 0 or flows.max() <= 0:
            return None
        factors = [root.real for root in np.roots(flows[::-1]) if abs(root.imag) < 1e-9 and root.real > 1e-9]
        return float(1 / factors[0] - 1) if len(factors) == 1 else None

    @property
    def payback_years(self) -> float | None:
        """When the running total last climbs to zero. None if it never falls below, or never recovers."""
        total = np.cumsum(self.flows)
        behind = np.flatnonzero(total < -1e-6)
        if not len(behind) or behind[-1] == len(total) - 1:
            return None
        year = int(behind[-1])
        return year + float(-total[year] / self.flows[year + 1] * self.year_lengths[year])


def investment(problem: Problem, plan: Plan, baseline: Plan, day_value: float) -> Investment:
    planned, today = by_year(problem, plan), by_year(problem, baseline)
    rate, horizon_years = problem.discount_rate, problem.horizon.days / DAYS_PER_YEAR
    bought = [each for each in plan.equipment if each not in baseline.equipment and each.purchase_price]
    capital = np.zeros(len(planned.days) + 1)
    for each in bought:
        purchases = math.ceil(horizon_years / each.life_years - 1e-9)
        for purchase in range(purchases):
            capital[round(purchase * each.life_years)] -= each.purchase_price
        life_left = max(purchases * each.life_years - horizon_years, 0)
        capital[-1] += each.annuity(rate) * DAYS_PER_YEAR * annuity_factor(rate, life_left)
    # The purchase itself is in the cash flow, so its annuity comes out.
    annuities = sum(each.annuity(rate) for each in bought) * planned.days
    return Investment(
        benefit=np.append(0.0, day_value * (planned.package_days - today.package_days)),
        running=np.append(0.0, today.cost - planned.cost + annuities),
        capital=capital,
        discount_rate=rate,
        year_lengths=planned.days / DAYS_PER_YEAR,
    )


def break_even(problem: Problem, plan: Plan, baseline: Plan) -> float | None:
    """What each extra day of shelf life costs per package. None where the plan adds no day."""
    extra_days = plan.shelf_life_days - baseline.shelf_life_days
    if extra_days < 1e-9:
        return None
    return (plan.daily_cost - baseline.daily_cost) / problem.horizon.packages_per_day / extra_days
