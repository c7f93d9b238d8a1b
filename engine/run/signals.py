"""Ctrl-C and SIGTERM."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

INTERRUPTED = 130  # the exit status
_STOPS = (signal.SIGINT, signal.SIGTERM)


@contextmanager
def handlers(replacement: Callable[[int, Any], Any] | None = None) -> Iterator[None]:
    """Put the handlers of both signals back after the block, whoever changes them in it."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = {stop: signal.getsignal(stop) for stop in _STOPS}
    try:
        for stop in _STOPS if replacement else ():
            signal.signal(stop, replacement)
        yield
    finally:
        for stop, handler in before.items():
            signal.signal(stop, handler or signal.SIG_DFL)


@contextmanager
def uninterrupted() -> Iterator[list[int]]:
    """Hold both signals back until the block ends. It is given a list of those that came."""
    caught: list[int] = []
    with handlers(lambda stop, frame: caught.append(stop)):
        yield caught
    if caught:
        signal.raise_signal(caught[0])
