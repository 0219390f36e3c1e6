"""Results as plain data, for scripts. Keys may be added in later releases, and never change."""

from dataclasses import asdict
from typing import Any

from xlmilk.analysis import money
from xlmilk.analysis.cartons import Cartons, spoiled_at_code_date
from xlmilk.analysis.choosing import Step
from xlmilk.analysis.contamination import AtShare
from xlmilk.analysis.gauges import Gauge
from xlmilk.analysis.plans import GOALS
from xlmilk.analysis.review import Review
from xlmilk.analysis.solution import Solution
from xlmilk.growth import fit_quality
from xlmilk.growth.calibration import INTERVAL_SHARE, Calibration
from xlmilk.model.goals import Outcome
from xlmilk.model.pricing import PricedPlan
from xlmilk.model.problem import Floats
from xlmilk.random_draws import PERCENTILES
from xlmilk.report.decision_words import DecisionWords
from xlmilk.study import PlantStudy

_COSTS = ("equipment_cost", "shrinkage_cost", "test_cost", "premium_cost", "penalty_income")


def plan_data(study: PlantStudy, plan: PricedPlan | None) -> dict[str, Any]:
    per_day = study.units.per_day
    return {
        "shelf_life_days": plan and plan.shelf_life_days,
        "daily_cost": plan and per_day.shown(plan.daily_cost),
        "technologies": list(plan.technologies) if plan else [],
        "premiums_per_cwt": study.premiums_per_cwt(plan.premiums) if plan and plan.premiums else None,
        "budget_needed": plan and per_day.shown(max(0.0, plan.daily_cost)),
        **{cost: plan and per_day.shown(getattr(plan, cost)) for cost in _COSTS},
        "premiums": study.shown_premiums(plan.premiums) if plan and plan.premiums else None,
        "spoiled_at_code_date": plan and plan.spoiled,
    }


def _carton_data(cartons: Cartons | None) -> dict[str, Any]:
    spoiled = cartons.at_code_date if cartons else None
    return {
        "share_on_target": cartons and cartons.share_on_target,
        "spoiled_at_code_date": spoiled and spoiled.share,
        "shelf_life_95_days": cartons and cartons.days_for_nearly_all,
        "spoiled_by_contaminants": spoiled and spoiled.by_contaminants,
        "spoiled_by_spores": spoiled and spoiled.by_spores,
        "spoiled_packages_per_year": spoiled and spoiled.share * spoiled.packages_a_year,
    }


def own_plan_data(study: PlantStudy, plan: PricedPlan | None) -> dict[str, Any]:
    """For a plan that was priced on the study's own milk and shelf lives, and not on a what-if's."""
    return plan_data(study, plan) | _carton_data(Cartons.of(study, plan) if plan else None)


def parts_data(solution: Solution, name: str) -> list[dict[str, Any]]:
    return [
        {
            "technology": part.technology and part.technology.name,
            "daily_cost": solution.study.units.per_day.shown(part.daily_cost),
            "days_alone": part.days_alone,
            "days_in_plan": part.days_in_plan,
            "saved_alone": part.saved_alone,
        }
        for part in solution.parts.get(name, ())
    ]


def _own_outcome_data(study: PlantStudy, outcome: Outcome) -> dict[str, Any]:
    return {"status": outcome.status, **own_plan_data(study, outcome.plan)}


def _outcome_data(study: PlantStudy, outcome: Outcome) -> dict[str, Any]:
    return {"status": outcome.status, **plan_data(study, outcome.plan)}


def _return_data(solution: Solution, plan: PricedPlan | None) -> dict[str, Any]:
    study, today = solution.study, solution.baseline
    returns, units = money.returns(study, plan, today) if plan else None, study.units

    def unit_cost(gauge: Gauge) -> float | None:
        cost = gauge.unit_cost(study.problem, plan, today) if plan else None
        return cost and units.per_package.shown(cost)

    return {
        "break_even": unit_cost(Gauge.DAYS),
        "cost_per_package_saved": unit_cost(Gauge.SPOILED) if study.problem.unspoiled else None,
        "npv": returns and units.money.shown(returns.npv),
        "irr": returns and returns.irr,
        "payback_years": returns and returns.payback_years,
    }


def solution_data(solution: Solution, review: Review | None = None) -> dict[str, Any]:
    study = solution.study
    data: dict[str, Any] = {"baseline": own_plan_data(study, solution.baseline), **dict.fromkeys(GOALS)}
    for goal, outcome in solution.outcomes.items():
        data[goal] = {
            **_own_outcome_data(study, outcome),
            **_return_data(solution, outcome.plan),
            "solve_seconds": outcome.seconds,
            "nearest": outcome.nearest and own_plan_data(study, outcome.nearest),
            "without_confidence": _own_outcome_data(study, solution.on_one_future[goal])
            if solution.study.aims.confidence
            else None,
            "without_rule": {
                rule: _own_outcome_data(study, freer[goal]) for rule, freer in solution.without_rule.items()
            },
            "parts": parts_data(solution, goal),
            "highest_confidence": reachable[0] / 100
            if (reachable := solution.reachable_confidence.get(goal))
            else None,
        }
    for name in ("your_schedule", "recommended"):
        plan = solution.plans.get(name)
        data[name] = plan and {
            **own_plan_data(study, plan),
            **_return_data(solution, plan),
            "parts": parts_data(solution, name),
        }
    data["decision"], data["options"] = _decision_data(solution), options_data(solution)
    data["warnings"] = [str(warning) for warning in solution.warnings]
    data["findings"] = [warning.data() for warning in solution.warnings]
    data["defaults"] = list(solution.study.defaults)
    data["currency"], data["pay_unit"] = study.units.currency.symbol, study.units.pay_unit
    data["calibration"] = study.calibration and _calibration_data(study.calibration)
    data["limit"] = {
        "cause": solution.limit.cause if study.knows_contamination else None,
        "days_without_contamination": solution.limit.without_contamination,
        "days_without_spores": solution.limit.without_spores,
    }
    data["if_contaminated"] = (
        dict(zip(("good_plant", "typical_plant"), map(_share_data, solution.if_contaminated))) or None
    )
    if review:
        data |= _review_data(study, review)
        if data["recommended"]:
            data["recommended"]["risk"] = data["risk"].pop("recommended")
    return data


def _decision_data(solution: Solution) -> dict[str, Any]:
    decision, units = solution.decision, solution.study.units
    return {
        "verdict": decision.verdict,
        "plan": solution.decided_name,
        "text": " ".join(DecisionWords.of(solution).lines()),
        "judged_by": decision.gauge.value,
        "obstacles": [each.finding.code for each in decision.obstacles],
        "steps": [
            {
                "technologies": [each.name for each in step.bought],
                "premiums": step.changes_premiums,
                "daily_cost": units.per_day.shown(step.after.daily_cost - step.before.daily_cost),
                "gain": decision.gauge.gain(step.after, step.before),
            }
            for step in decision.steps
        ],
    }


def options_data(solution: Solution) -> list[dict[str, Any]]:
    study, options = solution.study, []
    for plan in solution.options:
        spoiled = spoiled_at_code_date(study.growth, study.problem, plan, study.aims.code_date)
        bought = Step(solution.baseline, plan).bought
        options.append(
            {
                "technologies": list(plan.technologies),
                "daily_cost": study.units.per_day.shown(plan.daily_cost),
                "purchase_price": study.units.money.as_typed(
                    float(sum(each.purchase_price for each in bought))
                ),
                "shelf_life_days": plan.shelf_life_days,
                "spoiled_at_code_date": spoiled and spoiled.share,
            }
        )
    return options


def _calibration_data(fit: Calibration) -> dict[str, Any]:
    return {
        "contaminated_share": asdict(fit.contaminated),
        "contaminant_speed": asdict(fit.contaminant_speed),
        "spore_speed": asdict(fit.spore_speed),
        "interval": INTERVAL_SHARE,
        "samples": len(fit.samples),
        "spoiled": [
            {
                "temperature_c": group.celsius,
                "samples": group.samples,
                "day": day,
                "seen": seen,
                "fitted": fitted,
            }
            for group in fit_quality.seen(fit)
            for day, seen, fitted in zip(group.days.tolist(), group.spoiled.tolist(), group.fitted.tolist())
        ],
        "doubts": list(fit_quality.doubts(fit).values()),
    }


def _share_data(at: AtShare) -> dict[str, Any]:
    return {
        "contaminated_share": at.share,
        "code_date": at.code_date,
        "kept": {
            name: {"shelf_life_days": plan.shelf_life_days, "spoiled_at_code_date": at.spoiled[name]}
            for name, plan in at.kept.items()
            if name != "recommended"
        },
    }


def _listed(figures: Floats | None) -> list[float] | None:
    return None if figures is None else figures.tolist()


def _review_data(study: PlantStudy, review: Review) -> dict[str, Any]:
    found, by_share = review.sensitivity, review.by_contamination
    worth = by_share.worth_buying if by_share else None

    def each_goal(outcomes: dict[Any, Outcome]) -> dict[str, Any]:
        return {goal: _outcome_data(study, outcome) for goal, outcome in outcomes.items()}

    what_ifs = [
        {
            "assumption": each.assumption,
            "change": each.change,
            "kept": {goal: plan_data(study, plan) for goal, plan in each.kept.items()},
            "best": each_goal(each.best),
            "still_met": each.still_met,
        }
        for each in found.what_ifs
    ]
    return {
        "sensitivity": {
            "matters_most": found.ranking[0] if found.lead_goal else None,
            "what_ifs": what_ifs,
            "by_maximum_penalty": [
                {"maximum_penalty": study.units.per_cwt.as_typed(penalty), **each_goal(outcomes)}
                for penalty, outcomes in found.by_penalty.items()
            ],
            "by_target": [
                {"target": target, "measure": found.target_gauge.value, **_outcome_data(study, outcome)}
                for target, outcome in found.by_target.items()
            ],
            "by_testing": [
                {
                    "test_every": each.test_every,
                    "tests_averaged": each.tests_averaged,
                    "is_own": each.is_own,
                    "test_cost": study.units.per_day.shown(each.lab_bill),
                    "share_outside_usual": each.outside_usual,
                    **each_goal(each.best),
                }
                for each in review.regimes
            ],
            "by_contamination": [
                _share_data(at) | {"best": each_goal(best)}
                for at, best in (by_share.tried if by_share else ())
            ],
            "worth_buying": worth
            and {
                "contaminated_share": worth.share,
                "technologies": [each.name for each in worth.equipment],
                "by_return": worth.by_return,
                "measure": worth.gauge.value,
            },
        },
        "risk": {
            name: {
                "chance_within_budget": risk.chance_within_budget,
                "chance_on_target": risk.chance_on_target,
                "percentiles": list(PERCENTILES),
                "daily_cost": study.units.per_day.shown(risk.daily_cost).tolist(),
                "shelf_life_days": risk.shelf_life_days.tolist(),
                "share_on_target": _listed(risk.share_on_target),
                "spoiled_at_code_date": _listed(risk.spoiled_at_code_date),
                "shelf_life_95_days": _listed(risk.days_for_nearly_all),
            }
            for name, risk in review.risks.items()
        },
    }
