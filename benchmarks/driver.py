"""What one driver feeds: a solver that sleeps 0.15 s on simulated cores, and a million runs."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import locant
from benchmarks.measure import clocked, command, table

RUN_SECONDS, CORES, SECONDS = 0.15, 48, 150


def trivial(instance: locant.Instance, context: locant.Context) -> locant.Solution:
    costs = np.linalg.norm(instance.points - instance.points[0], axis=1)
    return locant.Solution(costs.sum(), np.zeros(instance.n, int), center_index=[0])


def sleeps(instance: locant.Instance, context: locant.Context) -> locant.Solution:
    began = time.time()
    time.sleep(RUN_SECONDS)
    context.record(began=began, ended=time.time())
    return trivial(instance, context)


def main() -> None:
    table(("Simulated cores", "Driver's ms a run", "Cores busy %"), [_row()])
    table(("Trivial runs", "Seconds", "Driver's MB", "Parts of `runs`", "`status` s"), _large())


def _large() -> Iterator[tuple[object, ...]]:
    for runs in (100_000, 1_000_000):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "solver").mkdir()
            Path(folder, "solver/own.yaml").write_text("_target_: benchmarks.driver.trivial\n")
            keys = ("instance=uniform_30", "p=1", "solver=own", f"seed=range({runs})")
            seconds, megabytes = command("sweep", "-cd", folder, *keys, f"out={folder}/o")
            parts, status = (
                len([*Path(folder, "o/runs").iterdir()]),
                command("status", f"{folder}/o"),
            )
            yield f"{runs:,}", f"{seconds:.1f}", f"{megabytes:.0f}", parts, f"{status[0]:.2f}"


def _row() -> tuple[object, ...]:
    """From when a quarter of the runs have been stored until three quarters have."""
    runs = int(CORES * SECONDS / RUN_SECONDS)
    grid: dict[str, Any] = {"instance": "uniform_30", "p": 1, "solver": sleeps}
    grid |= {"seed": range(runs), "ray.cpus": CORES}
    with tempfile.TemporaryDirectory() as out:
        clocks = clocked([grid], out, time.process_time)
        began, ended = locant.load(out).runs.select("began", "ended").collect().to_numpy().T
    first, last = np.quantile(ended, [0.25, 0.75])
    busy = (ended.clip(first, last) - began.clip(first, last)).sum() / (last - first) / CORES
    cost = (clocks[3 * runs // 4] - clocks[runs // 4]) / (runs / 2)
    return CORES, f"{1e3 * cost:.3f}", f"{100 * busy:.1f}"
