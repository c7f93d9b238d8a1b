"""Timing locant as its `seconds` column does, and printing Markdown tables."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import psutil

from locant.instances.catalogue import load_source
from locant.instances.model import Instance
from locant.instances.published import published
from locant.plan.methods import builtin_target
from locant.plan.options import Options
from locant.plan.recipe import make_recipe
from locant.run.lead import lead
from locant.run.outcome import Outcome
from locant.run.runner import perform
from locant.solvers.context import Budget

_source = cache(load_source)


def pose(
    name: str, p: int | None, problem: str | None = None, metric: str | None = None
) -> Instance:
    return _source(name).pose(problem, metric, p)


def run(
    instance: Instance,
    solver: str,
    seed: int = 0,
    seconds: float | None = None,
    workers: int = 1,
    **settings: Any,
) -> Outcome:
    recipe = make_recipe(instance, solver, builtin_target(solver), settings, Budget(seconds))
    return lead(perform, instance, recipe, seed, Options(workers))


def shuffled(instance: Instance, seed: int) -> Instance:
    """The same points in another order."""
    order = np.random.default_rng(seed).permutation(instance.n)
    costs = None if instance.costs is None else instance.costs[np.ix_(order, order)]
    rows = {name: getattr(instance, name) for name in ("points", "weights", "demands")}
    rows = {name: array[order] for name, array in rows.items() if array is not None}
    return replace(instance, costs=costs, **rows)


def gap(instance: Instance, objective: float) -> float:
    """Percent above the published value."""
    value = published(instance.digest, instance.problem, instance.metric, instance.p)
    return 100 * (objective / value.value - 1)


def timed(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[Any, float]:
    started = time.perf_counter()
    return function(*arguments, **keywords), time.perf_counter() - started


def command(*arguments: str, **environment: str) -> tuple[float, float]:
    """The seconds that `locant` takes in all, and the peak megabytes of its largest process."""
    started = time.perf_counter()
    program = os.path.join(os.path.dirname(sys.executable), "locant")
    silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([program, *arguments], env=os.environ | environment, **silent) as process:
        peak, family = 0.0, psutil.Process(process.pid)
        while process.poll() is None:
            with suppress(psutil.Error, subprocess.TimeoutExpired):
                members = (family, *family.children(recursive=True))
                peak = max(peak, *(_peak_megabytes(member.pid) for member in members))
                process.wait(0.25)
    if process.returncode:
        raise RuntimeError(f"locant {' '.join(arguments)} ended with {process.returncode}")
    return time.perf_counter() - started, peak


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints each row as soon as it is measured."""
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def _peak_megabytes(pid: int) -> float:
    """From Linux's own high-water mark. getrusage would count the parent's memory at the fork."""
    try:
        with open(f"/proc/{pid}/status") as status:
            return next(int(line.split()[1]) for line in status if "VmHWM" in line) * 1024 / 1e6
    except (OSError, StopIteration):
        return 0.0
