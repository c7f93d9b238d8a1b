"""Compiling the kernels that a plan needs, once, before any worker would."""

from collections.abc import Callable, Iterable
from typing import Any

import numba
from numba.core import event

from locant.instances.model.arrays import LEAST_WIDE
from locant.plan.run_sets import RunSet
from locant.solvers.core.warming import together
from locant.solvers.kernels.compiler import TESTED_NUMBA, is_tested

_KEPT = "compiling the solvers for this machine; it is done once, and kept"
_UNTESTED = (
    f"compiling the solvers. Numba {numba.__version__} was not tested, so they are slower and are "
    f"not kept: install 'numba=={TESTED_NUMBA}*'"
)


class _Announcer(event.Listener):
    """It speaks once, whether a helper or this process is the first to compile."""

    def __init__(self, announce: Callable[[str], None]) -> None:
        self._announce, self._said = announce, False

    def on_start(self, event: Any = None) -> None:
        if not self._said:
            self._said = True
            self._announce(_KEPT if is_tested() else _UNTESTED)

    def on_end(self, event: Any) -> None:
        pass


def compile_for(
    run_sets: Iterable[RunSet], announce: Callable[[str], None], watch: Callable[[int, int], None]
) -> None:
    announcer = _Announcer(announce)

    def advance(done: int, total: int) -> None:
        announcer.on_start()
        watch(done, total)

    with event.install_listener("numba:compile", announcer), together(advance):
        for run_set in kinds_of(run_sets):
            run_set.spec.method.warm_up(run_set.pose())


def kinds_of(run_sets: Iterable[RunSet]) -> list[RunSet]:
    """One set of runs for each solver, problem and order of size: all that compiling depends on."""

    def kind(run_set: RunSet) -> tuple[object, ...]:
        points, spec = run_set.data.points, run_set.spec
        n = run_set.data.n
        size = (n.bit_length(), (spec.p or 0).bit_length()) if n > 2000 else None
        wide = points is not None and points.shape[1] >= LEAST_WIDE
        form = (
            (run_set.data.n, spec.p, spec.metric, run_set.data.candidates is None) if wide else ()
        )
        return (
            spec.target,
            spec.problem,
            run_set.pose().constraints,
            run_set.data.is_sparse,
            size,
            form,
            points is not None and (points.shape[1], points.dtype),
        )

    return list({kind(run_set): run_set for run_set in run_sets}.values())
