"""A user's solver on the toolkit, and `locant tune` beside a grid."""

import runpy
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest.mock import patch

import locant
from benchmarks.measure import PROGRAM, table, timed
from locant.solvers.local import swapping

ROOT, SECONDS, SEARCHES = Path(__file__).parents[1], 3, 10


def main() -> None:
    table(("pcb3038, p", "In the kernels %"), _shares())
    table(("Searches", "That find it", "Mean runs", "Most runs", "The grid's runs"), [_searches()])


def _shares() -> Iterator[tuple[object, ...]]:
    solver, spent = runpy.run_path(str(ROOT / "examples/study/ils.py"))["solve"], []

    def clocked(kernel: Any) -> Any:
        def call(*arguments: Any) -> Any:
            result, seconds = timed(kernel, *arguments)
            spent.append(seconds)
            return result

        return call

    kernels = {name: clocked(getattr(swapping, name)) for name in ("descend", "serve_some")}
    for p in (10, 50, 100, 500, 1000):
        locant.solve("pcb3038", p, solver=solver, iterations=1)
        with patch.multiple(swapping, **kernels):
            spent.clear()
            locant.solve("pcb3038", p, solver=solver, seconds=SECONDS)
        yield p, f"{100 * sum(spent) / SECONDS:.0f}"


def _searches() -> tuple[int, ...]:
    """The planted setting is one of 20 · 3, and the search sees 6 instances with 3 seeds."""
    keys = [f"instance={','.join(f'uniform_120_s{seed}' for seed in range(9))}", "p=1"]
    keys += ["seed=range(3)", "solver=planted", "solver.k=interval(1,20)", "solver.rule=a,b,c"]
    found, runs = 0, []
    for seed in range(SEARCHES):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "solver").mkdir()
            Path(folder, "solver/planted.yaml").write_text("_target_: planted.solve\n")
            command = [
                PROGRAM,
                "tune",
                "-cd",
                folder,
                *keys,
                f"tune.seed={seed}",
                f"out={folder}/o",
            ]
            printed = subprocess.run(command, cwd=ROOT / "tests", capture_output=True, check=True)
            found += b"best    solver.k=14 solver.rule=c" in printed.stdout
            runs.append(locant.load(f"{folder}/o").runs.collect().height)
    return SEARCHES, found, round(sum(runs) / SEARCHES), max(runs), 20 * 3 * 6 * 3
