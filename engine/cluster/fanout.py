"""A run's `map`, as Ray tasks."""

import math
import os
import time
import uuid
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence, Sized
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import ray

from locant.cluster.capacity import capacity
from locant.cluster.losses import ATTEMPTS, death_of
from locant.cluster.luggage import Luggage, enter_worker
from locant.cluster.post import Post, node_name
from locant.instances.model import Data, Instance
from locant.plan.run_spec import RunSpec
from locant.run.isolation import isolated
from locant.run.live import is_watched
from locant.run.outcome import Outcome
from locant.run.output import captured
from locant.run.peak_memory import PeakMemory
from locant.run.processor_time import processor_clock
from locant.solvers.core.jobs import Job, run_inline
from locant.solvers.core.threads import working_on
from locant.store.schema import split_code

# A task costs about 10 ms, between the leader, Ray and the worker.
STREAM_SECONDS = 0.15  # a batch of items whose number is unknown, so that the rest may be dropped
WAVE_SECONDS = 0.5  # a batch of a list
INLINE_SECONDS = 0.01  # a list that is done sooner than this is not sent out
MOST_PIECES = 4  # a shared tuple this short is sent member by member, as only some may change
MOST_AHEAD = 4  # finished tasks, for each worker, that may wait behind a slow one
# A task that has not ended so long after the deadline is taken to be in a queue.
GRACE_SECONDS, GRACE_SHARE = 0.15, 0.05
ALARM_SECONDS = 0.1  # between two looks at the alarm, in the process that hears it
ROSTER_SECONDS = 0.5  # between two looks at which nodes may be used
_NO_LUGGAGE = Luggage()


Roster = Callable[[], frozenset[str] | None]  # the nodes that may be used; None for any


class WorkerDiedError(RuntimeError):
    """Each time that a task was tried."""


class _Order(NamedTuple):
    job: bytes
    first: int  # the index of the first item
    items: bytes
    in_pieces: bool
    # For a piece that is the run's data: how to pose it.
    questions: list[tuple[str, str, int | None] | None]
    by_user: bool  # the job's code is the user's
    post: str
    name: str = ""  # of this try, as are the next two
    seconds_left: float = 0.0  # when it was sent
    sent: Any = None  # that time by each node's clock, and under "" by the sender's


class _Batch(NamedTuple):
    results: bytes
    seconds: float
    cpu_seconds: float
    peak_memory: int | None
    node: str
    printed: str


@dataclass(eq=False)
class _Task:
    order: _Order
    items: list[Any]
    reference: Any = None
    losses: int = 0


class Fanout:
    """The executor of one run. At most `workers` of its tasks are in flight."""

    def __init__(self, workers: int, post: Post, luggage: Luggage, roster: Roster) -> None:
        self.workers, self._post, self._luggage, self._roster = workers, post, luggage, roster
        self._tasks, self._cpu_seconds, self._peak, self._nodes = 0, 0.0, 0, set[str]()
        self._usable, self._looked = roster(), time.monotonic()
        self._memory, self._work = 0, _work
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
        wanted, packed = max(min(self.workers, capacity().cores), 1), self._luggage.pack(spec)
        self._own, self._by_user = (
            {id(instance): (instance, stored)},
            bool(split_code(spec.code)[0]),
        )
        self._memory = capacity().memory_for(instance)
        self._work = _work.options(memory=self._memory, **self._where())
        self._grace = max(GRACE_SECONDS, GRACE_SHARE * (spec.budget.seconds or 0))
        for round_ in range(5):
            pause, sent, own = 0.005 * 4**round_, time.time(), _warm.options(**self._where())
            tasks = [own.remote(self._post.job, stored, packed, pause) for _ in range(wanted)]
            while (left := ray.wait(tasks, num_returns=wanted, timeout=ROSTER_SECONDS)[1]) and (
                not self._has_lost_a_node()
            ):
                pass
            for task in tasks:
                if task in left:
                    ray.cancel(task)
                elif not isinstance(answer := _result_of(task), Exception):
                    node, process, clock = answer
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
        if outcome.peak_memory is not None:
            outcome.peak_memory = max(outcome.peak_memory, self._peak)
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
        form = _Order(self._pack(job), 0, b"", in_pieces, questions, self._by_user, self._post.job)
        ordered: deque[_Task] = deque()
        running: dict[Any, _Task] = {}  # by reference
        drawn = 0

        def submit(task: _Task) -> None:
            task.order = task.order._replace(
                name=uuid.uuid4().hex,
                seconds_left=min(deadline, job.alarm.at) - time.perf_counter(),
                sent={node: time.time() + ahead for node, ahead in self._ahead.items()},
            )
            task.reference = self._work.remote(task.order, *references)
            running[task.reference] = task
            self._tasks += 1

        try:
            while True:
                if running:
                    for done in ray.wait([*running], num_returns=len(running), timeout=0)[0]:
                        del running[done]
                # Nothing says where a task is, and an item gives one result wherever it runs.
                for reference in [*running] if self._has_lost_a_node() else ():
                    ray.cancel(reference, force=True)
                    submit(running.pop(reference))
                while len(running) < self.workers and len(ordered) < MOST_AHEAD * self.workers:
                    if not (batch := list(islice(stream, self._batch_size(job, total)))):
                        break
                    ordered.append(
                        _Task(form._replace(first=drawn, items=self._pack(batch)), batch)
                    )
                    submit(ordered[-1])
                    drawn += len(batch)
                if not ordered:
                    return
                left = min(deadline, job.alarm.at) + self._grace - time.perf_counter()
                if ordered[0].reference not in running:
                    if (results := self._collect(job, ordered[0])) is None:
                        submit(ordered[0])
                    else:
                        ordered.popleft()
                        yield from results
                elif left > 0:
                    most = ALARM_SECONDS if is_watched() else ROSTER_SECONDS
                    ray.wait([*running], timeout=min(left, most))
                else:
                    yield from self._overdue(job, shared, ordered.popleft(), deadline)
        finally:
            for reference in running:
                ray.cancel(reference)

    def _overdue(self, job: Job, shared: Any, task: _Task, deadline: float) -> Iterator[Any]:
        """With no time left an item is quick, so it is done here, unless its task ends first."""
        is_awaited = True
        for place, item in enumerate(task.items):
            result = job.run(shared, task.order.first + place, item, deadline)
            if is_awaited and ray.wait([task.reference], timeout=0)[0]:
                if (results := self._collect(job, task)) is not None:
                    yield from results[place:]
                    return
                is_awaited = False
            yield result

    def _has_lost_a_node(self) -> bool:
        """Since this was last asked. Tasks that were sent while there was none count as lost."""
        if (before := self._usable) is None or time.monotonic() < self._looked + ROSTER_SECONDS:
            return False
        self._usable, self._looked = (now := self._roster() or frozenset()), time.monotonic()
        if now != before:
            self._work = _work.options(memory=self._memory, **self._where())
        return bool(before - now or (now and not before))

    def _where(self) -> dict[str, Any]:
        if self._usable is None:
            return {}
        return {"label_selector": {"ray.io/node-id": f"in({','.join(sorted(self._usable)) or 0})"}}

    def _pack(self, value: Any) -> bytes:
        return (self._luggage if self._by_user else _NO_LUGGAGE).pack(value)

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

    def _collect(self, job: Job, task: _Task) -> list[Any] | None:
        """None if it was lost, and is to be tried again."""
        if isinstance(batch := _result_of(task.reference), Exception):
            task.losses, log = task.losses + 1, self._post.last_words(task.order.name)
            if task.losses < ATTEMPTS:
                return None
            error = WorkerDiedError(f"the worker of one of its tasks died {death_of(batch, log)}")
            error.add_note(log)
            raise error
        results: list[Any] = self._luggage.unpack(batch.results)
        self._peak = max(self._peak, batch.peak_memory or 0)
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


def _result_of(task: Any) -> Any:
    """Or the error, if its worker or node was lost. What the task itself raises is raised."""
    try:
        return ray.get(task)
    except ray.exceptions.RayTaskError:
        raise
    except ray.exceptions.RayError as error:
        return error


@ray.remote(num_cpus=1, max_retries=0)
def _work(order: _Order, *pieces: Any) -> _Batch:
    clock, (post, luggage) = processor_clock(order.by_user, living=True), enter_worker(order.post)
    node, started, cpu_before = node_name(), time.perf_counter(), clock()
    queued = max(time.time() - order.sent.get(node, order.sent[""]), 0.0)
    asked = zip(pieces, order.questions, strict=True)
    pieces = tuple(piece.pose(*question) if question else piece for piece, question in asked)
    shared, deadline = (
        pieces if order.in_pieces else pieces[0],
        started + order.seconds_left - queued,
    )
    job, numbered = luggage.unpack(order.job), enumerate(luggage.unpack(order.items), order.first)
    own, peak = isolated() if order.by_user else nullcontext(), PeakMemory(True, order.by_user)
    with working_on(1), captured(post.spool(order.name)) as printed, own:
        try:
            with peak:
                results = [job.run(shared, k, item, deadline) for k, item in numbered]
            packed = (luggage if order.by_user else _NO_LUGGAGE).pack(results)
        except Exception as error:
            if text := printed():
                error.add_note(f"The task had printed:\n{text}")
            raise
        seconds, cpu_seconds = time.perf_counter() - started, clock() - cpu_before
        return _Batch(packed, seconds, cpu_seconds, peak.bytes, node, printed())


@ray.remote(num_cpus=1, max_retries=0)
def _warm(job: str, data: Data, packed: bytes, pause: float) -> tuple[str, int, float]:
    spec = enter_worker(job)[1].unpack(packed)
    spec.method.warm_up(spec.pose(data))
    time.sleep(pause)  # so that the next of these tasks goes to another worker
    return node_name(), os.getpid(), time.time()
