"""`diff` names every change that moves a figure."""

import copy

import pytest

from tests import books
from tests.inputs.test_lab_results import CLEAN
from xlmilk.inputs import schema
from xlmilk.inputs.readers.study import read_study
from xlmilk.report.differences import input_changes


def template(sheet):
    return [[field.header for field in sheet.columns], *map(list, sheet.template_rows)]


def reading(**sheets):
    return read_study(books.book(**sheets))


def changes(old, new):
    return input_changes(reading(**old), reading(**new))


def figures(study):
    """What the optimizer is given, to the last bit."""
    problem, horizon = study.problem, study.problem.horizon
    arrays = (horizon.packages, horizon.spores, horizon.test_level, problem.weekly_slope)
    costs = [(each.log_reduction, problem.equipment_cost((each,))) for each in problem.technologies]
    rest = (problem.raw_limits, problem.shelf_life, problem.usual_categories, study.aims, study.growth)
    return [each.tobytes() for each in arrays], costs, rest


GROWTH = {"Shelf-life source": "Growth model", "Cold chain in use": "Ours", "Packages simulated": 1000}
CHAIN = [
    ["Chain", "Stage", "Temperature (C)", "Duration (days)"],
    ["Ours", "Store", 4, 2],
    ["Ours", "Store", 5, 3],
    ["Ours", "Home", 7],
]
STRAINS = template(schema.STRAINS)[:3]
COSTS = [books.COSTS_HEADER, ["Filter", None, 2, 100, 0.001, "Optional", 1, 90000, 10]]
CASES = {
    "Settings": (
        {"Settings": books.settings({"Maximum premium": 2})},
        ("budget", "target", "horizon", "premium"),
    ),
    "Suppliers": ({"Suppliers": books.SUPPLIERS}, ("Supplier",)),
    "Lab_results": (
        {"Suppliers": books.UNGRADED, "Lab_results": [books.LAB_HEADER, *map(list, CLEAN[:12])]},
        ("Lab results",),
    ),
    "Deliveries": ({"Deliveries": books.deliveries(8)}, ("Deliveries",)),
    "Costs": ({"Costs": COSTS}, ("Technology",)),
    "Categories": ({"Categories": template(schema.CATEGORIES)}, ("Category",)),
    "Shelf_life": ({"Shelf_life": template(schema.SHELF_LIFE)}, ("Shelf-life category",)),
    "Farm_response": ({"Farm_response": template(schema.FARM_RESPONSE)}, ("Intervention",)),
    "Strains": ({"Settings": books.settings(GROWTH), "Cold_chain": CHAIN, "Strains": STRAINS}, ("Strain",)),
    "Cold_chain": ({"Settings": books.settings(GROWTH), "Cold_chain": CHAIN, "Strains": STRAINS}, ("Stage",)),
}


def variations(rows):
    """Each cell nudged or flipped, and each row dropped, doubled and moved."""
    for at in range(1, min(len(rows), 8)):
        yield rows[:at] + rows[at + 1 :]
        yield [*rows[:at], rows[at], *rows[at:]]
        yield [rows[0], rows[at], *rows[1:at], *rows[at + 1 :]]
        for column, value in enumerate(rows[at]):
            changed = copy.deepcopy(rows)
            if type(value) in (int, float):
                changed[at][column] = value * (1 + 1e-8)
            elif value in ("Yes", "No") or rows[0][column] == "Tested":
                changed[at][column] = "No" if value == "Yes" else "Yes"
            else:
                continue
            yield changed


@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_whatever_moves_a_figure_is_named(name):
    sheets, words = CASES[name]
    old, moved = reading(**sheets), 0
    for rows in variations(sheets[name]):
        try:
            new = reading(**sheets | {name: rows})
        except books.InputError:
            continue
        if figures(new.study) != figures(old.study):
            moved += 1
            lines = input_changes(old, new)
            assert any(word in line for line in lines for word in words), (rows, lines)
    assert moved >= 4


def test_the_first_of_two_things_of_one_name_is_compared_too():
    header = template(schema.FARM_RESPONSE)[0]
    old, new = (
        {"Farm_response": [header, ["Wash", cut, None, "Yes", 0.4], ["Wash", 0.1, None, "Yes", 0.4]]}
        for cut in (0.2, 0.5)
    )
    assert changes(old, new) == ['Intervention "Wash": log reduction 0.2 -> 0.5']


def test_a_moved_test_is_listed_beside_another_change():
    loads = books.deliveries()
    loads[4][4] = "Yes"
    new = {"Deliveries": loads, "Settings": books.settings({"Daily budget": 151})}
    assert changes({"Deliveries": books.deliveries()}, new) == [
        "Daily budget: 150 $/day -> 151 $/day",
        "Deliveries, row 5 (Date 2026-03-02, Supplier Ash): Tested blank -> Yes",
    ]


def test_a_change_is_shown_with_the_digits_that_it_needs():
    new = {"Suppliers": [books.SUPPLIERS[0], ["Ash", 12000.04, 2], *books.SUPPLIERS[2:]]}
    assert changes({}, new) == ['Supplier "Ash": volume 12,000.00 lb/day -> 12,000.04 lb/day']


def test_order_units_and_spelled_out_defaults_are_no_change():
    loads = books.deliveries()
    assert changes({"Deliveries": loads}, {"Deliveries": [loads[0], *loads[:0:-1]]}) == []
    in_cwt = [[name, pounds / 100, grade] for name, pounds, grade in books.SUPPLIERS[1:]]
    assert changes({}, {"Suppliers": [["Supplier", "Volume (cwt/day)", "Usual category"], *in_cwt]}) == []
    assert changes({}, {"Shelf_life": template(schema.SHELF_LIFE)}) == []
