import csv
import re
from dataclasses import replace
from pathlib import Path

import pytest

from tests.pay.made_up import closed
from tests.pay.settled_months import APRIL, MARCH, april
from xlmilk.errors import SaveError
from xlmilk.pay.month_end.pay_files import statement_paths, write_payroll, write_statements
from xlmilk.pay.rules.settle import settle

BOOK = Path("plant.xlsx")


def names(folder):
    return sorted(each.name for each in folder.iterdir())


def test_the_payroll_has_exact_decimals_and_names_as_text(tmp_path):
    write_payroll(tmp_path / "pay.csv", april(("007", "=1+1", 'Ö, "K"')), BOOK, b"")
    lines = (tmp_path / "pay.csv").read_text("utf-8-sig").splitlines()
    assert lines[1] == '"007","2027-04",185.01,"$",115.01,0.00,0.00,70.00,0.00,"DRAFT: do not pay",""'
    found = [(each["Supplier"], each["To pay"]) for each in csv.DictReader(lines)]
    assert found[1:] == [("'=1+1", "-46.66"), ('Ö, "K"', "0.00")]


def test_a_payroll_that_was_closed_is_not_lost_to_the_empty_one_after_it(tmp_path):
    path, draft = tmp_path / "pay.csv", april()
    write_payroll(path, april(("Ash", "Birch", "Cedra")), BOOK, b"1")
    assert write_payroll(path, draft, BOOK, b"2") == []
    paid = path.read_bytes()
    assert write_payroll(path, replace(draft, settlement=settle(closed(draft.settlement), APRIL)), BOOK, b"3")
    assert (tmp_path / "pay (kept 1).csv").read_bytes() == paid


@pytest.mark.parametrize("plant", ["", "A/S: Nord", "é" * 300])
def test_file_names_are_safe_and_distinct(plant):
    farms = ["CON", "nul.txt", "..", "../up", "C:\\x", "a/b", "a\\b", "a b", "Elm", "ELM", "Elm.", "\u202e\n"]
    farms += ["é", "e\u0301", "牛" * 200, "牛" * 201, "x" * 300, "\ud800"]
    for folder in (Path("out"), Path("d" * 215)):
        paths = statement_paths(folder, "2027-04", plant, farms)
        assert len({each.name.upper() for each in paths}) == len(farms)
        for path in paths:
            assert path.parent == folder
            assert re.fullmatch(r'2027-04 [^<>:"/\\|?*\0-\x1f]*\.html', path.name)
            assert len(str(path)) < 260
            assert len(path.name.encode()) < 256


def test_a_rerun_replaces_its_own_statements_and_leaves_no_clutter(tmp_path):
    write_statements(tmp_path, april(("Ash", "Birch", "Cedra")), BOOK, b"1")
    assert write_statements(tmp_path, april(tests_averaged=2), Path("copy.xlsx"), b"2") == []
    assert names(tmp_path) == [f"2027-04 {farm} (Creamery).html" for farm in ("Ash", "Birch", "Cedar")]
    assert "geometric mean" in (tmp_path / names(tmp_path)[0]).read_text("utf-8")


def test_another_month_another_plant_and_an_edit_are_all_kept(tmp_path):
    settled = april(plant="")
    write_statements(tmp_path, settled, BOOK, b"1")
    write_statements(
        tmp_path, replace(settled, settlement=settle(settled.settlement.records, MARCH)), BOOK, b"1"
    )
    write_statements(tmp_path, april(), Path("named.xlsx"), b"2")
    assert len(names(tmp_path)) == 7
    edited = tmp_path / "2027-04 Ash.html"
    edited.write_bytes(edited.read_bytes().replace(b"Due to you", b"Dear Ash"))
    assert len(write_statements(tmp_path, settled, BOOK, b"3")) == 1
    assert b"Dear Ash" in (tmp_path / "2027-04 Ash (kept 1).html").read_bytes()
    assert len(write_statements(tmp_path, settled, Path("unnamed.xlsx"), b"4")) == 3


def test_a_file_in_place_of_the_folder_is_refused(tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(SaveError, match="is a file"):
        write_statements(tmp_path / "out" / "april", april(), BOOK, b"")
