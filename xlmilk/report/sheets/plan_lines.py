"""The lines of Summary's table. Users' formulas point at them, so a new one goes at the end."""

from collections.abc import Callable
from dataclasses import dataclass

from xlmilk.analysis import money
from xlmilk.analysis.cartons import NEARLY_ALL, Spoiled
from xlmilk.analysis.gauges import Gauge, goal_gauge, valued_gauge
from xlmilk.analysis.solution import Solution
from xlmilk.model.pricing import PricedPlan
from xlmilk.model.problem import DAYS_PER_YEAR
from xlmilk.report import styles, wording
from xlmilk.report.page import Content
from xlmilk.report.sheets.gauge_columns import GaugeColumns
from xlmilk.units import Measure

MINUS = "−"
"""A line may break after a hyphen, which would show a penalty as a premium."""


@dataclass(frozen=True)
class PlanLine:
    label: str
    name: str
    look: Measure | str
    """A measure converts the figures, and adds its unit to the label. Text is a number format."""
    figure: Callable[[PricedPlan], Content]
    emphasized: bool = False
    applies: bool = True
    """A line that does not apply is folded away."""

    @property
    def title(self) -> str:
        return self.label if isinstance(self.look, str) else self.look.label(self.label)


def lines(solution: Solution) -> list[PlanLine]:
    study, today = solution.study, solution.baseline
    problem, aims, units = study.problem, study.aims, study.units
    plans = solution.plans.values()
    returns = {plan: money.returns(study, plan, today) for plan in plans if plan != today}
    is_valued = valued_gauge(aims).worth(aims) is not None
    has_program = any(plan.premiums for plan in plans)
    gauges = {solution.decision.gauge, *(goal_gauge(aims, goal) for goal in solution.outcomes)}
    in_days, in_spoiled = Gauge.DAYS in gauges, Gauge.SPOILED in gauges and bool(problem.unspoiled)

    def returned(name: str, figure: str, label: str, look: Measure | str) -> PlanLine:
        return PlanLine(
            label, name, look, lambda plan: getattr(returns.get(plan), figure, None), False, is_valued
        )

    def cost(name: str, label: str, applies: bool, sign: int = 1) -> PlanLine:
        return PlanLine(label, name, units.per_day, lambda plan: sign * getattr(plan, name), False, applies)

    has_parts = has_program or any(plan.shrinkage_cost for plan in plans)
    return [
        PlanLine("Equipment", "equipment", "General", lambda plan: wording.equipment_name(plan.equipment)),
        PlanLine(
            units.per_pay_unit.label("Premiums, best to worst category"),
            "premiums",
            "General",
            lambda plan: wording.schedule(study, plan).replace("-", MINUS),
            applies=has_program,
        ),
        PlanLine(
            "Average shelf life (days)",
            "shelf_life",
            styles.DAYS_FINE,
            lambda plan: plan.shelf_life_days,
            True,
            in_days,
        ),
        PlanLine(
            "Extra shelf life (days)",
            "extra_days",
            styles.DAYS_CHANGE,
            lambda plan: Gauge.DAYS.gain(plan, today),
            applies=in_days,
        ),
        cost("equipment_cost", "Equipment cost", has_parts),
        cost("shrinkage_cost", "Shrinkage", any(plan.shrinkage_cost for plan in plans)),
        cost("test_cost", "Spore tests", has_program),
        cost("premium_cost", "Premiums paid", has_program),
        cost("penalty_income", "Less penalty income", any(plan.penalty_income for plan in plans), -1),
        PlanLine("Net cost", "daily_cost", units.per_day, lambda plan: plan.daily_cost, True),
        PlanLine(
            "Budget needed",
            "budget_needed",
            units.per_day,
            lambda plan: max(0.0, plan.daily_cost),
            applies=any(plan.daily_cost < 0 for plan in plans),
        ),
        PlanLine("Net cost", "yearly_cost", units.per_year, lambda plan: plan.daily_cost * DAYS_PER_YEAR),
        PlanLine(
            "Net cost", "cost_per_cwt", units.per_pay_unit, lambda plan: plan.daily_cost / problem.cwt_per_day
        ),
        PlanLine(
            "Break-even: cost of each extra day",
            "break_even",
            units.per_package,
            lambda plan: Gauge.DAYS.unit_cost(problem, plan, today),
            True,
            in_days,
        ),
        returned("npv", "npv", "Net present value", units.money),
        returned("irr", "irr", "Internal rate of return", "#,##0.0%"),
        returned("payback", "payback_years", "Payback (years)", styles.DAYS),
        *carton_lines(solution, in_days),
        PlanLine(
            "Cost of each one saved",
            "cost_per_package_saved",
            GaugeColumns.of(Gauge.SPOILED, aims.code_date or 0, units).price,
            lambda plan: Gauge.SPOILED.unit_cost(problem, plan, today) if problem.unspoiled else None,
            True,
            in_spoiled,
        ),
    ]


def carton_lines(solution: Solution, in_days: bool = True) -> list[PlanLine]:
    aims = solution.study.aims
    cartons = {plan: solution.cartons[name] for name, plan in solution.plans.items()}
    dated = solution.cartons["baseline"].at_code_date is not None

    def spoiled(
        label: str, name: str, share: Callable[[Spoiled], float], yearly: bool, total: bool
    ) -> PlanLine:
        def figure(plan: PricedPlan) -> Content:
            found = cartons[plan].at_code_date
            return None if found is None else share(found) * (found.packages_a_year if yearly else 1)

        look = styles.WHOLE if yearly else styles.PERCENT
        return PlanLine(
            label,
            f"{name}_a_year" if yearly else name,
            look,
            figure,
            total and not yearly,
            dated and (total or not yearly),
        )

    by_date = f"Spoiled by the code date, day {aims.code_date:g}" if dated else "Spoiled by the code date"
    return [
        PlanLine(
            "Packages that reach the target" + ("" if aims.target is None else f" of {aims.target:g} days"),
            "share_on_target",
            styles.PERCENT,
            lambda plan: cartons[plan].share_on_target,
            applies=aims.target is not None,
        ),
        PlanLine(
            f"Shelf life that {NEARLY_ALL:.0%} of packages reach (days)",
            "shelf_life_95",
            styles.DAYS,
            lambda plan: cartons[plan].days_for_nearly_all,
            applies=in_days,
        ),
        *(
            line
            for label, yearly in ((by_date, False), ("Packages a year, if all were kept that long", True))
            for line in (
                spoiled(label, "spoiled_at_code_date", lambda each: each.share, yearly, True),
                spoiled(
                    "– by contaminants",
                    "spoiled_by_contaminants",
                    lambda each: each.by_contaminants,
                    yearly,
                    False,
                ),
                spoiled("– by spores alone", "spoiled_by_spores", lambda each: each.by_spores, yearly, False),
            )
        ),
    ]
