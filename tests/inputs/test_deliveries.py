"""Deliveries as a calendar, and loads without a count."""

import datetime as dt
import random

import numpy as np
import pytest

from tests import books

HEADER = books.DELIVERIES_HEADER
FARMS = [["Supplier", "Volume (lb/day)"], ["A", 20000], ["B", 10000]]


def date(day):
    return (dt.date(2026, 3, 1) + dt.timedelta(day)).isoformat()


def loads(days, times=1, wobble=0):
    return [
        [date(day), name, pounds * times + wobble * day, count]
        for day in days
        for name, pounds, count in (("A", 20000, 0.2), ("B", 10000, 1.3))
    ]


def read(rows, farms=None):
    return books.study(Suppliers=farms, Deliveries=[HEADER, *rows])


def warned(code, rows, farms=None):
    return books.said(read(rows, farms), code)


def pounds_a_day(study):
    return study.problem.cwt_per_day * 100


def twice(rows):
    return sorted(rows * 2)


CLEAN = loads(range(14))
TANKERS = twice(loads(range(28), 0.5))
ORDINARY = {
    "daily": CLEAN,
    "every other day": loads(range(0, 28, 2), 2),
    "every third day": loads(range(0, 28, 3), 3),
    "weekdays": loads([day for day in range(28) if day % 7 < 5], 1.4),
    "two equal loads a day": TANKERS,
    "equal loads, shuffled": random.Random(1).sample(TANKERS, len(TANKERS)),
    "one or two tankers": sorted(loads(range(28), 2 / 3) + loads(range(0, 28, 2), 2 / 3)),
    "newest first": CLEAN[::-1],
    "by supplier": sorted(TANKERS, key=lambda row: row[1]),
    "a seasonal herd": [row for row in loads(range(365)) if row[1] == "A" or row[0] < date(200)],
    "a dry spell": [row for row in loads(range(365)) if row[1] == "A" or not date(90) < row[0] < date(180)],
    "a long weekend": loads([*range(21), *range(25, 56)]),
}


@pytest.mark.parametrize("farms", [None, FARMS])
@pytest.mark.parametrize("plant", ORDINARY)
def test_an_ordinary_plant_gets_no_warning(plant, farms):
    assert read(ORDINARY[plant], farms).warnings == ()


def test_a_shutdown_looks_like_a_forgotten_file_and_gets_that_warning_alone():
    (warning,) = read(loads([*range(21), *range(35, 56)]), FARMS).warnings
    assert warning.code == "days-without-milk" and "14 days" in warning.text


def test_an_occasional_load_is_no_total():
    assert read(loads(range(60)) + [[date(day), "C", 15000, 0.3] for day in (3, 14, 50)]).warnings == ()


@pytest.mark.parametrize(
    ("rows", "first", "last"),
    [
        (CLEAN + CLEAN[14:], 30, 43),
        (CLEAN + CLEAN, 30, 57),
        (CLEAN + CLEAN[:1], 30, 30),
        (CLEAN + CLEAN[-1:], 30, 30),
        (CLEAN[:5] + CLEAN[4:], 7, 7),
        (TANKERS + TANKERS[-28:], 114, 141),
        (CLEAN + [[*row[:3], 0.5] for row in CLEAN[:4]], 30, 33),
    ],
)
def test_repeated_rows_are_named_and_deleting_them_mends_it(rows, first, last):
    named = f"row {first} " if first == last else f"rows {first} to {last} "
    assert f"in {named}" in warned("loads-repeated", rows)
    mended = read(rows[: first - 2] + rows[last - 1 :])
    assert (pounds_a_day(mended), mended.warnings) == (pytest.approx(30000), ())


def test_repeats_are_found_after_sorting():
    assert "rows 17, 19, 21" in warned("loads-repeated", sorted(CLEAN + CLEAN[14:]))
    assert "in 28 loads" in warned("loads-repeated", twice(loads(range(14), wobble=10)))
    assert warned("milk-disagrees", twice(CLEAN), FARMS)


def test_real_loads_can_be_added_up():
    assert "in one row" in warned("loads-repeated", CLEAN + CLEAN[-1:])
    assert read([*CLEAN[:-1], [date(13), "B", 20000, 1.3]]).warnings == ()


@pytest.mark.parametrize("stray", ["2026-05-14", "2026-04-14", "2026-03-24", "2026-02-14", "2025-03-14"])
def test_a_stray_date_is_named(stray):
    found = warned("date-far-off", [*CLEAN[:-1], [stray, *CLEAN[-1][1:]]])
    assert f'Deliveries!A29: date is "{stray}"' in found


def test_stray_dates_at_both_ends_and_a_stray_week():
    rows = [["2026-01-01", *CLEAN[0][1:]], *CLEAN[1:-1], ["2026-04-14", *CLEAN[-1][1:]]]
    found = warned("date-far-off", rows)
    assert "Deliveries!A2:" in found and "row 29" in found
    assert " 31 days" in warned("days-without-milk", loads([*range(7), *range(38, 45)]))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (loads([0, 31, 61], 30), "of A and B are a month apart"),
        (loads([0, 31], 30), "a month apart"),
        (loads(range(0, 70, 7), 7), "a week apart"),
        (loads([0, 15, 31, 46], 15), "15 days apart"),
        (loads([0], 30), "no other date"),
        (loads(range(62)) + [[date(day), "C", 90000, 1] for day in (0, 31)], "of C are a month"),
    ],
)
def test_totals_posing_as_loads(rows, message):
    assert message in warned("loads-far-apart", rows)


def test_disagreement_with_suppliers():
    assert "A (5,000 lb a day here, 20,000 there)" in warned("milk-disagrees", loads([0, 7]), FARMS)
    assert "B (10,000 lb a day here, 0 there)" in warned("milk-disagrees", CLEAN, [*FARMS[:2], ["B", 0]])
    assert "of A (" in warned("milk-disagrees", CLEAN, [["Supplier", "Cows"], ["A", 30], ["B", 200]])
    assert "of B (" in warned(
        "milk-disagrees", [row for row in loads(range(70)) if row[1] == "A" or row[0] < date(7)], FARMS
    )


def weekly(counts, days=21):
    return [[date(day), "A", 1000, counts.get(day)] for day in range(days)]


def silo_counts(study):
    return study.problem.horizon.spores / study.problem.horizon.packages / 1900


def test_untested_loads_keep_their_milk_and_the_mean_of_the_counts():
    study = read(weekly({0: 0.1, 7: 9, 14: 0.2}))
    assert pounds_a_day(study) == pytest.approx(1000)
    assert silo_counts(study) == pytest.approx([0.1] * 7 + [9] * 7 + [0.2] * 7)
    assert "18 of the 21 loads" in books.said(study, "load-untested")


@pytest.mark.parametrize("seed", range(5))
def test_only_a_load_with_a_count_is_the_weeks_test(seed):
    rows = weekly({3: 0.1, 13: 2})
    rows[8].append("Yes")
    study = books.study({"Random seed": seed}, Suppliers=None, Deliveries=[HEADER, *rows])
    assert 10**study.problem.horizon.test_level / 1900 == pytest.approx([0.1, 2, 2])
    assert "In 1 week" in books.said(study, "load-untested")
    assert "Deliveries!E10: Tested" in books.said(study, "has-no-effect")
    assert "row 10" in books.said(study, "has-no-effect")


def test_a_count_is_never_taken_from_another_supplier_or_by_row_order():
    rows = weekly({0: 0.1}, 7) + [[date(day), "B", 3000, 1 if day == 5 else None] for day in range(7)]
    for order in (rows, rows[::-1]):
        assert silo_counts(read(order)) == pytest.approx(np.full(7, (0.1 + 3) / 4))


def test_a_failed_test_keeps_its_milk():
    rows = [
        [date(0), "A", 1000, 2],
        [date(1), "A", 1000, "lab error"],
        [date(2), "A", 1000, 0, None, "lab error"],
    ]
    study = books.study(Suppliers=None, Deliveries=[[*HEADER, "Remark"], *rows])
    assert silo_counts(study) == pytest.approx([2, 2, 2])
    assert "rows 3 to 4" in books.said(study, "failed-test")


def test_a_supplier_without_any_count_needs_only_one():
    assert "Keep its rows" in books.problems(Suppliers=None, Deliveries=[HEADER, *weekly({})])
    assert pounds_a_day(read(weekly({9: 0.3}))) == pytest.approx(1000)


def test_a_load_without_milk_is_listed():
    assert "row 30" in warned("no-milk", [*CLEAN, [date(3), "A", 0, 5]])
