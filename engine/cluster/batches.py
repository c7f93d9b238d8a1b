"""What a worker does with a batch of runs."""

import faulthandler
import pickle
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import ray

from locant.cluster.fanout import Fanout
from locant.cluster.luggage import Luggage, enter_worker
from locant.cluster.post import node_name
from locant.instances.model import Data, Instance
from locant.instances.readers.source import Labels
from locant.plan.run_sets import RunSet
from locant.plan.run_spec import RunSpec
from locant.run.input_file import INPUTS
from locant.run.isolation import STDERR
from locant.run.outcome import Outcome
from locant.run.output import captured
from locant.run.rows import Finished, Rows
from locant.run.runner import attempt
from locant.solvers.core.jobs import run_inline
from locant.solvers.core.threads import working_on

OVERRUN = 2.5  # a batch that takes this many times too long returns what it has
HOLD_SECONDS = 1.0  # of finished runs that a worker keeps to itself, and a dead driver loses
GRACE_SECONDS = 10


def patience(spec: RunSpec) -> float | None:
    """The seconds after which a run counts as hung. Without a time budget there is no telling."""
    return spec.budget.seconds and 2 * spec.budget.seconds + GRACE_SECONDS


class Batch(NamedTuple):
    work: list[tuple[bytes, Sequence[int]]]  # sets of runs that are `packed`, and their seeds
    stored: dict[str, Any]  # by digest, references to the data, if more than `first` is needed
    cores: tuple[int, int]  # the workers and the threads of a run
    seconds: float  # that it should take
    job: str
    name: str


class Piece(NamedTuple):
    """The next runs of a batch."""

    rows: Rows
    lengths: list[tuple[int, float | None]]  # for each stretch of one set: its runs and seconds


def packed(run_set: RunSet, luggage: Luggage) -> bytes:
    """Without its data. Pickling a user's solver is slow, so this is done once for all tasks.

    What its rows will say is pickled apart, so that no path in it becomes that of a node's copy.
    """
    nothing: Any = None
    told = replace(run_set, data=nothing, spec=nothing, labels=Labels(), seeds={})
    return luggage.pack((pickle.dumps(told), run_set.spec))


@ray.remote(max_retries=0)
def run_batch(batch: Batch, first: Data) -> list[Piece]:
    """The first runs, at least one. All pieces but the last are also left on the node at once.

    `first` is an argument so that Ray has it on the node before the task takes a core.
    """
    post, _ = enter_worker(batch.job)
    INPUTS.base = post.root  # which goes with the job, however the worker ends
    pieces: list[Piece] = []
    finished: list[Finished] = []
    lengths: list[tuple[int, float | None]] = []
    to_do, left, held = sum(len(seeds) for _, seeds in batch.work), OVERRUN * batch.seconds, 0.0
    with (
        captured(post.spool(batch.name)) as printed,
        post.leaving(batch.name) as leave,
        working_on(1),  # which then limits BLAS once for all the runs
    ):
        for run_set, instance, seeds in _posed(batch, first):
            count, seconds = 0, 0.0
            for place, seed in enumerate(seeds, 1):
                started = time.perf_counter()
                outcome = _run(instance, run_set.spec, seed, batch)
                outcome.node, outcome.tasks = node_name(), outcome.tasks + 1
                outcome.log = printed() + outcome.log
                finished.append((run_set, outcome))
                took = time.perf_counter() - started
                count, seconds, held, left = count + 1, seconds + took, held + took, left - took
                is_last = (to_do := to_do - 1) == 0 or left < 0
                if (is_due := is_last or held >= HOLD_SECONDS) or place == len(seeds):
                    lengths.append((count, seconds))
                    count, seconds = 0, 0.0
                if is_due:
                    pieces.append(Piece(Rows.of(finished), lengths))
                    if is_last:
                        return pieces
                    leave(pieces[-1])
                    finished, lengths, held = [], [], 0.0
    return pieces


def _posed(batch: Batch, first: Data) -> Iterator[tuple[RunSet, Instance, Sequence[int]]]:
    """Each stretch of the batch, with its method warmed up. One instance is held at a time."""
    data: dict[str, Data] = {}
    posed: dict[bytes, tuple[RunSet, Instance]] = {}
    for own, seeds in batch.work:
        if own not in posed:
            spec = (run_set := _unpacked(batch.job, own)).spec
            if spec.digest not in data:
                data, posed = (
                    {spec.digest: ray.get(batch.stored[spec.digest]) if data else first},
                    {},
                )
            spec.method.warm_up(instance := spec.pose(data[spec.digest]))
            posed[own] = replace(run_set, data=instance), instance
        yield *posed[own], seeds


@lru_cache(maxsize=64)
def _unpacked(job: str, run_set: bytes) -> RunSet:
    told, spec = enter_worker(job)[1].unpack(run_set)
    bare: RunSet = pickle.loads(told)
    return replace(bare, spec=spec)


def _run(instance: Instance, spec: RunSpec, seed: int, batch: Batch) -> Outcome:
    (workers, threads), fanout = batch.cores, None
    if workers > 1:
        post, luggage = enter_worker(batch.job)
        fanout = Fanout(workers, post, luggage, post.roster)
        fanout.warm_up(instance, spec, batch.stored[spec.digest])
    INPUTS.prepare(instance, spec)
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
