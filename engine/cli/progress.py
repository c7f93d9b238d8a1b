"""A study's progress, on standard error."""

import sys
import time
from typing import TYPE_CHECKING, Self

from locant.export.remarks import say
from locant.run.outcome import Outcome
from locant.study.carrying_out import Observer

if TYPE_CHECKING:
    from rich import progress

LOG_SECONDS = 30  # between lines, where there is no terminal to draw a bar on


class Progress(Observer):
    def __init__(self, bar: bool) -> None:
        self._wanted = bar
        self._bar: progress.Progress | None = None
        self._total = self._done = self._failed = self._late = 0
        self._logged = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar:
            self._bar.stop()
        if self._late > 1:
            say(f"{self._late} runs passed their budgets; the column `seconds` shows which")

    def note(self, message: str) -> None:
        say(message)

    def begin(self, total: int, done: int) -> None:
        self._total, self._done = total, done
        if done:
            say(f"{done} of {total} runs are stored already" if total > 1 else "stored already")
        if self._wanted and done < total and sys.stderr.isatty():
            self._bar = _new_bar(total, done)

    def advance(self, outcome: Outcome) -> None:
        self._done += 1
        self._failed += outcome.status == "failed"
        if outcome.remark:
            self._late += 1
            if self._late == 1:
                say(outcome.remark)
        failures = f", {self._failed} failed" if self._failed else ""
        if self._bar:
            self._bar.update(self._bar.task_ids[0], advance=1, description=f"runs{failures}")
        elif self._wanted and time.monotonic() - self._logged > LOG_SECONDS:
            self._logged = time.monotonic()
            say(f"{self._done} of {self._total} runs{failures}")


def _new_bar(total: int, done: int) -> "progress.Progress":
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
    bar.add_task("runs", total=total, completed=done)
    bar.start()
    return bar
