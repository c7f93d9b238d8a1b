"""Cutting a clustering into parts that share no point and no site."""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.centers import LEAST_INDEXED
from locant.solvers.search.alternation import Clustering
from locant.solvers.search.layout import Layout, restrict


class Part(NamedTuple):
    points: Array  # ascending
    sites: Array | None  # ascending; None where they are the points

    @property
    def places(self) -> Array:
        """Where a center may stand or start."""
        return self.points if self.sites is None else self.sites

    def lay_out(self, layout: Layout, p: int) -> Layout:
        return restrict(layout, self.points, p, self.sites, indexed=p >= LEAST_INDEXED)


class Cutter:
    """A site that is no point goes with the point nearest to it."""

    def __init__(self, layout: Layout) -> None:
        space, self._nearest_point = layout.space, None
        if space.costs.size and not space.sites_are_points:
            self._nearest_point = space.costs.argmin(axis=1)
        elif not space.sites_are_points:
            from scipy.spatial import KDTree

            self._nearest_point = KDTree(space.points).query(space.sites)[1]

    def cut(self, clustering: Clustering, owner: Array, count: int) -> list[Part]:
        """`owner` (p,) gives each center's part, from 0 to `count` - 1, or -1 for none."""
        labels, sites = clustering.clusters.label, clustering.centers.site
        of_points = owner[labels]
        if self._nearest_point is None:
            if clustering.layout.space.discrete:
                of_points[sites] = owner  # a center's own point may be with a coincident center
            return [Part(points, None) for points in _groups(of_points, count)]
        of_sites = of_points[self._nearest_point]
        of_sites[sites] = owner
        return list(map(Part, _groups(of_points, count), _groups(of_sites, count)))


def _groups(owners: Array, count: int) -> list[Array]:
    owned = np.flatnonzero(owners >= 0)
    keys = owners[owned].astype(np.min_scalar_type(count))  # a short key sorts by radix
    ordered = owned[np.argsort(keys, kind="stable")]
    ends = np.cumsum(np.bincount(keys, minlength=count)).tolist()
    return [ordered[start:end] for start, end in zip([0, *ends], ends, strict=False)]
