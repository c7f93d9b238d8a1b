"""A study's progress, on standard error."""

import sys
import time
from typing import TYPE_CHECKING, Self

from locant.export.remarks import say
from locant.study.carrying_out import Observer
from locant.study.lead import NO_CORES
from locant.study.tally import Tally

if TYPE_CHECKING:
    from rich import progress

LOG_SECONDS = 30  # between lines, where there is no terminal to draw a bar on


class Progress(Observer):
    def __init__(self, bar: bool) -> None:
        self._wanted, self._remark, self._waiting = bar, "", False
        self._bar: progress.Progress | None = None
        self._logged = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._end_bar()

    def note(self, message: str) -> None:
        say(message)

    def compiling(self, done: int, total: int) -> None:
        if sys.stderr.isatty():
            self._bar = self._bar or _new_bar("kernels", total, done)
            self._bar.update(self._bar.task_ids[0], completed=done)
        elif self._is_due():
            say(f"{done} of {total} kernels")
        if done == total:
            self._end_bar()

    def begin(self, tally: Tally) -> None:
        self._end_bar()
        total, done = tally.total, tally.done
        if done:
            say(f"{done} of {total} runs are stored already" if total > 1 else "stored already")
        if self._wanted and done < total and sys.stderr.isatty():
            self._bar = _new_bar("runs", total, done)

    def advance(self, tally: Tally) -> None:
        if tally.remark and not self._remark:
            say(tally.remark)
        if (waiting := tally.cores == 0) != self._waiting:
            say(NO_CORES if waiting else f"the cluster now has {tally.cores} cores")
        self._remark, self._waiting = tally.remark, waiting
        more = f", {tally.failed} failed" * bool(tally.failed) + ", waiting for a node" * waiting
        if self._bar:
            task = self._bar.task_ids[0]
            self._bar.update(task, completed=tally.done, description=f"runs{more}")
        elif self._wanted and self._is_due():
            cores = f", on a Ray of {tally.cores} cores" * (not waiting)
            say(f"{tally.done} of {tally.total} runs{more}{cores}")

    def _is_due(self) -> bool:
        if due := time.monotonic() - self._logged > LOG_SECONDS:
            self._logged = time.monotonic()
        return due

    def _end_bar(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None


def _new_bar(what: str, total: int, done: int) -> "progress.Progress":
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn("{task.description}"),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=4,
    )
    bar.add_task(what, total=total, completed=done)
    bar.start()
    return bar
