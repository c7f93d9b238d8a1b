"""Timing locant as its `seconds` column does, and printing Markdown tables."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import polars as pl
import psutil

import locant
from locant.instances.catalogue.names import load_source
from locant.instances.catalogue.published import published
from locant.instances.model import Instance
from locant.plan.expand import expand
from locant.plan.methods import builtin_target
from locant.plan.options import Options
from locant.plan.request import read_request
from locant.plan.run_spec import make_spec
from locant.run.outcome import Outcome
from locant.run.runner import perform
from locant.solvers.core.budget import Budget
from locant.store.folder import Folder
from locant.store.writer import Store
from locant.study.carrying_out import Observer, carry_out
from locant.study.lead import lead
from locant.study.tally import Tally

PROGRAM = os.path.join(os.path.dirname(sys.executable), "locant")

_source = cache(load_source)


class _Stopwatch(Observer):
    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock, self.ends = clock, []

    def advance(self, tally: Tally) -> None:
        self.ends += [self._clock()] * (tally.done - len(self.ends))


def pose(
    name: str, p: int | None = None, problem: str | None = None, metric: str | None = None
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
    spec = make_spec(instance, solver, builtin_target(solver), settings, Budget(seconds))
    spec.method.warm_up(instance)
    return lead(perform, instance, spec, seed, Options(workers))


def start(
    instance: Instance, solver: str, seeds: Iterable[int], seconds: float | None, **settings: Any
) -> list[Future[Outcome]]:
    """Queue one-core runs. Seeds other than 0 also shuffle the points."""
    return [queue(_run_shuffled, instance, solver, seed, seconds, 1, **settings) for seed in seeds]


def queue(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Future[Any]:
    """Have a core make the call, as soon as one is free."""
    return _pool().submit(function, *arguments, **keywords)


def costs(runs: Iterable[Future[Outcome]]) -> list[float]:
    return [one.result().solution.objective for one in runs]


def gaps(instance: Instance, runs: Iterable[Future[Outcome]]) -> list[float]:
    return [gap(instance, cost) for cost in costs(runs)]


def widest_gap(runs: Iterable[Future[Outcome]]) -> float:
    """Between a run's cost and its bound, in percent of the cost."""
    solutions = (one.result().solution for one in runs)
    return max(100 - 100 * (one.lower_bound or 0.0) / one.objective for one in solutions)


def shuffled(instance: Instance, seed: int) -> Instance:
    """The same points in another order, but for seed 0."""
    if not seed:
        return instance
    rng, prices = np.random.default_rng(seed), instance.opening_costs
    order = rng.permutation(instance.n)
    sites = order if instance.m == instance.n else rng.permutation(instance.m)
    matrix = None if instance.costs is None else instance.costs[np.ix_(order, sites)]
    rows = {name: getattr(instance, name) for name in ("points", "weights", "demands")}
    rows = {name: array[order] for name, array in rows.items() if array is not None}
    prices = prices[sites] if instance.opening_by_site else prices
    if instance.capacities is not None and len(instance.capacities) > 1:
        rows["capacities"] = instance.capacities[sites]
    return replace(instance, costs=matrix, opening_costs=prices, **rows)


def gap(instance: Instance, objective: float) -> float:
    """Percent above the published value; for `maxcover`, of its coverage that is lost."""
    value = published(instance).value
    whole = instance.weights.sum() - value if instance.problem == "maxcover" else value
    return 100 * (objective - value) / whole


def timed(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[Any, float]:
    started = time.perf_counter()
    return function(*arguments, **keywords), time.perf_counter() - started


def command(*arguments: str, **environment: str) -> tuple[float, float]:
    """The seconds that `locant` takes in all, and the peak megabytes of its largest process."""
    started = time.perf_counter()
    silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([PROGRAM, *arguments], env=os.environ | environment, **silent) as process:
        peak, family = 0.0, psutil.Process(process.pid)
        while process.poll() is None:
            with suppress(psutil.Error, subprocess.TimeoutExpired):
                members = (family, *family.children(recursive=True))
                peak = max(peak, *(peak_megabytes(member.pid) for member in members))
                process.wait(0.25)
    if process.returncode:
        raise RuntimeError(f"locant {' '.join(arguments)} ended with {process.returncode}")
    return time.perf_counter() - started, peak


def solved(name: str, *keys: str) -> dict[str, Any]:
    """The row of `locant solve`, by default on one thread, and its peak `megabytes`."""
    with tempfile.TemporaryDirectory() as out:
        megabytes = command("solve", name, "threads=1", *keys, f"out={out}")[1]
        return locant.load(out).runs.collect().row(0, named=True) | {"megabytes": megabytes}


def swept(*keys: str) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The runs of a sweep with one core a run, and their summary by case."""
    with tempfile.TemporaryDirectory() as out:
        results = locant.sweep(*keys, "workers=1", out=out)
        return results.runs.collect(), results.summary()


def clocked(keys: list[Any], out: str, clock: Callable[[], float]) -> list[float]:
    """What a clock of the driver's shows as each run of a sweep ends."""
    request, stopwatch = read_request(keys), _Stopwatch(clock)
    carry_out(expand(request), request.options, Store(Folder(out)), "", stopwatch, on_ray=True)
    return stopwatch.ends


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints each row as soon as it is measured."""
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


@cache
def _pool() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(psutil.cpu_count(), multiprocessing.get_context("spawn"))


def _run_shuffled(instance: Instance, solver: str, seed: int, *more: Any, **settings: Any) -> Any:
    return run(shuffled(instance, seed), solver, seed, *more, **settings)


def peak_megabytes(pid: int) -> float:
    """From Linux's own high-water mark. getrusage would count the parent's memory at the fork."""
    try:
        with open(f"/proc/{pid}/status") as status:
            return next(int(line.split()[1]) for line in status if "VmHWM" in line) * 1024 / 1e6
    except (OSError, StopIteration):
        return 0.0
