"""Read the growth model: its strains, its cold chain and its settings."""

import functools
import math
from dataclasses import replace

from xlmilk.growth.cold_chain import Distribution, Shape, Stage
from xlmilk.growth.organisms import CONTAMINANTS, Strain
from xlmilk.growth.spoilage import GrowthModel
from xlmilk.inputs import schema
from xlmilk.inputs.cells import GridBook
from xlmilk.inputs.findings import Findings
from xlmilk.inputs.parsing.find_sheets import InputSheets
from xlmilk.inputs.parsing.table import Record, Table
from xlmilk.inputs.readers import formats
from xlmilk.inputs.readers.setting_values import Settings
from xlmilk.inputs.schema import settings as names
from xlmilk.inputs.schema.fields import Field
from xlmilk.inputs.text import folded, key, listed, quoted

WARM_CELSIUS = 15


def read_growth_model(sheets: InputSheets, settings: Settings) -> GrowthModel:
    """The model is only to be used if no problem was found."""
    strains = _strains(sheets.table_or_default(schema.STRAINS))
    stages = _stages(sheets.table_or_default(schema.COLD_CHAIN), settings)
    contaminants: tuple[Strain, ...] = CONTAMINANTS
    if formats.reads(schema.CONTAMINANTS, sheets, settings) and (table := sheets.table(schema.CONTAMINANTS)):
        contaminants = _strains(table) if table.rows else CONTAMINANTS
    return GrowthModel(
        strains,
        stages,
        threshold=settings[names.THRESHOLD],
        allowed_share=settings[names.ALLOWED_SHARE] / 100,
        packages=int(settings[names.SIMULATED]),
        poisson=settings[names.SPORES_VARY] == "Poisson",
        package_ml=settings[names.PACKAGE_SIZE],
        spore_free_days=float(settings[names.SPORE_FREE]),
        seed=int(settings[names.SEED]),
        contaminants=contaminants,
        contaminated=(settings[names.CONTAMINATED] or 0.0) / 100,
        spore_speed=settings[names.SPORE_SPEED] or 1.0,
        contaminant_speed=settings[names.CONTAMINANT_SPEED] or 1.0,
    )


def stand_in_growth(settings: Settings) -> GrowthModel:
    """The template's model, for the workbook's package."""
    return replace(
        _template_model(),
        package_ml=settings[names.PACKAGE_SIZE],
        spore_free_days=float(settings[names.SPORE_FREE]),
    )


@functools.cache
def _template_model() -> GrowthModel:
    return read_growth_model(InputSheets(GridBook(), Findings()), Settings())


def _strains(table: Table) -> tuple[Strain, ...]:
    strains, growth = [], (schema.LAG, schema.RATE, schema.CEILING)
    for record in table.records():
        blank = [field for field in growth if record[field] is None]
        if record.sound and record[schema.RATE] != 0 and 0 < len(blank) < len(growth):
            table.refuse_value(
                record.row,
                blank[0],
                "but a strain that grows needs a lag, a rate and a ceiling. Fill it in, or clear all three.",
            )
        if record.sound:
            strains.append(
                Strain(
                    record[schema.STRAIN] or "",
                    record[schema.FREQUENCY],
                    *(record[field] or 0.0 for field in growth),
                )
            )
    if table.sound and not sum(strain.frequency for strain in strains):
        table.refuse_value(
            table.rows[0],
            schema.FREQUENCY,
            "and so are all the others. Give some strain a frequency above 0.",
        )
    if table.usable and schema.RATE not in table.headers:
        table.refuse_missing(schema.RATE)
    return tuple(strains)


def _stages(table: Table, settings: Settings) -> tuple[Stage, ...]:
    chains: dict[str, list[Record]] = {}
    titles, title = {}, ""
    for record in table.records():
        title = record[schema.CHAIN] or title
        titles[key(title)] = title
        chains.setdefault(key(title), []).append(record)
    wanted = settings[names.CHAIN]
    if not table.sound:
        return ()
    if wanted and key(wanted) not in chains:
        there = listed([quoted(title) for title in titles.values() if title], "or") or "no chain by name"
        table.findings.refuse(
            settings.message(
                names.CHAIN, f"but {table.grid.name} has {there}. Choose one, or clear the setting."
            )
        )
        return ()
    chosen = key(wanted) if wanted else next(iter(chains))
    if not wanted and len(chains) > 1:
        table.findings.defaults.append(f"{names.CHAIN.name}: {titles[chosen]}, the first on the sheet")
    stages: list[Stage] = []
    for record in chains[chosen]:
        celsius = _distribution(table, record, schema.TEMPERATURE)
        if celsius.typical > WARM_CELSIUS:
            table.warn(
                "too-warm",
                f"this stage is at {celsius.typical:.1f} C, far warmer than the model was made for. Was it"
                " typed in F?",
                record.row,
                schema.TEMPERATURE[1],
            )
        last = record is chains[chosen][-1]
        if last and any(record[field] is not None for field in schema.DURATION[1:]):
            table.warn(
                "has-no-effect",
                "the last stage lasts for the rest of a package's life, so its duration is not used.",
                record.row,
                schema.DURATION[1],
            )
        days = None if last else _distribution(table, record, schema.DURATION)
        stages.append(Stage(record[schema.STAGE] or f"Stage {len(stages) + 1}", celsius, days))
    return tuple(stages)


def _distribution(table: Table, record: Record, fields: tuple[Field, ...]) -> Distribution:
    shape_field, typical_field, spread_field, low_field, high_field = fields
    shape: Shape = record[shape_field] or "Fixed"
    needed = {
        "Fixed": (typical_field,),
        "Uniform": (low_field, high_field),
        "Triangular": (typical_field, low_field, high_field),
    }.get(shape, (typical_field, spread_field))
    for field in needed:
        if record[field] is None:
            table.refuse_value(
                record.row, field, f"but a {folded(shape)} {typical_field.name.lower()} needs it. Fill it in."
            )
            return Distribution(0.0)
    if record[shape_field] is None and any(record[field] is not None for field in fields[2:]):
        table.refuse_value(
            record.row, shape_field, "but the row has a spread or ends. Choose a distribution, or clear them."
        )
    if shape == "Fixed":
        return Distribution(record[typical_field])
    # A duration can't be negative, even where no shortest is given.
    floor = 0.0 if fields is schema.DURATION else -math.inf
    low = floor if record[low_field] is None else record[low_field]
    high = math.inf if record[high_field] is None else record[high_field]
    typical = (low + high) / 2 if shape == "Uniform" else record[typical_field]
    if low > high:
        table.refuse_value(
            record.row, low_field, f"which is above the {high_field.name.lower()}. Swap or correct them."
        )
    elif not low <= typical <= high:
        table.refuse_value(
            record.row,
            typical_field,
            f"which is not between the {low_field.name.lower()} and the {high_field.name.lower()}. Correct"
            " one of them.",
        )
    return Distribution(typical, shape, record[spread_field] or 0.0, low, high)
