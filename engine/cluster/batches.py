"""What a worker does with a batch of runs."""

import faulthandler
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import ray
from ray import cloudpickle

import locant.version as release
from locant.cluster.fanout import Fanout
from locant.cluster.worker import enter_worker, spool_file
from locant.instances.model import Data, Instance
from locant.instances.readers.source import Labels
from locant.plan.run_sets import RunSet
from locant.plan.run_spec import RunSpec
from locant.run.isolation import STDERR
from locant.run.outcome import Outcome
from locant.run.output import captured
from locant.run.rows import Finished, Rows
from locant.run.runner import attempt
from locant.solvers.core.jobs import run_inline
from locant.solvers.core.threads import working_on

OVERRUN = 2.5  # a batch that takes this many times too long returns what it has, to be stored
GRACE_SECONDS = 10


def patience(spec: RunSpec) -> float | None:
    """The seconds after which a run counts as hung. Without a time budget there is no telling."""
    return spec.budget.seconds and 2 * spec.budget.seconds + GRACE_SECONDS


class Batch(NamedTuple):
    work: list[tuple[bytes, Sequence[int]]]  # sets of runs as `packed`, and their seeds
    stored: dict[str, Any]  # by digest, references to the data, if more than `first` is needed
    cores: tuple[int, int]  # the workers and the threads of a run
    seconds: float  # that it should take
    version: str
    spool: str  # names the file that its solvers print to, and that tells of a crash


def packed(run_set: RunSet) -> bytes:
    """Without its data. Pickling a user's solver is slow, so it is done once for all tasks."""
    bare: Any = None
    return cloudpickle.dumps(replace(run_set, data=bare, labels=Labels(), seeds={}))


@ray.remote(max_retries=0)
def run_batch(batch: Batch, first: Data) -> tuple[Rows, list[tuple[int, float]]]:
    """The first runs, at least one; and for each set of those, how many and how long they took.

    `first` is an argument so that Ray has it on the node before the task takes a core.
    """
    node = enter_worker()
    if batch.version != release.VERSION:
        raise RuntimeError(f"the node {node} has locant {release.VERSION}, not {batch.version}")
    work = [(_unpacked(run_set), seeds) for run_set, seeds in batch.work]
    file = spool_file(batch.spool)
    finished: list[Finished] = []
    lengths, left, data = [], OVERRUN * batch.seconds, {work[0][0].spec.digest: first}
    with captured(file) as printed, working_on(1):  # which then limits BLAS once for all the runs
        for run_set, seeds in work:
            spec, before, stored = (
                run_set.spec,
                len(finished),
                batch.stored.get(run_set.spec.digest),
            )
            if spec.digest not in data:
                data = {spec.digest: ray.get(batch.stored[spec.digest])}
            run_set = replace(run_set, data=(instance := spec.pose(data[spec.digest])))
            spec.method.warm_up(instance)
            started = time.perf_counter()
            for seed in seeds:
                outcome = _run(instance, spec, seed, *batch.cores, stored)
                outcome.node, outcome.tasks = node, outcome.tasks + 1
                outcome.log = printed() + outcome.log
                finished.append((run_set, outcome))
                if (seconds := time.perf_counter() - started) > left:
                    break
            lengths.append((len(finished) - before, seconds))
            if (left := left - seconds) < 0:
                break
    return Rows.of(finished), lengths


@lru_cache(maxsize=64)
def _unpacked(run_set: bytes) -> RunSet:
    return cloudpickle.loads(run_set)


def _run(
    instance: Instance, spec: RunSpec, seed: int, workers: int, threads: int, stored: Any
) -> Outcome:
    fanout = Fanout(workers) if workers > 1 else None
    if fanout:
        fanout.warm_up(instance, spec, stored)
    with _ended_after(patience(spec)):
        outcome = attempt(instance, spec, seed, fanout or run_inline, threads, in_worker=True)
    return fanout.account(outcome) if fanout else outcome


@contextmanager
def _ended_after(seconds: float | None) -> Iterator[None]:
    """End this process if the block takes too long. That works on compiled loops too."""
    if seconds is None:
        yield
        return
    faulthandler.dump_traceback_later(min(seconds, 1e8), exit=True, file=STDERR)
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()
