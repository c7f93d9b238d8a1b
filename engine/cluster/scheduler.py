"""Feeding a sweep's runs to Ray, in batches that grow with the cluster."""

import math
import time
import uuid
from collections import Counter
from collections.abc import Generator
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

import ray

import locant.version as release
from locant.cluster.backlog import Backlog, Segment
from locant.cluster.batches import Batch, packed, patience, run_batch
from locant.cluster.capacity import Capacity, capacity
from locant.cluster.demand import Demand
from locant.cluster.object_store import StoredData
from locant.cluster.worker import last_words
from locant.plan.run_sets import RunSet
from locant.run.outcome import Outcome
from locant.run.output import death_told_by, traceback_of
from locant.run.rows import Rows
from locant.run.runner import describe

# A task costs the driver the same whatever its length. So a batch takes as long as keeps their rate
# down, within these seconds. The most is what a lost task or driver may cost a core.
TASKS_A_SECOND, LEAST_SECONDS, MOST_SECONDS = 3, 0.15, 30.0
WORTH_A_CORE = 10.0  # seconds of the remaining work, for each core that is asked for
POLL_SECONDS = 0.2
ATTEMPTS = 3  # of a run whose worker or node dies


class Step(NamedTuple):
    rows: list[Rows]  # of the runs that have just ended
    running: int
    cores: int


class _Task(NamedTuple):
    batch: list[Segment]
    reference: Any
    submitted: float
    spool: str


class Scheduler:
    def __init__(
        self,
        pending: dict[RunSet, list[int]],
        cores: tuple[int, int],
        most_cores: int | None,
        stored: StoredData,
        demand: Demand,
    ) -> None:
        """`cores` are the workers and the threads of a run, of which one is 1."""
        (self._workers, self._threads), self._most_cores = cores, most_cores or math.inf
        self._backlog, self._stored, self._demand = Backlog(pending), stored, demand
        self._deaths: Counter[tuple[RunSet, int]] = Counter()
        self._flying: dict[Future[Any], _Task] = {}
        self._ended: SimpleQueue[Future[Any]] = SimpleQueue()  # `ray.wait` looks at every task
        self._packed: dict[RunSet, bytes] = {}
        self._remotes: dict[int, Any] = {}  # by memory

    def steps(self) -> Generator[Step, None, None]:
        """One as runs finish, and one now and then while none does."""
        try:
            while self._backlog.left:
                cluster, width = capacity(), self._workers * self._threads
                if self._demand.due:
                    self._demand.ask(cores_for(self._backlog, width), cluster.cores)
                slots = max(int(min(cluster.cores, self._most_cores)) // width, 1)
                self._fill(cluster, slots)
                running = min(len(self._flying), slots, cluster.cores)
                ended: list[Future[Any]] = []
                with suppress(Empty):
                    ended.append(self._ended.get(timeout=POLL_SECONDS))
                    while True:
                        ended.append(self._ended.get_nowait())
                yield Step([*filter(None, map(self._collect, ended))], running, cluster.cores)
        finally:
            for task in self._flying.values():
                ray.cancel(task.reference, force=True)

    def _fill(self, cluster: Capacity, slots: int) -> None:
        # A second task waits for each core, unless Ray would then want more than it may. A run that
        # fans out lends its core to its tasks, and only as many are admitted as those keep busy.
        limit = slots * (2 if self._workers == 1 and 2 * cluster.cores <= self._most_cores else 1)
        seconds = min(max((slots - 1) / TASKS_A_SECOND, LEAST_SECONDS), MOST_SECONDS)
        while self._backlog and len(self._flying) < limit and cluster.cores:
            # Batches shrink towards the end, so that all cores finish together.
            batch = self._backlog.take(seconds, self._backlog.left / (2 * limit))
            data = {run_set.spec.digest: run_set.data for run_set, _ in batch}
            need = cluster.memory_for if self._workers == 1 else cluster.memory_to_lead
            if (memory := max(map(need, data.values()))) not in self._remotes:
                self._remotes[memory] = run_batch.options(num_cpus=self._threads, memory=memory)
            for run_set, _ in batch:
                if run_set not in self._packed:
                    self._packed[run_set] = packed(run_set)
            work = [(self._packed[run_set], seeds) for run_set, seeds in batch]
            stored = {digest: self._stored.reference(own) for digest, own in data.items()}
            spool, cores = uuid.uuid4().hex, (self._workers, self._threads)
            first = next(iter(stored.values()))
            lent = stored if len(stored) > 1 or self._workers > 1 else {}  # Ray must track each
            order = Batch(work, lent, cores, seconds, release.VERSION, spool)
            reference = self._remotes[memory].remote(order, first)
            self._flying[future := reference.future()] = _Task(
                batch, reference, time.monotonic(), spool
            )
            future.add_done_callback(self._ended.put)

    def _collect(self, future: Future[Any]) -> Rows | None:
        task = self._flying.pop(future)
        try:
            rows, lengths = future.result()
        except ray.exceptions.RayError as error:
            log = last_words(task.spool)
            if (outcome := self._after_loss(task, error, log)) is None:
                self._backlog.put_back_singly(task.batch)
                return None
            outcome.log = log + outcome.log
            rows, lengths = Rows.of([(task.batch[0][0], outcome)]), [(1, None)]
        for (run_set, _), (count, seconds) in zip(task.batch, lengths, strict=False):
            self._backlog.ended(run_set, count, seconds)
            if not self._backlog.needs(run_set.spec.digest):
                self._stored.release(run_set.spec.digest)
        run_set, seeds = task.batch[len(lengths) - 1]
        self._backlog.put_back([(run_set, seeds[lengths[-1][0] :]), *task.batch[len(lengths) :]])
        return rows

    def _after_loss(self, task: _Task, error: Exception, log: str) -> Outcome | None:
        """What a lost task's one run ends as, or None if its runs are to be tried again."""
        run_set, (seed, *more) = task.batch[0]
        if more or len(task.batch) > 1:
            return None
        self._deaths[run_set, seed] += 1
        limit, waited = patience(run_set.spec), time.monotonic() - task.submitted
        crashed = isinstance(error, ray.exceptions.WorkerCrashedError)
        # A worker ends itself when its run hangs. A task may also have waited that long for a
        # core and then died by chance, so only a second such end is believed.
        if crashed and limit and waited >= limit and self._deaths[run_set, seed] > 1:
            return Outcome(seed, error=f"it hung, and was cancelled after {limit:g} s")
        if isinstance(error, ray.exceptions.RayTaskError):
            return Outcome(seed, error=describe(error), log=traceback_of(error))
        if self._deaths[run_set, seed] >= ATTEMPTS:
            cause = death_told_by(log) if crashed else f"({type(error).__name__})"
            return Outcome(seed, error=f"its worker died {ATTEMPTS} times {cause}")
        return None


def cores_for(backlog: Backlog, width: int) -> int:
    """That the remaining runs could use, with `width` cores each."""
    return width * min(backlog.left, math.ceil(backlog.seconds() / WORTH_A_CORE))
