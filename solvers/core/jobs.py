"""What `Context.map` hands to whoever runs its items: this thread, other threads or Ray."""

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from locant.solvers.core.budget import Alarm


@dataclass(frozen=True)
class Job:
    """One call of `map`: what is needed to run any of its items in any process."""

    function: Callable[[Any, Any, Any], Any]  # of what is shared, an item and its context
    seed: np.random.SeedSequence
    alarm: Alarm
    new_context: Callable[..., Any]

    def context_for(self, shared: Any, index: int, deadline: float) -> Any:
        """`deadline` is on this process's `time.perf_counter` clock."""
        seed = np.random.SeedSequence(self.seed.entropy, spawn_key=(*self.seed.spawn_key, index))
        context = self.new_context(seed, shared=shared)
        context.deadline, context.records, context.alarm = deadline, None, self.alarm
        return context

    def run(self, shared: Any, index: int, item: Any, deadline: float) -> Any:
        return self.function(shared, item, self.context_for(shared, index, deadline))


class Executor(Protocol):
    def __call__(
        self, job: Job, shared: Any, items: Iterable[Any], deadline: float
    ) -> Generator[Any, None, None]:
        """Yield the results in the order of the items, which may be endless."""


class Sharer(Protocol):
    workers: int

    def share(self, work: Callable[[int], None], parts: int) -> None:
        """Call `work(part)` for each part, in any order and from any thread."""


def run_inline(
    job: Job, shared: Any, items: Iterable[Any], deadline: float
) -> Generator[Any, None, None]:
    for index, item in enumerate(items):
        yield job.run(shared, index, item, deadline)
