"""Contamination, hygiene and the carton's date, from the workbook's cells to the study."""

import pytest

from tests import books
from xlmilk.errors import InputError
from xlmilk.inputs.readers.shelf_life_query import shelf_lives
from xlmilk.inputs.readers.study import read_study
from xlmilk.report.differences import input_changes

GROWTH = {"Shelf-life source": "Growth model"}
HELD = [["Sample", "Day", "Temperature (C)", "Total count (CFU/mL)", "Gram-negative count (CFU/mL)"]] + [
    [f"Vat {number}", day, 6, *((5e6, 5e6) if number < 8 and day > 7 else (100, "<10"))]
    for number in range(20)
    for day in (7, 14, 21)
]
"""Contaminants spoil 8 of 20 packages."""
STRAINS = [
    ["Strain", "Frequency", "Lag at 6 C (days)", "Growth rate at 6 C (ln/day)", "Ceiling (log10 CFU/mL)"],
    ["Drain", 1, 0, 3, 9],
]


def costs(status="Optional", prevented=50, bypass=None):
    return [
        ["Technology", "Fixed cost ($/day)", "Status", "Contamination prevented (%)", "Bypass (%)"],
        ["Filler rebuild", 40, status, prevented],
        ["Microfiltration", None, None, None, bypass],
    ]


def reading(settings=GROWTH, **sheets):
    return read_study(books.book(Settings=books.settings(settings), **sheets))


def test_settings_and_columns_reach_the_study():
    typed = {
        "Contaminated packages": 20,
        "Spore growth speed": 1.2,
        "Code date": 18,
        "Packages on target": 95,
    }
    study = reading(GROWTH | typed, Costs=costs(bypass=4), Contaminants=STRAINS).study
    hygiene, filtration = study.problem.technologies
    assert (hygiene.log_reduction, hygiene.contamination_prevented, filtration.bypass) == (0, 0.5, 0.04)
    assert (study.growth.contaminated, study.growth.spore_speed, study.growth.contaminant_speed) == (
        0.2,
        1.2,
        1,
    )
    assert [each.name for each in study.growth.contaminants] == ["Drain"]
    assert (study.aims.code_date, study.aims.packages_on_target) == (18, 0.95)
    assert study.unstated_shrinkage == {"Microfiltration"}
    assert study.knows_contamination
    assert books.warnings(study) == ""


def test_a_typed_share_is_before_installed_hygiene_and_a_fitted_one_after():
    fitted = reading(Costs=costs("Installed"), Keeping_quality=HELD).study
    assert fitted.calibration.contaminated.value == pytest.approx(8 / 20, abs=0.02)
    assert fitted.growth.contaminated == pytest.approx(2 * fitted.calibration.contaminated.value)
    typed = reading(
        GROWTH | {"Contaminated packages": 60}, Costs=costs("Installed"), Keeping_quality=HELD
    ).study
    assert (typed.growth.contaminated, typed.calibration.contaminated.value) == (0.6, 0.3)
    assert typed.calibration.contaminant_speed.fitted


def test_a_table_has_a_stand_in_for_its_package():
    study = reading({"Package size": 950, "Packages per cwt": 48, "Spore-free shelf life": 40}).study
    assert (study.stand_in_growth.package_ml, study.stand_in_growth.spore_free_days) == (950, 40)
    assert not study.knows_contamination
    assert reading({"Contaminated packages": 0}).study.knows_contamination


@pytest.mark.parametrize(
    ("settings", "sheets", "place"),
    [
        ({"Contaminated packages": 20}, {}, "Settings!B5"),
        ({"Spore growth speed": 2}, {}, "Settings!B5"),
        ({}, {"Keeping_quality": HELD}, "Keeping quality!A2"),
    ],
)
def test_contamination_needs_the_growth_model(settings, sheets, place):
    with pytest.raises(InputError, match=f"{place}.*Set that to Growth model"):
        reading(settings, **sheets)
    assert reading(settings | GROWTH, **sheets).study.growth


@pytest.mark.parametrize(
    ("settings", "sheets", "code", "said"),
    [
        ({"Code date": 18}, {}, "growth-model-needed", 'Code date is "18"'),
        ({}, {"Costs": costs()}, "has-no-effect", "Costs!D2: contamination prevented"),
        (
            {"Packages on target": 95, "Shelf-life target": None},
            {},
            "has-no-effect",
            "Settings!B5: Packages on target",
        ),
        ({"Packages on target": 1}, {}, "fraction-as-percent", "100%, type 100"),
        (GROWTH | {"Code date": 40}, {}, "past-spore-free-life", "Settings!B6: Code date"),
        (GROWTH | {"Contaminated packages": 0.5}, {}, "fraction-as-percent", "50%, type 50"),
        (
            GROWTH | {"Contaminated packages": 9},
            {"Costs": costs(prevented=0.5)},
            "fraction-as-percent",
            "50%, type 50",
        ),
        ({}, {"Costs": costs(bypass=0.04)}, "fraction-as-percent", "4%, type 4"),
        (
            GROWTH | {"Contaminant growth speed": 2},
            {},
            "has-no-effect",
            "Settings!B6: Contaminant growth speed",
        ),
        (GROWTH, {"Contaminants": STRAINS}, "has-no-effect", "Contaminants:"),
        (GROWTH, {"Keeping_quality": HELD[:10]}, "few-packages", "Keeping quality: The fit rests on 3"),
        ({"Workbook format": 1}, {"Keeping_quality": HELD}, "sheet-not-read", "Workbook format to 2"),
    ],
)
def test_nothing_is_passed_over_without_a_word(settings, sheets, code, said):
    assert said in books.said(reading(settings, **sheets).study, code)


@pytest.mark.parametrize("settings", [{"Workbook format": 1}, {"Workbook format": 1} | GROWTH, {}])
def test_a_format_1_workbook_keeps_its_own_sheets_of_those_names(settings):
    held = HELD if settings else [["Sample", "Result", "Taster"], ["A", "sour", "QA"]]
    plain = reading(settings)
    with_own = reading(settings, Keeping_quality=held, Contaminants=[["Name", "Limit"], ["Lead", 0.02]])
    assert with_own.fingerprint == plain.fingerprint
    assert with_own.study.problem.shelf_life == plain.study.problem.shelf_life


@pytest.mark.parametrize(
    ("settings", "sheets"), [({"Contaminated packages": 12}, {}), ({}, {"Keeping_quality": HELD})]
)
def test_one_counts_shelf_life_is_that_of_todays_table(settings, sheets):
    book = books.book(Settings=books.settings(GROWTH | settings), Costs=costs("Installed", 70), **sheets)
    table = read_study(book).study.problem.cleaner_shelf_life[0.3]
    days = [table.days[sum(level > limit for limit in table.upper_limits)] for level in (0, 2, 4)]
    assert shelf_lives(book, [1, 100, 10_000]) == days


def test_a_fit_without_suppliers_is_refused_and_typed_figures_need_none():
    with pytest.raises(InputError, match="needs the plant's own milk"):
        shelf_lives(books.book(Suppliers=None, Keeping_quality=HELD), [30])
    typed = books.settings(
        {"Contaminated packages": 0, "Spore growth speed": 1, "Contaminant growth speed": 1}
    )
    book = books.book(Settings=typed, Suppliers=None, Keeping_quality=HELD)
    assert shelf_lives(book, [30]) == shelf_lives(books.book(), [30])


def test_diff_names_each_change():
    old = reading(Costs=costs(), Keeping_quality=HELD)
    assert input_changes(old, reading(Costs=costs(), Keeping_quality=HELD)) == []
    held = [*HELD[:-1], [*HELD[-1][:3], 2e6, "<10"]]
    new = reading(Costs=costs(prevented=60, bypass=4), Keeping_quality=held, Contaminants=STRAINS)
    changes = "\n".join(input_changes(old, new))
    for change in (
        "contamination prevented 50% -> 60%",
        "bypass none -> 4%",
        "row 61 (Day 21, Sample Vat 19): Total count (CFU/mL) 100 -> 2000000",
        'Contaminant "Drain" was added',
        'The fit to "Keeping quality"',
    ):
        assert change in changes


def test_a_temperature_in_the_title_is_an_input():
    cold, warm = (
        reading(Keeping_quality=[[f"Held at {celsius} C"], ["Sample", "Day 14 (CFU/mL)"], ["A", 2e6]])
        for celsius in (4, 7)
    )
    assert cold.fingerprint != warm.fingerprint
    assert "mean temperature 4 C -> 7 C" in input_changes(cold, warm)[0]
