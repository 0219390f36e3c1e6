"""`xlmilk settle`."""

import gc
from argparse import Namespace

from xlmilk.cli.terminal import agrees, is_attended, say, say_json, warn
from xlmilk.errors import BAD_INPUT, DONE
from xlmilk.pay.month_end.pay_files import closings_seen
from xlmilk.pay.month_end.run import ClosingStopped, MonthlyRun, check_codes, month_named
from xlmilk.pay.month_end.saving import write_month
from xlmilk.pay.reading.workbook import read_records
from xlmilk.pay.review.findings import PayFinding
from xlmilk.tracking.words import headline
from xlmilk.xlsx.file_book import FileBook


def settle(arguments: Namespace) -> int:
    # A year's loads are millions of objects that last until the end, and none is garbage.
    gc.set_threshold(10**7)
    check_codes(arguments.accept)
    month, book = month_named(arguments.month), FileBook.open(arguments.book)
    seen = closings_seen(month, arguments.csv, arguments.statements, in_place=not arguments.out)
    run = MonthlyRun.draft(book, read_records(book), month, arguments.revalue, seen)
    is_person = is_attended() and not (arguments.json or arguments.strict)
    asks = is_person and arguments.close and run.can_close and not arguments.dry_run
    try:
        if arguments.close and not arguments.dry_run:
            accepted = _ask(run, arguments.accept) if asks else arguments.accept
            run = run.closed(accepted, strict=asks or arguments.strict)
        elif arguments.close and arguments.strict:
            run.closed(arguments.accept, strict=True)
    except ClosingStopped as stop:
        return _stopped(run, stop, arguments.json, asks)
    destination, notices, written = arguments.out or arguments.book, [], ["Dry run: nothing was written."]
    if not arguments.dry_run:
        notices = write_month(run, book, arguments.book, destination, arguments.csv, arguments.statements)
        places = {
            "settlement is": destination,
            "payroll is": arguments.csv,
            "statements are": arguments.statements,
        }
        written = [f"The {what} in {path}." for what, path in places.items() if path]
    if arguments.json:
        say_json(run.data(), notices, under="notes")
    else:
        _show([] if asks else [each for each in run.review.findings if each.code not in run.settled.accepted])
        warn([*run.review.notes, *notices])
        say([*run.headlines(), *headline(run.tracking, run.reading.units), *written])
    return DONE


def _show(findings: list[PayFinding]) -> None:
    for each in findings:
        say([each], f"Finding {each.code}: ", to_errors=True)
        if each.code in ("terms-changed", "closed-on-other-terms"):
            say(["To revalue a closed month, settle it with --revalue."], to_errors=True)


def _ask(run: MonthlyRun, accepted: list[str]) -> list[str]:
    """Up to the first that is not accepted."""
    accepted, findings = list(accepted), [each for each in run.review.findings if each.code not in accepted]
    _show(findings)
    for each in findings:
        if not agrees(f"Accept {each.code} ({each.title[0].lower()}{each.title[1:]})?"):
            break
        accepted.append(each.code)
    return accepted


def _stopped(run: MonthlyRun, stop: ClosingStopped, as_json: bool, were_shown: bool) -> int:
    _show([] if were_shown else list(run.review.findings))
    options = " ".join(f"--accept {each.code}" for each in stop.findings)
    say([stop.problems[-1], f"To accept them, add {options}"], to_errors=True)
    if as_json:
        say_json(run.data() | {"errors": [str(each) for each in stop.problems]}, [])
    return BAD_INPUT
