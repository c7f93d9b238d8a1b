"""The "allocate" step of every search on wide points, through products of blocks."""

from collections.abc import Callable

import numpy as np

from locant.solvers.core.blocks import Places, embedded_cloud, is_wide
from locant.solvers.core.clock import needed, optional
from locant.solvers.core.context import Context
from locant.solvers.kernels.adopting import adopt, adopt_all, list_unsure
from locant.solvers.kernels.centers import Centers
from locant.solvers.kernels.clusters import WAITING, Clusters
from locant.solvers.kernels.ranking import new_ranking
from locant.solvers.kernels.space import Space
from locant.solvers.kernels.swap import Swaps


class BlockAllocation:
    """It changes `clusters`, as `assign_some` and `allocate` would."""

    def __init__(self, space: Space, centers: Centers, clusters: Clusters) -> None:
        self._state, self._centers, self._clusters = (space, centers, clusters), centers, clusters
        self._cloud = embedded_cloud(space.metric, space.points)
        self._ranking = new_ranking(len(space.weights), bounded=True)

    @classmethod
    def of(cls, space: Space, centers: Centers, clusters: Clusters) -> "BlockAllocation | None":
        wide = is_wide(len(space.weights), *centers.position.shape)
        return cls(space, centers, clusters) if wide else None

    def assign(self, context: Context | None) -> None:
        Places(self._cloud, self._centers.position).ranked(self._cloud, context, self._ranking)
        adopt_all(*self._state, self._ranking)

    def serving(self, kernel: Callable[[], bool], context: Context) -> bool:
        """Call a kernel, and allocate if it waits for that: in a trial, until the deadline."""
        round_ = self._clusters.round
        round_["blockwise"] = True
        ended = kernel()
        round_["blockwise"] = False
        if round_["phase"][0] == WAITING:
            with (optional if self._clusters.totals["trying"][0] else needed)(context):
                self.allocate(context)
        return ended

    def allocate(self, context: Context) -> None:
        points = np.empty(len(self._clusters.label), np.int64)
        unsure = points[: list_unsure(self._clusters, points)]
        places = Places(self._cloud, self._centers.position)
        places.ranked(self._cloud, context, self._ranking, unsure)
        adopt(*self._state, self._ranking)


def rank_two(space: Space, centers: Centers, swaps: Swaps, p: int, context: Context | None) -> bool:
    """If the points are wide, give them two of the first p centers as `serve_some` takes them."""
    n, barred, positions = len(space.weights), None, centers.position[:p]
    if not is_wide(n, *positions.shape):
        return False
    cloud = embedded_cloud(space.metric, space.points)
    places = Places(cloud, positions)
    for hits in (swaps.won, swaps.orphans):
        ranking = places.ranked(cloud, context, barred=barred)
        hits.point[:n], hits.key[:n], barred = ranking.label, ranking.key, ranking.label
    return True
