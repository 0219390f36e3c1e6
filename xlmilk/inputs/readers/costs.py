"""Read the equipment on offer, and how farms respond to premiums."""

from xlmilk import reference
from xlmilk.finding import Code, Finding
from xlmilk.inputs import schema
from xlmilk.inputs.parsing.table import Record, Table
from xlmilk.inputs.schema.fields import Field
from xlmilk.inputs.text import as_text, folded, listed
from xlmilk.model.problem import DAYS_PER_YEAR, Intervention, Technology, contamination_left

DEAR_VARIABLE_COST = 0.005
"""$/package: six times the dearest reference cost, and less than the cheapest one typed in cents."""


def read_technologies(table: Table, packages_per_day: float) -> tuple[tuple[Technology, ...], set[str]]:
    """The technologies, and the names of those whose shrinkage is blank."""
    half_gallons_per_package = reference.REFERENCE_PACKAGES_PER_CWT / table.findings.package.per_cwt
    size, sets = reference.size_class(packages_per_day * half_gallons_per_package)
    units = table.findings.units
    technologies: list[Technology] = []
    rows = []
    without_shrinkage, scaled_up = set(), []
    for record in table.records():
        name, status = record[schema.TECHNOLOGY], record[schema.STATUS] or "Optional"
        if not record.sound:
            continue
        known = reference.technology_named(name)
        # The reference fixed cost is mostly a lease, which owned or bought equipment does not have.
        leased = status != "Installed" and not record[schema.PRICE]
        fallbacks = {schema.VARIABLE_COST: 0.0} | ({} if leased else {schema.FIXED_COST: 0.0})
        if record[schema.PREVENTED] is not None:
            fallbacks[schema.REMOVAL] = 0.0
        if known:
            fallbacks[schema.REMOVAL] = known.log_reduction
            fallbacks[schema.VARIABLE_COST] = known.variable_costs[size] * half_gallons_per_package
            fallbacks.setdefault(schema.FIXED_COST, known.fixed_costs[size] * sets)
            if (
                leased
                and record[schema.FIXED_COST] is None
                and status != "Excluded"
                and packages_per_day * half_gallons_per_package >= reference.SIZE_CLASSES[-1]
            ):
                scaled_up.append(name)
        figures, defaulted = {}, []
        for field in (schema.REMOVAL, schema.FIXED_COST, schema.VARIABLE_COST):
            figures[field] = (
                fallbacks.get(field) if record[field] is None else field.to_model(record[field], units)
            )
            if record[field] is None and status != "Excluded":
                if field in fallbacks:
                    figure = fallbacks[field]
                    stated = units.measure(field.measure).stated(figure) if field.measure else f"{figure:g}"
                    defaulted.append(f"{field.name.lower()} {stated}")
                    if field.is_money and figure:
                        table.findings.dollar_defaults.append(f"{field.name} of {name} on {table.sheet.name}")
                else:
                    table.refuse_value(
                        record.row,
                        field,
                        f'and there is no reference figure for "{name}". Fill it in; 0 means none.',
                    )
        if defaulted:
            table.findings.defaults.append(
                f"{name}: {listed(defaulted)}"
                + (" (the paper's program, for a plant of this size)" if known else "")
            )
        technology = Technology(
            name,
            log_reduction=figures[schema.REMOVAL] or 0.0,
            fixed_cost=figures[schema.FIXED_COST] or 0.0,
            variable_cost=figures[schema.VARIABLE_COST] or 0.0,
            group=folded(record[schema.GROUP] or (known.group if known else "")),
            status=record[schema.STATUS] or "Optional",
            shrinkage=(record[schema.SHRINKAGE] or 0.0) / 100,
            purchase_price=units.money.to_model(record[schema.PRICE] or 0.0),
            life_years=record[schema.LIFE] or 0.0,
            contamination_prevented=(record[schema.PREVENTED] or 0.0) / 100,
            bypass=(record[schema.BYPASS] or 0.0) / 100,
            is_quoted=not (known and leased and record[schema.FIXED_COST] is None),
        )
        _check(table, record, technology, technologies, known.fixed_costs if known else ())
        technologies.append(technology)
        rows.append(record.row)
        if record[schema.SHRINKAGE] is None:
            without_shrinkage.add(name)
    _warn_of_upgrades(table, technologies, rows)
    if scaled_up:
        million_lb = packages_per_day / table.findings.package.per_cwt * 100 * DAYS_PER_YEAR / 1e6
        text = (
            f"The plant's size, {units.volume.shown(million_lb):,.0f} million {units.volume.unit} a year, is"
            " larger than the reference costs cover"
            f" ({units.volume.amount(reference.LARGEST_PLANT_LB_PER_YEAR / 1e6)} million)."
            f" The largest plant's fixed costs were counted {sets} times for"
            f" {listed(scaled_up)}. Enter your own quotes."
        )
        table.findings.warnings.append(Finding(text, table.grid.name, code="beyond-reference-costs"))
    return tuple(technologies), without_shrinkage


def _warn_of_upgrades(table: Table, technologies: list[Technology], rows: list[int]) -> None:
    """An installed row is in every plan, so no other of its group ever is."""
    installed = {each.group: each for each in technologies if each.group and each.status == "Installed"}
    for offered, row in zip(technologies, rows):
        own = installed.get(offered.group)
        if own is None or offered.status != "Optional":
            continue
        added = []
        if offered.log_reduction > own.log_reduction:
            added.append(f"a log reduction of {offered.log_reduction - own.log_reduction:g}")
        if offered.contamination_prevented > own.contamination_prevented:
            share = 1 - (1 - offered.contamination_prevented) / (1 - own.contamination_prevented)
            added.append(f"{share:.0%} of contamination prevented")
        if added:
            text = (
                f"{offered.name} is in no plan, because {own.name} is installed in its group. To price the"
                f" replacement, give it a group of its own and enter only what it adds:"
                f" {listed([*added, 'the extra costs'])}."
            )
            table.warn("upgrade-not-offered", text, row, schema.TECHNOLOGY)


def _check(
    table: Table, record: Record, technology: Technology, earlier: list[Technology], leases: tuple[float, ...]
) -> None:
    row, units = record.row, table.findings.units
    usual = [units.per_package.amount(each, trimmed=True) for each in (0.0001, 0.0008)]
    if any(folded(each.name) == folded(technology.name) for each in earlier):
        table.refuse_value(row, schema.TECHNOLOGY, "which is already listed. Give each row its own name.")
    rivals = (
        each
        for each in earlier
        if each.group and each.group == technology.group and each.status == "Installed"
    )
    if technology.status == "Installed" and (rival := next(rivals, None)):
        table.refuse_value(
            row,
            schema.STATUS,
            f'but so is "{rival.name}" in the same group. Change one status, or give them different groups.',
        )
    if technology.purchase_price and not technology.life_years:
        table.refuse_value(
            row, schema.LIFE, "but a purchase price needs a life to be spread over. Fill in Life (years)."
        )

    def doubt(code: Code, field: Field, reason: str) -> None:
        table.warn(code, table.about(row, field, reason), row, field)

    if units.rate and technology.purchase_price and technology.fixed_cost in leases:
        reason = "the reference lease. With a purchase price too, the machine is paid for twice."
        doubt("paid-for-twice", schema.FIXED_COST, reason)
    if units.rate and technology.variable_cost > DEAR_VARIABLE_COST:
        reason = f"far above the usual {usual[0]} to {usual[1]} a package. Was it typed in cents, or per"
        doubt("unusual-amount", schema.VARIABLE_COST, f"{reason} {units.pay_unit}?")
    if 0 < technology.shrinkage < 0.0005:
        reason = f"and was read as {technology.shrinkage:.3%}. For one percent, type 1 or 1%."
        is_meant = _has_percent_sign(table, row, schema.SHRINKAGE)
        doubt("unusual-amount" if is_meant else "fraction-as-percent", schema.SHRINKAGE, reason)
    for field, share, is_small in (
        (schema.PREVENTED, technology.contamination_prevented, technology.contamination_prevented <= 0.01),
        (schema.BYPASS, technology.bypass, technology.bypass < 0.005),
    ):
        if share and field is schema.BYPASS and not technology.log_reduction:
            doubt("has-no-effect", field, "but the row removes no spores, so it is not used.")
        elif share and is_small and not _has_percent_sign(table, row, field):
            reason = f"and was read as {share * 100:g}%. For {share * 1e4:g}%, type {share * 1e4:g}."
            doubt("fraction-as-percent", field, reason)


def _has_percent_sign(table: Table, row: int, field: Field) -> bool:
    """A small percentage that has it is meant, and no fraction."""
    return "%" in as_text(table.grid.get(row, table.headers[field][0].column))


def contamination_left_today(table: Table) -> float:
    """What the installed rows leave of it, whatever their costs."""
    rows = zip(table.column(schema.STATUS), table.column(schema.PREVENTED))
    return contamination_left(
        tuple(
            Technology("", 0.0, contamination_prevented=(share or 0.0) / 100)
            for status, share in rows
            if status == "Installed"
        )
    )


def is_hygiene(technology: Technology) -> bool:
    return bool(technology.contamination_prevented) and not technology.log_reduction


def read_interventions(table: Table) -> tuple[Intervention, ...]:
    interventions, units = [], table.findings.units
    for record in table.records():
        if not record.sound:
            continue
        name, every, at_once = (
            record[schema.INTERVENTION] or f"Row {record.row + 1}",
            record[schema.EVERY],
            record[schema.AT_ONCE],
        )
        if at_once is None:
            at_once = every is None
            table.findings.defaults.append(f"{name}: starts at once: {'Yes' if at_once else 'No'}")
        if every is None and not at_once:
            table.warn(
                "has-no-effect",
                table.about(record.row, schema.AT_ONCE, "and Every is blank, so this never has an effect."),
                record.row,
                schema.AT_ONCE,
            )
        full_effect = units.per_pay_unit.to_model(record[schema.FULL_EFFECT] or 0) or schema.USUAL_FULL_EFFECT
        if record[schema.FULL_EFFECT] is None:
            table.findings.program_dollar_defaults.append(
                f"{schema.FULL_EFFECT.name} of {name} on {table.sheet.name}"
            )
            if units.converts_defaults:
                table.findings.defaults.append(
                    f"{name}: incentive for full effect {units.per_pay_unit.stated(full_effect)}"
                )
        elif units.rate and full_effect > 5:
            usual = units.milk_price.amount(schema.USUAL_FULL_EFFECT)
            reason = f"far above the usual {usual}. Was it typed in cents?"
            table.warn(
                "unusual-amount",
                table.about(record.row, schema.FULL_EFFECT, reason),
                record.row,
                schema.FULL_EFFECT,
            )
        interventions.append(Intervention(name, record[schema.FARM_REDUCTION], every, at_once, full_effect))
    return tuple(interventions)
