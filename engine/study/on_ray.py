"""Doing a plan's runs as Ray tasks."""

import math
import time
from collections.abc import Callable, Generator
from contextlib import closing

from locant.cluster.backlog import Backlog
from locant.cluster.capacity import Capacity
from locant.cluster.nodes import nodes_of
from locant.cluster.scheduler import POLL_SECONDS, Scheduler, Step, cores_for
from locant.plan.options import Options, cores_of_a_run
from locant.plan.run_sets import Pending
from locant.run.signals import uninterrupted
from locant.study.compiling import kinds_of


def steps_on_ray(
    pending: Pending, options: Options, runs: int, note: Callable[[str], None]
) -> Generator[Step, None, None]:
    """Ray is not safe against an exception at just any moment, so a signal waits its turn."""
    most = options.ray.max_cpus
    with nodes_of(options.ray) as nodes, uninterrupted() as stops:
        nodes.begin((one.pose(), one.spec) for one in kinds_of(pending))
        width = math.prod(cores_of_a_run(options, runs, 1, most or 2**30))
        nodes.wanted = cores_for(Backlog(pending), width)
        while not stops and not ((is_settled := nodes.is_settled()) and nodes.usable()):
            yield Step([], 0, 0 if is_settled else None)
            time.sleep(POLL_SECONDS / 4)
        for cores, lot in _by_cores(pending, options, runs, nodes.capacity(), note).items():
            with closing(Scheduler(lot, cores, most, nodes).steps()) as steps:
                while not stops and (step := next(steps, None)) is not None:
                    yield step


def _by_cores(
    pending: Pending, options: Options, runs: int, cluster: Capacity, note: Callable[[str], None]
) -> dict[tuple[int, int], Pending]:
    """Runs with other numbers of workers or threads go one lot after another, and share no core."""
    most = options.ray.max_cpus or 2**30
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
