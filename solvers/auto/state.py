"""What operators work on, and how a trial runs them.

An operator is a module with `run(state)`. It may have `supports(state)`, and `warm_up(instance)` if
it calls kernels that its strategy's search does not. `run` may be cut off by `OutOfTimeError`
wherever it looks at the clock. It starts from `state.best`, and hands what it finds to `offer`; or
to `restart`, if the moves after it should go on from that even when it is worse.

`state.layout` is the instance or a subproblem, with its points and sites in an order of its own.
`state.best` is a `Placement` of that (both are in core/layout.py), with the fixed centers first.
Only covers, p-center and wide data have solutions of their own. `swap_descent` makes a `Placement`
from sites, and `alternation` from positions; both are in solvers/local/.

Moves of one trial share `state.scratch`: `relaxation` leaves its `WorkingSet` there as "working",
and moves under capacities keep their `Packing` there.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from locant.solvers.auto.plan import BY_NAME, OneOf, Strategy
from locant.solvers.core.clock import OutOfTimeError, attempts, optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout
from locant.solvers.core.ledger import Count, Ledger
from locant.solvers.core.proof import proving_bound

POOL = 40  # solutions that are kept for recombining. More would make that the slowest step.
NODES = 200  # of HiGHS, unless a proof is asked for: a limit that gives one answer on any machine
USUAL_EFFORT = 3  # the most that an operator takes, unless it goes on gaining from more
_HOMES = ("operators", "bounds", "subproblems")


class Result(NamedTuple):
    """Of a trial."""

    best: Any
    left: Any  # the best that it left by a `restart`, if any
    bound: float
    pool: list[Any]
    memory: Any


@dataclass(eq=False)
class State:
    """Of a search, or of one trial of it, which starts as a copy."""

    strategy: Strategy
    model: Any  # a `Layout`, or the strategy's own representation
    best: Any  # a solution of the model, which has a `cost`
    context: Context
    bound: float = 0.0
    memory: Any = None  # what trials hand on beside solutions; it has `merged(other)`
    enough: float = 0.0  # a cost at which to stop
    ceiling: float = math.inf  # a cost this high holds a penalty, and is that of no solution
    nodes: int = NODES  # 0 is any number
    is_part: bool = False  # of a larger problem, so that it need prove nothing
    number: int = 0  # of the trial; in the search, of the first one of the last round
    whole_effort: int = 0  # each step of it about doubles a trial's time
    # The rest stays in its own process, and a trial starts without it.
    planned: int = field(default=0, init=False)  # iterations of the search
    ended: bool = field(default=False, init=False)  # whether only a bound is still to be found
    runner_up: Any = field(default=None, init=False)  # whichever lost in the last `offer`
    pool: list[Any] = field(default_factory=list, init=False)
    scratch: dict[str, Any] = field(default_factory=dict, init=False)  # between operators
    answer: Callable[[Any], Any] | None = field(default=None, init=False)  # `best` as a `Solution`
    _shown: float = field(default=math.inf, init=False)
    _at_work: str | None = field(default=None, init=False)
    _left: Any = field(default=None, init=False)
    _least: float = field(default=math.inf, init=False)

    @property
    def layout(self) -> Layout:
        layout: Layout = self.model if isinstance(self.model, Layout) else self.model.layout
        return layout

    @property
    def effort(self) -> int:
        return min(self.whole_effort, USUAL_EFFORT)

    @property
    def cutoff(self) -> float:
        """A bound that proves the best solution optimal. Only a cost below it is a gain."""
        return proving_bound(self.layout, self.best.cost)

    @property
    def is_done(self) -> bool:
        if self.best.cost <= self.enough or self.context.expired():
            return True
        return self.bound > 0 and self.bound >= min(self.cutoff, self.ceiling)

    def has_passed(self, iterations: int) -> bool:
        """Whether the last round was the one that reached so many, or the end of a shorter plan."""
        return self.number < min(iterations, self.planned) <= self.context.iterations

    @property
    def has_doubled(self) -> bool:
        """Whether the last round passed a power of two, which happens ever more seldom."""
        return self.context.iterations.bit_length() > self.number.bit_length()

    @property
    def is_last_round(self) -> bool:
        return self.context.iterations >= self.planned

    def offer(self, found: Any) -> None:
        """Of two that cost the same, the new one is kept."""
        better = found.cost <= self.best.cost
        self.best, self.runner_up = (found, self.best) if better else (self.best, found)
        self.report(self.best.cost)

    def restart(self, found: Any) -> None:
        """Go on from this even if it is worse: the search can cross it with its own best."""
        if self._left is None or self.best.cost < self._left.cost:
            self._left = self.best
        self.best, self.runner_up = found, None
        self.report(found.cost)

    def report(self, cost: float) -> None:
        if cost < self.ceiling:
            self.context.report(cost)
            self.context.report_interim(cost)

    def show(self) -> None:
        """Give a new best solution to whoever watches the search."""
        watch, best = self.context.watch, self.best
        if watch and self.answer and best.cost < min(self.ceiling, self._shown):
            self._shown = best.cost
            watch(self.answer(best))

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        self.context.report_bound(self.bound if self.bound < self.ceiling else 0.0)

    def can(self, name: str) -> bool:
        if name in self.context.ledger.off:
            return False
        supports = getattr(operator(name), "supports", None)
        return supports is None or bool(supports(self))

    def run(self, name: str) -> bool:
        """Returns whether the operator was on, and supported this state."""
        if not self.can(name):
            return False
        self._credit()
        outer, self._at_work = self._at_work, name
        with self.context.ledger.counting(name):
            try:
                operator(name).run(self)
            finally:
                self._credit()
                self._at_work = outer
        return True

    def move(self) -> None:
        """The strategy's `moves`, on a subproblem if one applies.

        It raises `OutOfTimeError` only if the time ends before the first has found anything.
        """
        start, begun = self.best, False
        try:
            if any(map(self.run, self.strategy.subproblems)):
                return
            for name in self._drawn(self.strategy.moves):
                if begun:
                    self.follow([name])
                begun = begun or self.run(name)
        except OutOfTimeError:
            if self.best is start:
                raise

    def follow(self, names: Iterable[str]) -> None:
        """Operators that may each be dropped."""
        for name in names:
            if not self.is_done:
                with optional(self.context):
                    self.run(name)

    def trial(self) -> Result:
        """It belongs in an `optional` block."""
        own = replace(self)
        if isinstance(own.model, Layout) and own.model.limits is None:
            own.model = own.model._replace(p=len(own.best.sites))
        own.scratch["turn"] = self.scratch.get("turn", (0, 1))
        own.context.report(own.best.cost if own.best.cost < own.ceiling else math.inf)
        own.move()
        own.follow(own.strategy.then)
        return Result(own.best, own._left, own.bound, own.pool, own.memory)

    def take(self, result: Result) -> None:
        """Merge a trial's result into the search."""
        self.raise_bound(result.bound)
        self.pool = [*result.pool, *self.pool][:POOL]
        if result.memory is not None:
            self.memory = self.memory.merged(result.memory) if self.memory else result.memory
        if result.left is not None and result.left.cost < min(self.best.cost, result.best.cost):
            self.offer(result.left)
        self.offer(result.best)
        self._least = self.best.cost
        self.follow(self.strategy.merge)

    def solve_part(
        self, layout: Layout, start: Any, strategy: str | None = None, **scratch: Any
    ) -> "State":
        """The `moves` on another problem, whose costs belong in no trace.

        By default they are this strategy's, with the subproblems that follow the one at work.
        """
        row = BY_NAME[strategy] if strategy else self.strategy
        if not strategy and self._at_work in row.subproblems:
            row = row._replace(
                subproblems=row.subproblems[row.subproblems.index(self._at_work) + 1 :]
            )
        part = State(row, layout, start, self.context, is_part=True)
        part.scratch |= scratch
        part.whole_effort = part.scratch.get("effort", self.whole_effort)
        with self.context.adding(math.inf):
            part.move()
        return part

    def map(
        self,
        task: Callable[[Any, Any, Context], Any],
        items: list[Any],
        shared: Any,
        tracing: bool = False,
    ) -> Iterator[Any]:
        """`attempts` on the run's workers, whose counts join this ledger."""
        ledger = self.context.ledger
        results = attempts(self.context, _Counted(task, ledger.off), items, shared, tracing=tracing)
        while True:
            with ledger.counting(None):
                result, counts = next(results, (None, None))
            if counts is None:
                return
            ledger.add(counts)
            yield result

    def _credit(self) -> None:
        """What was gained since an operator last began or ended is due to the one at work."""
        before, self._least = self._least, min(self._least, self.best.cost)
        if self._at_work and 0 < before < self.ceiling:
            self.context.ledger.counts[self._at_work].gain += 1 - self._least / before

    def _drawn(self, entries: Iterable[str | OneOf]) -> Iterator[str]:
        for entry in entries:
            if isinstance(entry, str):
                yield entry
                continue
            for _ in range(entry.times << self.effort or 1):
                if odds := {name: own for name, own in entry.odds.items() if self.can(name)}:
                    chances = [own / sum(odds.values()) for own in odds.values()]
                    yield [*odds][self.context.rng.choice(len(odds), p=chances)]


@cache
def operator(name: str) -> ModuleType:
    home = next(
        own for own in _HOMES if Path(__file__).with_name(own).joinpath(f"{name}.py").exists()
    )
    return import_module(f"locant.solvers.auto.{home}.{name}")


@dataclass(frozen=True)
class _Counted:
    """Equal for equal tasks, since an executor keeps each function's pace."""

    task: Callable[[Any, Any, Context], Any]
    off: frozenset[str]

    def __call__(self, shared: Any, item: Any, context: Context) -> tuple[Any, dict[str, Count]]:
        context.ledger = Ledger(self.off)
        return self.task(shared, item, context), context.ledger.counts
