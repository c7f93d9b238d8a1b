"""A run's log: what its solver prints, and the traceback if it fails."""

import ctypes
import faulthandler
import logging
import os
import re
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

from locant.run.isolation import STDERR, STDOUT, restore_later

KEPT = 16_000  # bytes, of a log's start and again of its end
MOST_SPOOLED = 4_000_000  # bytes; a file that is longer loses its middle
LOOK_SECONDS = 0.2  # at its length
_PUNCH_HOLE = 3  # for fallocate on Linux: free the blocks, and keep the length
_FATAL = re.compile(r"Fatal Python error: (.+)")
_SIGNALS = {
    "Aborted": "SIGABRT (an abort)",
    "Bus error": "SIGBUS (a bus error)",
    "Floating point exception": "SIGFPE (an arithmetic fault)",
    "Illegal instruction": "SIGILL (an instruction that this processor lacks)",
    "Segmentation fault": "SIGSEGV (a segmentation fault)",
}
_ENGINE = ("locant.run.", "locant.plan.")


@contextmanager
def captured(spool: Path) -> Iterator[Callable[[], str]]:
    """Send all output to a file. The block gets a function that takes what has come since its last.

    The descriptors are redirected, so that compiled code and child processes are heard too, and
    the file outlasts a crash. Without a file that can be written, nothing is captured.
    """
    with ExitStack() as stack:
        file = None
        stack.callback(_remove, spool)
        with suppress(OSError):
            file = stack.enter_context(open(spool, "a+b", buffering=0))
        if not file:
            yield str
            return
        _redirect(file, stack)
        own = _Spool(file)
        stack.enter_context(own.bounded())
        yield own.take


def flush_output() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()
    if library := _c_library():
        library.fflush(None)


def left_in(spool: Path) -> str:
    """What a process that died had printed, if its file is on this machine."""
    text = ""
    with suppress(OSError), open(spool, "r+b", buffering=0) as file:
        text = _Spool(file).take()
    _remove(spool)
    return text


def death_told_by(log: str) -> str:
    """How a process died, to follow the word "died". Python notes a fatal signal in the log."""
    if told := _FATAL.findall(log):
        return f"of {_SIGNALS.get(told[-1].replace('-', ' '), told[-1])}"
    return "and left no trace: it was killed, as by SIGKILL when memory runs out, or it exited"


def traceback_of(error: BaseException) -> str:
    """From the solver's own frame on."""
    frames = error.__traceback__
    while frames and frames.tb_next:
        if not frames.tb_frame.f_globals.get("__name__", "").startswith(_ENGINE):
            break
        frames = frames.tb_next
    text = "".join(traceback.format_exception(type(error), error, frames))
    return text if len(text) <= 2 * KEPT else f"{text[:KEPT]}\n[...]\n{text[-KEPT:]}"


class _Spool:
    def __init__(self, file: BinaryIO) -> None:
        self._file, self._lock, self._cut = file, threading.Lock(), 0

    def take(self) -> str:
        flush_output()
        with self._lock:
            if not (size := os.fstat(self._file.fileno()).st_size):
                return ""
            with open(self._file.name, "rb") as file:  # the writers move the other's position
                head = file.read(min(KEPT, size))
                file.seek(start := max(len(head), size - KEPT))
                tail = file.read(size - start)
            self._file.truncate(0)
            lost, self._cut = self._cut + start - len(head), 0
        content = head + f"\n[{lost:,} bytes left out]\n".encode() * bool(lost) + tail
        return content.decode(errors="replace").removesuffix("\n") + "\n"

    @contextmanager
    def bounded(self) -> Iterator[None]:
        """So that a solver that prints without end fills no disk."""
        ended = threading.Event()

        def watch() -> None:
            while not ended.wait(LOOK_SECONDS):
                self._thin()

        (watcher := threading.Thread(target=watch, daemon=True)).start()
        try:
            yield
        finally:
            ended.set()
            watcher.join()

    def _thin(self) -> None:
        """Free its middle. Cutting its end off instead may lose a line that is just written."""
        with self._lock:
            if (size := os.fstat(self._file.fileno()).st_size) <= MOST_SPOOLED:
                return
            middle = map(ctypes.c_int64, (KEPT, size - 2 * KEPT))
            free = getattr(_c_library(), "fallocate", None)
            if free is None or free(self._file.fileno(), _PUNCH_HOLE, *middle):
                with open(self._file.name, "rb") as file:
                    file.seek(size - KEPT)
                    tail = file.read(KEPT)
                self._file.truncate(KEPT)
                self._file.write(tail)
                self._cut += size - 2 * KEPT


def _redirect(file: BinaryIO, stack: ExitStack) -> None:
    sys.stdout.flush()
    for descriptor in (STDOUT, STDERR):
        restore_later(descriptor, stack)
        os.dup2(file.fileno(), descriptor)
    stack.enter_context(redirect_stdout(_stream()))
    stack.enter_context(redirect_stderr(_stream()))
    faulthandler.enable(STDERR, all_threads=False)
    # A module's own call of `logging.basicConfig` was made in the driver, and not here.
    root, handler = logging.getLogger(), logging.StreamHandler(_stream())
    handler.setFormatter(logging.Formatter("%(levelname)s %(name)s: %(message)s"))
    stack.callback(setattr, root, "handlers", root.handlers)
    stack.callback(root.setLevel, root.level)
    root.handlers = [handler]
    root.setLevel(logging.INFO)


@cache
def _stream() -> Any:
    """It is never closed, since a library may keep it."""
    return open(STDOUT, "w", 1, "utf-8", "backslashreplace", closefd=False)


@cache
def _c_library() -> Any:
    return None if sys.platform == "win32" else ctypes.CDLL(None)


def _remove(spool: Path) -> None:
    with suppress(OSError):
        spool.unlink()
