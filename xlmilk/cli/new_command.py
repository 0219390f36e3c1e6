"""`xlmilk new`."""

from argparse import Namespace

from xlmilk.cli.terminal import say, warn
from xlmilk.cli.wildcards import expanded
from xlmilk.errors import DONE
from xlmilk.inputs.findings import Hints
from xlmilk.inputs.text import counted, listed
from xlmilk.workflows.new import workbook as new_workbook
from xlmilk.workflows.new.keeping_quality import held_celsius


def new(arguments: Namespace) -> int:
    hints = Hints(
        arguments.count_unit,
        arguments.volume_unit,
        arguments.column,
        arguments.decimal_mark,
        arguments.date_order,
        arguments.encoding,
        held_celsius(arguments.temperature),
    )
    sources = new_workbook.Sources(
        arguments.case,
        arguments.synthetic,
        expanded(arguments.suppliers),
        expanded(arguments.lab_results),
        expanded(arguments.deliveries),
        dict(arguments.set),
        hints,
        arguments.sheet,
        arguments.book if arguments.add else None,
        expanded(arguments.keeping_quality),
        expanded(arguments.milk_received),
        arguments.defaults or "paper",
    )
    contents, warnings = new_workbook.gather(sources)
    if arguments.add:
        done = (
            f"Added {listed(new_workbook.add_inputs(arguments.book, contents), most=20)} to {arguments.book}."
        )
    else:
        new_workbook.create(arguments.book, contents)
        done = f"Made {arguments.book}."
    warn(warnings)
    filled = [f"{sheet.name}: {counted(len(table.rows), 'row')}." for sheet, table in contents.tables.items()]
    say([" ".join([done, *(filled or ["Fill in Suppliers and Settings, then solve it."])])])
    if not (arguments.defaults or arguments.add):
        say(["It has the paper's defaults. For a real plant, make it with --defaults plant."])
    return DONE
