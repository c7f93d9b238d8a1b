"""The file in which a folder's writer keeps saying that it is there, and how far it has come.

Each writer has its own, and takes a number above all earlier ones. A writer that sees a higher
number, or misses its own file, knows that it has been given up for dead. No machine reads another's
clock: a writer elsewhere is alive if its file changes while it is watched.
"""

import json
import logging
import os
import platform
import sys
import threading
import time
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, Protocol

from locant.instances.errors import InputError

WRITERS = ".writers"
LEASE_SECONDS = 20
FIRST_BEAT, BEAT = 1.0, 2.0  # seconds. Google's store takes one write a second for a name.
LOOK_SECONDS = 0.25
LENGTH = 1000  # always, so that it can be replaced between a request for its size and for its bytes

Writer = dict[str, Any]  # what one has last said
UNKNOWN: Writer = {"host": None, "pid": None, "time": None, "ended": False, "progress": {}}


class BusyError(InputError):
    def __init__(self, name: str, writer: Writer = UNKNOWN) -> None:
        who = f" (process {writer['pid']} on {writer['host']})" * bool(writer["host"])
        super().__init__(f"another locant is writing to {name}{who}")


class Files(Protocol):
    name: str

    def names(self, folder: str) -> list[str]: ...
    def writers(self) -> dict[str, Writer]: ...
    def read(self, name: str) -> bytes: ...
    def write(self, name: str, content: bytes) -> None: ...
    def delete(self, name: str) -> None: ...


class Lease:
    def __init__(self, files: Files, earlier: Iterable[str] | None = None, above: int = 0) -> None:
        """`earlier` are the files of the writers that it follows, by default all."""
        self._files = files
        self._earlier = {*(self._present() if earlier is None else earlier)}
        self.number = max([above, *map(number_of, self._earlier)]) + 1
        self.file = f"{WRITERS}/{self.number:09}-{uuid.uuid4().hex[:8]}"
        self.progress: dict[str, Any] = {}

    @classmethod
    def claimed(cls, files: Files, above: int) -> "Lease":
        """Of two that claim at once, the later sees the other's file and withdraws."""
        earlier = files.writers()
        for writer in living([files], LEASE_SECONDS, [earlier]).values():
            raise BusyError(files.name, writer)
        (lease := cls(files, earlier, above)).renew()
        if {*lease._present()} - lease._earlier - {lease.file}:
            files.delete(lease.file)
            raise BusyError(files.name)
        return lease

    def renew(self, ended: bool = False) -> None:
        state = {"host": platform.node(), "machine": _machine(), "pid": os.getpid()}
        state |= {"time": time.time(), "ended": ended, "progress": self.progress}
        self._files.write(self.file, json.dumps(state).encode().ljust(LENGTH))

    def check(self) -> None:
        present = self._present()
        if self.file not in present or any(number_of(file) > self.number for file in present):
            raise InputError(
                f"another locant took {self._files.name} over while this one was silent, or the "
                "folder is gone, so this one writes no more. Nothing that was stored is lost"
            )

    @contextmanager
    def kept(self) -> Iterator[None]:
        """Its file stays afterwards, so that the next writer takes a higher number."""
        ended = threading.Event()

        def beat() -> None:
            pause = FIRST_BEAT
            while not ended.wait(pause):
                pause = BEAT
                with suppress(InputError):
                    self.check()
                    self.renew()

        for file in self._earlier:
            self._files.delete(file)
        (thread := threading.Thread(target=beat, daemon=True)).start()
        try:
            yield
        finally:
            ended.set()
            thread.join()
            with suppress(InputError):
                self.check()
                self.renew(ended=True)

    def _present(self) -> list[str]:
        return [f"{WRITERS}/{name}" for name in self._files.names(WRITERS)]


def writers_of(files: Files) -> dict[str, Writer]:
    """By file. The latest comes last. On Azure a file is empty while it is written."""
    found = {}
    for file in (f"{WRITERS}/{name}" for name in files.names(WRITERS)):
        try:
            found[file] = UNKNOWN | json.loads(files.read(file))
        except (FileNotFoundError, json.JSONDecodeError, UnicodeError, TypeError):
            found[file] = UNKNOWN
    return found


def living(
    folders: Sequence[Files], seconds: float, seen: Sequence[dict[str, Writer]] = ()
) -> dict[str, Writer]:
    """By name, the folders that have a writer who is heard within `seconds`, and that writer.

    `seen` is what each folder's writers have just said.
    """
    first = dict(zip(folders, seen or [files.writers() for files in folders], strict=True))
    now, alive, started, said = dict(first), dict[str, Writer](), time.monotonic(), False
    while True:
        for files, writers in [*now.items()]:
            unended = {file: own for file, own in writers.items() if not is_over(own)}
            for file, writer in unended.items():
                if is_here(writer) or first[files].get(file) != writer:
                    alive[files.name] = writer
            if files.name in alive or not unended:
                del now[files]
        if not now or (waited := time.monotonic() - started) >= seconds:
            return alive
        if waited > 2 * BEAT and seconds >= LEASE_SECONDS and not said:
            said, name = True, next(iter(now)).name
            logging.getLogger("locant").warning(
                f"the last writer of {name} is silent; it counts as dead after {seconds:g} s"
            )
        time.sleep(LOOK_SECONDS)
        now = {files: files.writers() for files in now}


def is_over(writer: Writer) -> bool:
    """Whether that shows at first sight."""
    return (
        bool(writer["ended"]) or has_died(writer) or (is_here(writer) and not holds_lease(writer))
    )


def holds_lease(writer: Writer) -> bool:
    """For a writer on this machine, whose clock is ours."""
    return not writer["ended"] and time.time() - writer["time"] < LEASE_SECONDS


def has_died(writer: Writer) -> bool:
    """For certain, which only its own machine can tell."""
    if is_here(writer) and sys.platform != "win32":  # where that would kill it
        try:
            os.kill(writer["pid"], 0)
            return Path(f"/proc/{writer['pid']}/stat").read_text().rpartition(")")[2][1] == "Z"
        except OSError as error:
            return isinstance(error, ProcessLookupError)
    return False


def is_here(writer: Writer) -> bool:
    return (writer["host"], writer.get("machine", _machine())) == (platform.node(), _machine())


def number_of(file: str) -> int:
    digits = file.rpartition("/")[2].partition("-")[0]
    return int(digits) if digits.isdecimal() else 0


@cache
def _machine() -> str:
    """Containers may share a host's name, and each have process ids of its own."""
    with suppress(OSError):
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{boot} {os.readlink('/proc/self/ns/pid')}"
    return ""
