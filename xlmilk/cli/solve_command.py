"""`xlmilk solve` and `xlmilk analyze`."""

from argparse import Namespace

from xlmilk.analysis import solution
from xlmilk.cli.terminal import progress_bars, say, say_json, warn
from xlmilk.inputs.text import counted
from xlmilk.report.as_json import solution_data
from xlmilk.workflows.solve_file import solve_file


def solve(arguments: Namespace) -> int:
    return _run(
        arguments,
        solution.Method(arguments.formulation, arguments.solver, arguments.time_limit, arguments.export_lp),
        analyze=False,
    )


def analyze(arguments: Namespace) -> int:
    return _run(arguments, solution.Method(), analyze=True)


def _run(arguments: Namespace, method: solution.Method, analyze: bool) -> int:
    destination = None if arguments.dry_run else arguments.out or arguments.book
    with progress_bars(quiet_seconds=0 if arguments.json else 20) as progress:
        run, notices = solve_file(arguments.book, destination, dict(arguments.set), method, analyze, progress)
    if arguments.json:
        say_json(solution_data(run.solution, run.review), notices)
        return run.exit_status
    lines = run.headlines()
    slips = [each for each in run.solution.warnings if each.may_be_slip]
    warn([*(each for each in slips if not any(str(each) in line for line in lines)), *notices])
    ending = (
        "Dry run: no workbook was changed." if arguments.dry_run else f"The results are in {destination}."
    )
    if others := len(run.solution.warnings) - len(slips):
        ending += f" {'--json' if arguments.dry_run else 'Checks'} lists {counted(others, 'warning')}."
    say([*lines, ending])
    return run.exit_status
