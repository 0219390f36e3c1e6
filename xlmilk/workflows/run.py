"""One run, the same in every host: read a workbook, solve it, and describe its result sheets."""

from dataclasses import dataclass

from xlmilk.analysis.review import Review, review
from xlmilk.analysis.solution import Method, Solution, solve
from xlmilk.errors import DONE, FAILED, GOAL_NOT_MET
from xlmilk.inputs.cells import Workbook
from xlmilk.inputs.readers.study import Reading
from xlmilk.progress import Progress, silent
from xlmilk.report.assemble import build_report
from xlmilk.report.decision_words import DecisionWords
from xlmilk.report.placing import Report
from xlmilk.report.wording import plan_line

MOST_WORDS = 138
"""With a closing line, the terminal then has at most 150."""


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
        """The decision, and then as many of the plans as a reader has time for. A missed goal comes first."""
        solution = self.solution
        lines = DecisionWords.of(solution).lines()
        for goal in sorted(solution.outcomes, key=lambda each: solution.outcomes[each].plan is not None):
            line = plan_line(solution, goal)
            if len(" ".join([*lines, line]).split()) <= MOST_WORDS:
                lines.append(line)
        return lines
