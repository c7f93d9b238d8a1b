"""How often each operator of a search ran, for how long, and what it gained."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(slots=True)
class Count:
    calls: int = 0
    seconds: float = 0.0  # without those of the operators that it calls
    gain: float = 0.0  # Σ (before - after) / before, of the problem or the part that it worked on


class Ledger:
    """A run's, or a task's. `off` names the operators that must not run."""

    def __init__(self, off: frozenset[str] = frozenset()) -> None:
        self.off, self.counts = off, dict[str, Count]()
        self._counted = 0.0  # seconds

    @contextmanager
    def counting(self, name: str | None) -> Iterator[Count]:
        """Without a name, the block waits for tasks, which count their own time."""
        count = Count() if name is None else self.counts.setdefault(name, Count())
        started, before = time.perf_counter(), self._counted
        try:
            yield count
        finally:
            seconds = time.perf_counter() - started
            count.calls += 1
            count.seconds += seconds - (self._counted - before)
            self._counted = before + seconds

    def add(self, counts: Mapping[str, Count]) -> None:
        for name, other in counts.items():
            own = self.counts.setdefault(name, Count())
            own.calls, own.seconds = own.calls + other.calls, own.seconds + other.seconds
            own.gain += other.gain
