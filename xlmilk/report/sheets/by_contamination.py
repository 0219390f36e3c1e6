"""Sensitivity's part on contamination: the plans at other shares, and where spore equipment starts to pay."""

from xlmilk.analysis.contamination import GOOD_PLANT, TYPICAL_PLANT, ContaminationReview, own_share
from xlmilk.analysis.gauges import Gauge
from xlmilk.analysis.plans import PLAN_TITLES
from xlmilk.analysis.solution import Solution
from xlmilk.report import styles, wording
from xlmilk.report.page import Column, Content, Page
from xlmilk.study import PlantStudy


def worth_buying_sentences(study: PlantStudy, found: ContaminationReview | None) -> list[str]:
    """Empty where no spore equipment is on offer."""
    if not found or not (worth := found.worth_buying):
        return []
    noticeable = "adds a day or more" if worth.gauge is Gauge.DAYS else "saves at least 1 in 100 packages"
    test = "earns more than it costs" if worth.by_return else noticeable
    basis = "" if study.growth else " This is from the default growth model, not the Shelf life table."
    if worth.share is None:
        return [f"No spore equipment on offer {test}, even with no contamination.{basis}"]
    name = wording.equipment_name(worth.equipment)
    if worth.share >= 1:
        return [f"Spore equipment is worth buying at any contamination: {name} {test}.{basis}"]
    own = own_share(study)
    yours = "Yours is not known." if own is None else f"Yours is {wording.percent(own)}."
    return [
        f"Spore equipment starts to be worth buying when contamination is down to {worth.share:.1%} of"
        " packages:"
        f" there, {name} {test}. {yours}{basis}"
    ]


def add_contamination_tables(page: Page, solution: Solution, found: ContaminationReview) -> None:
    study = solution.study
    if not found.tried:
        return
    own = own_share(study)
    remarks = {GOOD_PLANT: "a good plant", TYPICAL_PLANT: "a typical plant"}
    remarks |= {} if own is None else {round(own, 9): "yours"}
    basis = "" if study.growth else " All are from the default growth model, not the Shelf life table."
    names: list[str] = [*solution.outcomes]
    for name in names or ["baseline"]:
        page.section(
            f"{PLAN_TITLES[name]} at other shares of contaminated packages",
            f"The figures are for the same plan, kept. The last column solves again.{basis}",
        )
        rows: list[list[Content]] = []
        for at, outcomes in found.tried:
            best = next((outcome for goal, outcome in outcomes.items() if goal == name), None)
            then = (
                None
                if best is None
                else (
                    wording.equipment_name(best.plan.equipment)
                    if best.plan
                    else wording.STATUS_WORDS[best.status]
                )
            )
            rows.append(
                [
                    wording.percent(at.share) + (f", {remarks[at.share]}" if at.share in remarks else ""),
                    at.kept["baseline"].shelf_life_days,
                    at.extra_days(name) if name in at.kept else None,
                    at.spoiled["baseline"],
                    at.spoiled.get(name),
                    then,
                ]
            )
        day = f"day {found.tried[0][0].code_date:g}"
        page.table(
            [
                Column("Contaminated"),
                Column("Today's shelf life (days)", styles.DAYS_FINE),
                Column("The plan adds (days)", styles.DAYS_CHANGE),
                Column(f"Spoiled by {day} today", styles.PERCENT),
                Column("With the plan", styles.PERCENT),
                Column("Best equipment then", "General"),
            ],
            rows,
        )
