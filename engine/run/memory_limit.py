"""Holding a run to `budget.memory`.

Compiled code cannot be interrupted, and a limit on addresses would count memory that is never
touched. So the run gets a forked process, which this one watches and can kill without loss.
"""

import ctypes
import os
import pickle
import select
import signal
import sys
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, BinaryIO, NoReturn

from locant.instances.memory import as_size
from locant.run.live import hear_alarm, ring_alarm, was_interrupted
from locant.run.outcome import Outcome
from locant.run.output import flush_output, traceback_of
from locant.run.peak_memory import give_back_free_memory, in_use
from locant.run.processes import descendants

FASTEST = 2e10  # bytes a second that a run may fill, which sets the time between two looks
LEAST_PAUSE, MOST_PAUSE = 0.001, 0.05
_PARENT_DEATH_SIGNAL = 1  # for prctl


class OverBudgetError(MemoryError):
    def __init__(self, limit: int, peak: int, seconds: float) -> None:
        super().__init__(f"it passed budget.memory, {as_size(limit)}, and was stopped")
        self.peak, self.seconds = peak, seconds


class RunDiedError(RuntimeError):
    pass


def within(limit: int, work: Callable[[], Outcome]) -> Outcome:
    """Whatever `work` raises is raised here."""
    flush_output()
    give_back_free_memory()
    hear_alarm()
    before, started, (reading, writing) = in_use(os.getpid(), False), time.perf_counter(), os.pipe()
    with warnings.catch_warnings(action="ignore"):  # the child uses none of the other threads
        child = os.fork()
    if not child:
        _serve(work, writing)
    os.close(writing)
    peak, pause, told, answer = 0, 0.0, False, None
    try:
        with open(reading, "rb") as pipe:
            while not select.select([pipe], [], [], pause)[0] and not _has_ended(child):
                if (peak := max(peak, used := in_use(child, True) - before)) > limit:
                    break
                if was_interrupted() and not told:
                    told = True
                    os.kill(child, signal.SIGUSR1)
                pause = min(max((limit - used) / FASTEST, LEAST_PAUSE), MOST_PAUSE)
            if peak <= limit and select.select([pipe], [], [], 0)[0]:
                answer = _received(pipe)
    finally:
        for process in (child, *descendants(child)):
            with suppress(ProcessLookupError):
                os.kill(process, signal.SIGKILL)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if isinstance(answer, Outcome):  # a peak between two looks counts too
        answer.peak_memory = peak = max(peak, answer.peak_memory or 0)
    if peak > limit:
        raise OverBudgetError(limit, peak, time.perf_counter() - started)
    if answer is None:
        cause = f"died of {signal.Signals(-status).name}" if status < 0 else f"ended with {status}"
        raise RunDiedError(f"its process {cause}")
    if isinstance(answer, BaseException):
        raise answer
    return answer


def _serve(work: Callable[[], Outcome], descriptor: int) -> NoReturn:
    try:
        ctypes.CDLL(None).prctl(_PARENT_DEATH_SIGNAL, signal.SIGKILL)
        signal.signal(signal.SIGINT, lambda *_: None)  # the parent decides what that means
        signal.signal(signal.SIGTERM, lambda *_: None)
        signal.signal(signal.SIGUSR1, lambda *_: ring_alarm())
        answer: Any
        try:
            answer = work()
        except BaseException as error:
            answer = _portable(error)
        flush_output()
        with open(descriptor, "wb") as pipe:
            pipe.write(b".")  # the run is over, so what pickling takes does not count
            pipe.flush()
            pickle.dump(answer, pipe, protocol=5)
    except BaseException:
        sys.excepthook(*sys.exc_info())
    finally:
        os._exit(1)


def _portable(error: BaseException) -> BaseException:
    told = traceback_of(error)
    try:
        error = pickle.loads(pickle.dumps(error))
    except Exception:
        error = RuntimeError(f"{type(error).__name__}: {error}")
    error.add_note(f"In the run's process:\n{told}")
    return error


def _received(pipe: BinaryIO) -> Outcome | BaseException | None:
    with suppress(EOFError, pickle.UnpicklingError):
        return pickle.load(pipe) if pipe.read(1) else None
    return None


def _has_ended(child: int) -> bool:
    """A program that it has started may keep the pipe open."""
    return os.waitid(os.P_PID, child, os.WEXITED | os.WNOHANG | os.WNOWAIT) is not None
