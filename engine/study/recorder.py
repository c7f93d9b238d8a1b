"""Storing finished runs: a few at a time, and all of them whatever ends the study."""

import time
from typing import Self

from locant.plan.run_sets import RunSet
from locant.run.outcome import Outcome
from locant.run.rows import Finished, to_tables
from locant.run.signals import uninterrupted
from locant.store.writer import Store

FLUSH_SECONDS = 0.75


class Recorder:
    def __init__(self, store: Store) -> None:
        self._store, self._flushed = store, time.monotonic()
        self._waiting: list[Finished] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.flush()

    def add(self, run_set: RunSet, outcome: Outcome) -> None:
        self._waiting.append((run_set, outcome))

    def flush_if_due(self) -> None:
        if time.monotonic() - self._flushed >= FLUSH_SECONDS:
            self.flush()

    def flush(self) -> None:
        if self._waiting:
            with uninterrupted():
                finished, self._waiting, self._flushed = self._waiting, [], time.monotonic()
                self._store.append(to_tables(finished))
