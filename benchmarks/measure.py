"""Time things, and print each figure beside what it is compared with."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

REPEATS = 5


@dataclass(frozen=True)
class Usage:
    seconds: float
    megabytes: float


def timed(work: Callable[[], object], repeats: int = 1) -> float:
    """The median, in seconds."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def python(*arguments: str | Path, repeats: int = 1, status: int = 0) -> Usage:
    """A whole process: its median time, and the peak memory of the largest process in it (POSIX only)."""
    # Installed packages have their compiled files, so a checkout gets to keep its own too.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    # A child's peak starts from its parent's size, so a small process stands in between.
    launcher = (
        "import os, subprocess, sys, time; started = time.perf_counter();"
        "child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL);"
        "_, status, usage = os.wait4(child.pid, 0);"
        "print(time.perf_counter() - started, usage.ru_maxrss, os.waitstatus_to_exitcode(status))"
    )
    runs = []
    for _ in range(repeats):
        ended = subprocess.run(
            [sys.executable, "-S", "-c", launcher, sys.executable, *arguments],
            capture_output=True,
            text=True,
            env=environment,
        )
        seconds, peak, ended_with = map(float, ended.stdout.split())
        if ended_with != status:
            raise SystemExit(f"{arguments} ended with {ended_with:g}:\n{ended.stderr}")
        runs.append((seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)))
    return Usage(statistics.median(seconds for seconds, _ in runs), max(peak for _, peak in runs))


def xlmilk(*arguments: str | Path, repeats: int = 1, status: int = 0) -> Usage:
    return python("-m", "xlmilk", *arguments, repeats=repeats, status=status)


def in_turns(*commands: Sequence[str | Path]) -> list[float]:
    """Each command's median time. They take turns, so that a machine's slow minutes fall on all alike."""
    rounds = [[xlmilk(*command).seconds for command in commands] for _ in range(REPEATS)]
    return [statistics.median(times) for times in zip(*rounds)]


def table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(
        *(f"| {' | '.join(row)} |" for row in (headers, ["---"] * len(headers), *rows)), sep="\n", end="\n\n"
    )


class Scoreboard:
    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory()
        self.folder = Path(self._folder.name)
        self.missed = 0
        self.yardstick = python("-c", "import numpy, pandas, openpyxl, pulp", repeats=REPEATS).seconds
        print(f"The yardstick, importing numpy, pandas, openpyxl and pulp: {self.yardstick:.2f} s\n")
        print("| What | Measured |\n|---|---|")

    def row(self, what: str, measured: str, goal: str, met: bool) -> None:
        print(f"| {what} | {measured} |", flush=True)
        if not met:
            self.missed += 1
            print(f"Missed: {what}: {measured}, where the goal is {goal}.", file=sys.stderr)

    def in_yardsticks(self, seconds: float) -> str:
        return f"{seconds:.2f} s, {seconds / self.yardstick:.1f} yardsticks"

    def seconds(self, what: str, seconds: float, most: float) -> None:
        self.row(what, self.in_yardsticks(seconds), f"{most:g} s", seconds <= most)

    def ratio(self, what: str, seconds: float, against: float, most: float) -> None:
        self.row(
            what,
            f"{seconds / against:.2f} times ({seconds:.2f} s to {against:.2f} s)",
            f"{most:g} times",
            seconds <= most * against,
        )
