"""The runs that are still to do, their order, and how long they should take."""

import math
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from typing import Any

from locant.plan.run_sets import RunSet

MOST_IN_BATCH = 2000  # runs, whose solutions a worker holds until it returns them
MOST_LABELS = 5_000_000  # in those solutions
MOST_INSTANCES = 50  # of one batch; but only one if it has more points than SMALL
SMALL = 2000
GUESS_SECONDS = 5.0  # for a run with no budget, before any like it has ended

Segment = tuple[RunSet, Sequence[int]]  # and some of its seeds


class Backlog:
    """`left` counts a run until it has ended, so those that were taken too."""

    def __init__(self, pending: dict[RunSet, list[int]]) -> None:
        self._queue: deque[tuple[RunSet, Sequence[int], int]] = deque()
        self._later = _in_order(pending)
        self._alone: deque[Segment] = deque()  # single runs, so that a crash shows whose it is
        self._pace: dict[Any, float] = {}  # seconds a run: by kind, and by kind and instance
        self._by_kind: Counter[Any] = Counter()
        self._by_instance: Counter[str] = Counter()
        self.left = 0
        for run_set, seeds in pending.items():
            self._count(run_set, len(seeds))

    def __bool__(self) -> bool:
        """Whether there are runs to take."""
        return bool(self._alone) or self._has_next()

    def needs(self, digest: str) -> bool:
        return self._by_instance[digest] > 0

    def seconds(self) -> float:
        return sum(
            count * self._pace.get(kind, kind[1] or GUESS_SECONDS)
            for kind, count in self._by_kind.items()
        )

    def take(self, seconds: float, most: float) -> list[Segment]:
        """The next runs: as many as should take `seconds`, or one if that is not known."""
        if self._alone:
            return [self._alone.popleft()]
        batch: list[Segment] = []
        self._has_next()
        first = self._queue[0][0].data
        room, digests = math.ceil(min(most, MOST_IN_BATCH, MOST_LABELS / first.n)), set[str]()
        while seconds > 0 and room > 0 and self._has_next():
            run_set, seeds, start = self._queue[0]
            digests.add(digest := run_set.spec.digest)
            if len(digests) > (
                MOST_INSTANCES if max(first.n, first.m, run_set.data.n) <= SMALL else 1
            ):
                break
            kind = _kind(run_set)
            pace = self._pace.get((kind, digest)) or self._pace.get(kind) or kind[1] or seconds
            count = min(math.ceil(seconds / pace), room, len(seeds) - start)
            batch.append((run_set, seeds[start : start + count]))
            seconds, room = seconds - count * pace, room - count
            self._queue.popleft()
            if start + count < len(seeds):
                self._queue.appendleft((run_set, seeds, start + count))
        return batch

    def ended(self, run_set: RunSet, count: int, seconds: float | None) -> None:
        self._count(run_set, -count)
        if seconds:
            kind = _kind(run_set)
            self._pace[kind] = self._pace[kind, run_set.spec.digest] = seconds / count

    def put_back(self, batch: list[Segment]) -> None:
        self._queue.extendleft((run_set, seeds, 0) for run_set, seeds in batch[::-1] if seeds)

    def put_back_singly(self, batch: list[Segment]) -> None:
        self._alone.extend((run_set, [seed]) for run_set, seeds in batch for seed in seeds)

    def _has_next(self) -> bool:
        if not self._queue and (segment := next(self._later, None)):
            self._queue.append((*segment, 0))
        return bool(self._queue)

    def _count(self, run_set: RunSet, more: int) -> None:
        self.left += more
        self._by_kind[_kind(run_set)] += more
        self._by_instance[run_set.spec.digest] += more


def _kind(run_set: RunSet) -> tuple[str, float | None]:
    return run_set.spec.solver, run_set.spec.budget.seconds


def _in_order(pending: dict[RunSet, list[int]]) -> Iterator[Segment]:
    """An instance's runs stay together, and the instances that should take longest come first.

    Its timed runs go in the order of their ids. Those are hashes of the seeds and all else, so the
    order is random and repeatable, and a machine that drifts favours no method.
    """
    blocks: dict[tuple[bool, str], list[RunSet]] = {}
    for one in sorted(pending, key=_expected_length, reverse=True):
        blocks.setdefault((bool(one.spec.budget.seconds), one.spec.digest), []).append(one)
    for (is_timed, _), block in blocks.items():
        if is_timed:
            runs = ((one, seed) for one in block for seed in pending[one])
            for run_set, seed in sorted(runs, key=lambda run: run[0].spec.run_id(run[1])):
                yield run_set, [seed]
        else:
            yield from ((one, pending[one]) for one in block)


def _expected_length(run_set: RunSet) -> tuple[float, int, str]:
    return run_set.spec.budget.seconds or math.inf, run_set.data.n, run_set.spec.digest
