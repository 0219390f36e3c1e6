"""For each of the review's codes: what it is in a few words, and what to do about it."""

from typing import NamedTuple

from xlmilk.finding import Code


class Advice(NamedTuple):
    title: str
    remedy: str = ""
    """Empty where each fact has its own."""


_REVALUE = "revalue that month, which puts it on today's terms"
ADVICE: dict[Code, Advice] = {
    "terms-changed": Advice(
        "The terms differ from the last closing's",
        "If the farms have not agreed to this, put the terms back. If it was the last closing that was wrong,"
        f" also {_REVALUE}.",
    ),
    "closed-on-other-terms": Advice(
        "The month was closed on other terms than today's", f"If its terms were a slip, {_REVALUE}."
    ),
    "month-revalued": Advice("A closed month is put on today's terms", "Check that this is what is meant."),
    "rates-out-of-scale": Advice(
        "The rates are far too large or too small",
        "See that they are in the unit of their header, and not in cents or for another weight.",
    ),
    "loads-repeated": Advice(
        "Loads are entered twice", "Delete what was pasted twice. Accept this only if they are real loads."
    ),
    "load-unusual": Advice(
        "A day's milk is unlike the farm's others",
        "Check it against the ticket, and look for a wrong digit, a subtotal or a load that is there twice.",
    ),
    "milk-unusual": Advice(
        "A farm's milk jumps, drops or is out of scale",
        "Look for another unit, for loads that were sent again, and for loads under the wrong farm.",
    ),
    "loads-missing": Advice("Loads that were due have not come", "Add them, unless no milk was collected."),
    "month-without-milk": Advice("The month has no milk", "Add its loads, or settle another month."),
    "unknown-supplier": Advice("A name is not on Suppliers", "Add it there, or correct the name."),
    "results-missing": Advice(
        "Results that were due have not come",
        "Add the lab's file, and check its dates and names. Until then the earlier results stand.",
    ),
    "no-recent-result": Advice(
        "Milk has no result", "Add the results. One that comes after the closing becomes an adjustment."
    ),
    "result-unusual": Advice(
        "Results are unlike the farm's others", "Check their unit, their dates and whose they are."
    ),
    "results-conflict": Advice(
        "One test has results that disagree",
        "They are averaged. If one corrects the other, delete the row that is wrong.",
    ),
    "results-too-old": Advice(
        "Milk is graded on very old results",
        "If they should not count, move them to another workbook. If the year is wrong, correct it.",
    ),
    "date-far-off": Advice("A date is far from the others"),
    "month-never-settled": Advice(
        "An earlier month was never closed",
        "If it was paid, put its rows back on Paid. If not, settle and close it too.",
    ),
    "month-waived": Advice("A farm's month is waived or forfeited", "Check the farm and the month."),
    "paid-rows-lost": Advice(
        "Rows of Paid are lost or doubled",
        "Restore Paid from a backup or from the payroll files, or the farms are paid wrongly again.",
    ),
    "paid-edited": Advice(
        "Paid was changed by hand",
        "Every row of Paid counts as money that the farm has had, so this closing evens it out. If the row"
        " is a"
        ' slip, undo it. If the farm is to keep it, type the reason under the header "Waived because".',
    ),
    "paid-under-other-name": Advice(
        "Milk was paid already, under another name",
        "If the farms were merged or renamed, give the rows of Paid the new name too.",
    ),
    "payment-reversed": Advice(
        "A payment is taken back", "If the farm was renamed, give it the same name on every sheet."
    ),
    "paid-before-start": Advice(
        "What was paid before Program start is taken back",
        "If it was paid under an earlier contract, move those rows to another workbook.",
    ),
    "history-lost": Advice(
        "Old loads or results are gone", "Put them back. Old loads may be removed in whole months only."
    ),
    "loads-changed": Advice("A closed month's loads have changed", "Check that this is a real correction."),
    "result-changed": Advice(
        "A closed month's results have changed", "Check that this is a real correction."
    ),
    "terms-not-recorded": Advice(
        "A month without Terms is adjusted", "Check that today's rates and rules are that month's."
    ),
    "adjustment-unexplained": Advice(
        "An adjustment has no known cause", "Compare the farm's loads and results with its last statement."
    ),
    "closed-elsewhere": Advice(
        "Another copy of the workbook has closed this month",
        "If that closing was paid, go on with the workbook that holds it, or the month is paid twice. If it"
        " was undone and never paid, accept this.",
    ),
}
