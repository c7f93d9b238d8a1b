"""A run's `map`, as Ray tasks."""

import math
import os
import platform
import time
from collections import deque
from collections.abc import Generator, Iterable, Sized
from functools import cache, lru_cache
from itertools import islice
from typing import Any, NamedTuple

import ray

from locant.instances.model import Data, Instance
from locant.plan.recipe import Recipe
from locant.run.connection import restore_users_environment
from locant.run.outcome import Outcome
from locant.solvers.context import Job

TASK_SECONDS = 0.06  # a task costs about a millisecond
MOST_AHEAD = 4  # finished tasks, for each worker, that may wait behind a slow one


class _Batch(NamedTuple):
    results: list[Any]
    seconds: float
    cpu_seconds: float
    node: str


class Fanout:
    """The executor of one run. At most `workers` of its tasks are in flight."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._tasks, self._cpu_seconds, self._nodes = 0, 0.0, set[str]()
        self._work: Any = _work
        self._pace: dict[Any, float] = {}  # seconds an item, by function
        self._shared: tuple[Any, Any] = (object(), None)  # the last one, and its reference

    def warm_up(self, instance: Instance, recipe: Recipe) -> None:
        """Have Ray start the workers and load the kernels, before the run's clock starts."""
        warm: set[tuple[str, int]] = set()
        wanted = min(self.workers, cluster_cpus())
        shared = self._put(instance)
        self._work = _work.options(memory=memory_for(instance))
        for round_ in range(5):
            pause = 0.005 * 4**round_
            warm.update(ray.get([_warm.remote(shared, recipe, pause) for _ in range(wanted)]))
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
        reference, stream = self._put(shared), iter(items)
        total = len(items) if isinstance(items, Sized) else math.inf
        ordered: deque[Any] = deque()
        running: list[Any] = []
        drawn = 0
        try:
            while True:
                if running:
                    running = ray.wait(running, num_returns=len(running), timeout=0)[1]
                while len(running) < self.workers and len(ordered) < MOST_AHEAD * self.workers:
                    if not (batch := list(islice(stream, self._batch_size(job, total - drawn)))):
                        break
                    left = deadline - time.perf_counter()
                    running.append(self._work.remote(job, reference, drawn, batch, left))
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

    def _batch_size(self, job: Job, left: float) -> int:
        """Enough items to outweigh a task's cost, and no more than a fair share of those left."""
        size = TASK_SECONDS / self._pace.get(job.function, TASK_SECONDS)
        return max(math.ceil(min(size, left / self.workers)), 1)

    def _collect(self, job: Job, task: Any) -> list[Any]:
        batch: _Batch = ray.get(task)
        pace = max(batch.seconds / len(batch.results), 1e-6)
        self._pace[job.function] = (pace + self._pace.get(job.function, pace)) / 2
        self._cpu_seconds += batch.cpu_seconds
        self._nodes.add(batch.node)
        return batch.results

    def _put(self, shared: Any) -> Any:
        if self._shared[0] is not shared:
            self._shared = (shared, ray.put(shared))
        return self._shared[1]


def cluster_cpus() -> int:
    return _capacity(int(time.monotonic()), ray.get_runtime_context().get_node_id())[0]


def memory_for(data: Data) -> int:
    """Bytes for a task on some data: a power of two, and never too much for the largest node."""
    width = 0 if data.points is None else data.points.shape[1]
    need = (
        64_000_000 + (600 + 32 * width) * (data.n + data.m) + 8 * min(data.n * data.m, 25_000_000)
    )
    most = _capacity(int(time.monotonic()), ray.get_runtime_context().get_node_id())[1]
    return min(1 << need.bit_length(), most)


@lru_cache(maxsize=1)
def _capacity(second: int, node: str) -> tuple[int, int]:
    """The cluster's cores, and its largest node's memory. Nodes come and go."""
    nodes = [
        node["Resources"] for node in ray.nodes() if node["Alive"] and "CPU" in node["Resources"]
    ]
    memory = max((node.get("memory", 0) for node in nodes), default=0)
    return max(int(sum(node["CPU"] for node in nodes)), 1), int(0.9 * memory)


def node_name() -> str:
    """The host, and the start of Ray's id for the node: one host can run several."""
    return f"{platform.node()}/{ray.get_runtime_context().get_node_id()[:8]}"


@cache
def enter_worker() -> str:
    """What a worker process does once. Returns its node."""
    restore_users_environment()
    return node_name()


@ray.remote(num_cpus=1)
def _work(job: Job, shared: Any, first: int, items: list[Any], seconds_left: float) -> _Batch:
    node, started, cpu_before = enter_worker(), time.perf_counter(), time.process_time()
    deadline = started + seconds_left
    results = [job.run(shared, first + k, item, deadline) for k, item in enumerate(items)]
    return _Batch(results, time.perf_counter() - started, time.process_time() - cpu_before, node)


@ray.remote(num_cpus=1)
def _warm(instance: Instance, recipe: Recipe, pause: float) -> tuple[str, int]:
    node = enter_worker()
    recipe.method.warm_up(instance)
    time.sleep(pause)  # so that the next of these tasks goes to another worker
    return node, os.getpid()
