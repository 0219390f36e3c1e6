"""Warn where a figure on contamination or on the carton's date has no effect, or may be mistyped."""

from collections.abc import Iterator

from xlmilk.finding import Finding
from xlmilk.growth.organisms import CONTAMINANTS
from xlmilk.growth.spoilage import GrowthModel
from xlmilk.inputs import schema
from xlmilk.inputs.parsing.table import Table
from xlmilk.inputs.readers.setting_values import Settings
from xlmilk.inputs.schema import settings as names


def contamination_doubts(
    settings: Settings, growth: GrowthModel | None, costs: Table, is_known: bool
) -> Iterator[Finding]:
    for setting in (names.CONTAMINATED, names.ON_TARGET, names.SPOILAGE_TARGET):
        typed = settings[setting] or 0
        # No one's target is that all packages may spoil.
        may_be_fraction = 0 < typed < 1 or (typed == 1 and setting is not names.SPOILAGE_TARGET)
        if may_be_fraction and setting not in settings.with_percent_sign:
            yield settings.doubt(
                "fraction-as-percent",
                setting,
                f"and was read as {typed:g}%. For {typed:.0%}, type {typed * 100:g}.",
            )
    if settings[names.ON_TARGET] and settings[names.TARGET] is None:
        reason = f"but {names.TARGET.name} is blank, so there is no target plan. Fill that in."
        yield settings.doubt("has-no-effect", names.ON_TARGET, reason)
    if growth and (settings[names.CODE_DATE] or 0) > growth.spore_free_days:
        reason = (
            f"which is past the {names.SPORE_FREE.name} of {growth.spore_free_days:g} days. The share spoiled"
            " counts bacteria alone, and no package is expected to keep that long. Check both."
        )
        yield settings.doubt("past-spore-free-life", names.CODE_DATE, reason)
    if growth and growth.contaminated:
        return
    if growth and growth.contaminants != CONTAMINANTS:
        text = "this sheet has figures of your own, but is not used, because no package is contaminated."
        yield Finding(text, schema.CONTAMINANTS.name, code="has-no-effect")
    if growth and not is_known and settings[names.CONTAMINANT_SPEED] not in (None, 1):
        reason = f"but no package is contaminated, so it is not used. Fill in {names.CONTAMINATED.name}."
        yield settings.doubt("has-no-effect", names.CONTAMINANT_SPEED, reason)
    reason = (
        "but no package is contaminated, so that buys nothing."
        if is_known
        else f"but no contamination is given, so that buys nothing. On Settings, set {names.SOURCE.name} to"
        f" Growth model and fill in {names.CONTAMINATED.name}, or {schema.KEEPING_QUALITY.name}."
    )
    for row, share, status in zip(costs.rows, costs.column(schema.PREVENTED), costs.column(schema.STATUS)):
        if share and status != "Excluded":
            yield Finding.of(
                "has-no-effect",
                costs.message(costs.about(row, schema.PREVENTED, reason), row, schema.PREVENTED),
            )
