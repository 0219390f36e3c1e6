"""The Payroll and statements button."""

import zipfile

import pytest

from tests.excel.test_settle_buttons import answering
from tests.excel.windows_engine import Dispatch
from tests.pay.plant import write_plant

BUTTON, PAYROLL = "Payroll and statements", "payroll 2027-03 closing 1.csv"


@pytest.fixture
def closed(excel, tmp_path, monkeypatch, xlmilk):
    (tmp_path / "office").mkdir()
    path = write_plant(tmp_path / "office" / "plant.xlsx")
    files = ("--csv", tmp_path / "command.csv", "--statements", tmp_path / "command")
    xlmilk("settle", path, "--month", "2027-03", "--close", *files)
    excel.open(path)
    answering(monkeypatch)
    return path


def pretend(monkeypatch, member, value):
    monkeypatch.setitem(Dispatch.stand_ins, ("Workbook", member), lambda _: value)


def save(excel, path):
    """The in-memory Excel takes the prefix r for declared at the root, where openpyxl has not put it."""
    excel.save(path)
    with zipfile.ZipFile(path) as file:
        parts = {name: file.read(name) for name in file.namelist()}
    root = b'<workbook xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships" '
    if b"xmlns:r=" not in parts["xl/workbook.xml"].partition(b"<sheets")[0]:
        parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b"<workbook ", root)
    with zipfile.ZipFile(path, "w") as file:
        for name, content in parts.items():
            file.writestr(name, content)


def pages(folder):
    return {each.name: each.read_text("utf-8").partition("<!-- xlmilk seal")[0] for each in folder.iterdir()}


@pytest.mark.slow
def test_it_writes_the_commands_files_and_owns_up_to_a_repeat(excel, closed, tmp_path):
    folder, said = closed.with_name("plant pay 2027-03"), excel.press(BUTTON)
    assert str(folder) in said and "there already" not in said
    assert (folder / PAYROLL).read_bytes() == (tmp_path / "command.csv").read_bytes()
    assert pages(folder / "statements") == pages(tmp_path / "command") != {}
    assert "there already" in excel.press(BUTTON)
    assert [each.name for each in folder.glob("*.csv")] == [PAYROLL]


@pytest.mark.slow
def test_each_closing_has_to_be_saved_and_gets_a_file_of_its_own(excel, tmp_path, monkeypatch):
    path, folder = write_plant(tmp_path / "plant.xlsx"), tmp_path / "plant pay 2027-03"
    excel.open(path)
    answering(monkeypatch, "2027-03")
    pretend(monkeypatch, "Saved", True)
    assert "No month has been closed" in excel.press(BUTTON)
    for number, to_pay in ((1, "108.50"), (2, "3.50")):
        payroll = folder / f"payroll 2027-03 closing {number}.csv"
        assert f"then press {BUTTON}" in excel.press("Close month")
        assert "has to be saved first" in excel.press(BUTTON) and not payroll.exists()
        save(excel, path)
        assert ("closed more than once" in excel.press(BUTTON)) == (number == 2)
        assert f'"Elm","2027-03",{to_pay},' in payroll.read_text("utf-8")
        excel.cell("Milk received", "C2").Value = 2000
    assert len(list(folder.glob("*.csv"))) == 2


def test_excel_is_believed_where_the_file_cannot_be_read(excel, closed, monkeypatch):
    closed.write_bytes(b"as if it had a password")
    for saved, said in ((False, "has to be saved first"), (True, "plant pay 2027-03")):
        pretend(monkeypatch, "Saved", saved)
        assert said in excel.press(BUTTON)


def test_an_open_month_or_cancelling_writes_nothing(excel, closed, monkeypatch):
    answering(monkeypatch, "2027-04")
    assert "2027-04 has no closing on Paid" in excel.press(BUTTON)
    answering(monkeypatch, False)
    assert excel.press(BUTTON) == ""
    assert list(closed.parent.glob("* pay *")) == []


@pytest.mark.slow
def test_a_workbook_on_the_web_has_to_be_saved_and_uses_documents(excel, closed, tmp_path, monkeypatch):
    payroll = tmp_path / "plant pay 2027-03" / PAYROLL
    for folder, saved in (("", True), ("https://example.invalid/Documents", False)):
        pretend(monkeypatch, "Path", folder)
        pretend(monkeypatch, "Saved", saved)
        assert "has to be saved first" in excel.press(BUTTON) and not payroll.exists()
    pretend(monkeypatch, "Saved", True)
    assert str(payroll.parent) in excel.press(BUTTON) and payroll.exists()
