"""`xlmilk settle`."""

from argparse import Namespace

from xlmilk.cli.terminal import say, say_json, warn
from xlmilk.errors import DONE
from xlmilk.pay.month_end.run import MonthlyRun, month_named
from xlmilk.pay.month_end.saving import write_month
from xlmilk.pay.reading.workbook import read_records
from xlmilk.tracking.words import headline
from xlmilk.xlsx.file_book import FileBook


def settle(arguments: Namespace) -> int:
    month, book = month_named(arguments.month), FileBook.open(arguments.book)
    run = MonthlyRun.of(book, read_records(book), month, arguments.close and not arguments.dry_run)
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
        say_json(run.data(), notices)
    else:
        warn([*run.warnings, *notices])
        say([*run.headlines(), *headline(run.tracking, run.reading.units), *written])
    return DONE
