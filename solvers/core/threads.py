"""A run's threads. They work at once because kernels and BLAS release Python's lock.

No result depends on their number: work is cut into the same parts whoever does them, and BLAS
itself is held to one thread.
"""

import itertools
import math
import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sized
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from threadpoolctl import ThreadpoolController

from locant.instances.memory import slurm_cores
from locant.solvers.core.context import Context
from locant.solvers.core.jobs import Job

BATCH_SECONDS = 0.01  # of items for one thread: handing them over takes about 0.1 ms
# Items that are quicker than this spend their time in Python, where threads only queue for it.
LEAST_ITEM_SECONDS = 0.0015
MOST_AHEAD = 4  # finished batches, for each thread, that may wait behind a slow one
_QUOTAS = (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"])  # cgroup 2, and 1
_own = threading.local()  # the `count` of the run that a thread is in


def usable_cores(cgroup: Path = Path("/sys/fs/cgroup")) -> int:
    """Those that this process may run on, and no more than its container's or Slurm job's share."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    for names in _QUOTAS:
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((cgroup / n).read_text() for n in names).split())
            cores = min(cores, math.ceil(quota / period)) if quota > 0 else cores
    return min(cores, slurm_cores() or cores)


class Threads:
    """An executor for `Context.map`, which also shares out the parts of one step."""

    def __init__(self, count: int) -> None:
        self.workers = count
        self._pool = ThreadPoolExecutor(count, "locant")
        self._pace: dict[Any, float] = {}  # seconds an item, by function
        self._at_work: set[Context] = set()

    def share(self, work: Callable[[int], None], parts: int) -> None:
        """Call `work(part)` for each part, in any order. This thread takes its turn too."""
        turns, failed = itertools.count(), threading.Event()

        def take_turns() -> None:
            try:
                while not failed.is_set() and (part := next(turns)) < parts:
                    work(part)
            except BaseException:
                failed.set()
                raise

        helpers = [self._pool.submit(take_turns) for _ in range(min(self.workers, parts) - 1)]
        try:
            take_turns()
        finally:
            helpers = [helper for helper in helpers if not helper.cancel()]
            errors = [helper.exception() for helper in helpers]
        if error := next(filter(None, errors), None):
            raise error

    def __call__(
        self, job: Job, shared: Any, items: Iterable[Any], deadline: float
    ) -> Generator[Any, None, None]:
        numbered, total = enumerate(items), len(items) if isinstance(items, Sized) else None
        ordered: deque[tuple[Future[list[Any]], list[Context]]] = deque()

        def run(batch: list[tuple[int, Any]], contexts: list[Context]) -> list[Any]:
            started, pairs = time.thread_time(), zip(batch, contexts, strict=True)
            results = [job.function(shared, item, own) for (_, item), own in pairs]
            self._pace[job.function] = (time.thread_time() - started) / len(batch)
            return results

        try:
            while True:
                pace = self._pace.get(job.function, math.inf)
                if not ordered and (total == 1 or pace < LEAST_ITEM_SECONDS):
                    if not (batch := list(itertools.islice(numbered, 1))):
                        return
                    own = job.context_for(shared, batch[0][0], deadline)
                    own.threads = self
                    yield from run(batch, [own])
                    continue
                running = [task for task, _ in ordered if not task.done()]
                room = min(
                    self.workers + 1 - len(running), MOST_AHEAD * self.workers - len(ordered)
                )
                for _ in range(room if pace >= LEAST_ITEM_SECONDS else 0):
                    if batch := list(itertools.islice(numbered, int(BATCH_SECONDS / pace) + 1)):
                        contexts = [job.context_for(shared, index, deadline) for index, _ in batch]
                        self._at_work.update(contexts)
                        running.append(self._pool.submit(run, batch, contexts))
                        ordered.append((running[-1], contexts))
                if not ordered:
                    return
                if not ordered[0][0].done():
                    wait(running, return_when=FIRST_COMPLETED)
                    continue
                task, contexts = ordered.popleft()
                self._at_work.difference_update(contexts)
                yield from task.result()
        finally:
            for task, contexts in ordered:
                task.cancel()
                self._end(contexts)

    def close(self) -> None:
        self._end(list(self._at_work))
        self._pool.shutdown(cancel_futures=True)

    def _end(self, contexts: list[Context]) -> None:
        """Nobody waits for these items any more, so their time is up and all may be dropped."""
        for context in contexts:
            context.deadline, context.droppable = -math.inf, True
        self._at_work.difference_update(contexts)


def own_cores() -> int:
    """`usable_cores`; but a solver that calls `locant.solve` has only those of its run."""
    return getattr(_own, "count", None) or usable_cores()


@contextmanager
def working_on(count: int) -> Iterator[Threads | None]:
    """This many threads, or None for one. They have ended when the block does."""
    threads = Threads(count) if count > 1 else None
    before, _own.count = getattr(_own, "count", None), count
    with _BLAS.held():
        try:
            yield threads
        finally:
            _own.count = before
            if threads:
                threads.close()


class _Blas:
    """Its limit is the process's, so of runs in several threads the last one to end lifts it."""

    def __init__(self) -> None:
        self._lock, self._runs = threading.Lock(), 0
        self._limits: Any = None

    @contextmanager
    def held(self) -> Iterator[None]:
        with self._lock:
            if not self._runs:
                self._limits = _libraries(len(sys.modules)).limit(limits=1, user_api="blas")
            self._runs += 1
        try:
            yield
        finally:
            with self._lock:
                self._runs -= 1
                if not self._runs:
                    self._limits.restore_original_limits()


@lru_cache(maxsize=1)
def _libraries(modules: int) -> ThreadpoolController:
    """Looking for them takes milliseconds, and only an import can have brought another."""
    return ThreadpoolController()


_BLAS = _Blas()
