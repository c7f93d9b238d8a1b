"""Storing finished runs: a few at a time, and all of them whatever ends the study."""

import threading
import time
from contextlib import suppress
from typing import Self

from locant.instances.cache import cache_root
from locant.instances.errors import InputError
from locant.run.rows import Rows, joined
from locant.run.signals import uninterrupted
from locant.store.folder import Folder, UnavailableError
from locant.store.writer import Store

FLUSH_SECONDS = 0.75
MOST_WAITING = 1_000_000_000  # bytes of rows; beyond it the study waits for the store


class Recorder:
    """It writes in a thread of its own, so runs go on while a store is slow or out of order."""

    def __init__(self, store: Store) -> None:
        self._store, self._ended = store, threading.Event()
        self._waiting: list[Rows] = []  # until they are stored
        self._added = self._stored = 0  # bytes
        self._error: BaseException | None = None
        self._thread = threading.Thread(target=self._write, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, kind: object, error: BaseException | None, frames: object) -> None:
        self._ended.set()
        with uninterrupted() as stops:
            while self._thread.is_alive():
                if stops or isinstance(error, KeyboardInterrupt):
                    self._store.folder.hurry()
                self._thread.join(0.1)
            if isinstance(self._error, UnavailableError) and self._waiting:
                raise UnavailableError(f"{self._error}. {self._set_aside()}")
        if self._error and not error:
            raise self._error

    def add(self, rows: Rows) -> None:
        self._added += _size(rows)
        self._waiting.append(rows)

    def check(self) -> None:
        """Raise what has stopped the writing."""
        while not self._error and self._added - self._stored > MOST_WAITING:
            time.sleep(0.1)
        if self._error:
            raise self._error

    def _write(self) -> None:
        try:
            while True:
                is_last, taken = self._ended.wait(FLUSH_SECONDS), self._waiting[:]
                if taken:
                    self._store.commit(joined(taken, self._store.sweep))
                    del self._waiting[: len(taken)]
                    self._stored += sum(map(_size, taken))
                if is_last:
                    return
                self._store.seal(only_if_due=True)
        except BaseException as error:
            self._error = error

    def _set_aside(self) -> str:
        folder = Folder(cache_root() / "unsent" / str(self._store.sweep))
        runs = f"{sum(rows.runs for rows in self._waiting):,} finished runs"
        with suppress(InputError), (spare := Store(folder)).writing():
            spare.commit(joined(self._waiting, self._store.sweep))
            spare.seal()
            return f"{runs} are kept here: `locant merge OUT {folder.name}` adds them to it"
        return f"{runs} are lost, since {folder.name} cannot be written either"


def _size(rows: Rows) -> int:
    return sum(map(len, rows.tables.values()))
