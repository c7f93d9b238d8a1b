"""Storing finished runs: a few at a time, and all of them whatever ends the study."""

import time
from typing import Self

from locant.run.rows import Rows, joined
from locant.run.signals import uninterrupted
from locant.store.writer import Store

FLUSH_SECONDS = 0.75


class Recorder:
    def __init__(self, store: Store) -> None:
        self._store, self._flushed = store, time.monotonic()
        self._waiting: list[Rows] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.flush()

    def add(self, rows: Rows) -> None:
        self._waiting.append(rows)

    def flush_if_due(self) -> None:
        if time.monotonic() - self._flushed >= FLUSH_SECONDS:
            self.flush()

    def flush(self) -> None:
        with uninterrupted():
            waiting, self._waiting, self._flushed = self._waiting, [], time.monotonic()
            self._store.append(joined(waiting))
