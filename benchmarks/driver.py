"""How many cores a driver feeds: a solver that sleeps 0.15 s, on a Ray of simulated cores."""

import tempfile
import time
from typing import Any
from unittest.mock import patch

import numpy as np

import locant
from benchmarks.measure import clocked, table
from locant.cluster import scheduler

RUN_SECONDS, CORES, SECONDS = 0.15, 48, 60


def sleeps(instance: locant.Instance, context: locant.Context) -> locant.Solution:
    began = time.time()
    time.sleep(RUN_SECONDS)
    context.record(began=began, ended=time.time())
    costs = np.linalg.norm(instance.points - instance.points[0], axis=1)
    return locant.Solution(costs.sum(), np.zeros(instance.n, int), center_index=[0])


def main() -> None:
    header = ("Simulated cores", "Batches as for", "Driver's ms a run", "Cores busy %")
    table(header, (_row(pretended) for pretended in (CORES, 1500)))


def _row(pretended: int) -> tuple[object, ...]:
    """From when a quarter of the runs have been stored until three quarters have."""
    runs = int(CORES * SECONDS / RUN_SECONDS) * (1 if pretended == CORES else 2)
    grid: dict[str, Any] = {"instance": "uniform_30", "p": 1, "solver": sleeps}
    grid |= {"seed": range(runs), "ray.cpus": CORES}
    rate = scheduler.TASKS_A_SECOND * CORES / pretended
    with tempfile.TemporaryDirectory() as out, patch.object(scheduler, "TASKS_A_SECOND", rate):
        clocks = clocked([grid], out, time.process_time)
        began, ended = locant.load(out).runs.select("began", "ended").collect().to_numpy().T
    first, last = np.quantile(ended, [0.25, 0.75])
    busy = (ended.clip(first, last) - began.clip(first, last)).sum() / (last - first) / CORES
    cost = (clocks[3 * runs // 4] - clocks[runs // 4]) / (runs / 2)
    return CORES, pretended, f"{1e3 * cost:.3f}", f"{100 * busy:.1f}"
