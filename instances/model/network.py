"""A directed graph whose shortest paths are the costs, and searches on it by SciPy.

A trip runs from a point to its center, so every search starts at sites and follows arcs backwards.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from locant.instances.model.arrays import Array

BLOCK_COSTS = 4_000_000  # in the result of one call of SciPy
CLASS_GROWTH = 4  # see `Network.trips`


@dataclass(frozen=True, eq=False)
class Network:
    """It is strongly connected, if need be by arcs that cost `unreachable`. No arc comes twice."""

    start: Array  # (nodes + 1,) where the arcs that end at each node begin
    tail: Array  # (arcs,) the node that each comes from
    cost: Array  # (arcs,)
    point_nodes: Array  # (n,)
    site_nodes: Array | None  # (m,); None if the sites are the points
    longest: float  # no shortest path is longer
    unreachable: float | None  # a path this long stands for none
    # A hash of the roads as they were read, and of who stands where. Without one, the network goes
    # by the hash of its matrix.
    identity: str | None
    _last: dict[bytes, Array] = field(default_factory=dict, init=False, repr=False)

    @property
    def sites(self) -> Array:
        return self.point_nodes if self.site_nodes is None else self.site_nodes

    @cached_property
    def backwards(self) -> Any:
        """As SciPy takes a graph."""
        from scipy.sparse import csr_array

        arrays = (self.cost.copy(), self.tail.astype(np.int32), self.start.astype(np.int32))
        return csr_array(arrays, (len(self.start) - 1,) * 2)

    def __getstate__(self) -> dict[str, Any]:
        return {name: vars(self)[name] for name in self.__dataclass_fields__} | {"_last": {}}

    def of_points(self, points: Array) -> "Network":
        """With other points, and the same sites."""
        return replace(self, point_nodes=self.point_nodes[points], site_nodes=self.sites)

    @property
    def tabulating_work(self) -> int:
        """The arcs that `table` looks at."""
        return min(len(np.unique(own)) for own in (self.point_nodes, self.sites)) * len(self.cost)

    @cached_property
    def table(self) -> Array:
        """(n, m) all the costs, in Fortran order; infinite where there is no path."""
        sides = [np.unique(own, return_inverse=True) for own in (self.sites, self.point_nodes)]
        from_points = len(sides[1][0]) < len(sides[0][0])
        (sources, rows), others = sides[from_points], (self.point_nodes, self.sites)[from_points]
        graph = self.backwards.T.tocsr() if from_points else self.backwards
        found, done = np.empty((len(rows), len(others))), 0
        for block in _searched(graph, sources, others):
            own = np.flatnonzero((rows >= done) & (rows < done + len(block)))
            block[block >= (self.unreachable or np.inf)] = np.inf
            found[own], done = block[rows[own] - done], done + len(block)
        table = np.asfortranarray(found if from_points else found.T)
        table.flags.writeable = False
        return table

    def columns(self) -> Iterator[Array]:
        """The costs of all the points at each site in turn, in blocks (k, n)."""
        return _searched(self.backwards, self.sites, self.point_nodes)

    def nearest(self, sites: Array) -> tuple[Array, Array]:
        """For each point, the place among the `sites` of its nearest, and the cost."""
        from scipy.sparse.csgraph import dijkstra

        nodes, places = np.unique(self.sites[sites], return_index=True)
        costs, _, sources = dijkstra(
            self.backwards, indices=nodes, return_predecessors=True, min_only=True
        )
        return places[np.searchsorted(nodes, sources[self.point_nodes])], costs[self.point_nodes]

    def trips(self, sites: Array, labels: Array) -> Array:
        """(n,) each point's cost at `sites[labels]`, which need not be its nearest; 0 for -1.

        One search from many centers settles the points whose own is the nearest of them. The
        centers of the other points are dealt into ever more classes, which are searched apart.
        """
        key = hashlib.sha256(sites.tobytes() + labels.tobytes()).digest()
        if key not in self._last:
            nodes, costs, rng = self.sites[sites], np.zeros(len(labels)), np.random.default_rng(0)
            left, count = labels >= 0, 1
            while left.any():
                centers = rng.permutation(np.unique(labels[left]))
                for own in np.array_split(centers, min(count, len(centers))):
                    nearest, apart = self.nearest(sites[own])
                    settled = left & (nodes[own[nearest]] == nodes[labels])
                    costs[settled], left[settled] = apart[settled], False
                count *= CLASS_GROWTH
            self._last.clear()
            self._last[key] = costs
        return self._last[key].copy()

    def to_others(self, sites: Array, labels: Array) -> Array:
        """(n,) each point's cost at the nearest of the `sites` but its own.

        Any other differs from its own in some bit of the label.
        """
        costs, numbers = np.full(len(labels), np.inf), np.arange(len(sites))
        for bit in range((len(sites) - 1).bit_length()):
            for side in (0, 1):
                apart = self.nearest(sites[numbers >> bit & 1 == side])[1]
                np.minimum(costs, apart, out=costs, where=labels >> bit & 1 != side)
        return costs


def _searched(graph: Any, sources: Array, targets: Array) -> Iterator[Array]:
    from scipy.sparse.csgraph import dijkstra

    step = max(BLOCK_COSTS // max(graph.shape[0], len(targets)), 1)
    for first in range(0, len(sources), step):
        yield dijkstra(graph, indices=sources[first : first + step]).take(targets, axis=1)
