"""How sheets head and format a plan's figure, in either measure."""

import math
from dataclasses import dataclass

from xlmilk.analysis.gauges import Gauge
from xlmilk.analysis.solution import Solution
from xlmilk.report import styles
from xlmilk.report.page import Column
from xlmilk.units import Measure, Units


@dataclass(frozen=True)
class GaugeColumns:
    gauge: Gauge
    subject: str
    """For the middle of a sentence."""
    figure: Column
    gain: Column
    change_format: str
    axis_format: str
    least_step: float
    """What `axis_format` can show."""
    unit: str
    """What is paid for, to follow "for each"."""
    price: Measure

    @classmethod
    def of(cls, gauge: Gauge, code_date: float | None, units: Units) -> "GaugeColumns":
        if gauge is Gauge.DAYS:
            figure, gain = (
                Column("Shelf life (days)", styles.DAYS_FINE),
                Column("Days added", styles.DAYS_CHANGE),
            )
            return cls(
                gauge,
                "shelf life",
                figure,
                gain,
                styles.DAYS_CHANGE,
                styles.DAYS,
                0.1,
                "extra day on a package",
                units.per_package,
            )
        figure, gain = (
            Column(f"Spoiled by day {code_date:g}", styles.PERCENT),
            Column("Packages saved", styles.PERCENT),
        )
        price = units.per_package.with_digits(max(units.per_package.digits - 1, 0))
        return cls(
            gauge,
            "spoilage",
            figure,
            gain,
            styles.PERCENT_CHANGE,
            styles.PERCENT,
            0.001,
            "package saved",
            price,
        )

    @classmethod
    def planned(cls, solution: Solution) -> "GaugeColumns":
        return cls.of(solution.gauge, solution.study.aims.code_date, solution.study.units)

    @classmethod
    def decided(cls, solution: Solution) -> "GaugeColumns":
        return cls.of(solution.decision.gauge, solution.decision.code_date, solution.study.units)

    @property
    def unit_cost(self) -> Column:
        return Column(f"Cost for each {self.unit}", self.price.number_format, measure=self.price)

    def axis_floor(self, lowest: float) -> float:
        """Days start a little below the lowest, or no gain would show. Shares start at 0."""
        return max(0, math.floor(lowest - 1)) if self.gauge is Gauge.DAYS else 0
