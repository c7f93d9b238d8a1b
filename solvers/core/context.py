"""What a solver is given besides its instance: a seed, a budget, a trace and `map`."""

import itertools
import math
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from locant.instances.errors import InputError
from locant.instances.model import Array
from locant.solvers.core.budget import UNLIMITED, Alarm, Budget
from locant.solvers.core.jobs import Executor, Job, Sharer, run_inline
from locant.solvers.core.ledger import Ledger
from locant.solvers.core.records import add_records

Item = TypeVar("Item")
Result = TypeVar("Result")
Work = Callable[[Any, Item, "Context"], Result]


class Context:
    """What a solver is given besides its instance. The clock starts when it is made.

    Attributes:
        seed: The run's `numpy.random.SeedSequence`.
        rng: A NumPy generator from that seed.
        budget: The limits `seconds`, `iterations` and `target`, each of which may be None.
        initial: (p,) sites or (p, d) positions to start from, the fixed first; or None.
        input: The path of the file for an outside program, if the solver has an `input`; or None.

    Example:
        >>> context = locant.Context(np.random.SeedSequence(0))
        >>> for step in context.iterate(context.plan(None, default=3)):
        ...     context.report(10 - step)
        >>> context.record(steps=3)
        >>> list(context.map(lambda shared, item, own: shared * item, [1, 2], shared=5))
        [5, 10]
    """

    def __init__(
        self,
        seed: np.random.SeedSequence,
        budget: Budget | None = None,
        executor: Executor = run_inline,
        shared: Any = None,
        initial: Array | None = None,
    ) -> None:
        self.initial = initial  # (p,) sites or (p, d) positions to start from, the fixed first
        self.seed = seed
        self.input: Path | None = None
        self.budget = budget or Budget()
        self.started = time.perf_counter()
        self._deadline, self.alarm = self.started + (self.budget.seconds or math.inf), Alarm()
        self.iterations = 0
        self.best, self.bound = math.inf, 0.0
        self.droppable = False  # whether the run has a solution without the step in hand
        self.trace: list[tuple[float, float]] = []  # seconds, objective
        self.progress: list[tuple[int, float]] = []  # iterations begun, objective
        self.interim: list[tuple[float, float]] | None = None  # of an item that is `traced`
        self.interim_trace: list[tuple[float, float]] = []  # those of this context's items
        self.records: dict[str, int | float | str] | None = {}  # None in an item of `map`
        self._executor, self._shared = executor, shared
        self._maps, self._timed_out, self._constant = itertools.count(1), False, 0.0
        self.ledger = Ledger()
        self.workers: int = getattr(executor, "workers", 1)
        self.watch: Callable[[Any], None] | None = None  # is shown each new best `Solution`
        self.threads: Sharer | None = None  # for the parts of one step

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    @property
    def deadline(self) -> float:
        return min(self._deadline, self.alarm.at)

    @deadline.setter
    def deadline(self, moment: float) -> None:
        self._deadline = moment

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    def report(self, objective: float) -> None:
        """Note a valid solution. The trace keeps the improvements.

        Args:
            objective: Its cost.
        """
        objective += self._constant
        if objective < self.best * (1 - 1e-12):
            self.best = objective
            self.trace.append((self.seconds, objective))
            self.progress.append((self.iterations, objective))

    def report_bound(self, bound: float) -> None:
        """Note a proved bound, for whoever watches the run."""
        if bound > 0 and self._constant < math.inf:
            self.bound = max(self.bound, bound + self._constant)

    def report_interim(self, objective: float) -> None:
        """Note a solution on the way to an item's result. It affects nothing but the trace."""
        if self.interim is not None:
            least = self.interim[-1][1] if self.interim else math.inf
            if objective + self._constant < least:
                self.interim.append((time.time(), objective + self._constant))

    def add_interim(self, seconds: float, objective: float) -> None:
        if objective + self._constant < self.best:
            self.interim_trace.append((seconds, objective + self._constant))

    def record(self, **figures: float | str) -> None:
        """Store figures of the solver's own with the run. Each becomes a column of `runs`.

        Args:
            figures: Numbers or short texts, such as `swaps=41`. A name keeps its last value.
        """
        if self.records is None:
            raise InputError("an item of `map` cannot record: return the figure to the solver")
        add_records(self.records, figures)

    def expired(self) -> bool:
        """Whether the time is up or the target is reached."""
        return self.reached_target() or time.perf_counter() >= self.deadline

    @property
    def timed(self) -> bool:
        """Whether there is a deadline, so that a method that has finished should go on."""
        return self._deadline < math.inf

    def reserve(self, seconds: float) -> None:
        """Expire this much earlier, to leave time for putting the answer together."""
        self._deadline -= seconds

    @contextmanager
    def leaving(self, share: float, finishing: bool = False) -> Iterator[None]:
        """Within the block, expire in time to leave a share of the seconds that remain.

        `finishing` says that the share is only for finishing the answer. If the block expires, it
        is then the time that has ended the run, however early the rest is done.
        """
        seconds = share * max(self.deadline - time.perf_counter(), 0.0) if self.timed else 0.0
        self.reserve(seconds)
        try:
            yield
        finally:
            self._timed_out |= finishing and self.expired()
            self.reserve(-seconds)

    @contextmanager
    def adding(self, constant: float) -> Iterator[None]:
        """Within the block, the costs that are reported lack this part of the objective."""
        before, self._constant = self._constant, self._constant + constant
        try:
            yield
        finally:
            self._constant = before

    def aside(self) -> "Context":
        """A context for an auxiliary problem, whose costs belong in no trace and meet no target."""
        context = Context(self.seed, None, self._executor)
        context._maps, context.ledger = self._maps, self.ledger  # so its items have other seeds
        context.deadline, context.rng, context.droppable = self._deadline, self.rng, self.droppable
        context.threads, context.alarm = self.threads, self.alarm
        return context

    def end_like(self, other: "Context") -> None:
        """Count the iterations of an `aside` as these, and its running out of time too."""
        self.iterations, self._timed_out = other.iterations, other.stop_reason() == "seconds"

    def begin_again(self) -> None:
        self.iterations, self._timed_out = 0, False

    def plan(self, setting: int | None, default: int) -> range:
        """The iterations that a method may make: endless under a time budget alone.

        Args:
            setting: The method's own limit, or None.
            default: How many to make if there is no limit at all.
        """
        limits = [limit for limit in (setting, self.budget.iterations) if limit is not None]
        return range(min(limits, default=UNLIMITED if self.timed else default))

    def iterate(self, plan: Iterable[Item]) -> Iterator[Item]:
        """Go through a plan and count the iterations, until the budget expires after one.

        Args:
            plan: Any steps, such as those of `plan` or the results of `map`.
        """
        for step in plan:
            self.iterations += 1
            yield step
            if self.expired():
                return

    def map(
        self, function: Work[Item, Result], items: Iterable[Item], shared: Any = None
    ) -> Generator[Result, None, None]:
        """Yield `function(shared, item, context)` for each item, in order, from any process.

        Args:
            function: Its context has this deadline, and a seed that follows the item's index.
            items: They are drawn as they are needed, so they may be endless. They must not depend
                on this call's results.
            shared: It is sent once, arrives read-only and must not be changed afterwards. By
                default the instance.
        """
        key = (*self.seed.spawn_key, next(self._maps))
        seed = np.random.SeedSequence(self.seed.entropy, spawn_key=key)
        job = Job(function, seed, self.alarm, Context)
        return self._executor(
            job, self._shared if shared is None else shared, items, self._deadline
        )

    def stop_reason(self) -> str:
        if self.reached_target():
            return "target"
        if self._timed_out or self.expired():
            return "seconds"
        limit = self.budget.iterations
        return "iterations" if limit is not None and self.iterations >= limit else "finished"

    def reached_target(self) -> bool:
        target = self.budget.target
        return target is not None and self.best <= target + 1e-12 * abs(target)
