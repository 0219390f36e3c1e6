"""Run a PuLP model on CBC or HiGHS, and say truthfully how it ended."""

import math
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import pulp

from xlmilk.errors import SolverError
from xlmilk.retrying import patiently

SolverName = Literal["cbc", "highs"]
CBC_GRACE_SECONDS = 2.0
"""CBC looks at its clock only between steps, so it is ended this long after its limit."""
TOLERANCE = 1e-9
FEASIBLE_SOLUTION = 2
"""HiGHS' number for it."""


@dataclass(frozen=True)
class Verdict:
    found: bool
    """The model's variables hold a solution."""
    proved: bool
    """The solution is optimal or, where none was found, there is none."""


class Solver:
    """CBC unless HiGHS is asked for or CBC cannot run; `name` is the one in use."""

    def __init__(self, name: SolverName = "cbc") -> None:
        self.name = name
        self.fallback_reason: str | None = None

    @property
    def label(self) -> str:
        return "CBC" if self.name == "cbc" else "HiGHS"

    def run(self, model: Any, deadline: float = math.inf) -> Verdict:
        """Solve until `deadline`, a reading of `time.perf_counter`, whose ticks are fine on Windows too."""
        if time.perf_counter() >= deadline:
            return Verdict(found=False, proved=False)
        verdict = self._attempt(model, deadline)
        # A solver that is stopped may still say "optimal", or hand back its fractional relaxation.
        if verdict.found and not _is_integral(model):
            return Verdict(found=False, proved=False)
        return Verdict(verdict.found, verdict.proved and time.perf_counter() < deadline)

    def _attempt(self, model: Any, deadline: float) -> Verdict:
        if self.name == "cbc":
            try:
                return _run_cbc(model, deadline)
            except (OSError, subprocess.CalledProcessError) as error:
                self.name, self.fallback_reason = "highs", str(error)
        return _run_highs(model, deadline)


def cbc_path() -> str:
    return str(pulp.PULP_CBC_CMD.pulp_cbc_path)


def _run_cbc(model: Any, deadline: float) -> Verdict:
    # PuLP's own call splits its command at spaces, which breaks under a folder such as
    # "C:\Users\Plant Office", and it cannot end a CBC that overruns.
    with tempfile.TemporaryDirectory(prefix="xlmilk-", ignore_cleanup_errors=True) as folder:
        variables, variable_names, row_names, _ = model.writeMPS(str(Path(folder, "model.mps")), rename=1)
        command = [cbc_path(), "model.mps", *(["-max"] if model.sense == pulp.LpMaximize else [])]
        command += ["-ratio", "0", "-allow", "0", "-increment", "0", "-integerTolerance", str(TOLERANCE)]
        # On the small models its preprocessing can cut off the optimum, and its cuts only cost time.
        if len(variables) < 400:
            command += ["-preprocess", "off", "-cuts", "off", "-heuristics", "off"]
            # So, rarely, can its scaling of the paper's big-M rows.
            command += ["-scaling", "off"] if model.name == "published" else []
        seconds = max(deadline - time.perf_counter(), 0.001)
        if math.isfinite(seconds):
            command += ["-timeMode", "elapsed", "-sec", f"{seconds:.3f}"]
        try:
            subprocess.run(
                [*command, "-solve", "-printingOptions", "all", "-solution", "model.sol"],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                check=True,
                timeout=seconds + CBC_GRACE_SECONDS if math.isfinite(seconds) else None,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except subprocess.TimeoutExpired:
            return Verdict(found=False, proved=False)
        solution = Path(folder, "model.sol")
        headline = patiently(solution.read_text).partition("\n")[0]
        reader = pulp.COIN_CMD(path=cbc_path(), msg=False)
        model.assignVarsVals(
            reader.readsol_MPS(str(solution), model, variables, variable_names, row_names)[1]
        )
    if headline.startswith(("Infeasible", "Integer infeasible")):
        return Verdict(found=False, proved=True)
    optimal = headline.startswith("Optimal")
    return Verdict(
        found=optimal or (headline.startswith("Stopped") and "no integer" not in headline), proved=optimal
    )


def _run_highs(model: Any, deadline: float) -> Verdict:
    seconds = max(deadline - time.perf_counter(), 0.001)
    highs = pulp.HiGHS(
        msg=False,
        gapRel=0,
        gapAbs=0,
        timeLimit=seconds if math.isfinite(seconds) else None,
        mip_feasibility_tolerance=TOLERANCE,
    )
    if not highs.available():
        raise SolverError("Neither CBC nor HiGHS can run on this computer. Install xlmilk again.")
    model.solve(highs)
    ending = model.solverModel.getModelStatus().name
    if ending in ("kInfeasible", "kUnboundedOrInfeasible"):
        return Verdict(found=False, proved=True)
    found = model.solverModel.getInfo().primal_solution_status == FEASIBLE_SOLUTION
    return Verdict(found, proved=found and ending == "kOptimal")


def _is_integral(model: Any) -> bool:
    values = [each.varValue or 0.0 for each in model.variables() if each.cat == pulp.LpInteger]
    return all(abs(value - round(value)) < 1e-5 for value in values)
