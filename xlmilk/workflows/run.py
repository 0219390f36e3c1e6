"""One run, the same in every host: read a workbook, solve it, and describe its result sheets."""

from dataclasses import dataclass

from xlmilk.analysis.review import Review, review
from xlmilk.analysis.solution import Method, Solution, solve
from xlmilk.errors import DONE, FAILED, GOAL_NOT_MET
from xlmilk.inputs.cells import Workbook
from xlmilk.inputs.readers.study import Reading
from xlmilk.progress import Progress, silent
from xlmilk.report.assemble import Report, build_report
from xlmilk.report.decision_words import DecisionWords
from xlmilk.report.wording import plan_line


@dataclass(frozen=True, eq=False)
class Run:
    book: Workbook
    reading: Reading
    solution: Solution
    review: Review | None

    @classmethod
    def of(
        cls,
        book: Workbook,
        reading: Reading,
        method: Method | None = None,
        analyze: bool = False,
        progress: Progress = silent,
    ) -> "Run":
        solution = solve(reading.study, method, progress)
        return cls(book, reading, solution, review(solution, progress) if analyze else None)

    def report(self) -> Report:
        return build_report(self.book, self.reading, self.solution, self.review)

    @property
    def exit_status(self) -> int:
        statuses = {outcome.status for outcome in self.solution.outcomes.values()}
        return GOAL_NOT_MET if "infeasible" in statuses else FAILED if "no solution" in statuses else DONE

    def headlines(self) -> list[str]:
        """The decision, and then each plan that was asked for."""
        solution = self.solution
        return [
            *DecisionWords.of(solution).lines(),
            *(plan_line(solution, goal) for goal in solution.outcomes),
        ]
