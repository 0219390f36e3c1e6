"""Read what the plant asks for: its goals, and the measure of each."""

from xlmilk.inputs.findings import Findings
from xlmilk.inputs.readers import formats
from xlmilk.inputs.readers.setting_values import Settings
from xlmilk.inputs.schema import settings as names
from xlmilk.inputs.schema.fields import Field
from xlmilk.study import Aims


def read_aims(settings: Settings, findings: Findings) -> Aims:
    def share(setting: Field) -> float | None:
        return None if settings[setting] is None else settings[setting] / 100

    aims = Aims(
        budget=settings.in_model(names.BUDGET),
        target=settings[names.TARGET],
        day_value=settings.in_model(names.DAY_VALUE),
        confidence=share(names.CONFIDENCE),
        packages_on_target=share(names.ON_TARGET),
        code_date=settings[names.CODE_DATE],
        for_fewest_spoiled=formats.plan_for(settings) == names.FEWEST_SPOILED,
        spoilage_target=share(names.SPOILAGE_TARGET),
        spoiled_cost=settings.in_model(names.SPOILED_COST),
    )
    for ours, other in ((names.SPOILAGE_TARGET, names.TARGET), (names.SPOILED_COST, names.DAY_VALUE)):
        if settings.given.keys() >= {ours, other}:
            reason = f"but {other.name} is filled in too, and a plan can follow only one. Clear one of them."
            findings.refuse(settings.message(ours, reason))
    if aims.counts_spoiled:
        _require_code_date_and_growth(settings, aims, findings)
    return aims


def _require_code_date_and_growth(settings: Settings, aims: Aims, findings: Findings) -> None:
    asking = [each for each in (names.SPOILAGE_TARGET, names.SPOILED_COST) if each in settings.given]
    if aims.for_fewest_spoiled and names.PLAN_FOR in settings.given:
        asking.append(names.PLAN_FOR)
    if aims.code_date is None and names.CODE_DATE not in settings.refused:
        reason = f"but {names.CODE_DATE.name} is blank. Fill in the days from filling to the carton's date."
        findings.refuse(settings.message(asking[0], reason))
    if settings[names.SOURCE] != "Growth model" and names.SOURCE not in settings.refused:
        table = f"{names.SOURCE.name} is Table, which can't tell how many packages spoil"
        reason = f"but {table}. Set that to Growth model."
        if not asking:
            reason = (
                f"so the plans are for the fewest spoiled, but {table}. Set that to Growth model, or"
                f" {names.PLAN_FOR.name} to {names.SHELF_LIFE}."
            )
        findings.refuse(settings.message(asking[0] if asking else names.CODE_DATE, reason))
