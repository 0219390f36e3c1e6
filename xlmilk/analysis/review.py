"""A solution's sensitivity and risk together: what `analyze` adds to `solve`."""

from dataclasses import dataclass

from xlmilk.analysis import contamination, regimes, risk, sensitivity
from xlmilk.analysis.solution import Solution
from xlmilk.progress import Progress, silent


@dataclass(frozen=True)
class Review:
    sensitivity: sensitivity.Sensitivity
    risks: dict[str, risk.Risk]
    by_contamination: contamination.ContaminationReview | None
    regimes: list[regimes.Regime]


def review(solution: Solution, progress: Progress = silent) -> Review:
    return Review(
        sensitivity.examine(solution, progress),
        risk.assess(solution.study, solution.plans, progress=progress),
        contamination.review(
            solution.study, solution.optimizer, solution.plans, solution.decision.gauge, progress
        ),
        regimes.compare(solution, progress),
    )
