"""Compiling the kernels that a plan needs, once, before any worker would."""

from collections.abc import Callable, Iterable
from typing import Any

import numba
from numba.core import event

from locant.plan.cells import Cell
from locant.solvers.kernels.compiler import TESTED_NUMBA, is_tested

_KEPT = "compiling the solvers for this machine; it is done once, and kept"
_UNTESTED = (
    f"compiling the solvers. Numba {numba.__version__} was not tested, so they are slower and are "
    f"not kept: install 'numba=={TESTED_NUMBA}*'"
)


class _Announcer(event.Listener):
    def __init__(self, announce: Callable[[str], None]) -> None:
        self._announce, self._said = announce, False

    def on_start(self, event: Any) -> None:
        if not self._said:
            self._said = True
            self._announce(_KEPT if is_tested() else _UNTESTED)

    def on_end(self, event: Any) -> None:
        pass


def compile_for(cells: Iterable[Cell], announce: Callable[[str], None]) -> None:
    with event.install_listener("numba:compile", _Announcer(announce)):
        for cell in kinds_of(cells):
            cell.recipe.method.warm_up(cell.pose())


def kinds_of(cells: Iterable[Cell]) -> list[Cell]:
    """One cell for each solver, problem and order of size, which is what compiling depends on."""

    def kind(cell: Cell) -> tuple[object, ...]:
        points, recipe = cell.data.points, cell.recipe
        size = (cell.data.n.bit_length(), recipe.p.bit_length()) if cell.data.n > 2000 else None
        return recipe.target, recipe.problem, size, points is not None and points.shape[1]

    return list({kind(cell): cell for cell in cells}.values())
