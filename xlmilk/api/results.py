"""What a solve found, as plans, tables and sheets."""

import math
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from xlmilk.analysis import yearly
from xlmilk.api.loading import FilePath, Study
from xlmilk.api.plans import Plan, plan_from
from xlmilk.files.results_file import check_destination, write_report
from xlmilk.inputs.parsing.units import per_ml
from xlmilk.report.as_json import options_data, own_plan_data, parts_data, solution_data
from xlmilk.report.wording import equipment_name
from xlmilk.workflows.run import Run
from xlmilk.xlsx.file_book import FileBook


class Results:
    """What `solve` or `analyze` found. A goal that was not asked for is None.

    `decision`, `findings` and `calibration` are as in the JSON. `recommended` is the decision's plan, or None
    where it changes nothing: sign it only if the verdict is "go ahead".

    >>> results = solve("paper-case-m2.xlsx")
    >>> results.mslop.status, results.best_return
    ('optimal', None)
    """

    def __init__(self, study: Study, run: Run) -> None:
        self._study, self._path, self._run, self._solution = study, study._path, run, run.solution
        data = self.to_dict()
        self.baseline: Plan = plan_from(data["baseline"])
        self.mslop: Plan | None = data["mslop"] and plan_from(data["mslop"])
        self.mpbop: Plan | None = data["mpbop"] and plan_from(data["mpbop"])
        self.best_return: Plan | None = data["best_return"] and plan_from(data["best_return"])
        self.warnings: tuple[str, ...] = tuple(data["warnings"])
        self.recommendation: str = data["decision"]["text"]
        self.decision: dict[str, Any] = data["decision"]
        self.recommended: Plan | None = (
            plan_from(data[data["decision"]["plan"]]) if data["decision"]["plan"] else None
        )
        self.findings: tuple[dict[str, Any], ...] = tuple(data["findings"])
        self.calibration: dict[str, Any] | None = data["calibration"]

    def to_dict(self) -> dict[str, Any]:
        """The same as the command line's --json.

        >>> results.to_dict()["currency"]
        '$'
        """
        return solution_data(self._solution, self._run.review)

    def save(self, path: FilePath | None = None) -> list[str]:
        """Write the result sheets into the workbook, or into a copy. Returns any notices about its sheets.

        >>> results.save("solved.xlsx")
        []
        """
        destination = self._path if path is None else Path(path)
        check_destination(self._path, destination)
        book = self._study._book
        notices = write_report(
            book, self._path, destination, replace(self._run, book=book).report(), self._run.solution.study
        )
        if os.path.realpath(destination) == os.path.realpath(self._path):
            # Our own save must not count as someone else's change at the next one.
            self._study._book = FileBook.open(self._path)
        return notices

    def plans(self) -> pd.DataFrame:
        """A row for today and for each plan, with the names and units of `Plan`.

        >>> list(results.plans().index)
        ['baseline', 'mslop', 'mpbop']
        """
        return pd.DataFrame.from_dict(
            {
                name: own_plan_data(self._solution.study, plan)
                for name, plan in self._solution.asked_plans.items()
            },
            orient="index",
        ).rename_axis("plan")

    def options(self) -> pd.DataFrame:
        """A row for each choice of equipment and hygiene without premiums, the cheapest first.

        >>> results.options().technologies[1]
        ['Single bactofugation']
        """
        return pd.DataFrame(options_data(self._solution))

    def parts(self) -> pd.DataFrame:
        """A row for each part of each plan: its cost a day, and the days that it adds alone and in the plan.

        `technology` is missing for the premium program. `saved_alone` is the fraction of packages that the
        part alone keeps from spoiling by the Code date.

        >>> results.parts().query("plan == 'mslop'").technology.dropna().tolist()
        ['Microfiltration']
        """
        rows = [
            {"plan": name, **part}
            for name in self._solution.asked_plans
            for part in parts_data(self._solution, name)
        ]
        return pd.DataFrame(
            rows, columns=["plan", "technology", "daily_cost", "days_alone", "days_in_plan", "saved_alone"]
        )

    def premiums(self) -> pd.DataFrame:
        """A row for each plan and category. `premium` is per pay unit, and a penalty is negative.

        >>> float(results.premiums().premium.min())
        -0.6
        """
        study = self._solution.study
        limits = [per_ml(limit, study.package_ml) for limit in (*study.problem.raw_limits, math.inf)]
        rows = [
            (name, *row)
            for name, plan in self._solution.asked_plans.items()
            for row in zip(
                study.category_names,
                limits,
                study.premiums_per_cwt(plan.premiums or ()),
                study.shown_premiums(plan.premiums or ()),
            )
        ]
        return pd.DataFrame(
            rows, columns=["plan", "category", "upper_limit_mpn_per_ml", "premium_per_cwt", "premium"]
        )

    def supplier_payments(self) -> pd.DataFrame:
        """A row for each plan and supplier: cwt and money in an average year, and the net money per cwt.

        >>> float(results.supplier_payments().query("plan == 'baseline'").net_per_cwt.sum())
        0.0
        """
        study, frames = self._solution.study, []
        cwt = yearly.supplier_cwt(study.problem)
        for name, plan in self._solution.asked_plans.items():
            premiums, penalties = yearly.supplier_payments(study.problem, plan)
            columns = {
                "cwt_per_year": cwt,
                "premiums_per_year": study.units.per_year.shown(premiums),
                "penalties_per_year": study.units.per_year.shown(penalties),
                "net_per_cwt": study.units.per_cwt.shown((premiums - penalties) / cwt),
            }
            frames.append(
                pd.DataFrame({"plan": name, "supplier": [each.name for each in study.suppliers], **columns})
            )
        return pd.concat(frames, ignore_index=True)

    def cash_flow(self) -> pd.DataFrame:
        """A row for each plan and year: its days, its shelf life in days, and its costs in money.

        >>> results.cash_flow().query("plan == 'mslop'").year.tolist()
        [1, 2, 3, 4, 5]
        """
        frames, money = [], self._solution.study.units.money
        for name, plan in self._solution.asked_plans.items():
            years = yearly.by_year(self._solution.study.problem, plan)
            costs = ("equipment", "shrinkage", "tests", "premiums", "penalties", "cost")
            frames.append(
                pd.DataFrame(
                    {
                        "plan": name,
                        "year": np.arange(len(years.days)) + 1,
                        "days": years.days,
                        "shelf_life_days": years.shelf_life_days,
                        **{each: money.shown(getattr(years, each)) for each in costs},
                    }
                )
            )
        return pd.concat(frames, ignore_index=True)

    def trade_off(self) -> pd.DataFrame:
        """A row for each point on the Trade-off sheet's lines, with the names and units of `Plan`.

        >>> results.trade_off().equipment[0]
        'No equipment'
        """
        study = self._solution.study
        rows = [
            (
                equipment_name(plan.equipment),
                plan.premiums and tuple(study.premiums_per_cwt(plan.premiums)),
                study.units.per_day.shown(plan.daily_cost),
                plan.shelf_life_days,
                plan.premiums and tuple(study.shown_premiums(plan.premiums)),
            )
            for plans in self._solution.curves.values()
            for plan in plans
        ]
        return pd.DataFrame(
            rows, columns=["equipment", "premiums_per_cwt", "daily_cost", "shelf_life_days", "premiums"]
        )
