"""What a worker does with a batch of runs."""

import faulthandler
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import ray

import locant.version as release
from locant.cluster.fanout import Fanout, enter_worker, spool_file
from locant.instances.model import Data, Instance
from locant.plan.run_spec import RunSpec
from locant.run.outcome import Outcome
from locant.run.output import STDERR, captured
from locant.run.runner import attempt
from locant.solvers.core.context import run_inline
from locant.solvers.core.threads import working_on

HAND_BACK_SECONDS = 0.4  # a batch that takes this long returns what it has, to be stored
GRACE_SECONDS = 10


def patience(spec: RunSpec) -> float | None:
    """The seconds after which a run counts as hung. Without a time budget there is no telling."""
    return spec.budget.seconds and 2 * spec.budget.seconds + GRACE_SECONDS


@ray.remote(max_retries=0)
def run_batch(
    data: Data,
    references: list[Any],
    work: list[tuple[RunSpec, int]],
    workers: int,
    threads: int,
    version: str,
    spool: str,
) -> tuple[list[Outcome], list[float]]:
    """The outcomes of the first runs of `work`, at least one, and how long each took in all.

    `references` holds the one to `data`, which Ray leaves unresolved inside a list. What users'
    solvers print passes through the file that `spool` names.
    """
    node, outcomes, lengths = enter_worker(), [], []
    if version != release.VERSION:
        raise RuntimeError(f"the node {node} has locant {release.VERSION}, not {version}")
    posed, ends = None, time.perf_counter() + HAND_BACK_SECONDS
    file = spool_file(spool) if any(spec.code for spec, _ in work) else None
    with captured(file) as printed, working_on(1):  # which then limits BLAS once for all the runs
        for spec, seed in work:
            if spec is not posed:
                instance, posed = spec.pose(data), spec
                spec.method.warm_up(instance)
            started = time.perf_counter()
            outcome = _run(instance, spec, seed, workers, threads, *references)
            outcome.node, outcome.tasks = node, outcome.tasks + 1
            outcome.log = printed() + outcome.log
            outcomes.append(outcome)
            lengths.append(time.perf_counter() - started)
            if time.perf_counter() > ends:
                break
    return outcomes, lengths


def _run(
    instance: Instance, spec: RunSpec, seed: int, workers: int, threads: int, stored: Any
) -> Outcome:
    fanout = Fanout(workers) if workers > 1 else None
    if fanout:
        fanout.warm_up(instance, spec, stored)
    with _ended_after(patience(spec)):
        outcome = attempt(instance, spec, seed, fanout or run_inline, threads)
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
