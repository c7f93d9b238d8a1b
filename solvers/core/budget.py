"""What ends a run."""

import math
import sys
import time
from dataclasses import dataclass
from typing import Any

from locant.instances.memory import bytes_in
from locant.solvers.core.settings import require

UNLIMITED = sys.maxsize
LEAST_MEMORY = 10_000_000  # less is surely meant in another unit


@dataclass(frozen=True)
class Budget:
    """Whichever limit comes first ends a run."""

    seconds: float | None = None
    iterations: int | None = None
    target: float | None = None
    memory: float | str | None = None  # it becomes a number of bytes, which the engine enforces

    def __post_init__(self) -> None:
        require(self.seconds is None or self.seconds > 0, "seconds", "above 0")
        require(self.iterations is None or self.iterations >= 1, "iterations", "at least 1")
        if self.memory is not None:
            size = bytes_in(self.memory) or 0
            need = "a size from 10MB up, such as 500MB or 2GB; a bare number is bytes"
            require(LEAST_MEMORY <= size <= UNLIMITED, "memory", need)
            object.__setattr__(self, "memory", size)


class Alarm:
    """It brings the deadline of a run, and of all its items in this process, forward to now."""

    at = math.inf

    def ring(self) -> None:
        self.at = time.perf_counter()

    @property
    def has_rung(self) -> bool:
        return self.at < math.inf

    def __reduce__(self) -> tuple[Any, ...]:
        return Alarm, ()  # another process has another clock
