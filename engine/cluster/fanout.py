"""A run's `map`, as Ray tasks."""

import math
import os
import platform
import time
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence, Sized
from functools import cache, lru_cache
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import ray
from ray import cloudpickle

from locant.cluster.connection import restore_users_environment
from locant.instances.model import Data, Instance
from locant.plan.run_spec import RunSpec
from locant.run.outcome import Outcome
from locant.run.output import captured
from locant.run.processor_time import processor_clock
from locant.solvers.core.context import Job, run_inline
from locant.solvers.core.threads import working_on

# A task costs about 10 ms, between the leader, Ray and the worker.
STREAM_SECONDS = 0.15  # a batch of items whose number is unknown, so that the rest may be dropped
WAVE_SECONDS = 0.5  # a batch of a list
INLINE_SECONDS = 0.01  # a list that is done sooner than this is not sent out
MOST_PIECES = 4  # a shared tuple this short is sent member by member, as only some may change
MOST_AHEAD = 4  # finished tasks, for each worker, that may wait behind a slow one


class _Order(NamedTuple):
    job: Job
    first: int  # the index of the first item
    items: bytes
    seconds_left: float
    in_pieces: bool
    # For a piece that is the run's data: how to pose it.
    questions: list[tuple[str, str, int | None] | None]
    by_user: bool  # the job's code is the user's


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
        self._by_user = False
        self._pace: dict[Any, float] = {}  # seconds an item, by function
        self._stored: dict[int, tuple[Any, Any]] = {}  # by id: what was last shared, and where
        self._own: dict[int, tuple[Any, Any]] = {}  # the same for the instance, which stays

    def warm_up(self, instance: Instance, spec: RunSpec, stored: Any) -> None:
        """Have Ray start the workers and load the kernels, before the run's clock starts.

        `stored` is the reference to the instance's data.
        """
        warm: set[tuple[str, int]] = set()
        wanted = min(self.workers, cluster_cpus())
        self._own, self._by_user = {id(instance): (instance, stored)}, spec.code is not None
        self._work = _work.options(memory=memory_for(instance))
        for round_ in range(5):
            pause = 0.005 * 4**round_
            warm.update(ray.get([_warm.remote(stored, spec, pause) for _ in range(wanted)]))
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
        ordered: deque[Any] = deque()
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
                        deadline - time.perf_counter(),
                        in_pieces,
                        questions,
                        self._by_user,
                    )
                    running.append(self._work.remote(order, *references))
                    ordered.append(running[-1])
                    drawn += len(batch)
                    self._tasks += 1
                if not ordered:
                    return
                if ordered[0] in running:
                    ray.wait(running)
                else:
                    yield from self._collect(job, ordered.popleft())
        finally:
            for task in running:
                ray.cancel(task)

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
        batch: _Batch = ray.get(task)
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


def cluster_cpus() -> int:
    return _capacity(int(time.monotonic()), ray.get_runtime_context().get_node_id())[0]


def node_cpus() -> int:
    """Of the largest node."""
    return _capacity(int(time.monotonic()), ray.get_runtime_context().get_node_id())[2]


def memory_for(data: Data) -> int:
    """Bytes for a task on some data: a power of two, and never too much for the largest node."""
    width = 0 if data.points is None else data.points.shape[1]
    need = (
        64_000_000 + (600 + 32 * width) * (data.n + data.m) + 8 * min(data.n * data.m, 25_000_000)
    )
    most = _capacity(int(time.monotonic()), ray.get_runtime_context().get_node_id())[1]
    return min(1 << need.bit_length(), most)


@lru_cache(maxsize=1)
def _capacity(second: int, node: str) -> tuple[int, int, int]:
    """The cluster's cores, and its largest node's memory and cores. Nodes come and go."""
    nodes = [
        node["Resources"] for node in ray.nodes() if node["Alive"] and "CPU" in node["Resources"]
    ]
    memory = max((node.get("memory", 0) for node in nodes), default=0)
    cores = [node["CPU"] for node in nodes]
    return max(int(sum(cores)), 1), int(0.9 * memory), int(max([1, *cores]))


def node_name() -> str:
    """The host, and the start of Ray's id for the node: one host can run several."""
    return f"{platform.node()}/{ray.get_runtime_context().get_node_id()[:8]}"


def spool_file(name: str) -> Path:
    """On this node, for what a task prints."""
    return Path(_temporary_folder(ray.get_runtime_context().get_node_id()), f"locant-{name}.log")


@lru_cache(maxsize=1)
def _temporary_folder(node: str) -> str:
    """Ray's, which is cleared with a private Ray however that ends."""
    return str(ray.get_runtime_context().get_temp_dir())


@cache
def enter_worker() -> str:
    """What a worker process does once. Returns its node."""
    restore_users_environment()
    return node_name()


@ray.remote(num_cpus=1)
def _work(order: _Order, *pieces: Any) -> _Batch:
    clock = processor_clock(children=order.by_user, living=True)
    node, started, cpu_before = enter_worker(), time.perf_counter(), clock()
    asked = zip(pieces, order.questions, strict=True)
    pieces = tuple(piece.pose(*question) if question else piece for piece, question in asked)
    shared, deadline = pieces if order.in_pieces else pieces[0], started + order.seconds_left
    numbered = enumerate(cloudpickle.loads(order.items), order.first)
    spool = spool_file(str(os.getpid())) if order.by_user else None
    with working_on(1), captured(spool) as printed:
        try:
            results = _pack([order.job.run(shared, k, item, deadline) for k, item in numbered])
        except Exception as error:
            if text := printed():
                error.add_note(f"The task had printed:\n{text}")
            raise
        return _Batch(results, time.perf_counter() - started, clock() - cpu_before, node, printed())


@ray.remote(num_cpus=1)
def _warm(data: Data, spec: RunSpec, pause: float) -> tuple[str, int]:
    node = enter_worker()
    spec.method.warm_up(spec.pose(data))
    time.sleep(pause)  # so that the next of these tasks goes to another worker
    return node, os.getpid()
