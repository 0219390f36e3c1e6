"""Everything that a workbook says, checked and in the model's units."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from xlmilk.errors import Message
from xlmilk.finding import Finding
from xlmilk.growth.calibration import Calibration, with_figures
from xlmilk.growth.spoilage import GrowthModel
from xlmilk.model.problem import Problem, contamination_left
from xlmilk.supply.deliveries import DeliveredSupply
from xlmilk.supply.lab_fit import LevelFit
from xlmilk.supply.projection import ProjectedSupply, Supplier
from xlmilk.units import Measure, Units


@dataclass(frozen=True)
class Aims:
    """What the plant asks for. None leaves a goal out, and shares are from 0 to 1."""

    budget: float | None = None
    target: float | None = None
    day_value: float | None = None
    """$/package for one more day of shelf life."""
    confidence: float | None = None
    packages_on_target: float | None = None
    code_date: float | None = None
    """Days after filling."""
    for_fewest_spoiled: bool = False
    """What the budget is to buy, if not the longest shelf life."""
    spoilage_target: float | None = None
    spoiled_cost: float | None = None
    """$/package. These two stand in for `target` and `day_value`, and never beside them."""

    @property
    def counts_spoiled(self) -> bool:
        """Whether any goal does."""
        return self.for_fewest_spoiled or self.spoilage_target is not None or self.spoiled_cost is not None


@dataclass(frozen=True, eq=False)
class PlantStudy:
    plant: str
    aims: Aims
    problem: Problem
    supply: ProjectedSupply | DeliveredSupply
    package_ml: float
    category_names: tuple[str, ...]
    your_premiums: tuple[float, ...] | None = None
    growth: GrowthModel | None = None
    """Set where the shelf-life table was derived from it."""
    plant_fit: LevelFit | None = None
    observed_silo_count: float | None = None
    """The lab results' volume-weighted mean, in spores per package."""
    unstated_shrinkage: frozenset[str] = frozenset()
    """The technologies whose shrinkage is left out for want of a figure."""
    warnings: tuple[Finding, ...] = ()
    defaults: tuple[str, ...] = ()
    calibration: Calibration | None = None
    """The fit to Keeping quality, whose figures `growth` has."""
    knows_contamination: bool = False
    """Whether the workbook gives the contaminated share, even as 0, or tests that show it."""
    stand_in_growth: GrowthModel | None = None
    """Where shelf lives come from a table: the default growth model, to say what contamination would do."""
    units: Units = field(default_factory=Units)
    premiums_refusal: Message | None = None
    """Why no schedule can be priced: the program is excluded, and its defaults lack an exchange rate."""
    program_start: dt.date | None = None
    trial_until: dt.date | None = None

    @property
    def premium_measure(self) -> Measure:
        """With the digits that the step and the user's own schedule need."""
        measure, step = self.units.milk_price, self.problem.contract.step
        amounts = [measure.shown(each) for each in (step, *(self.your_premiums or ()))]
        enough = (
            digits
            for digits in range(measure.digits, measure.digits + 2)
            if step and all(round(each, digits) == round(each, 9) for each in amounts)
        )
        return measure.with_digits(next(enough, measure.digits + 2))

    def shown_premiums(self, premiums: Iterable[float]) -> list[float]:
        """In the currency per pay unit. Whole steps come out exact, as a contract would have them."""
        measure, step = self.units.per_pay_unit, self.problem.contract.step

        def shown(amount: float) -> float:
            if measure.factor != 1 and step and abs(amount / step - round(amount / step)) < 1e-7:
                return float(f"{round(amount / step) * measure.as_typed(step):.13g}")
            return measure.as_typed(amount)

        return [shown(amount) for amount in premiums]

    def premiums_per_cwt(self, premiums: Iterable[float]) -> list[float]:
        """In the currency per cwt, whatever the pay unit."""
        if self.units.pay_unit == "cwt":
            return self.shown_premiums(premiums)
        return [self.units.per_cwt.shown(amount) for amount in premiums]

    @property
    def suppliers(self) -> tuple[Supplier, ...]:
        return self.supply.suppliers

    def future(self, number: int) -> Problem:
        """The same decision on another draw of the milk, and of the figures fitted to Keeping quality."""
        return replace(self.refitted(number), horizon=self.supply.horizon(number))

    def refitted(self, number: int, only_spoilage: bool = False) -> Problem:
        """The projected milk with a future's tables, or only those of spoilage, which is quicker."""
        if not (number and self.calibration and (growth := self.growth_in(number))):
            return self.problem
        key = number % len(self.calibration.draws), only_spoilage
        if key not in self._refitted:
            apply = growth.spoilage_applied_to if only_spoilage else growth.applied_to
            self._refitted[key] = apply(self.problem)
        return self._refitted[key]

    def growth_in(self, number: int) -> GrowthModel | None:
        """The growth model of a future."""
        if not (number and self.growth and self.calibration):
            return self.growth
        figures = self.calibration.draws[number % len(self.calibration.draws)].tolist()
        return with_figures(self.growth, figures, contamination_left(self.problem.installed))

    @cached_property
    def _refitted(self) -> dict[tuple[int, bool], Problem]:
        return {}
