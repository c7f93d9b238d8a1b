"""Cutting a clustering into parts that share no point and no site."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import slices
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout
from locant.solvers.core.nearest import nearest
from locant.solvers.core.path_tables import best_centers
from locant.solvers.core.restricting import restrict
from locant.solvers.kernels.centers import LEAST_INDEXED


class Part(NamedTuple):
    points: Array  # ascending
    sites: Array | None  # ascending; None where they are the points

    @property
    def places(self) -> Array:
        """Where a center may stand or start."""
        return self.points if self.sites is None else self.sites

    def lay_out(self, layout: Layout, p: int) -> Layout:
        return restrict(layout, self.points, p, self.sites, indexed=p >= LEAST_INDEXED)

    def with_centers(
        self, whole: Layout, sites: Array, positions: Array, fixed: int
    ) -> tuple[Layout, Array]:
        """The part's layout for some centers, the first `fixed`, and their sites in it."""
        layout, own = self.lay_out(whole, len(sites)), np.zeros_like(sites)
        if whole.space.discrete:
            order = np.argsort(layout.site_ids)
            own = order[np.searchsorted(layout.site_ids, sites, sorter=order)]
        return layout._replace(fixed_sites=own[:fixed], fixed_positions=positions[:fixed]), own


def stable_order(keys: Array, most: int) -> Array:
    """Of whole numbers from 0 to `most`. In a short type, they sort by radix."""
    return np.argsort(keys.astype(np.min_scalar_type(most)), kind="stable")


class Groups:
    """For each owner from 0 to `count` - 1, the indices that it has, ascending.

    They lie in one array, which is quick to send to a worker.
    """

    def __init__(self, owners: Array, count: int) -> None:
        owned = np.flatnonzero(owners >= 0)
        keys = owners[owned]
        self._ordered = owned[stable_order(keys, count)]
        self._starts = np.append(0, np.cumsum(np.bincount(keys, minlength=count)))

    def __getitem__(self, owner: int) -> Array:
        return self._ordered[self._starts[owner] : self._starts[owner + 1]]


@dataclass(frozen=True)
class Parts:
    points: Groups
    sites: Groups | None

    def __getitem__(self, index: int) -> Part:
        return Part(self.points[index], None if self.sites is None else self.sites[index])


class Cutter:
    """A site goes with the point nearest to it, unless a center stands on it."""

    def __init__(self, layout: Layout, context: Context) -> None:
        space, self._nearest_point = layout.space, None
        self._discrete = space.discrete
        if space.costs.size and not space.sites_are_points:
            rows = slices(len(space.costs), len(space.weights) // 4, context)
            self._nearest_point = np.concatenate([space.costs[i:j].argmin(axis=1) for i, j in rows])
        elif (graph := space.graph) and not space.sites_are_points:
            turned = graph._replace(inward=graph.outward)
            self._nearest_point = best_centers(turned, graph.point_node, context)[0][
                graph.site_node, 0
            ]
        elif not space.sites_are_points:
            self._nearest_point = nearest(space.points, space.sites, 1, context)[:, 0]
        elif space.discrete and layout.limits is not None:
            # A center's own point may be served from elsewhere, and has to stay so.
            self._nearest_point = np.arange(len(space.sites))

    def cut(self, labels: Array, sites: Array, owner: Array, count: int) -> Parts:
        """`owner` (p,) gives each center's part, from 0 to `count` - 1, or -1 for none."""
        of_points = owner[labels]
        if self._nearest_point is None:
            if self._discrete:
                of_points[sites] = owner  # a center's own point may be with a coincident center
            return Parts(Groups(of_points, count), None)
        of_sites = of_points[self._nearest_point]
        of_sites[sites] = owner
        return Parts(Groups(of_points, count), Groups(of_sites, count))
