"""The run that this process is leading, for whoever shows its progress or ends it early."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from locant.run.outcome import Outcome
from locant.solvers.core.budget import Alarm
from locant.solvers.core.context import Context


class Live:
    def __init__(self) -> None:
        self.context: Context | None = None  # while the solver runs
        self.alarm, self.begun = Alarm(), False


class Interrupted(KeyboardInterrupt):
    """A run was ended early, with this outcome. It is not to be stored."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__()
        self.outcome = outcome


_live: ContextVar[Live | None] = ContextVar("live", default=None)


@contextmanager
def watching() -> Iterator[Live]:
    token = _live.set(live := Live())
    try:
        yield live
    finally:
        _live.reset(token)


@contextmanager
def shown(context: Context) -> Iterator[None]:
    """Around a solver. One that it calls hears the same alarm, and is not shown."""
    if live := _live.get():
        context.alarm, live.context = live.alarm, live.context or context
        live.begun = True
    try:
        yield
    finally:
        if live and live.context is context:
            live.context = None


def hear_alarm() -> None:
    """A run begins in a forked process, so Ctrl-C is to end its search and not the command."""
    if live := _live.get():
        live.begun = True


def ring_alarm() -> None:
    if live := _live.get():
        live.alarm.ring()


def is_watched() -> bool:
    return _live.get() is not None


def was_interrupted() -> bool:
    live = _live.get()
    return live is not None and live.alarm.has_rung
