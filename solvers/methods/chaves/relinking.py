"""Clustering Search's two ways to improve a solution, both by moving one median at a time."""

from collections.abc import Callable
from functools import partial

import numpy as np

from locant.instances.model import Array
from locant.solvers.capacitated.packing import Packing
from locant.solvers.core.clock import run_kernel
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Placement
from locant.solvers.kernels.bins import Bins
from locant.solvers.kernels.median_paths import follow_path, relocate_medians
from locant.solvers.kernels.shifts import Search
from locant.solvers.kernels.space import Space


class Improver:
    """`penalty` is that of a unit of overload. If it `polishes`, a local search of shifts, swaps
    and median moves follows each of the two, since the paper's reallocation never frees any room.
    """

    def __init__(self, packing: Packing, penalty: float, polishes: bool, context: Context) -> None:
        self._packing, self._penalty, self._context = packing, penalty, context
        self._polishes = polishes
        self._moved = np.empty((2 * len(packing.bins.label), 2), np.int64)

    def relink(self, start: Placement, guide: Placement, samples: int) -> Placement:
        """The best solution on a path from `start` to the medians of `guide`."""
        state, in_guide = self._at(start), np.zeros_like(self._packing.bins.taken)
        in_guide[guide.sites] = True
        path = partial(follow_path, *state, guide.sites.copy(), in_guide, samples)
        return self._best_of(path)

    def location_allocation(self, start: Placement) -> Placement:
        return self._best_of(partial(relocate_medians, *self._at(start)))

    def _best_of(self, search: Callable[[int], bool]) -> Placement:
        run_kernel(search, self._context)
        best = self._packing.best()
        if not self._polishes or self._context.expired():
            return best
        return min(
            best, self._packing.restore(best).settle(self._context), key=lambda one: one.cost
        )

    def _at(self, start: Placement) -> tuple[Space, Bins, Search, Array]:
        packing = self._packing.load(start.sites, start.positions, start.labels)
        packing.bins.bin["penalty"] = self._penalty
        packing.search.record[["cost", "point", "calm"]] = (np.inf, 0, 0)
        return packing.space, packing.bins, packing.search, self._moved
