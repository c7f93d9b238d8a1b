"""While `locant solve` runs: its progress on standard error, and Ctrl-C."""

import math
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from locant.export.terminal import duration, number
from locant.run.live import Live, watching
from locant.run.signals import INTERRUPTED, handlers

QUIET_SECONDS, DRAW_SECONDS = 1.0, 0.2
FIRST_LINE, MOST_BETWEEN = 5.0, 60.0  # seconds; without a terminal, the gaps between lines double
_CLEAR = "\r\x1b[K"


@contextmanager
def attended(bounded: bool) -> Iterator[Live]:
    """`bounded` says whether the solver's bounds are for the problem that was asked."""
    ended, terminal = threading.Event(), sys.stderr.isatty()
    with watching() as live:

        def stop(*signal: Any) -> None:
            if live.alarm.has_rung:
                _write(f"{_CLEAR * terminal}locant: interrupted\n")
                os._exit(INTERRUPTED)  # every file is written whole, and Ray ends with its owner
            if not live.begun:
                raise KeyboardInterrupt
            live.alarm.ring()
            _write(f"{_CLEAR * terminal}locant: ending the search; Ctrl-C again ends at once\n")

        show = _draw if terminal else _log
        (thread := threading.Thread(target=show, args=(live, bounded, ended), daemon=True)).start()
        try:
            with handlers(stop):
                yield live
        finally:
            ended.set()
            thread.join()


def _draw(live: Live, bounded: bool, ended: threading.Event) -> None:
    """The cursor stays at the start of the line, so that whatever is printed next covers it."""
    drawn = False
    while not ended.wait(DRAW_SECONDS):
        if text := _state(live, bounded, QUIET_SECONDS):
            _write(f"{_CLEAR}{text}\r")
        elif drawn:
            _write(_CLEAR)
        drawn = bool(text)
    _write(_CLEAR * drawn)


def _log(live: Live, bounded: bool, ended: threading.Event) -> None:
    due = FIRST_LINE
    while not ended.wait(DRAW_SECONDS):
        if text := _state(live, bounded, due):
            _write(f"locant: {text}\n")
            due += min(due, MOST_BETWEEN)


def _state(live: Live, bounded: bool, after: float) -> str:
    context = live.context
    if context is None or (seconds := time.perf_counter() - context.started) < after:
        return ""
    best, bound, budget = context.best, context.bound, context.budget.seconds
    text = duration(seconds) + (f" of {duration(budget)}" if budget else "")
    if best == math.inf:
        return f"{text}: no solution yet"
    gap = f", at most {math.ceil(1e5 * (best / bound - 1)) / 1e3:g}% above optimal" if bound else ""
    return f"{text}: best {number(best)}{gap * bounded}"


def _write(text: str) -> None:
    """Past Python's buffer, which a signal's handler may find in use."""
    os.write(2, text.encode())
