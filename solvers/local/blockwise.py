"""The "allocate" step of every search on wide points, through products of blocks."""

from collections.abc import Callable
from functools import cache

import numpy as np

from locant.instances.model import Instance
from locant.instances.model.arrays import LEAST_WIDE
from locant.solvers.core.blocks import Places, embedded_cloud, is_wide
from locant.solvers.core.clock import needed, optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import lay_out
from locant.solvers.core.pooled_starts import PooledStart
from locant.solvers.kernels.adopting import adopt, adopt_all, list_unsure
from locant.solvers.kernels.centers import Centers, new_centers
from locant.solvers.kernels.clusters import WAITING, Clusters, new_clusters
from locant.solvers.kernels.ranking import new_ranking
from locant.solvers.kernels.seeding import FARTHEST
from locant.solvers.kernels.space import Space
from locant.solvers.kernels.swap import Swaps
from locant.solvers.kernels.tabulating import costs_from_products, tabulate_by_tiles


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


def rank_two(space: Space, centers: Centers, swaps: Swaps, context: Context | None) -> bool:
    """If the points are wide, give them their two nearest centers as `serve_some` takes them."""
    n, barred = len(space.weights), None
    if not is_wide(n, *centers.position.shape):
        return False
    cloud = embedded_cloud(space.metric, space.points)
    places = Places(cloud, centers.position)
    for hits in (swaps.won, swaps.orphans):
        ranking = places.ranked(cloud, context, barred=barred)
        hits.point[:n], hits.key[:n], barred = ranking.label, ranking.key, ranking.label
    return True


def warm_up_blocks(instance: Instance) -> None:
    if instance.points is not None:
        n, d = instance.points.shape
        if is_wide(n, max(instance.m, instance.p), d):
            _warm_up(instance.metric)


@cache
def _warm_up(metric: str) -> None:
    context, points, sites = Context(np.random.SeedSequence(0)), np.eye(LEAST_WIDE), np.arange(2)
    space = lay_out(Instance(points=points, problem="pmedian", metric=metric, p=2)).space
    centers = new_centers(space, sites, points[:2])
    blocks = BlockAllocation(space, centers, new_clusters(space, 2, 0))
    blocks.assign(context)
    blocks.allocate(context)
    cloud, taken = embedded_cloud(space.metric, space.points), np.zeros(LEAST_WIDE, np.bool_)
    PooledStart(cloud, space.weights, None, FARTHEST, sites, points[:1], taken, context).grow(1)
    costs_from_products(space, np.ones(LEAST_WIDE), np.ones(LEAST_WIDE), points.copy())
    tabulate_by_tiles(space, points.copy())
