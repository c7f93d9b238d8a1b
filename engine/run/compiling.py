"""Compiling the kernels that a plan needs, once, before any worker would."""

from collections.abc import Callable, Iterable
from typing import Any

from numba.core import event

from locant.plan.cells import Cell


class _Announcer(event.Listener):
    def __init__(self, announce: Callable[[str], None]) -> None:
        self._announce, self._said = announce, False

    def on_start(self, event: Any) -> None:
        if not self._said:
            self._said = True
            self._announce("compiling the solvers for this machine; it is done once, and kept")

    def on_end(self, event: Any) -> None:
        pass


def compile_for(cells: Iterable[Cell], announce: Callable[[str], None]) -> None:
    kinds = {(c.recipe.target, c.recipe.problem, c.recipe.digest): c for c in cells}
    with event.install_listener("numba:compile", _Announcer(announce)):
        for cell in kinds.values():
            recipe = cell.recipe
            recipe.method.warm_up(cell.pose())
