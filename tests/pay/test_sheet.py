import datetime as dt
from dataclasses import replace

import pytest

from tests.pay.made_up import closed
from tests.pay.settled_months import APRIL, april
from xlmilk.errors import Message
from xlmilk.pay.report.sheet import settlement_page
from xlmilk.pay.review.findings import Fact, gathered
from xlmilk.pay.review.month import Review
from xlmilk.pay.rules.settle import settle
from xlmilk.units import DOLLAR


def rows(settled):
    found = {}
    for (row, _), cell in sorted(settlement_page(settled).cells.items()):
        found.setdefault(row, []).append(cell.value)
    return list(found.values())


def row(settled, label):
    return next(each[1:] for each in rows(settled) if each[0] == label)


def test_a_supplier_has_a_row_for_the_month_each_period_and_each_corrected_month():
    month, corrected, *periods = (each[1:] for each in rows(april()) if each[0] == "Ash")
    assert month == [400.06, "2, 1", pytest.approx(115.0085 / 400.06), 115.01, 0, 0, 70, 185.01]
    assert corrected == ["Mar 2027", 70, 0, 70, ""]
    assert periods == [
        ["5–11 Apr", "0.5", "0.5", "2", 100.05, 0.1, 10.005],
        ["12–18 Apr", "0.05", "0.05", "1", 300.01, 0.35, 105.0035],
    ]


def test_the_categories_add_up_to_the_suppliers_through_the_rounding():
    settled = april()
    assert [row(settled, name)[3] for name in "123"] == [105.0, 10.01, -46.66]
    assert row(settled, "Total by category") == [533.33, "", "", 68.35, 4]
    assert row(settled, "Difference") == [0, "", "", 0, 0]
    assert row(settled, "Total")[-1] == 138.35


def test_a_supplier_that_was_left_out_shows_as_a_difference():
    settled = april()
    short = replace(settled.settlement, accounts=settled.settlement.accounts[:2])
    assert row(replace(settled, settlement=short), "Difference") == [-55.5, "", "", 0, -1]


def test_the_trial_is_shown_and_not_paid():
    settled = april(trial_until=dt.date(2027, 4, 7))
    assert row(settled, "Ash")[3:] == [115.01, 10.01, 0, 0, 105.0]
    assert "the trial runs until 7 April 2027" in rows(settled)[1][0]
    assert ["Ash", "5–7 Apr, trial"] in [each[:2] for each in rows(settled)]


def test_a_month_that_was_closed_has_nothing_more_to_pay():
    draft = april()
    again = replace(draft, settlement=settle(closed(draft.settlement), APRIL))
    assert "draft" in rows(draft)[1][0]
    assert "$68.35 is already on Paid" in rows(again)[1][0]
    assert row(again, "Ash")[3:] == [115.01, 0, 115.01, 0, 0]


def test_findings_stand_above_the_figures_and_notes_below():
    facts = [
        Fact("loads-missing", Message(f"Gap {number}."), (f"Farm {number}",), 100) for number in range(25)
    ]
    note = Fact("failed-test", Message("A test failed."), is_note=True)
    review = Review(tuple(gathered(facts, DOLLAR)), tuple(gathered([note], DOLLAR)))
    firsts = [each[0] for each in rows(replace(april(), review=review))]
    finding = str(review.findings[0])
    assert firsts.index(finding) < firsts.index("By supplier") < firsts.index("A test failed.")
    assert all(part in finding for part in ("Gap 5.", "19 more", '"Farm 24"', "$25.00"))


def test_the_periods_header_is_printed_on_each_of_their_pages():
    page = settlement_page(april())
    assert [page.cells[page.repeated_row, at].value for at in (0, 1)] == ["Supplier", "Days"]
