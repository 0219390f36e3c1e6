"""A 0 or ND is read as if the limit of its method had been typed."""

import pytest

from tests import books

PLATE = [0, 0, 0.5, 0, 1, 0, 2.5, 0, 1.5, 4, 0.5]
TUBES = [0, 0.02, 0.13, 0.05, 0, 0.33]


def lab(unit, **counts):
    return [
        ["Supplier", "Date", f"Spore count ({unit})"],
        *(
            [name, f"2026-01-{day:02}", count]
            for name, theirs in counts.items()
            for day, count in enumerate(theirs, start=1)
        ),
    ]


def typed(counts, limit):
    return [count or f"<{limit}" for count in counts]


def fits(rows):
    suppliers = books.study(Suppliers=books.UNGRADED, Lab_results=rows).suppliers
    return [figure for each in suppliers for figure in (each.fit.mean, each.fit.sd)]


def warned(code, rows):
    return books.said(books.study(Lab_results=rows), code)


@pytest.mark.parametrize(
    ("unit", "counts", "limit"),
    [
        ("CFU/mL", PLATE, 0.5),
        ("MPN/mL", PLATE, 0.5),
        ("CFU/L", [1000 * count for count in PLATE], 500),
        ("CFU/mL", [0, 0, 10, 30, 20], 10),
        ("CFU/mL", [0, 1, 1.5, 4], 0.5),
        ("CFU/mL", [0, 0.1, 0.7], 0.1),
        ("CFU/mL", [0, 0.5, 0.53, 1.58], 0.5),
        ("CFU/mL", [0, 0, 0], 0.5),
        ("MPN/mL", [0, 0.3, 0.36, 0.92, 2.3, 0.74], 0.3),
        ("MPN/mL", TUBES, 0.02),
        ("MPN/mL", [0, 0.13, 0.79], 0.02),
    ],
)
def test_the_limit_is_that_of_the_method(unit, counts, limit):
    bounded = lab(unit, Ash=typed(counts, limit))
    assert fits(lab(unit, Ash=counts)) == pytest.approx(fits(bounded))
    assert fits(lab(unit, Ash=[count or "ND" for count in counts])) == pytest.approx(fits(bounded))
    assert ("0 or ND" in warned("limit-in-doubt", lab(unit, Ash=counts))) == (counts != TUBES)
    assert not warned("limit-in-doubt", bounded)


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ({"Ash": TUBES, "Birch": PLATE}, {"Ash": typed(TUBES, 0.02), "Birch": typed(PLATE, 0.5)}),
        ({"Ash": typed(TUBES, 0.02), "Birch": PLATE}, {"Birch": typed(PLATE, 0.5)}),
        ({"Ash": TUBES, "Birch": typed(PLATE, 0.5)}, {"Ash": typed(TUBES, 0.02)}),
        ({"Ash": [*TUBES, *PLATE]}, {"Ash": [*typed(TUBES, 0.02), *typed(PLATE, 0.5)]}),
        ({"Ash": ["<0.02"] * 3, "Birch": ["<1", 0, 2]}, {"Birch": ["<1", "<1", 2]}),
        ({"Ash": ["<0.02", 0, 0.2, 3, 0, "<1"]}, {"Ash": ["<0.02", "<0.02", 0.2, 3, "<1", "<1"]}),
    ],
)
def test_mixed_methods(given, meant):
    assert fits(lab("MPN/mL", **given)) == pytest.approx(fits(lab("MPN/mL", **given | meant)))
    assert "more than one method" in warned("limit-in-doubt", lab("MPN/mL", **given))


def test_a_column_of_units_tells_the_methods_apart():
    def rows(below_plate, below_tubes):
        plates = [["Ash", count, "CFU/mL"] for count in (below_plate, 0.1, 0.4)]
        return [
            ["Supplier", "Result", "Units"],
            *plates,
            ["Ash", below_tubes, "MPN/mL"],
            ["Ash", 0.05, "MPN/mL"],
        ]

    assert fits(rows(0, 0)) == pytest.approx(fits(rows("<0.1", "<0.02")))


def test_a_zero_on_deliveries_is_half_of_one_colony():
    header, *rows = lab("CFU/mL", Ash=PLATE)
    sheet = [[*header, "Volume (lb)"], *([*row, 12000] for row in rows)]
    horizon = books.study(Deliveries=sheet).problem.horizon
    assert horizon.spores / horizon.packages / 1900 == pytest.approx([count or 0.25 for count in PLATE])


def test_a_projection_far_from_the_observed_counts():
    def with_limit(limit):
        return lab("CFU/mL", **{name: typed([0] * 8 + PLATE, limit) for name in ("Ash", "Birch", "Cedar")})

    assert warned("lab-spread-unusual", with_limit(0.02))
    assert not warned("lab-spread-unusual", with_limit(0.5))
    assert not warned("projection-far-off", with_limit(0.5))
