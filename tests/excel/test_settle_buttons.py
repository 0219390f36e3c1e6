"""The Settle month and Close month buttons."""

import pytest

from tests.excel.windows_engine import Dispatch
from tests.pay.plant import PAID_HEADER, write_plant
from xlmilk.pay.reading.workbook import read_records


def answering(monkeypatch, answer=None):
    """None takes the month that is offered. Findings are accepted."""

    def box(prompt, title, offered):
        return "yes" if prompt.startswith("Finding") else offered if answer is None else answer

    monkeypatch.setitem(Dispatch.stand_ins, ("Application", "InputBox"), lambda _: box)


def paid(excel):
    months = read_records(excel.gathered()).records.paid
    return {str(month): sum(cents.values()) for month, cents in months.items()}


@pytest.mark.slow
@pytest.mark.parametrize(
    "sheet",
    [None, [PAID_HEADER], *([["Month", "Supplier", f"Amount ({unit})"]] for unit in ("cents", "EUR"))],
)
def test_a_month_is_settled_and_then_closed_once(excel, tmp_path, monkeypatch, sheet):
    excel.open(write_plant(tmp_path / "plant.xlsx", Paid=sheet))
    answering(monkeypatch)
    assert "March 2027: -$77.50 to pay" in excel.press("Settle month") and paid(excel) == {}
    assert "The month is closed" in excel.press("Close month")
    assert "April 2027" in excel.press("Settle month")
    answering(monkeypatch, "2027-03")
    assert "nothing more is due" in excel.press("Close month")
    assert paid(excel) == {"2027-03": -7750} and read_records(excel.gathered()).records.closed_terms


@pytest.mark.slow
def test_the_message_ends_with_trackings_headline(excel, tmp_path, monkeypatch):
    excel.open(write_plant(tmp_path / "plant.xlsx"))
    answering(monkeypatch)
    last = excel.press("Settle month").rpartition("\n\n")[2]
    texts = [cells[0] for cells in excel.gathered().grid("Tracking").rows.values() if cells[0]]
    assert last.startswith(texts[2]) and "To pay" not in last


def test_cancelling_writes_nothing(excel, tmp_path, monkeypatch):
    excel.open(write_plant(tmp_path / "plant.xlsx"))
    answering(monkeypatch, False)
    assert excel.press("Close month") == "" and "Settlement" not in excel.gathered().sheet_names


@pytest.mark.slow
def test_a_finding_is_accepted_by_typing_yes_and_a_month_is_revalued(excel, tmp_path, monkeypatch):
    excel.open(write_plant(tmp_path / "plant.xlsx"))
    asked, answers = [], ["2027-04", "no", "2027-04", "Yes", "2027-04", "yes", "yes", "yes"]
    box = lambda _: lambda prompt, title, offered: asked.append(prompt) or answers.pop(0)  # noqa: E731
    monkeypatch.setitem(Dispatch.stand_ins, ("Application", "InputBox"), box)
    assert "This is a draft" in excel.press("Close month") and paid(excel) == {}
    assert "$294.50 is at stake" in asked[1] and len(asked[1]) <= 255
    assert "The month is closed" in excel.press("Close month") and paid(excel) == {"2027-04": -7500}
    assert "accepted month-never-settled" in str(excel.gathered().grid("Paid").rows)
    excel.cell("Categories", "C2").Value = 0.45
    assert "The month is closed" in excel.press("Close month") and paid(excel) == {"2027-04": -4500}
