"""The testing regimes, on Sensitivity."""

from collections.abc import Sequence

from xlmilk.analysis.plans import PLAN_TITLES
from xlmilk.analysis.regimes import Regime
from xlmilk.analysis.solution import Solution
from xlmilk.model.problem import DAYS_PER_YEAR
from xlmilk.report import styles, wording
from xlmilk.report.page import Column, Content, Page
from xlmilk.report.sheets.gauge_columns import GaugeColumns


def _name(regime: Regime) -> list[Content]:
    graded = "The latest test" if regime.tests_averaged == 1 else f"The mean of {regime.tests_averaged} tests"
    return [
        wording.how_often(regime.test_every).capitalize(),
        f"{graded} (yours)" if regime.is_own else graded,
    ]


_NAME_COLUMNS = (Column("Tested"), Column("Graded on"))


def add_regime_tables(page: Page, solution: Solution, regimes: Sequence[Regime]) -> None:
    page.section(
        "Other ways of testing the farms",
        "Set by Test every and Tests averaged. The last column is the share of farms' weeks that are paid in"
        " another category than the farm's usual one, before any farm responds.",
    )
    page.table(
        [
            *_NAME_COLUMNS,
            Column.of("Lab bill", solution.study.units.per_year, span=2),
            Column("Paid outside the usual category", styles.WHOLE_PERCENT, span=2),
        ],
        ([*_name(each), each.lab_bill * DAYS_PER_YEAR, each.outside_usual] for each in regimes),
    )
    study, look = solution.study, GaugeColumns.planned(solution)
    for goal in solution.outcomes:
        page.section(
            f"{PLAN_TITLES[goal]} under each way of testing", "Solved again, with the lab bill in the cost."
        )
        rows: list[list[Content]] = []
        for each in regimes:
            plan = each.best[goal].plan
            found: list[Content] = [None, None, wording.STATUS_WORDS[each.best[goal].status]]
            if plan:
                what = f"{wording.equipment_name(plan.equipment)}; {wording.schedule(study, plan)}"
                found = [look.gauge.figure(plan), plan.daily_cost, what]
            rows.append([*_name(each), *found])
        page.table(
            [
                *_NAME_COLUMNS,
                look.figure,
                Column.of("Net cost", study.units.per_day),
                Column(study.units.per_pay_unit.label("Equipment; premiums"), "General", span=2),
            ],
            rows,
        )
