"""Feeding a sweep's runs to Ray: short ones in batches, long ones first, a few tasks at a time."""

import math
import time
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import ray

from locant.instances.model import Data
from locant.plan.cells import Cell
from locant.plan.recipe import Recipe
from locant.run.fanout import Fanout, cluster_cpus, enter_worker
from locant.run.outcome import Outcome
from locant.run.runner import attempt, describe

BATCH_SECONDS = 0.15
HAND_BACK_SECONDS = 0.4  # a batch that takes this long returns what it has, to be stored
MOST_IN_BATCH = 500
POLL_SECONDS = 0.1

Run = tuple[Cell, int]  # and its seed


@dataclass
class _Task:
    runs: list[Run]


class Scheduler:
    def __init__(self, pending: dict[Cell, list[int]], workers: int) -> None:
        self._workers = workers
        longest_first = sorted(pending, key=_expected_length, reverse=True)
        self._queue = deque((cell, deque(pending[cell])) for cell in longest_first)
        self._left: Counter[str] = Counter()  # runs, by instance
        for cell, seeds in pending.items():
            self._left[cell.recipe.digest] += len(seeds)
        self._shared: dict[str, Any] = {}
        self._pace: dict[tuple[str, str], float] = {}  # seconds a run, by instance and solver
        self._flying: dict[Any, _Task] = {}

    def __iter__(self) -> Iterator[list[tuple[Cell, Outcome]]]:
        """Yield the runs as they finish; an empty list now and then, while none does."""
        try:
            while self._queue or self._flying:
                self._fill()
                ready = ray.wait(list(self._flying), timeout=POLL_SECONDS)[0]
                yield [run for reference in ready for run in self._collect(reference)]
        finally:
            for reference in self._flying:
                ray.cancel(reference, force=True)

    def _fill(self) -> None:
        cpus = cluster_cpus()
        # A run that fans out holds no core itself. Admitting only as many as their tasks can keep
        # busy bounds the processes, and leaves a core for every task that one of them waits on.
        limit = 2 * cpus if self._workers == 1 else max(cpus // self._workers, 1)
        while self._queue and len(self._flying) < limit:
            runs = self._take(most=math.ceil(self._left.total() / limit))
            cell = runs[0][0]
            digest = cell.recipe.digest
            if digest not in self._shared:
                self._shared[digest] = ray.put(cell.data)
            task = _run_batch if self._workers == 1 else _run_fanned_out
            work = [(cell.recipe, seed) for cell, seed in runs]
            self._flying[task.remote(self._shared[digest], work, self._workers)] = _Task(runs)

    def _take(self, most: int) -> list[Run]:
        """The next runs of one instance, as many as should take BATCH_SECONDS."""
        runs: list[Run] = []
        seconds, digest = 0.0, self._queue[0][0].recipe.digest
        while self._queue and seconds < BATCH_SECONDS and len(runs) < min(most, MOST_IN_BATCH):
            cell, seeds = self._queue[0]
            if cell.recipe.digest != digest:
                break
            runs.append((cell, seeds.popleft()))
            seconds += self._pace.get((digest, cell.recipe.solver), BATCH_SECONDS)
            if not seeds:
                self._queue.popleft()
        return runs

    def _collect(self, reference: Any) -> list[tuple[Cell, Outcome]]:
        runs = self._flying.pop(reference).runs
        try:
            outcomes, seconds = ray.get(reference)
        except ray.exceptions.RayError as error:
            outcomes, seconds = [Outcome(seed, error=describe(error)) for _, seed in runs], None
        for cell, seed in reversed(runs[len(outcomes) :]):
            self._queue.appendleft((cell, deque([seed])))
        digest = runs[0][0].recipe.digest
        finished = [(cell, outcome) for (cell, _), outcome in zip(runs, outcomes, strict=False)]
        for (cell, _), length in zip(finished, seconds or (), strict=False):
            self._pace[digest, cell.recipe.solver] = length
        self._left[digest] -= len(finished)
        if not self._left[digest]:
            del self._shared[digest], self._left[digest]
        return finished


def _expected_length(cell: Cell) -> tuple[float, int, str]:
    """By budget and then size, with an instance's runs kept together."""
    return cell.recipe.budget.seconds or math.inf, cell.data.n, cell.recipe.digest


def _run(
    data: Data, work: list[tuple[Recipe, int]], workers: int
) -> tuple[list[Outcome], list[float]]:
    """The outcomes of the first runs of `work`, at least one, and how long each took in all."""
    node, outcomes, lengths = enter_worker(), [], []
    posed, ends = None, time.perf_counter() + HAND_BACK_SECONDS
    for recipe, seed in work:
        if recipe is not posed:
            instance, posed = recipe.pose(data), recipe
        started = time.perf_counter()
        if workers == 1:
            outcome = attempt(instance, recipe, seed)
        else:
            fanout = Fanout(workers)
            fanout.warm_up(instance, recipe)
            outcome = fanout.account(attempt(instance, recipe, seed, fanout))
        outcome.node, outcome.tasks = node, outcome.tasks + 1
        outcomes.append(outcome)
        lengths.append(time.perf_counter() - started)
        if time.perf_counter() > ends:
            break
    return outcomes, lengths


_run_batch = ray.remote(num_cpus=1)(_run)
_run_fanned_out = ray.remote(num_cpus=0)(_run)
