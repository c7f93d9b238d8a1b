"""Feeding a sweep's runs to Ray: short ones in batches, long ones first, a few tasks at a time."""

import math
import time
import uuid
from collections import Counter, deque
from collections.abc import Generator
from typing import Any, NamedTuple

import ray

import locant.version as release
from locant.cluster.batches import patience, run_batch
from locant.cluster.fanout import cluster_cpus, memory_for, spool_file
from locant.cluster.object_store import StoredData
from locant.plan.run_sets import RunSet
from locant.run.outcome import Outcome
from locant.run.output import left_in, traceback_of
from locant.run.runner import describe

BATCH_SECONDS = 0.15
MOST_IN_BATCH = 500
POLL_SECONDS = 0.1
ATTEMPTS = 3  # of a run whose worker or node dies

Run = tuple[RunSet, int]  # and its seed


class _Task(NamedTuple):
    runs: list[Run]
    submitted: float
    spool: str


class Scheduler:
    def __init__(
        self, pending: dict[RunSet, list[int]], workers: int, threads: int, stored: StoredData
    ) -> None:
        """A run has `workers` tasks or `threads` threads: one of the two is 1."""
        self._workers, self._threads, self._stored = workers, threads, stored
        longest_first = sorted(pending, key=_expected_length, reverse=True)
        self._queue = deque((run_set, deque(pending[run_set])) for run_set in longest_first)
        self._again: deque[Run] = deque()  # these go alone, so that a crash shows whose it is
        self._deaths: Counter[Run] = Counter()
        self._left: Counter[str] = Counter()  # runs, by instance
        for run_set, seeds in pending.items():
            self._left[run_set.spec.digest] += len(seeds)
        self._pace: dict[tuple[str, str], float] = {}  # seconds a run, by instance and solver
        self._flying: dict[Any, _Task] = {}

    def finished(self) -> Generator[list[tuple[RunSet, Outcome]], None, None]:
        """Yield the runs as they finish; an empty list now and then, while none does."""
        try:
            while self._left:
                self._fill()
                flying = list(self._flying)
                if ready := ray.wait(flying, timeout=POLL_SECONDS)[0]:
                    ready = ray.wait(flying, num_returns=len(flying), timeout=0)[0]
                yield [run for reference in ready for run in self._collect(reference)]
        finally:
            for reference in self._flying:
                ray.cancel(reference, force=True)

    def _fill(self) -> None:
        # A run that fans out holds no core itself. Admitting only as many as their tasks can keep
        # busy bounds the processes, and leaves a core for every task that one of them waits on.
        cpus, alone = cluster_cpus(), self._workers == 1
        limit = 2 * max(cpus // self._threads, 1) if alone else max(cpus // self._workers, 1)
        while (self._again or self._queue) and len(self._flying) < limit:
            runs = (
                [self._again.popleft()] if self._again else self._take(self._left.total() / limit)
            )
            run_set = runs[0][0]
            data = self._stored.reference(run_set.data)
            # A leader declares no memory either: its own tasks might then never fit beside it.
            task = run_batch.options(
                num_cpus=alone * self._threads, memory=alone * memory_for(run_set.data)
            )
            work = [(run_set.spec, seed) for run_set, seed in runs]
            spool = uuid.uuid4().hex
            arguments = (data, [data], work, self._workers, self._threads, release.VERSION, spool)
            self._flying[task.remote(*arguments)] = _Task(runs, time.monotonic(), spool)

    def _take(self, most: float) -> list[Run]:
        """The next runs of one instance, as many as should take BATCH_SECONDS."""
        runs: list[Run] = []
        seconds, digest = 0.0, self._queue[0][0].spec.digest
        while self._queue and seconds < BATCH_SECONDS and len(runs) < min(most, MOST_IN_BATCH):
            run_set, seeds = self._queue[0]
            if run_set.spec.digest != digest:
                break
            runs.append((run_set, seeds.popleft()))
            seconds += self._pace.get((digest, run_set.spec.solver), BATCH_SECONDS)
            if not seeds:
                self._queue.popleft()
        return runs

    def _collect(self, reference: Any) -> list[tuple[RunSet, Outcome]]:
        task = self._flying.pop(reference)
        runs, digest = task.runs, task.runs[0][0].spec.digest
        try:
            outcomes, lengths = ray.get(reference)
        except ray.exceptions.RayError as error:
            outcomes, log = self._after_loss(task, error), left_in(spool_file(task.spool))
            for outcome in outcomes:
                outcome.log = log + outcome.log
        else:
            for (run_set, _), length in zip(runs, lengths, strict=False):
                self._pace[digest, run_set.spec.solver] = length
            self._queue.extendleft(
                (run_set, deque([seed])) for run_set, seed in runs[len(outcomes) :][::-1]
            )
        self._left[digest] -= len(outcomes)
        if not self._left[digest]:
            del self._left[digest]
            self._stored.release(digest)
        return [(run_set, outcome) for (run_set, _), outcome in zip(runs, outcomes, strict=False)]

    def _after_loss(self, task: _Task, error: Exception) -> list[Outcome]:
        """Queue a lost task's runs again, or give up on its one run."""
        run = task.runs[0]
        if len(task.runs) == 1:
            self._deaths[run] += 1
            limit, waited = patience(run[0].spec), time.monotonic() - task.submitted
            crashed = isinstance(error, ray.exceptions.WorkerCrashedError)
            # A worker ends itself when its run hangs. A task may also have waited that long for a
            # core and then died by chance, so only a second such end is believed.
            if crashed and limit and waited >= limit and self._deaths[run] > 1:
                return [Outcome(run[1], error=f"it hung, and was cancelled after {limit:g} s")]
            if isinstance(error, ray.exceptions.RayTaskError):
                return [Outcome(run[1], error=describe(error), log=traceback_of(error))]
            if self._deaths[run] >= ATTEMPTS:
                cause = f"its worker died {ATTEMPTS} times ({type(error).__name__})"
                return [Outcome(run[1], error=cause)]
        self._again.extend(task.runs)
        return []


def _expected_length(run_set: RunSet) -> tuple[float, int, str]:
    """By budget and then size, with an instance's runs kept together."""
    return run_set.spec.budget.seconds or math.inf, run_set.data.n, run_set.spec.digest
