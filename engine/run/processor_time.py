"""The processor time of a run, with that of the programs that its solver starts."""

import os
import sys
import threading
import time
from collections.abc import Callable

from locant.run.processes import descendants, read_of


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
    living = descendants("self", [str(threading.get_native_id())])
    # Each one's own time, and that of its children that have ended.
    ticks = (read_of(one, "stat").rpartition(b")")[2].split()[11:15] for one in living)
    return _with_ended() + sum(int(t) for own in ticks for t in own) / os.sysconf("SC_CLK_TCK")
