"""Doing a plan's runs as Ray tasks."""

import math
import time
from collections.abc import Callable, Generator
from contextlib import closing

from locant.cluster.backlog import Backlog
from locant.cluster.capacity import capacity
from locant.cluster.demand import Demand
from locant.cluster.nodes import ready
from locant.cluster.object_store import StoredData
from locant.cluster.scheduler import POLL_SECONDS, Scheduler, Step, cores_for
from locant.plan.options import Options, cores_of_a_run
from locant.plan.run_sets import Pending
from locant.run.signals import uninterrupted
from locant.study.compiling import kinds_of


def steps_on_ray(
    pending: Pending, options: Options, runs: int, elastic: bool, note: Callable[[str], None]
) -> Generator[Step, None, None]:
    """Ray is not safe against an exception at just any moment, so a signal waits its turn."""
    most, stored = options.ray.max_cpus, StoredData()
    with Demand(elastic, most) as demand:
        with uninterrupted() as stops:
            while not stops and not capacity().cores:
                if demand.due:
                    width = math.prod(cores_of_a_run(options, runs, 1, most or 2**30))
                    demand.ask(cores_for(Backlog(pending), width), 0)
                yield Step([], 0, 0)
                time.sleep(POLL_SECONDS)
        lots = _by_cores(pending, options, runs, note)
        prepared = ready(((one.pose(), one.spec) for one in kinds_of(pending)), stored)
        with prepared, uninterrupted() as stops:
            for cores, lot in lots.items():
                with closing(Scheduler(lot, cores, most, stored, demand).steps()) as steps:
                    while not stops and (step := next(steps, None)) is not None:
                        yield step


def _by_cores(
    pending: Pending, options: Options, runs: int, note: Callable[[str], None]
) -> dict[tuple[int, int], Pending]:
    """Runs with other numbers of workers or threads go one lot after another, and share no core."""
    cluster, most = capacity(), options.ray.max_cpus or 2**30
    cores, on_a_node = (min(max(count, 1), most) for count in cluster[:2])
    lots: dict[tuple[int, int], Pending] = {}
    for run_set, seeds in pending.items():
        workers, threads = cores_of_a_run(
            options.with_cores(run_set.spec.cores).under(run_set.spec.budget),
            runs,
            cores,
            on_a_node,
        )
        lots.setdefault((min(workers, most), threads), {})[run_set] = seeds
    asked = [run_set.spec.cores for run_set in pending if run_set.spec.cores]
    if any(workers > cores or threads > on_a_node for workers, threads in asked):
        note(f"some runs ask for more than the {cores} cores there are, and cannot gain by it")
    return lots
