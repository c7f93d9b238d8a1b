"""The processor time of a run, with that of the programs that its solver starts."""

import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from glob import glob


def processor_clock(children: bool, living: bool) -> Callable[[], float]:
    """`living` counts the children that have not ended too, such as a pool's, on Linux.

    That is not for a process whose children are Ray's, since tasks report their own time.
    """
    if not children:
        return time.process_time
    return _with_all if living and sys.platform == "linux" else _with_ended


def _with_ended() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _with_all() -> float:
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)  # which only looks
    except ChildProcessError:
        return _with_ended()
    return _with_ended() + _of_living("/proc/thread-self/children")


def _of_living(listing: str) -> float:
    seconds = 0.0
    for child in _read(listing).decode().split():
        ticks = _read(f"/proc/{child}/stat").rpartition(b")")[2].split()[11:15]  # and its ended
        seconds += sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")
        seconds += sum(map(_of_living, glob(f"/proc/{child}/task/*/children")))
    return seconds


def _read(path: str) -> bytes:
    with suppress(OSError), open(path, "rb", buffering=0) as file:
        return file.read(65536)
    return b""
