"""Values as people type them."""

import datetime as dt

import numpy as np
import pytest
import xlsxwriter

from tests import books
from tests.books import COSTS_HEADER, DELIVERIES_HEADER, SUPPLIERS
from xlmilk.errors import InputError
from xlmilk.inputs.cells import DateSerial, Fault, Percentage
from xlmilk.inputs.readers.study import read_study
from xlmilk.model.pricing import price
from xlmilk.xlsx.file_book import FileBook


def with_setting(name, value):
    return books.study(Settings=books.settings({name: value}))


@pytest.mark.parametrize(
    ("typed", "number"),
    [
        ("1200.5", 1200.5),
        ("$1,200.50", 1200.5),
        ("1.200,5", 1200.5),
        (" 1\u00a0200,5 ", 1200.5),
        ("1'200.5", 1200.5),
        ("1,200,000", 1.2e6),
        ("1.2E3", 1200),
        ("(0.60)", -0.6),
        ("($0.60)", -0.6),
        ("−5", -5),
        ("0,125", 0.125),
        ("$365/year", 1),
        ("274 $/day", 274),
    ],
)
def test_numbers_stored_as_text(typed, number):
    assert with_setting("Daily budget", typed).aims.budget == pytest.approx(number)


@pytest.mark.parametrize(
    "typed",
    [
        "1,2,3",
        "12..5",
        "1-2",
        "5k",
        "about 5",
        "1 2",
        "(5",
        "nan5",
        "inf",
        "1e999",
        True,
        "28 days",
        Percentage(0.5),
    ],
)
def test_what_is_not_a_number_is_refused(typed):
    assert "Settings!B2: Daily budget is" in books.problems(Settings=books.settings({"Daily budget": typed}))


@pytest.mark.parametrize(
    ("other", "pounds"), [("950,5", 12.5), ("950.5", 12500), ("1,000,000", 12500), (950, 12500)]
)
def test_the_column_decides_what_12_comma_500_means(other, pounds):
    study = books.study(Suppliers=[SUPPLIERS[0], ["A", "12,500", 2], ["B", other, 2]])
    assert study.suppliers[0].packages_per_day == pytest.approx(pounds * 0.24)
    assert ("comma for thousands" in books.said(study, "number-as-text")) == (other == 950)


def test_a_column_with_both_marks_refuses_what_is_ambiguous():
    assert 'Suppliers!B2: volume is "12,500", which may be 12500 or 12.5' in books.problems(
        Suppliers=[SUPPLIERS[0], ["A", "12,500", 2], ["B", "1,5", 2], ["C", "1.5", 2]]
    )


@pytest.mark.parametrize("typed", [1, "1", "1%", "1 %", "1,0%", Percentage(0.01)])
def test_one_percent(typed):
    assert (
        books.study(Costs=[["Technology", "Shrinkage (%)"], ["MF", typed]]).problem.technologies[0].shrinkage
        == 0.01
    )
    assert with_setting("Discount rate", typed).problem.discount_rate == 0.01


def test_a_cell_formatted_as_a_percentage_in_a_file(tmp_path):
    path = books.write_book(
        tmp_path / "a.xlsx", Costs=[["Technology", "Shrinkage (%)"], ["MF", 0.01], ["BF1", 1]]
    )
    books.edit(
        path,
        lambda book: [
            setattr(book["Costs"][cell], "number_format", code)
            for cell, code in (("B2", "0.0%"), ("B3", '0"%"'))
        ],
    )
    assert [each.shrinkage for each in read_study(FileBook.open(path)).study.problem.technologies] == [
        0.01,
        0.01,
    ]


@pytest.mark.parametrize("typed", [0.45, -0.45, "(0.45)", "-$0.45"])
def test_a_penalty_with_either_sign(typed):
    assert with_setting("Maximum penalty", typed).problem.contract.maximum_penalty == 0.45
    categories = [
        ["Category", "Upper limit (MPN/mL)", "Your premium ($/cwt)"],
        [1, 0.1, 0.3],
        [2, 1, None],
        [3, None, typed],
    ]
    assert books.study(Categories=categories, Suppliers=SUPPLIERS[:3]).your_premiums == (0.3, 0, -0.45)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Y", True),
        ("x", True),
        (True, True),
        ("TRUE", True),
        (1, True),
        (" yes ", True),
        ("N", False),
        (False, False),
        (0, False),
    ],
)
def test_yes_and_no(typed, meant):
    assert (
        with_setting("Penalties may fund equipment", typed).problem.contract.penalties_may_fund_equipment
        is meant
    )


@pytest.mark.parametrize(
    ("unit", "amount"),
    [
        ("lb/day", 8600),
        ("cwt/day", 86),
        ("kg/day", 3900.8944),
        ("gal/day", 1000),
        ("L/day", 3785.4118),
        ("packages/day", 2064),
        ("HGP/day", 2064),
        ("lb/year", 3_139_000),
        ("cwt/month", 86 * 365 / 12),
    ],
)
def test_volume_units(unit, amount):
    assert books.study(
        Suppliers=[["Supplier", f"Volume ({unit})", "Usual category"], ["A", amount, 2]]
    ).suppliers[0].packages_per_day == pytest.approx(2064)


@pytest.mark.parametrize(
    ("unit", "count"),
    [
        ("MPN/mL", 0.1),
        ("CFU/mL", 0.1),
        ("MPN/L", 100),
        ("MPN/package", 190),
        ("MPN/HGP", 190),
        ("log10 MPN/mL", -1),
        ("log10 MPN/L", 2),
        ("log10 MPN/package", np.log10(190)),
    ],
)
def test_count_units(unit, count):
    horizon = books.study(
        Deliveries=[
            ["Date", "Supplier", "Volume (cwt)", f"Spore count ({unit})"],
            ["2026-01-01", "Ash", 10, count],
        ]
    ).problem.horizon
    assert horizon.spores[0] == pytest.approx(240 * 190)
    limits = [["Category", f"Upper limit ({unit})"], [1, count], [2, None]]
    assert books.study(Categories=limits, Suppliers=SUPPLIERS[:2]).problem.raw_limits == pytest.approx(
        [np.log10(190)]
    )


def test_money_units_in_headers_and_on_settings():
    costs = [
        ["Technology", "Log reduction", "Annual fixed cost ($)", "Variable cost (cents/cwt)"],
        ["UV", 1, 36500, 2.4],
    ]
    study = books.study(
        Costs=costs,
        Settings=[
            ["Setting", "Value", "Unit"],
            ["Daily budget", 73000, "per year"],
            ["Planning horizon", 6, "months"],
        ],
    )
    [technology] = study.problem.technologies
    assert (
        technology.fixed_cost,
        technology.variable_cost,
        study.aims.budget,
        study.problem.horizon.days,
    ) == pytest.approx((100, 0.001, 200, 182), abs=1e-9)


def days_read(dates):
    study = books.study(Deliveries=[DELIVERIES_HEADER, *([date, "Ash", 100, 1] for date in dates)])
    return study.supply.loads.day.tolist()


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d",
        "%m/%d/%Y",
        "%d/%m/%Y",
        "%d.%m.%y",
        "%d-%b-%y",
        "%B %d, %Y",
        "%a %d %b %Y",
        "%Y%m%d",
        "%Y/%m/%d 06:30",
        "%Y-%m-%dT23:59:00Z",
        "%m/%d/%y 4:05 PM",
    ],
)
def test_dates_in_the_usual_spellings(spelling):
    assert days_read([dt.date(2026, 3, day).strftime(spelling) for day in (2, 4, 13)]) == [0, 2, 11]


@pytest.mark.parametrize(
    ("dates", "message"),
    [
        (
            ["01/02/2026", "02/02/2026"],
            (
                'Deliveries!A2: date is "01/02/2026", and no date in the column shows whether the day or the'
                " month comes first"
            ),
        ),
        (
            ["13/02/2026", "02/14/2026"],
            'Deliveries!A3: date is "02/14/2026", with day and month the other way round',
        ),
        (["2026-02-30"], "Deliveries!A2"),
        ([12], "Deliveries!A2"),
        ([DateSerial(46298), DateSerial(46329), "13/03/2026"], "day and month swapped"),
        (
            ["2026-01-01", "2026-01-02", "2062-01-03"],
            'Deliveries!A4: date is "2062-01-03", so the deliveries span 36.0 years',
        ),
    ],
)
def test_dates_that_cannot_be_decided_are_refused(dates, message):
    with pytest.raises(InputError) as refusal:
        days_read(dates)
    assert message in str(refusal.value)


def lab_tests(suppliers, in_lab):
    study = books.study(
        Suppliers=[SUPPLIERS[0], *([name, 100, 2] for name in suppliers)],
        Lab_results=[books.LAB_HEADER, *([name, None, 0.1] for name in in_lab)],
    )
    return {each.name: each.fit.tests for each in study.suppliers if each.fit}


@pytest.mark.parametrize(
    ("suppliers", "in_lab", "matched"),
    [
        (["007", "7"], ["007", "007", 7], {"007": 2, "7": 1}),
        ([7], ["7", " 7 "], {"7": 2}),
        (["007"], [7], {"007": 1}),
        (
            ["Müller", "牧場", "Ферма"],
            ["MU\u0308LLER", "牧場", "ферма"],
            {"Müller": 1, "牧場": 1, "Ферма": 1},
        ),
        (["José", "Jose"], ["Jose"], {"Jose": 1}),
    ],
)
def test_suppliers_are_recognized_across_sheets(suppliers, in_lab, matched):
    assert lab_tests(suppliers, in_lab) == matched


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (
            {"Suppliers": [SUPPLIERS[0], [DateSerial(46024), 1, 2]]},
            "Suppliers!A2: supplier is the date 2026-01-02, because Excel took what was typed for a date",
        ),
        (
            {"Suppliers": [*SUPPLIERS, ["ASH ", 1, 2]]},
            'Suppliers!A5: supplier is "ASH", which is also in row 2',
        ),
        (
            {"Deliveries": [DELIVERIES_HEADER, ["2026-01-01", "Birchh", 1, 1]]},
            (
                'Deliveries!B2: supplier is "Birchh", which is not on Suppliers. Add it there, or correct the'
                ' name. Did you mean "Birch"?'
            ),
        ),
        (
            {"Deliveries": [DELIVERIES_HEADER, ["2026-01-01", "Ash", 1, None]]},
            "Deliveries!D2: spore count is blank",
        ),
        (
            {"Costs": [COSTS_HEADER, ["MF", None, None, Fault("#N/A")]]},
            'Costs!D2: fixed cost is "#N/A", an error',
        ),
        ({"Costs": [COSTS_HEADER, ["MF", None, None, None, None, "Instaled"]]}, 'Did you mean "Installed"?'),
        ({"Costs": [COSTS_HEADER, *([name, "g", 1, 1, 0, "Installed"] for name in "ab")]}, "Costs!F3"),
        (
            {"Deliveries": [[*DELIVERIES_HEADER, "Remark"], ["2026-01-01", "Ash", 1, 0, "Yes", "lab error"]]},
            'Deliveries!D2: spore count is "0", and no load of "Ash" has a count',
        ),
        ({"Costs": [COSTS_HEADER, ["MF", *[None] * 6, 5000]]}, "Costs!I2: life is blank"),
        ({"Categories": [["Category", "Upper limit (MPN/mL)"], [1, 2], [2, 1], [3]]}, "Categories!B3"),
        (
            {"Shelf_life": [["Upper limit (MPN/mL)", "Shelf life (days)"], [1, 20], [None, 25]]},
            "Shelf life!B3",
        ),
        (
            {"Settings": books.settings({"Workbook format": 4, "From the future": 1})},
            (
                'Settings!B5: Workbook format is "4", but this xlmilk reads formats up to 3. The workbook'
                " was made"
                " by a newer xlmilk: upgrade"
            ),
        ),
    ],
)
def test_bad_values_are_named(sheets, message):
    assert message in books.problems(**sheets)


def test_formulas_that_were_never_calculated_are_named(tmp_path):
    rows = [SUPPLIERS[0], ["Ash", 100, "=1+1"]]
    with xlsxwriter.Workbook(tmp_path / "zeros.xlsx") as workbook:
        sheet = workbook.add_worksheet("Suppliers")
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)
    for path in (tmp_path / "zeros.xlsx", books.write_book(tmp_path / "blank.xlsx", Suppliers=rows)):
        with pytest.raises(
            InputError, match=r'Suppliers!C2: usual category is "=1\+1", a formula that was never calculated'
        ):
            read_study(FileBook.open(path))


@pytest.mark.parametrize(
    ("million_lb", "costs"),
    [
        (8, [310, 86, 92]),
        (40, [310, 86, 107]),
        (70, [551, 99, 115]),
        (100, [551, 99, 158]),
        (150, [551, 107, 158]),
        (310, [1653, 321, 474]),
    ],
)
def test_blank_costs_follow_the_plants_size(million_lb, costs):
    study = books.study(
        Suppliers=[["Supplier", "Volume (million lb/year)", "Usual category"], ["A", million_lb, 2]]
    )
    assert [each.fixed_cost for each in study.problem.technologies] == costs
    assert ("beyond-reference-costs" in books.codes(study)) == (million_lb > 150)


def test_installed_equipment_is_in_every_choice_and_has_no_lease():
    problem = books.study(
        Costs=[
            ["Technology", "Status"],
            ["Microfiltration", "Excluded"],
            ["Single bactofugation", "Installed"],
            ["Double bactofugation"],
        ]
    ).problem
    assert [[each.name for each in choice] for choice in problem.equipment_choices()] == [
        ["Single bactofugation"]
    ]
    assert price(problem, problem.installed).daily_cost == pytest.approx(0.00039 * 12120, rel=0.01)


def test_deliveries_with_skipped_days_several_loads_and_marked_tests():
    loads = [
        ["2026-01-01", "Ash", 1000, 0.01, None],
        ["2026-01-01", "Ash", 3000, 1, "x"],
        ["2026-01-09", "Ash", 500, 0.1, None],
        ["Total", None, 4500],
    ]
    study = books.study(Suppliers=None, Deliveries=[DELIVERIES_HEADER, *loads])
    horizon = study.problem.horizon
    assert horizon.packages.tolist() == [960, *[0] * 7, 120]
    assert (horizon.test_packages.tolist(), horizon.test_week.tolist()) == ([960, 120], [1, 2])
    assert 10**horizon.test_level == pytest.approx([1900, 190])
    assert study.suppliers[0].usual_category == 2


@pytest.mark.parametrize(
    ("sheets", "code", "facts"),
    [
        (
            {"Lab_results": [books.LAB_HEADER, *(["Ash", None, count] for count in (50, 200, 900))]},
            "count-unit-in-doubt",
            ["1,000 times"],
        ),
        (
            {"Lab_results": [books.LAB_HEADER, *(["Ash", None, count] for count in (0.05, 0.2, 0.1, 900))]},
            "count-far-off",
            ["Lab results!C5:", '"900"', "1,000 times"],
        ),
        (
            {"Settings": books.settings({"Maximum penalty": 60})},
            "unusual-amount",
            ['Settings!B5: Maximum penalty is "60"', "$/cwt", "cents"],
        ),
        (
            {"Costs": [["Technology", "Lease ($/day)"], ["MF", 900]]},
            "column-in-doubt",
            ["Costs!B1:", '"Lease ($/day)"', '"Fixed cost ($/day)"'],
        ),
        (
            {"Spore_counts": [books.LAB_HEADER, ["Ash", None, 1]]},
            "sheet-not-read",
            ["Spore counts:", "headers of Lab results"],
        ),
        ({"Suppliers": [*SUPPLIERS, ["Gesamt", 50500, 3]]}, "total-counted", ['"Gesamt"']),
        (
            {"Suppliers": [*SUPPLIERS, ["Elm", 1_460_000, 3]]},
            "unusual-volume",
            ["Suppliers!B5:", '"1460000"'],
        ),
        (
            {"Lab_results": [books.LAB_HEADER, ["Ash", None, 0, "tube broke"]]},
            "bound-as-count",
            ["Lab results!C2:", '"none found"'],
        ),
        (
            {"Deliveries": [*books.deliveries(), ["2026-03-02", "Ash", 2e7, 0.1]]},
            "unusual-volume",
            ["Deliveries!C65"],
        ),
        (
            {
                "Deliveries": [
                    [*row[:3], row[3] * 1000 if row[1] == "Cedar" else row[3]] for row in books.deliveries()
                ]
            },
            "count-far-off",
            ["Deliveries!D4"],
        ),
        ({"Costs": [COSTS_HEADER, ["MF", None, None, None, 0.013]]}, "unusual-amount", ["Costs!E2"]),
        ({"Costs": [["Technology", "Shrinkage (%)"], ["MF", 0.01]]}, "fraction-as-percent", ["1 or 1%"]),
        (
            {
                "Suppliers": [
                    SUPPLIERS[0],
                    *([name, pounds * 365, grade] for name, pounds, grade in SUPPLIERS[1:]),
                ]
            },
            "unusual-volume",
            ["yearly or monthly"],
        ),
        (
            {"Suppliers": [[*SUPPLIERS[0], "Herd size"], ["A", 96_000, 2, 50]]},
            "unusual-volume",
            ["1,920 lb a cow"],
        ),
        (
            {"Settings": books.settings({"Daily budget": 54_750})},
            "unusual-amount",
            ["Daily budget", "yearly"],
        ),
        (
            {"Lab_results": [books.LAB_HEADER, ["Ash", None, 0.1]]},
            "few-tests",
            ["under 3", "Ash"],
        ),
        ({"Lab_results": [books.LAB_HEADER, *[["Ash", None, "<0.02"]] * 4]}, "only-non-detects", ["Ash"]),
    ],
)
def test_likely_slips_are_warned_of(sheets, code, facts):
    said = books.said(books.study(**sheets), code)
    assert said and all(fact in said for fact in facts)


def test_a_clean_workbook_has_no_warnings_and_lists_its_defaults():
    study = books.study()
    assert study.warnings == ()
    assert "Maximum penalty: 0.6 $/cwt (Enayaty-Ahangar et al. 2021, section 2.3.1)" in study.defaults
    assert not any("Daily budget" in line or "Planning horizon" in line for line in study.defaults)
