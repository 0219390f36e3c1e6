"""Make the template and the example workbooks again: `python -m workbooks.build`."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from workbooks.pay_year import write_pay_year
from xlmilk.cli import main
from xlmilk.inputs import schema
from xlmilk.inputs.schema import settings as names
from xlmilk.workflows.new.example_plant import example_plant, made_up_counts, made_up_farms
from xlmilk.workflows.new.workbook import Sources, gather
from xlmilk.xlsx.template import Contents, TableContents, draw_inputs

FOLDER = Path(__file__).parent
TEMPLATE = FOLDER.parent / "templates" / "xlmilk-template.xlsx"


@dataclass(frozen=True)
class Example:
    contents: Callable[[], Contents]
    command: str = "solve"

    def write_inputs(self, path: Path) -> None:
        path.write_bytes(draw_inputs(self.contents()))


def _paper_case() -> Contents:
    return gather(Sources(case="M2"))[0]


def _own_cold_chain() -> Contents:
    settings = {
        names.PLANT.name: "Case M2, five-stage cold chain",
        names.SOURCE.name: "Growth model",
        names.CHAIN.name: schema.FIVE_STAGE_CHAIN,
        names.ALLOWED_SHARE.name: 12,
        names.SPORE_FREE.name: 45,
        names.TARGET.name: 36,
    }
    return gather(Sources(case="M2", settings=settings))[0]


def _board_paper() -> Contents:
    limits = [limit for _, limit in schema.CATEGORIES.template_rows]
    return Contents(
        {
            names.PLANT: "Example plant",
            names.BUDGET: 900,
            names.TARGET: 27,
            names.CONFIDENCE: 90,
            names.GAP: 0.02,
            names.PENALTIES_FUND: False,
            names.LOST_MILK: 20,
            names.DAY_VALUE: 0.002,
            names.CONTAMINATED: 0,
        },
        {
            **made_up_farms(),
            schema.COSTS: TableContents(
                schema.COSTS.columns,
                [
                    ("Microfiltration", "Filtration", 3.0, 90, 0.00008, "Optional", 1.0, 1_600_000, 12),
                    ("Single bactofugation", "Bactofugation", 1.3, 25, 0.00019, "Optional", 0.2, 280_000, 12),
                    ("Double bactofugation", "Bactofugation", 2.3, 35, 0.00026, "Optional", 0.4, 450_000, 12),
                ],
            ),
            schema.CATEGORIES: TableContents(
                schema.CATEGORIES.columns, list(zip(range(1, 6), limits, (0.30, 0.15, 0.05, 0.0, -0.25)))
            ),
        },
        "This plant is made up, with its farms, lab results and equipment quotes. It has found no"
        " contamination, and shows every money and contract feature.",
    )


def _european_plant() -> Contents:
    settings = {
        names.PLANT.name: "Example European dairy",
        names.CURRENCY.name: "€",
        names.RATE.name: 0.9,
        names.PAY_UNIT.name: "100 kg",
        names.BUDGET.name: 450,
        names.TARGET.name: 27,
        names.MAXIMUM_PREMIUM.name: 3,
        names.MAXIMUM_PENALTY.name: 1,
        names.STEP.name: 0.05,
        names.TEST_COST.name: 18,
        names.LOST_MILK.name: 48,
        names.DAY_VALUE.name: 0.002,
        names.CONTAMINATED.name: 0,
        names.PACKAGE_SIZE.name: 2000,
        "Packages per 100 kg": 48.5,
    }
    contents = gather(Sources(settings=settings))[0]
    farms = zip(
        (14200, 3100, 22500, 6800, 2400, 18900, 9700, 5200, 12600, 4300), (2, 3, 3, 1, 5, 4, 2, 3, 5, 4)
    )
    limits = [limit for _, limit in schema.CATEGORIES.template_rows]
    contents.tables = {
        schema.SUPPLIERS: TableContents(
            schema.SUPPLIERS.columns,
            [(f"Farm {number}", kg, None, usual) for number, (kg, usual) in enumerate(farms, start=1)],
        ),
        schema.COSTS: TableContents(
            schema.COSTS.columns,
            [
                ("Microfiltration", "Filtration", 3.0, 80, 0.00008, "Optional", 1.0, 1_200_000, 12),
                ("Single bactofugation", "Bactofugation", 1.3, 22, 0.00025, "Optional", 0.2, 240_000, 12),
                ("Double bactofugation", "Bactofugation", 2.3, 32, 0.00035, "Optional", 0.4, 390_000, 12),
            ],
        ),
        schema.CATEGORIES: TableContents(
            schema.CATEGORIES.columns, list(zip(range(1, 6), limits, (0.60, 0.30, 0.10, 0.0, -0.50)))
        ),
    }
    contents.remark = (
        "This plant is made up, with its farms, equipment quotes and exchange rate. It fills 2 L bottles, has"
        " found no contamination, and pays in euros per 100 kg."
    )
    return contents


def _hygiene_first() -> Contents:
    settings = {
        names.PLANT.name: "Example plant with contamination",
        names.SOURCE.name: "Growth model",
        names.BUDGET.name: 520,
        names.TARGET.name: 12,
        names.LOST_MILK.name: 20,
        names.CODE_DATE.name: 17,
        names.PENALTIES_FUND.name: "No",
    }
    contents = gather(Sources(settings=settings))[0]
    farms = zip((620, 180, 940, 310, 95, 760, 240, 450), (3, 2, 3, 4, 5, 3, 2, 4))
    contents.tables = {
        schema.SUPPLIERS: TableContents(
            schema.SUPPLIERS.columns,
            [(f"Farm {number}", None, cows, usual) for number, (cows, usual) in enumerate(farms, start=1)],
        ),
        schema.COSTS: TableContents(
            schema.COSTS.columns,
            [
                ("Microfiltration", None, 2.8, 90, 0.00008, "Optional", 0.25, 900_000, 12, None, 0.5),
                ("Filler rebuild", None, None, 10, 0, "Optional", 0, 320_000, 10, 80),
                ("Longer daily cleaning", None, None, 85, 0, "Optional", 0, None, None, 50),
            ],
        ),
        schema.KEEPING_QUALITY: made_up_counts(80, contaminated=0.35),
    }
    contents.remark = (
        "This plant is made up, with its farms, its keeping-quality counts, its quotes and what each hygiene"
        " measure prevents. Its budget would pay for a microfilter, and hygiene buys far more."
    )
    return contents


BLANK = Example(lambda: Contents(defaults="plant"))
EXAMPLES = {
    "example-plant": Example(example_plant, "analyze"),
    "paper-case-m2": Example(_paper_case),
    "board-paper": Example(_board_paper, "analyze"),
    "own-cold-chain": Example(_own_cold_chain),
    "european-plant": Example(_european_plant, "analyze"),
    "hygiene-first": Example(_hygiene_first, "analyze"),
}


if __name__ == "__main__":
    BLANK.write_inputs(TEMPLATE)
    for name, example in EXAMPLES.items():
        example.write_inputs(FOLDER / f"{name}.xlsx")
        if main([example.command, str(FOLDER / f"{name}.xlsx")]):
            raise SystemExit(f"{name} did not solve")
    write_pay_year(FOLDER / "pay-year.xlsx")
