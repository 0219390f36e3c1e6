"""Join what a workbook says of contamination: the typed figures, and the fit to Keeping quality."""

from collections.abc import Sequence
from dataclasses import replace

from xlmilk.finding import Finding
from xlmilk.growth import fit_quality
from xlmilk.growth.calibration import Calibration, Sample, SpoilageCurves, calibrate, with_figures
from xlmilk.growth.spoilage import GrowthModel
from xlmilk.inputs import schema
from xlmilk.inputs.findings import Findings
from xlmilk.inputs.parsing.find_sheets import InputSheets
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.readers import formats
from xlmilk.inputs.readers.setting_values import Settings
from xlmilk.inputs.schema import settings as names
from xlmilk.model.problem import Problem, contamination_left


def keeping_quality_table(sheets: InputSheets, settings: Settings) -> Table | None:
    """None unless it has rows."""
    sheet = schema.KEEPING_QUALITY
    table = sheets.table(sheet) if formats.reads(sheet, sheets, settings) else None
    return table if table and table.rows else None


def refuse_without_growth_model(held: Table | None, settings: Settings, findings: Findings) -> None:
    why = f"but {names.SOURCE.name} is Table, which knows only spores. Set that to Growth model on Settings"
    for setting, harmless in zip(names.FITTED_SETTINGS, (0, 1, 1)):
        if settings[setting] not in (None, harmless):
            findings.refuse(settings.message(setting, f"{why}, or clear this."))
    if held:
        held.refuse(f"there are counts here, {why}, or clear these rows.", held.rows[0])


def fitted(
    growth: GrowthModel, problem: Problem, samples: Sequence[Sample], settings: Settings
) -> tuple[GrowthModel, Calibration]:
    """A typed share is the one before any row of Costs. Tests show what installed rows leave of it."""
    left, is_typed = contamination_left(problem.installed), names.CONTAMINATED in settings.given
    calibration = calibrate(
        samples,
        SpoilageCurves(growth, problem),
        growth.contaminated * left if is_typed else None if left else 0.0,
        settings[names.CONTAMINANT_SPEED],
        settings[names.SPORE_SPEED],
    )
    estimates = (calibration.contaminated, calibration.contaminant_speed, calibration.spore_speed)
    model = with_figures(growth, [each.value for each in estimates], left)
    return replace(model, contaminated=growth.contaminated) if is_typed else model, calibration


def doubts_of_fit(calibration: Calibration, held: Table) -> list[Finding]:
    return [
        Finding(text, held.grid.name, code=code) for code, text in fit_quality.doubts(calibration).items()
    ]
