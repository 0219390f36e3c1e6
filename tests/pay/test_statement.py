import re
from dataclasses import replace
from html import unescape

from tests.pay.made_up import records
from tests.pay.settled_months import APRIL, april
from xlmilk.inputs.readers.lab_unit import LabUnit
from xlmilk.pay.report.settled import Settled
from xlmilk.pay.report.statement import Statements
from xlmilk.pay.rules.settle import settle


def html(settled, supplier=0):
    return Statements(settled).html(settled.settlement.accounts[supplier])


def words(settled, supplier=0):
    return " ".join(unescape(re.sub("<[^>]*>", " ", html(settled, supplier))).split())


def test_a_farmer_can_follow_the_sum():
    text = words(april())
    assert "Due to you: $185.01" in text
    assert "5–11 Apr 0.5 (6 Apr) 0.5 2 10,005 100.05 0.10 10.005" in text
    assert "12–18 Apr 0.05 (13 Apr) 0.05 1 30,001 300.01 0.35 105.0035" in text
    assert "Mar 2027 200 × 0.35 $70.00 $0.00 $70.00" in text
    # 400.06 x 0.35
    assert "would have come to $140.02: $25.01 more" in text


def test_a_penalty_is_a_deduction_and_no_result_has_no_next_category():
    assert "To be deducted: $46.66" in words(april(), 1)
    assert "No result" in words(april(), 2)
    assert "next category" not in words(april(), 2)


def test_a_statement_is_the_same_whatever_other_farms_there_are():
    alone = records([("Birch", "2027-04-06", 7_777)], [("Birch", "2027-04-05", 4.321)])
    assert html(april(), 1) == html(Settled(settle(alone, APRIL), "Creamery"))


def test_names_stay_text():
    settled = april(("<script>&", "B", "C"), "<img src=x>", categories=("<i>", "<u>", "<s>"))
    assert not re.search("<(script|img|i|u|s)[ >]", html(settled))
    assert "<script>&" in words(settled)


def test_results_and_limits_are_in_the_labs_unit():
    settled = replace(
        april(), lab_unit=LabUnit("MPN/L", 3), written=["500", "<100", "4,321", "20"].__getitem__
    )
    assert "2 over 100, up to 1,000 0.10" in words(settled)
    assert "<100 (13 Apr) 50 1" in words(settled)


def test_a_result_is_drawn_between_the_limits_of_its_category():
    page = html(april())
    clean, dirty = map(float, re.findall(r'M62 ([\d.]+)H610" stroke="#888', page))
    late, middling, good = map(float, re.findall(r'cy="([\d.]+)"', page))
    assert dirty < middling < clean < good < late


def test_a_result_just_over_a_limit_does_not_read_as_on_it():
    close = records([("Ash", "2027-04-06", 100)], [("Ash", "2027-04-05", 0.10001)])
    assert "just over 0.1 2" in words(Settled(settle(close, APRIL)))


def test_limits_are_rounded_down_as_in_the_annex_and_a_result_under_one_does_not_read_as_over():
    close = records([("Ash", "2027-04-06", 100)], [("Ash", "2027-04-05", 0.316226)], limits=(-0.5, 0.0))
    graded, limit = re.search(
        r"Apr\) (\S+) 1 .* 1 up to (\S+)", words(Settled(settle(close, APRIL)))
    ).groups()
    assert 0.316 <= float(graded) <= float(limit) <= 10**-0.5
