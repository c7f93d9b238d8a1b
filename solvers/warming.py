"""Compiling the steps that all methods share on wide points."""

import numpy as np

from locant.instances.model import Instance
from locant.instances.model.arrays import LEAST_WIDE
from locant.solvers.core.blocks import WIDE_METRICS, embedded_cloud, is_wide
from locant.solvers.core.context import Context
from locant.solvers.core.laying_out import lay_out
from locant.solvers.core.layout import Layout
from locant.solvers.core.pooled_starts import PooledStart
from locant.solvers.core.warming import warm_up_step
from locant.solvers.kernels.centers import new_centers
from locant.solvers.kernels.clusters import new_clusters
from locant.solvers.kernels.seeding import FARTHEST
from locant.solvers.kernels.tabulating import costs_from_products, tabulate_by_tiles
from locant.solvers.local.blockwise import BlockAllocation

_WIDE_CASES = [(metric,) for metric in WIDE_METRICS]
_POINTS, _SITES = np.eye(LEAST_WIDE), np.arange(2)


def warm_up_blocks(instance: Instance) -> None:
    """A search may measure from as many places as there are points."""
    if instance.points is not None:
        n, d = instance.points.shape
        if is_wide(n, max(n, instance.m), d):
            _warm_up(instance.metric)
            if instance.capacitated:
                _warm_up_capacitated(instance.metric)


@warm_up_step(_WIDE_CASES)
def _warm_up(metric: str) -> None:
    space, context = _toy(metric).space, Context(np.random.SeedSequence(0))
    centers = new_centers(space, _SITES, _POINTS[_SITES])
    blocks = BlockAllocation(space, centers, new_clusters(space, len(_SITES), 0))
    blocks.assign(context)
    blocks.allocate(context)
    cloud, taken = embedded_cloud(space.metric, space.points), np.zeros(LEAST_WIDE, np.bool_)
    PooledStart(
        cloud, space.weights, None, FARTHEST, _SITES.copy(), _POINTS[:1], taken, context
    ).grow(1)
    costs_from_products(space, np.ones(LEAST_WIDE), np.ones(LEAST_WIDE), _POINTS.copy())
    tabulate_by_tiles(space, _POINTS.copy())


@warm_up_step(_WIDE_CASES)
def _warm_up_capacitated(metric: str) -> None:
    from locant.solvers.capacitated.allocation import Allocation

    Allocation(_toy(metric), Context(np.random.SeedSequence(0))).list_by_blocks()


def _toy(metric: str) -> Layout:
    return lay_out(
        Instance(points=_POINTS, balanced=np.ones(1), problem="cpmp", metric=metric, p=2)
    )
