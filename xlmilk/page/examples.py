"""The workbooks that the page offers to start from."""

from pathlib import Path

from xlmilk.inputs.text import counted
from xlmilk.supply.cases import paper_cases
from xlmilk.workflows.new.workbook import Sources, gather
from xlmilk.xlsx.template import draw_inputs

SHIPPED_FOLDER = Path(__file__).parents[2] / "workbooks"
"""Beside the package, in the page as in the repository."""
SHIPPED = {
    "example-plant": "An example plant",
    "board-paper": "A board paper",
    "european-plant": "A plant in euros",
    "hygiene-first": "Hygiene first",
    "own-cold-chain": "Your own cold chain",
    "paper-case-m2": "The paper's case M2",
    "pay-year": "A year of paying farms",
}


def example_groups() -> dict[str, dict[str, str]]:
    """Each example's title by its name, under a heading."""
    return {
        "Worked examples": {
            name: title for name, title in SHIPPED.items() if (SHIPPED_FOLDER / f"{name}.xlsx").exists()
        },
        "The paper's cases": {
            name: f"Case {name}: {counted(len(case.farms), 'farm')}" for name, case in paper_cases().items()
        },
    }


def example_file(name: str) -> tuple[str, bytes]:
    if name in SHIPPED:
        return f"{name}.xlsx", (SHIPPED_FOLDER / f"{name}.xlsx").read_bytes()
    return f"case-{name}.xlsx", draw_inputs(gather(Sources(case=name))[0])
