"""The file in which a folder's writer keeps saying that it is there, and how far it has come.

Each writer has its own, and takes a number above all earlier ones. Where there are no locks, a
writer that sees a higher number knows that it has been given up for dead.
"""

import json
import os
import platform
import sys
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Protocol

from locant.instances.errors import InputError

WRITERS = ".writers"
LEASE_SECONDS = 20
FIRST_BEAT, BEAT = 0.2, 2.0  # seconds
LENGTH = 1000  # always, so that it can be replaced between a request for its size and for its bytes


class Files(Protocol):
    name: str

    def listing(self, folder: str) -> dict[str, int]: ...
    def read(self, name: str) -> bytes: ...
    def write(self, name: str, content: bytes) -> None: ...
    def delete(self, name: str) -> None: ...


class Lease:
    def __init__(self, files: Files) -> None:
        self._files, self._earlier = files, [*files.listing(WRITERS)]
        self._number = max(map(_number, self._earlier), default=0) + 1
        self.file = f"{WRITERS}/{self._number:09}-{uuid.uuid4().hex[:8]}"
        self.progress: dict[str, Any] = {}

    def renew(self, ended: bool = False) -> None:
        state = {"host": platform.node(), "pid": os.getpid(), "time": time.time(), "ended": ended}
        text = json.dumps(state | {"progress": self.progress})
        self._files.write(self.file, text.encode().ljust(LENGTH))

    def check(self) -> None:
        if any(_number(name) > self._number for name in self._files.listing(WRITERS)):
            raise InputError(
                f"another locant took {self._files.name} over while this one was silent, so this "
                "one writes no more. Nothing that was stored is lost"
            )

    @contextmanager
    def kept(self) -> Iterator[None]:
        ended = threading.Event()

        def beat() -> None:
            pause = FIRST_BEAT
            while not ended.wait(pause):
                pause = min(2 * pause, BEAT)
                with suppress(InputError):
                    self.check()
                    self.renew()

        for name in self._earlier:
            self._files.delete(f"{WRITERS}/{name}")
        (thread := threading.Thread(target=beat, daemon=True)).start()
        try:
            yield
        finally:
            ended.set()
            thread.join()


def writers_of(files: Files) -> dict[str, dict[str, Any]]:
    """What each has last said, by its file. The latest comes last."""
    found = {}
    for file in (f"{WRITERS}/{name}" for name in files.listing(WRITERS)):
        with suppress(FileNotFoundError, ValueError):
            found[file] = json.loads(files.read(file))
    return found


def holds_lease(writer: dict[str, Any]) -> bool:
    return not writer["ended"] and time.time() - writer["time"] < LEASE_SECONDS


def has_died(writer: dict[str, Any]) -> bool:
    """For certain, which only its own machine can tell."""
    if writer["host"] == platform.node() and sys.platform != "win32":  # where that would kill it
        try:
            os.kill(writer["pid"], 0)
        except OSError as error:
            return isinstance(error, ProcessLookupError)
    return False


def _number(name: str) -> int:
    digits = name.partition("-")[0]
    return int(digits) if digits.isdecimal() else 0
