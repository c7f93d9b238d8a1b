"""Warming up: compiling or loading kernels before a run's clock starts.

A step of it solves a toy instance, once in a process. The steps that are asked for `together` wait
for the end of that block, so that the kernels of them all are compiled at once, on all cores.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial, wraps
from typing import Any, TypeVar, cast

from locant.solvers.core.threads import usable_cores
from locant.solvers.kernels.compiler import is_tested

Step = TypeVar("Step", bound=Callable[..., None])

STEPS: dict[str, Callable[[], None]] = {}  # every case of every step that was imported
DONE: set[str] = set()
_asked: ContextVar[dict[str, Callable[[], None]] | None] = ContextVar("asked", default=None)
_running: ContextVar[bool] = ContextVar("running", default=False)


def warm_up_step(cases: Iterable[tuple[Any, ...]] = ((),)) -> Callable[[Step], Step]:
    """`cases` are all the arguments that the step may be given."""

    def decorate(function: Step) -> Step:
        def call_of(arguments: tuple[Any, ...]) -> dict[str, Callable[[], None]]:
            home = function.__module__.removeprefix("locant.solvers.")
            name = f"{home}.{function.__name__}({', '.join(map(str, arguments))})"
            return {name: partial(function, *arguments)}

        @wraps(function)
        def ask(*arguments: Any) -> None:
            if not (call := call_of(arguments)).keys() <= DONE:
                with together() as asked:
                    asked.update(call)

        for case in cases:
            STEPS.update(call_of(case))
        return cast(Step, ask)

    return decorate


@contextmanager
def together(
    watch: Callable[[int, int], None] = lambda done, total: None,
) -> Iterator[dict[str, Callable[[], None]]]:
    """`watch` is told how many kernels are compiled, and of how many, if the cache lacks any."""
    if (asked := _asked.get()) is not None:
        yield asked
        return
    with _set(_asked, asked := {}):
        yield asked
    if (new := asked.keys() - DONE) and is_tested() and not _running.get():
        from locant.solvers.kernels.compiler import helpers, signatures

        needed = {build for name in new for build in signatures.builds_of(name)}
        helpers.compile_ahead(sorted(needed), usable_cores(), watch)
    with _set(_running, True):
        for name, step in asked.items():
            if name not in DONE:
                step()
                DONE.add(name)


@contextmanager
def _set(variable: ContextVar[Any], value: Any) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
