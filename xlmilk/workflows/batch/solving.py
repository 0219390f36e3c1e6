"""Solve many workbooks, and sum them up in one table."""

import contextlib
import hashlib
import json
import os
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from xlmilk.analysis.contamination import own_share
from xlmilk.analysis.plans import GOALS
from xlmilk.analysis.solution import Solution
from xlmilk.errors import DONE, FAILED, GOAL_NOT_MET, InputError, SaveError, XlmilkError
from xlmilk.files.error_log import report_unexpected
from xlmilk.files.long_paths import reachable
from xlmilk.files.provenance import Origin
from xlmilk.files.results_file import write_report
from xlmilk.files.saving import check_writable, remove_temporary_files, save_bytes
from xlmilk.files.table_file import write_table
from xlmilk.inputs.readers.study import read_study
from xlmilk.report import styles, wording
from xlmilk.report.decision_words import DecisionWords
from xlmilk.report.page import Column, Content
from xlmilk.retrying import patiently
from xlmilk.units import Currency, Units
from xlmilk.version import VERSION
from xlmilk.workflows.batch.jobs import SUMMARY_SHEET, Job, find_jobs
from xlmilk.workflows.batch.workers import in_workers
from xlmilk.workflows.run import Run
from xlmilk.xlsx.file_book import FileBook

JOURNAL = ".xlmilk-batch.jsonl"
JOURNAL_EVERY_SECONDS = 2
STATUS_WORDS = {DONE: "ok", GOAL_NOT_MET: "goal not met", FAILED: "error"}
_GOAL_TITLES = dict(zip(GOALS, ("MSLOP", "MPBOP", "Best return")))
_PACKAGE_COLUMNS = (
    (Column("Contaminated share", styles.PERCENT), 15),
    (Column("Shelf life limited by"), 15),
    *(
        (Column(f"{title} {name}", number_format), 14)
        for title in ("Today's", *_GOAL_TITLES.values())
        for name, number_format in (
            ("share on target", styles.PERCENT),
            ("95% shelf life (days)", styles.DAYS),
            ("share spoiled at code date", styles.PERCENT),
        )
    ),
    (Column("Verdict"), 15),
    (Column("Decision"), 120),
)


def _columns(paid_in: set[tuple[str, str]]) -> list[tuple[Column, int]]:
    """With their widths. Headers name the currency and pay unit where all the workbooks share them."""
    currencies, pay_units = {each for each, _ in paid_in}, {each for _, each in paid_in}
    units = Units(Currency(min(currencies, default="$")), min(pay_units, default="cwt"))
    currency, cost_format = (
        ("Currency", "#,##0.00")
        if len(currencies) > 1
        else (units.currency.symbol, units.per_day.number_format)
    )
    pay_unit = "Pay unit" if len(pay_units) > 1 else units.pay_unit
    for_each_goal = (
        ("status", None, 12),
        ("shelf life (days)", styles.DAYS_FINE, 12),
        (f"cost ({currency}/day)", cost_format, 18),
        ("equipment", None, 24),
        (f"premiums ({currency}/{pay_unit})", None, 25),
    )
    return [
        (Column("Workbook"), 32),
        (Column("Status"), 13),
        (Column("Plant"), 20),
        (Column("Today's shelf life (days)", styles.DAYS_FINE), 12),
        *(
            (Column(f"{title} {name}", number_format), width)
            for title in _GOAL_TITLES.values()
            for name, number_format, width in for_each_goal
        ),
        (Column("Warnings", "0"), 10),
        (Column("Message"), 70),
        (Column("Results"), 32),
        (Column("Currency"), 10),
        (Column("Pay unit"), 10),
        *_PACKAGE_COLUMNS,
    ]


def _package_figures(solution: Solution) -> list[Content]:
    study = solution.study
    figures: list[Content] = [
        own_share(study),
        solution.limit.cause if study.knows_contamination else "not known",
    ]
    for name in ("baseline", *GOALS):
        if cartons := solution.cartons.get(name):
            spoiled = cartons.at_code_date
            figures += [
                cartons.share_on_target,
                cartons.days_for_nearly_all,
                spoiled.share if spoiled else None,
            ]
        else:
            figures += [None] * 3
    return [*figures, solution.decision.verdict, " ".join(DecisionWords.of(solution).lines())]


@dataclass(frozen=True)
class Entry:
    """How one workbook fared. The digests tell a later run whether it is still up to date."""

    status: int
    message: str = ""
    figures: list[Content] = field(default_factory=list)
    source_digest: str = ""
    results_digest: str = ""
    version: str = VERSION
    currency: str = ""
    pay_unit: str = ""
    package_figures: list[Content] = field(default_factory=list)


@dataclass(frozen=True)
class BatchResult:
    entries: dict[Job, Entry]
    skipped: int
    summary: Path
    notices: list[str]

    @property
    def exit_status(self) -> int:
        statuses = {entry.status for entry in self.entries.values()}
        return next((status for status in (FAILED, GOAL_NOT_MET) if status in statuses), DONE)


def solve_one(job: Job) -> Entry:
    try:
        return _solve_and_sum_up(job)
    except Exception as error:
        return Entry(FAILED, report_unexpected(error, "a batch worker", "xlmilk failed on this workbook"))


def _solve_and_sum_up(job: Job) -> Entry:
    try:
        book = FileBook.open(job.source)
        run = Run.of(book, read_study(book))
        job.destination.parent.mkdir(parents=True, exist_ok=True)
        notices = write_report(
            book,
            job.source,
            job.destination,
            run.report(),
            run.solution.study,
            lambda data: hashlib.sha256(data).hexdigest() == job.earlier_results,
        )
    except (XlmilkError, OSError) as error:
        stale = [f"{job.destination} is from an earlier run."] if job.destination.exists() else []
        return Entry(FAILED, " | ".join([*str(error).splitlines()[:5], *stale]))
    solution = run.solution
    figures: list[Content] = [solution.study.plant, solution.baseline.shelf_life_days]
    for goal in GOALS:
        plan = solution.plans.get(goal)
        figures.append(solution.outcomes[goal].status if goal in solution.outcomes else None)
        figures += (
            [
                plan.shelf_life_days,
                solution.study.units.per_day.shown(plan.daily_cost),
                wording.equipment_name(plan.equipment),
                wording.schedule(solution.study, plan),
            ]
            if plan
            else [None] * 4
        )
    message = " ".join([*wording.unmet_goals(solution), *notices])
    return Entry(
        run.exit_status,
        message,
        [*figures, len(solution.warnings)],
        hashlib.sha256(book.data).hexdigest(),
        _digest(job.destination),
        currency=solution.study.units.currency.symbol,
        pay_unit=solution.study.units.pay_unit,
        package_figures=_package_figures(solution),
    )


def _digest(path: Path) -> str:
    try:
        with patiently(lambda: reachable(path).open("rb")) as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return "missing"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_batch(
    named: Sequence[Path],
    out: Path,
    summary: Path | None,
    workers: int | None,
    report: Callable[[int, int, Job, Entry], None],
) -> BatchResult:
    """`report` is told of each workbook as it ends, with the number done and the number to do."""
    summary = summary or out / "summary.xlsx"
    if summary.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"--summary is {summary}, but it has to end in .xlsx or .csv.")
    jobs = find_jobs(named, out, summary)
    try:
        for folder in (out, summary.parent):
            folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SaveError(
            f"The folder {error.filename} can't be made ({error.strerror}). Choose another."
        ) from None
    check_writable(summary)

    def place(job: Job) -> str:
        return job.destination.relative_to(out).as_posix()

    known = _read_journal(reachable(out / JOURNAL))
    entries, to_do = {}, []
    for job in jobs:
        entry = known.get(place(job))
        if entry is None or entry.source_digest != _digest(job.source):
            to_do.append(job)
        elif (
            entry.version == VERSION
            and len(entry.package_figures) == len(_PACKAGE_COLUMNS)
            and entry.results_digest == _digest(job.destination)
        ):
            entries[job] = entry
        else:
            to_do.append(replace(job, earlier_results=entry.results_digest))
    notices, noted = _write_journal(out / JOURNAL, known), time.monotonic()
    try:
        # Windows can wait on 63 things at most.
        results = in_workers(solve_one, to_do, min(workers or usable_cores(), 60))
        with contextlib.closing(results):
            for done, (job, result) in enumerate(results, start=1):
                entries[job] = result or Entry(
                    FAILED,
                    "The process that was solving this workbook died, perhaps for want of memory. Run the"
                    " batch again.",
                )
                if entries[job].status != FAILED:
                    known[place(job)] = entries[job]
                if done == 1 or time.monotonic() - noted > JOURNAL_EVERY_SECONDS:
                    notices += _write_journal(out / JOURNAL, known)
                    noted = time.monotonic()
                report(done, len(to_do), job, entries[job])
    finally:
        # A worker that was stopped could not remove its own temporary file.
        for job in to_do:
            if job not in entries or entries[job].status == FAILED:
                remove_temporary_files(job.destination)
        notices += _write_journal(out / JOURNAL, known)
    notices += _write_summary(summary, {job: entries[job] for job in jobs})
    return BatchResult(entries, len(jobs) - len(to_do), summary, notices)


def _write_journal(path: Path, known: dict[str, Entry]) -> list[str]:
    lines = (json.dumps([place, asdict(entry)]) + "\n" for place, entry in known.items())
    # A file of entries alone needs no seal: they were read, and are carried over.
    origin = Origin(
        "journal", recognizes=lambda data: all(map(_journal_entry, data.splitlines())), sealed=False
    )
    return save_bytes(path, "".join(lines).encode(), origin)


def _journal_entry(line: bytes) -> tuple[str, Entry] | None:
    """A line that was cut off, or is from another version, only means solving that workbook again."""
    try:
        place, entry = json.loads(line)
        return str(place), Entry(**entry)
    except (ValueError, TypeError):
        return None


def _read_journal(path: Path) -> dict[str, Entry]:
    lines = patiently(path.read_bytes).splitlines() if path.is_file() else []
    return dict(filter(None, map(_journal_entry, lines)))


def _write_summary(path: Path, entries: dict[Job, Entry]) -> list[str]:
    columns = _columns({(entry.currency, entry.pay_unit) for entry in entries.values() if entry.figures})
    blank: list[Content] = [None] * (len(columns) - len(_PACKAGE_COLUMNS) - 6)
    rows = [
        [
            str(job.source),
            STATUS_WORDS[entry.status],
            *(entry.figures or blank),
            entry.message,
            str(job.destination) if entry.figures else None,
            entry.currency or None,
            entry.pay_unit or None,
            *(entry.package_figures or [None] * len(_PACKAGE_COLUMNS)),
        ]
        for job, entry in entries.items()
    ]
    return write_table(
        path,
        SUMMARY_SHEET,
        [column for column, _ in columns],
        [width for _, width in columns],
        rows,
    )
