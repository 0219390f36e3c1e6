"""What a closing fixes, and the files that it sends out."""

import csv
import datetime as dt
import sys
from pathlib import Path

import pytest

import xlmilk as api
from tests import books
from tests.pay.plant import PAID_HEADER, day, schedule, sheets, write_plant
from xlmilk.cli import settle_command
from xlmilk.errors import InputError, SaveError
from xlmilk.pay.reading.workbook import read_records
from xlmilk.pay.rules.records import Month
from xlmilk.xlsx.file_book import FileBook

BOOK = Path("plant.xlsx")
MILK, LAB = sheets()["Milk_received"], sheets()["Lab_results"]
WAIVER_HEADER = [*PAID_HEADER, "Waived because"]


@pytest.fixture
def settle(xlmilk):
    write_plant(BOOK)
    return lambda month, *more, status=0: (
        xlmilk("settle", BOOK, "--month", month, "--json", *more, status=status).json
    )


def payroll(path="pay.csv"):
    return {row["Supplier"]: row for row in csv.DictReader(Path(path).read_text("utf-8-sig").splitlines())}


def statement(farm, folder="out"):
    return next(Path(folder).glob(f"* {farm}.html")).read_text("utf-8")


def codes(data):
    return [each["code"] for each in data["findings"]]


def to_pay(data):
    return [each["to_pay"] for each in data["suppliers"]]


def test_a_closing_does_not_overwrite_a_workbook_that_was_edited_meanwhile(settle):
    march = api.settle(BOOK, "2027-03")
    books.edit(BOOK, lambda book: book["Milk received"].append([day(5), "Elm", 77]))
    edited = BOOK.read_bytes()
    with pytest.raises(SaveError, match="changed while"):
        march.save(close=True, csv="pay.csv")
    assert BOOK.read_bytes() == edited and not march.closed and not Path("pay.csv").exists()


def test_the_payroll_keeps_on_trial_and_already_paid_apart(settle):
    write_plant(BOOK, {"Trial until": day(9)}, Paid=[PAID_HEADER, ["2027-03", "Elm", 3]])
    settle("2027-03", "--close", "--csv", "pay.csv")
    elm = payroll()["Elm"]
    assert list(elm.values())[:9] == [
        "Elm",
        "2027-03",
        "70.50",
        "$",
        "108.50",
        "35.00",
        "3.00",
        "0.00",
        "0.00",
    ]
    assert list(elm)[4:8] == ["Month's milk", "Less on trial", "Less already paid", "Plus adjustment"]


def test_terms_keep_the_trial_date(settle):
    write_plant(BOOK, {"Trial until": day(9)})
    settle("2027-03", "--close")
    books.edit(BOOK, lambda book: book["Settings"].delete_rows(3))
    assert read_records(FileBook.open(BOOK)).records.terms_of(Month(2027, 3)).trial_until == dt.date(
        2027, 3, 10
    )
    assert to_pay(settle("2027-04", "--close", "--strict")) == [105, -180]


def test_the_limit_of_a_non_detect_is_fixed_at_closing(settle):
    lab = [[name, date, "ND" if name == "Elm" else 4.37] for name, date, _ in LAB[1:]]
    write_plant(BOOK, Lab_results=[LAB[0], *lab, ["Oak", day(-20), 0.02]])
    assert to_pay(settle("2027-03", "--close")) == [108.5, -186]
    books.edit(BOOK, lambda book: book["Lab results"].append(["Oak", day(-9), "<3"]))
    assert to_pay(settle("2027-04")) == [105, -180]

    def type_the_limit(book):
        book["Lab results"]["C2"] = "<3"

    books.edit(BOOK, type_the_limit)
    assert settle("2027-04")["suppliers"][0]["adjustments"] == {"2027-03": 7 * (-6 - 3.5)}


def test_a_new_package_size_moves_no_closed_month(settle):
    lab = [["Supplier", "Date", "Spore count (MPN/package)"], *([*row[:2], row[2] * 1900] for row in LAB[1:])]
    write_plant(BOOK, Lab_results=lab)
    settle("2027-03", "--close")
    books.edit(BOOK, lambda book: book["Settings"].append(["Package size", 200]))
    assert [each["adjustment"] for each in settle("2027-04")["suppliers"]] == [0, 0]


@pytest.mark.parametrize("beforehand", [True, False])
@pytest.mark.slow
def test_a_waiver_stands_and_is_on_the_statement(settle, beforehand):
    waiver = ["2027-03", "Oak", None, "Our sampler <was> dirty"]
    write_plant(BOOK, Paid=[WAIVER_HEADER, *([waiver] if beforehand else [])])
    march = settle("2027-03", "--close", "--csv", "pay.csv", "--statements", "out")
    assert to_pay(march) == [108.5, 0 if beforehand else -186] and not march["never_settled"]
    assert payroll()["Oak"]["Less waived"] == ("-186.00" if beforehand else "0.00")
    if not beforehand:
        books.edit(BOOK, lambda book: book["Paid"].append(waiver))
    april = settle("2027-04", "--close", "--statements", "out" if not beforehand else "april")
    assert to_pay(april) == [105, -180 if beforehand else 6]
    assert codes(march if beforehand else april) == ["month-waived"]
    page = Path("out", f"2027-0{3 if beforehand else 4} Oak.html").read_text("utf-8")
    assert "The penalty is waived: Our sampler &lt;was&gt; dirty." in page
    assert settle("2027-05")["total"] == 0


@pytest.mark.parametrize(
    ("farm", "reason", "cell"), [("Oka", "Agreed", "B2"), ("Oak", "No", "D2"), ("Oak", "-", "D2")]
)
def test_a_waiver_for_no_supplier_or_no_reason_is_refused(settle, farm, reason, cell):
    write_plant(BOOK, Paid=[WAIVER_HEADER, ["2027-03", farm, None, reason]])
    assert settle("2027-03", status=2)["errors"][0].startswith(f"Paid!{cell}")


def test_a_waiver_for_a_month_without_milk_is_a_finding(settle):
    write_plant(BOOK, Paid=[WAIVER_HEADER, ["2026-03", "Oak", None, "Agreed"]])
    assert codes(settle("2027-03")) == ["month-waived"]


def test_a_drafts_files_can_not_be_taken_for_a_closings(settle):
    files = ("--csv", "pay.csv", "--statements", "out")
    settle("2027-03", *files)
    assert "DRAFT" in payroll()["Elm"]["Closing"] and "DRAFT" in statement("Elm")
    identity = settle("2027-03", "--close", "--strict", *files)["closing"]["id"]
    assert [payroll()["Elm"][each] for each in ("Closing", "Closing ID")] == ["No. 1, 2027-03", identity]
    assert identity in statement("Elm") and "DRAFT" not in statement("Elm")
    assert identity in books.sheet_text(BOOK, "Paid") and not list(Path().glob("*kept*"))


@pytest.mark.parametrize("files", [("--csv", "pay.csv"), ("--statements", "out")])
def test_a_closing_from_another_copy_is_noticed(settle, files):
    before = BOOK.read_bytes()
    first = settle("2027-03", "--close", *files)["closing"]["id"]
    BOOK.write_bytes(before)
    assert codes(settle("2027-03", "--close", "--strict", *files, status=2)) == ["closed-elsewhere"]
    settle("2027-03", "--close", *files, status=2)
    assert settle("2027-03", "--close", "-o", "copy.xlsx", *files)["closing"]["id"] != first
    assert "--csv" not in files or payroll("pay (kept 1).csv")["Elm"]["Closing ID"] == first


def test_a_late_result_is_checked_like_any_other(settle):
    write_plant(BOOK, Lab_results=[row for row in LAB if row[:2] != ["Elm", day(14)]])
    settle("2027-03", "--close")
    books.edit(BOOK, lambda book: book["Lab results"].append(["Elm", day(14), 21]))
    assert codes(settle("2027-04")) == ["result-unusual"]


def test_a_farms_last_days_are_missed_once_its_loads_go_on(settle):
    gap = [row for row in MILK if not (row[1] == "Elm" and day(29) <= row[0] <= day(30))]
    write_plant(BOOK, Milk_received=[row for row in gap if row is MILK[0] or row[0] <= day(30)])
    assert codes(settle("2027-03", "--close")) == []
    books.edit(BOOK, lambda book: [book["Milk received"].append(row) for row in MILK[63:]])
    assert codes(settle("2027-04")) == ["loads-missing"]


def test_a_first_month_is_checked_against_suppliers(settle):
    write_plant(BOOK, Milk_received=[["Date", "Supplier", "Volume (cwt)"], *MILK[1:]])
    assert codes(settle("2027-03")) == ["milk-unusual"]


def test_a_late_result_is_no_finding_and_a_changed_one_is(settle):
    write_plant(BOOK, Lab_results=[row for row in LAB if row[:2] != ["Elm", day(14)]])
    settle("2027-03", "--close")
    books.edit(BOOK, lambda book: book["Lab results"].append(["Elm", day(14), 0.5]))
    late = settle("2027-04")
    assert codes(late) == [] and late["suppliers"][0]["causes"] == {
        "2027-03": "the result of 2027-03-15 came late"
    }
    books.edit(BOOK, lambda book: book["Lab results"].cell(2, 3, 0.5))
    assert codes(settle("2027-04")) == ["result-changed"]


def test_an_adjustment_whose_row_is_lost_is_not_paid_again(settle):
    write_plant(BOOK, Lab_results=[row for row in LAB if row[:2] != ["Elm", day(14)]])
    settle("2027-03", "--close")
    books.edit(BOOK, lambda book: book["Lab results"].append(["Elm", day(14), 0.5]))
    settle("2027-04", "--close")
    books.edit(BOOK, lambda book: book["Paid"].delete_rows(9))
    assert "paid-rows-lost" in codes(settle("2027-05", "--close", status=2))


def test_a_lasting_doubt_is_accepted_once(settle):
    write_plant(BOOK, Milk_received=[MILK[0], *([*row[:2], "1,000"] for row in MILK[1:])])
    assert codes(settle("2027-03", "--close", status=2)) == ["number-as-text"]
    settle("2027-03", "--close", "--accept", "number-as-text")
    assert settle("2027-04", "--close", "--strict")["total"] == -75


def test_a_code_that_is_none_is_refused(settle):
    assert (
        '"terms-changed"?' in settle("2027-03", "--close", "--accept", "term-changed", status=2)["errors"][0]
    )


@pytest.mark.parametrize(("answer", "status"), [("y", 0), ("", 2)])
def test_a_person_at_a_terminal_is_asked(settle, xlmilk, monkeypatch, answer, status):
    settle("2027-03", "--close")
    books.edit(BOOK, lambda book: book["Categories"].cell(2, 3, 0.4))
    monkeypatch.setattr(settle_command, "is_attended", lambda: True)
    monkeypatch.setattr("builtins.input", lambda question: print(question, file=sys.stderr) or answer)
    assert (
        "Accept terms-changed" in xlmilk("settle", BOOK, "--month", "2027-04", "--close", status=status).err
    )
    assert ("accepted terms-changed" in books.sheet_text(BOOK, "Paid")) == (status == 0)


def test_the_api_closes_and_can_be_asked_again_for_its_files(settle, monkeypatch):
    march = api.settle(BOOK, "2027-03")
    with monkeypatch.context() as patch, pytest.raises(SaveError):
        patch.setattr("xlmilk.pay.month_end.pay_files.save_all", _full)
        march.save(close=True, csv="pay.csv", statements="out")
    assert march.closed and march.to_dict()["closed"]
    march.save(close=True, csv="pay.csv", statements="out")
    assert payroll()["Elm"]["To pay"] == "108.50" and len(books.sheet_rows(BOOK, "Paid")) == 6


def _full(*_):
    raise SaveError("The disk is full.")


def test_the_api_stops_as_the_command_does(settle):
    april = api.settle(BOOK, "2027-04")
    with pytest.raises(InputError, match="month-never-settled"):
        april.save(close=True, strict=True)
    april.save(close=True, strict=True, accept=[each["code"] for each in april.findings])
    assert april.closed


@pytest.mark.parametrize(
    ("rows", "pounds"),
    [
        ([[day(3), "Elm", -1000]], 30_000),
        ([[day(3), "Elm", -250]], 30_750),
        ([[day(3), "Elm", 1234], [day(35), "Elm", -1234]], 31_000),
    ],
)
def test_a_reversal_is_taken_off_the_load_that_it_reverses(settle, rows, pounds):
    write_plant(BOOK, Milk_received=[*MILK, *rows])
    assert [settle(month)["suppliers"][0]["volume"] for month in ("2027-03", "2027-04")] == [
        pounds / 100,
        300,
    ]


@pytest.mark.parametrize("row", [[day(3), "Elm", -5000], [day(70), "Elm", -1000]])
def test_a_reversal_of_no_one_load_is_refused(settle, row):
    write_plant(BOOK, Milk_received=[*MILK, row])
    assert settle("2027-03", status=2)["errors"][0].startswith("Milk received!C124")


def test_one_months_half_converted_dates_are_refused_among_sound_ones(settle):
    march = [[name, dt.date.fromisoformat(date), count] for name, date, count in LAB[1:11]]
    april = [["Elm", dt.date(2027, 5, 4), 4], ["Elm", dt.date(2027, 12, 4), 4], ["Elm", "19/04/2027", 4]]
    write_plant(BOOK, Lab_results=[LAB[0], *march, *april])
    assert settle("2027-04", status=2)["errors"][0].startswith("Lab results!B14")


def test_an_import_keeps_dates_that_can_be_read_two_ways_as_written(xlmilk):
    Path("lab.csv").write_text("Farm,Date,Spore count (MPN/mL)\nElm,06/04/2027,4\n", "utf-8")
    xlmilk("new", BOOK, "--lab-results", "lab.csv")
    assert books.sheet_rows(BOOK, "Lab results")[-1][1] == "06/04/2027"


def test_no_planning_input_stops_a_settlement(settle):
    settings = {"Daily budget": "tbd", "Exchange rate": "ask", "Confidence": 900, "Daily budgt": 4}
    write_plant(BOOK, settings, Suppliers=[["Supplier", "Volume (lb/day)"], ["Elm", "lots"], ["Oak", -4]])
    assert settle("2027-03", "--close", "--strict")["total"] == -77.5


def test_a_misspelled_pay_rule_is_refused(settle):
    write_plant(BOOK, {"Tests averagd": 4})
    assert "Tests averaged" in settle("2027-03", status=2)["errors"][0]


def test_a_first_schedule_in_cents_stops_a_script(settle):
    write_plant(BOOK, Categories=schedule((35, 10, -60)))
    assert codes(settle("2027-03", "--close", status=2)) == ["rates-out-of-scale"]
