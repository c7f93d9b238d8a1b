"""A run's `map`, as Ray tasks."""

import math
import os
import time
import uuid
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence, Sized
from contextlib import nullcontext
from itertools import islice
from typing import Any, NamedTuple

import ray
from ray import cloudpickle

from locant.cluster.capacity import capacity
from locant.cluster.worker import enter_worker, last_words, spool_file
from locant.instances.model import Data, Instance
from locant.plan.run_spec import RunSpec
from locant.run.isolation import isolated
from locant.run.live import is_watched
from locant.run.outcome import Outcome
from locant.run.output import captured, death_told_by
from locant.run.processor_time import processor_clock
from locant.solvers.core.jobs import Job, run_inline
from locant.solvers.core.threads import working_on

# A task costs about 10 ms, between the leader, Ray and the worker.
STREAM_SECONDS = 0.15  # a batch of items whose number is unknown, so that the rest may be dropped
WAVE_SECONDS = 0.5  # a batch of a list
INLINE_SECONDS = 0.01  # a list that is done sooner than this is not sent out
MOST_PIECES = 4  # a shared tuple this short is sent member by member, as only some may change
MOST_AHEAD = 4  # finished tasks, for each worker, that may wait behind a slow one
# A task that has not ended so long after the deadline is taken to be in a queue.
GRACE_SECONDS, GRACE_SHARE = 0.15, 0.05
ALARM_SECONDS = 0.1  # between two looks at the alarm, in the process that hears it


class WorkerDiedError(RuntimeError):
    """Each time that Ray tried a task."""


class _Order(NamedTuple):
    job: Job
    first: int  # the index of the first item
    items: bytes
    seconds_left: float  # when it was sent
    sent: dict[str, float]  # that time by each node's clock, and under "" by the sender's
    in_pieces: bool
    # For a piece that is the run's data: how to pose it.
    questions: list[tuple[str, str, int | None] | None]
    by_user: bool  # the job's code is the user's
    spool: str  # names the file that it prints to


class _Batch(NamedTuple):
    results: bytes
    seconds: float
    cpu_seconds: float
    node: str
    printed: str


class Fanout:
    """The executor of one run. At most `workers` of its tasks are in flight."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._tasks, self._cpu_seconds, self._nodes = 0, 0.0, set[str]()
        self._work: Any = _work
        self._spools: dict[Any, str] = {}  # by task
        self._by_user, self._grace = False, GRACE_SECONDS
        self._ahead: dict[str, float] = {"": 0.0}  # seconds, of the nodes whose clocks are off
        self._pace: dict[Any, float] = {}  # seconds an item, by function
        self._stored: dict[int, tuple[Any, Any]] = {}  # by id: what was last shared, and where
        self._own: dict[int, tuple[Any, Any]] = {}  # the same for the instance, which stays

    def warm_up(self, instance: Instance, spec: RunSpec, stored: Any) -> None:
        """Have Ray start the workers and load the kernels, before the run's clock starts.

        `stored` is the reference to the instance's data.
        """
        warm: set[tuple[str, int]] = set()
        wanted = max(min(self.workers, capacity().cores), 1)
        self._own, self._by_user = {id(instance): (instance, stored)}, spec.code is not None
        self._work = _work.options(memory=capacity().memory_for(instance))
        self._grace = max(GRACE_SECONDS, GRACE_SHARE * (spec.budget.seconds or 0))
        for round_ in range(5):
            pause = 0.005 * 4**round_
            sent, answers = (
                time.time(),
                ray.get([_warm.remote(stored, spec, pause) for _ in range(wanted)]),
            )
            for node, process, clock in answers:
                warm.add((node, process))
                if ahead := clock - min(max(clock, sent), time.time()):
                    self._ahead[node] = ahead
            if len(warm) >= wanted:
                return

    def account(self, outcome: Outcome) -> Outcome:
        """Add this executor's work to the run's outcome."""
        outcome.workers, outcome.helpers = self.workers, sorted(self._nodes)
        outcome.tasks += self._tasks
        if outcome.cpu_seconds is not None:
            outcome.cpu_seconds += self._cpu_seconds
        return outcome

    def __call__(
        self, job: Job, shared: Any, items: Iterable[Any], deadline: float
    ) -> Generator[Any, None, None]:
        total = len(items) if isinstance(items, Sized) else None
        if total and total * self._pace.get(job.function, math.inf) < INLINE_SECONDS:
            started = time.perf_counter()
            results = list(run_inline(job, shared, items, deadline))
            self._note_pace(job, time.perf_counter() - started, total)
            yield from results
        else:
            yield from self._send(job, shared, iter(items), total, deadline)

    def _send(
        self, job: Job, shared: Any, stream: Iterator[Any], total: int | None, deadline: float
    ) -> Generator[Any, None, None]:
        in_pieces = type(shared) is tuple and len(shared) <= MOST_PIECES
        pieces = shared if in_pieces else [shared]
        references = self._put(pieces)
        questions = [v.question if id(v) in self._own else None for v in pieces]
        ordered: deque[tuple[Any, int, list[Any]]] = deque()
        running: list[Any] = []
        drawn = 0
        try:
            while True:
                if running:
                    running = ray.wait(running, num_returns=len(running), timeout=0)[1]
                while len(running) < self.workers and len(ordered) < MOST_AHEAD * self.workers:
                    if not (batch := list(islice(stream, self._batch_size(job, total)))):
                        break
                    order = _Order(
                        job,
                        drawn,
                        _pack(batch),
                        min(deadline, job.alarm.at) - time.perf_counter(),
                        {node: time.time() + ahead for node, ahead in self._ahead.items()},
                        in_pieces,
                        questions,
                        self._by_user,
                        uuid.uuid4().hex,
                    )
                    running.append(self._work.remote(order, *references))
                    self._spools[running[-1]] = order.spool
                    ordered.append((running[-1], drawn, batch))
                    drawn += len(batch)
                    self._tasks += 1
                if not ordered:
                    return
                left = min(deadline, job.alarm.at) + self._grace - time.perf_counter()
                if ordered[0][0] not in running:
                    yield from self._collect(job, ordered.popleft()[0])
                elif left > 0:
                    left = min(left, ALARM_SECONDS) if is_watched() else left
                    ray.wait(running, timeout=left if left < math.inf else None)
                else:
                    yield from self._overdue(job, shared, *ordered.popleft(), deadline)
        finally:
            for task in running:
                ray.cancel(task)
            for task, *_ in ordered:
                del self._spools[task]

    def _overdue(
        self, job: Job, shared: Any, task: Any, first: int, items: list[Any], deadline: float
    ) -> Iterator[Any]:
        """With no time left an item is quick, so it is done here, unless its task ends first."""
        for place, item in enumerate(items):
            result = job.run(shared, first + place, item, deadline)
            if ray.wait([task], timeout=0)[0]:
                yield from self._collect(job, task)[place:]
                return
            yield result

    def _batch_size(self, job: Job, total: int | None) -> int:
        """Enough items to outweigh a task's cost. A list is cut so that all workers end at once."""
        if (pace := self._pace.get(job.function)) is None:
            return 1
        if total is None:
            return math.ceil(STREAM_SECONDS / pace)
        waves = max(round(total * pace / self.workers / WAVE_SECONDS), 1)
        return math.ceil(total / self.workers / waves)

    def _note_pace(self, job: Job, seconds: float, items: int) -> None:
        pace = max(seconds / items, 1e-6)
        self._pace[job.function] = (pace + self._pace.get(job.function, pace)) / 2

    def _collect(self, job: Job, task: Any) -> list[Any]:
        spool = self._spools.pop(task)
        try:
            batch: _Batch = ray.get(task)
        except ray.exceptions.WorkerCrashedError:
            log = last_words(spool)
            error = WorkerDiedError(f"the worker of one of its tasks died {death_told_by(log)}")
            error.add_note(log)
            raise error from None
        results: list[Any] = cloudpickle.loads(batch.results)
        self._note_pace(job, batch.seconds, len(results))
        self._cpu_seconds += batch.cpu_seconds
        self._nodes.add(batch.node)
        print(end=batch.printed)
        return results

    def _put(self, values: Sequence[Any]) -> list[Any]:
        """A reference to each value. Those that the last call had too are not sent again."""
        known = self._stored | self._own
        self._stored = {id(v): known.get(id(v)) or (v, ray.put(v)) for v in values}
        return [self._stored[id(value)][1] for value in values]


def _pack(values: list[Any]) -> bytes:
    """Ray would give each array a buffer of its own, which is slow for many small ones."""
    return cloudpickle.dumps(values, protocol=4)


@ray.remote(num_cpus=1)
def _work(order: _Order, *pieces: Any) -> _Batch:
    clock = processor_clock(children=order.by_user, living=True)
    node, started, cpu_before = enter_worker(), time.perf_counter(), clock()
    queued = max(time.time() - order.sent.get(node, order.sent[""]), 0.0)
    asked = zip(pieces, order.questions, strict=True)
    pieces = tuple(piece.pose(*question) if question else piece for piece, question in asked)
    shared, deadline = (
        pieces if order.in_pieces else pieces[0],
        started + order.seconds_left - queued,
    )
    numbered = enumerate(cloudpickle.loads(order.items), order.first)
    own = isolated() if order.by_user else nullcontext()
    with working_on(1), captured(spool_file(order.spool)) as printed, own:
        try:
            results = _pack([order.job.run(shared, k, item, deadline) for k, item in numbered])
        except Exception as error:
            if text := printed():
                error.add_note(f"The task had printed:\n{text}")
            raise
        return _Batch(results, time.perf_counter() - started, clock() - cpu_before, node, printed())


@ray.remote(num_cpus=1)
def _warm(data: Data, spec: RunSpec, pause: float) -> tuple[str, int, float]:
    node = enter_worker()
    spec.method.warm_up(spec.pose(data))
    time.sleep(pause)  # so that the next of these tasks goes to another worker
    return node, os.getpid(), time.time()
