"""What the commands show. Results go to standard output; progress and warnings go to standard error."""

import contextlib
import json
import shutil
import sys
import textwrap
import time
from collections.abc import Iterable, Iterator
from typing import Any

from xlmilk.finding import Finding
from xlmilk.progress import Progress


def say(lines: Iterable[object], prefix: str = "", to_errors: bool = False) -> None:
    stream = sys.stderr if to_errors else sys.stdout
    for line in lines:
        text = f"{prefix}{line}"
        if stream.isatty() and "\n" not in text:
            text = textwrap.fill(
                text,
                min(shutil.get_terminal_size().columns - 1, 110),
                subsequent_indent="  ",
                break_on_hyphens=False,
            )
        print(text, file=stream)


def warn(warnings: Iterable[object]) -> None:
    say(warnings, "Warning: ", to_errors=True)


def is_attended() -> bool:
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr))


def agrees(question: str) -> bool:
    try:
        return input(f"{question} [y/N] ").strip().lower() in ("y", "yes")
    except EOFError:
        return False


@contextlib.contextmanager
def progress_bars(quiet_seconds: float = 0.0) -> Iterator[Progress]:
    """Bars on a terminal; elsewhere a line at each quarter, which suits a log, once a run has grown long."""
    if not sys.stderr.isatty():
        long_from = time.monotonic() + quiet_seconds

        def log(task: str, done: int, total: int) -> None:
            if done and 4 * done // total > 4 * (done - 1) // total and time.monotonic() >= long_from:
                print(f"{task}: {done}/{total}", file=sys.stderr, flush=True)

        yield log
        return
    with contextlib.ExitStack() as stack:
        bars: list[Any] = []
        tasks: dict[str, int] = {}

        def show(task: str, done: int, total: int) -> None:
            # Most runs are over too soon to show any, and Rich is slow to load.
            from rich import console, progress

            if not bars:
                bars.append(
                    stack.enter_context(
                        progress.Progress(console=console.Console(stderr=True), transient=True)
                    )
                )
            if task not in tasks:
                tasks[task] = bars[0].add_task(task)
            bars[0].update(tasks[task], completed=done, total=total)

        yield show


def say_json(data: dict[str, Any], notices: list[str], under: str = "findings") -> None:
    """`notices` are about the user's own sheets and files, and join the warnings."""
    data["warnings"] += notices
    data[under] += [Finding(text, code="notice").data() for text in notices]
    print(json.dumps(data, indent=2, allow_nan=False))
