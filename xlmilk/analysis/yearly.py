"""A plan's figures by year and by supplier."""

import math
from dataclasses import dataclass

import numpy as np

from xlmilk.analysis.gauges import Gauge
from xlmilk.model.pricing import PricedPlan, package_days, spoiled_packages, weekly_payments
from xlmilk.model.problem import DAYS_PER_YEAR, Floats, Problem


@dataclass(frozen=True, eq=False)
class Years:
    """An entry for each year, of which the last may be short or hold the leap days. Money is for the year."""

    days: Floats
    packages: Floats
    package_days: Floats
    spoiled_packages: Floats | None
    """At the code date, where the problem counts them."""
    equipment: Floats
    """Running cost and the annuity of any purchase."""
    shrinkage: Floats
    tests: Floats
    premiums: Floats
    penalties: Floats

    @property
    def cost(self) -> Floats:
        return self.equipment + self.shrinkage + self.tests + self.premiums - self.penalties

    def total(self, gauge: Gauge) -> Floats:
        """The days of all packages added up, or the packages that are spoiled."""
        totals = self.package_days if gauge is Gauge.DAYS else self.spoiled_packages
        assert totals is not None
        return totals

    def figure(self, gauge: Gauge) -> Floats:
        """NaN for a year without milk."""
        no_milk = np.full(len(self.days), np.nan)
        return np.divide(self.total(gauge), self.packages, out=no_milk, where=self.packages > 0)

    @property
    def shelf_life_days(self) -> Floats:
        return self.figure(Gauge.DAYS)


def year_ends(days: int) -> Floats:
    """When each year of a horizon ends, in years. Leap days make no year of their own."""
    whole_years, days_over = divmod(days, DAYS_PER_YEAR)
    ends = np.arange(1.0, whole_years + 1)
    return ends if days_over <= math.ceil(whole_years / 4) else np.append(ends, days / DAYS_PER_YEAR)


def by_year(problem: Problem, plan: PricedPlan) -> Years:
    horizon = problem.horizon
    year_starts = DAYS_PER_YEAR * np.arange(len(year_ends(horizon.days)))
    week_packages = np.bincount(horizon.day_week, horizon.packages)[horizon.day_week]
    share_of_week = horizon.packages / np.where(week_packages > 0, week_packages, 1)

    def yearly(daily: Floats) -> Floats:
        return np.add.reduceat(daily, year_starts)

    def spread(per_test: Floats) -> Floats:
        """A week that straddles two years is split by its milk."""
        weekly = np.bincount(horizon.test_week, per_test, horizon.weeks + 1)
        return yearly(weekly[horizon.day_week] * share_of_week)

    days, packages = yearly(np.ones(horizon.days)), yearly(horizon.packages)
    per_package = sum(each.variable_cost for each in plan.equipment)
    per_day = plan.equipment_cost - per_package * horizon.packages_per_day
    payments = weekly_payments(problem, plan)
    return Years(
        days=days,
        packages=packages,
        package_days=yearly(package_days(problem, plan.equipment, plan.incentive)),
        spoiled_packages=yearly(spoiled_packages(problem, plan.equipment, plan.incentive))
        if problem.unspoiled
        else None,
        equipment=per_day * days + per_package * packages,
        shrinkage=plan.shrinkage_cost * packages / horizon.packages_per_day,
        tests=spread(np.where(problem.tests_taken, 0.0 if plan.premiums is None else problem.test_cost, 0.0)),
        premiums=spread(np.maximum(payments, 0)),
        penalties=spread(np.maximum(-payments, 0)),
    )


def _yearly_by_supplier(problem: Problem, per_test: Floats) -> Floats:
    horizon = problem.horizon
    totals = np.bincount(horizon.test_supplier, per_test, len(problem.usual_categories))
    return totals * DAYS_PER_YEAR / horizon.days


def supplier_cwt(problem: Problem) -> Floats:
    """Each supplier's cwt a year."""
    return _yearly_by_supplier(problem, problem.horizon.test_packages / problem.packages_per_cwt)


def supplier_payments(problem: Problem, plan: PricedPlan) -> tuple[Floats, Floats]:
    """What each supplier gets in premiums, and pays in penalties, in an average year."""
    payments = weekly_payments(problem, plan)
    return _yearly_by_supplier(problem, np.maximum(payments, 0)), _yearly_by_supplier(
        problem, np.maximum(-payments, 0)
    )
