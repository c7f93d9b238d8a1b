"""The most memory that a run adds to its process, with the programs that it starts. On Linux.

Pages of files and of Ray's object store do not count, since the system can share or drop them.
"""

import ctypes
import mmap
import os
import re
import sys
import threading
import time
from contextlib import suppress
from typing import Self

from locant.run.processes import descendants, read_of

LOOK_SECONDS, IDLE_LOOKS = 0.05, 20
TRIM_BYTES = 8_000_000  # after a run of more, since the next would reuse that memory unseen
_PRIVATE = re.compile(rb"Private_Dirty:\s+(\d+)")
_OWN = re.compile(rb"VmHWM:\s+(\d+).*?VmRSS:\s+(\d+).*?RssAnon:\s+(\d+)", re.DOTALL)


class PeakMemory:
    """Linux's high-water mark catches the briefest peak, and samples see other programs too.

    A mark that earlier work has left is `reset` only in a process that nobody else measures.
    """

    def __init__(self, reset: bool, children: bool) -> None:
        self.bytes: int | None = None
        self._reset, self._children = reset, children

    def __enter__(self) -> Self:
        if self._reset:
            with suppress(OSError), open("/proc/self/clear_refs", "wb", buffering=0) as file:
                file.write(b"5")
        if own := _own():
            self._mark, _, self._before = own
            self.bytes = 0
            _SAMPLER.follow(self)
        return self

    def __exit__(self, *exception: object) -> None:
        _SAMPLER.follow(None)
        if self.bytes is not None and (own := _own()):
            mark, resident, private = own
            highest = mark - (resident - private) if mark > self._mark else private
            self.bytes = max(self.bytes, highest - self._before)
            if self.bytes > TRIM_BYTES:
                give_back_free_memory()

    def sample(self) -> None:
        self.bytes = max(self.bytes or 0, in_use(os.getpid(), self._children) - self._before)


def in_use(process: int, children: bool) -> int:
    """What a forked child shares with its parent counts once."""
    pages = [*map(int, read_of(process, "statm").split()[1:3])] or [0, 0]
    own = (pages[0] - pages[1]) * mmap.PAGESIZE
    others = (_PRIVATE.search(read_of(one, "smaps_rollup")) for one in descendants(process))
    return own + sum(1024 * int(found[1]) for found in others if found) if children else own


def give_back_free_memory() -> None:
    with suppress(AttributeError):  # only glibc has it
        ctypes.CDLL(None).malloc_trim(0)


def _own() -> list[int] | None:
    """This process's high-water mark, its resident memory, and the private part of that."""
    found = _OWN.search(read_of("self", "status")) if sys.platform == "linux" else None
    return [1024 * int(kilobytes) for kilobytes in found.groups()] if found else None


class _Sampler:
    """One thread serves many runs, since a run may be quicker than starting one."""

    def __init__(self) -> None:
        self._gauge: PeakMemory | None = None
        self._lock, self._is_running = threading.Lock(), False

    def follow(self, gauge: PeakMemory | None) -> None:
        with self._lock:
            self._gauge = gauge
            if gauge and not self._is_running:
                self._is_running = True
                threading.Thread(target=self._sample, daemon=True).start()

    def _sample(self) -> None:
        idle = 0
        while True:
            time.sleep(LOOK_SECONDS)
            with self._lock:
                if self._gauge:
                    self._gauge.sample()
                if (idle := 0 if self._gauge else idle + 1) > IDLE_LOOKS:
                    self._is_running = False
                    return


_SAMPLER = _Sampler()
if sys.platform == "linux":
    os.register_at_fork(after_in_child=_SAMPLER.__init__)  # type: ignore[misc]
