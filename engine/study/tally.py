"""How far a study has come."""

import time
from collections import deque
from typing import Any

from locant.run.rows import Rows

WINDOW_SECONDS, LEAST_SAMPLES = 60.0, 20  # that the rate is measured over


class Tally:
    def __init__(self, total: int, done: int) -> None:
        self.total, self.done, self.failed = total, done, 0
        self.remark = ""  # on the first run that passed its budget
        self.running = 0
        self.cores: int | None = None  # of the cluster, once there is one
        self._samples = deque([(time.monotonic(), done)])

    def add(self, rows: Rows) -> None:
        self.done, self.failed = self.done + rows.runs, self.failed + rows.failed
        self.remark = self.remark or rows.remark
        samples, now = self._samples, time.monotonic()
        if now - samples[-1][0] > 0.5:
            samples.append((now, self.done))
        while len(samples) > LEAST_SAMPLES and now - samples[0][0] > WINDOW_SECONDS:
            samples.popleft()

    def restart(self) -> None:
        """The time so far says nothing of the rate."""
        self._samples = deque([(time.monotonic(), self.done)])

    @property
    def rate(self) -> float:
        """Runs a second, lately."""
        since, before = self._samples[0]
        return (self.done - before) / max(time.monotonic() - since, 1e-9)

    def figures(self) -> dict[str, Any]:
        left = self.total - self.done
        return {
            "left": left,
            "running": min(self.running, left),
            "cores": self.cores,
            "rate": self.rate,
        }
