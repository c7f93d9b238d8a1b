"""Which sites cover some points of a network, by a search from each point.

Those searches are most of the work, and the points that a cover lists change little. So they are
kept, with what is known of the last limits.
"""

import threading
from typing import Any

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import amounts, check_time, slices
from locant.solvers.core.context import Context
from locant.solvers.core.graphs import links_of
from locant.solvers.kernels import balls as kernels
from locant.solvers.kernels.balls import Balls, Overlay
from locant.solvers.kernels.graph import Graph, count_nodes, new_search
from locant.solvers.kernels.primal_dual import Pairs

WIDER = 1.03  # a ball is this much wider than is asked for, since a radius may go up again
NARROWER = 0.75  # it is found anew for a limit below this share of its own
MOST_IDLE = 5_000_000  # nodes in the balls of points that are no longer asked for
# In a cell, the site is taken whose farthest point is this share of the limit away. One next to its
# points would cover few others, and one at the limit would miss their neighbours.
AIM = 0.7
BATCH = 2_000_000  # nodes of balls, in one array


class KeptBalls:
    """No result depends on what it has kept. A worker starts with nothing."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._graph: Graph | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return KeptBalls, ()

    def useful_sites(
        self, graph: Graph, limits: Array, prices: Array, wanted: Array, context: Context
    ) -> tuple[Array, Pairs, int]:
        """The `wanted` sites and those that no other stands in for, and the points of each.

        Points whose `limits` (n,) are negative do not count. `prices` is (m,).
        """
        from scipy.sparse import csr_array

        with self._lock:
            self._update(graph, limits, context)
            order = np.argsort(-prices, kind="stable")  # the cheapest on a node is written last
            site_at, chosen = np.full(len(self._seen), -1), np.zeros(len(self._seen), np.bool_)
            site_at[graph.site_node[order]] = order
            price = np.append(prices, np.inf)[site_at]
            self._seen[:] = False
            kernels.choose_cells(
                self._overlay, price, AIM, self._seen, np.empty_like(site_at), chosen
            )
            sites = np.append(wanted, np.setdiff1d(site_at[chosen], wanted))
            chosen[graph.site_node[wanted]] = True
            size = int(self._overlay.depth.sum())
            room, parts = int(self._overlay.depth[chosen].sum()) + 1, []
            for batch, own in zip(self._batches, self._limits_in(limits), strict=True):
                found = batch._replace(
                    start=np.zeros_like(batch.start), node=np.empty(room, np.uint32)
                )
                kernels.list_chosen(batch, own, chosen, found)
                parts.append(
                    (
                        found.node[: found.start[-1]].copy(),
                        np.repeat(batch.point, np.diff(found.start)),
                    )
                )
        nodes, points = map(np.concatenate, zip(*parts, strict=True))
        shape = (len(chosen), len(limits))
        matrix = csr_array((np.ones(len(nodes), np.bool_), (nodes, points)), shape)
        matrix = matrix[graph.site_node[sites]]
        start, point = matrix.indptr.astype(np.int64), matrix.indices.astype(np.uint32)
        return sites, Pairs(start, point, np.empty(0, np.float32), 1.0), size

    def _update(self, graph: Graph, limits: Array, context: Context) -> None:
        n, nodes, listed = len(limits), count_nodes(graph), limits >= 0
        if self._graph is None or self._graph.point_node is not graph.point_node:
            self._graph, self._links, self._seen = graph, links_of(graph), np.empty(nodes, np.bool_)
            self._searched, self._laid = np.full((2, n), -1.0)
            self._batches: list[Balls] = []
        searched, known = self._searched, listed & (self._searched >= 0)
        idle = sum(np.diff(own.start)[~listed[own.point]].sum() for own in self._batches)
        if ((limits > searched) | (limits < NARROWER * searched))[known].any() or idle > MOST_IDLE:
            self._batches, searched[:] = [], -1.0
        new = np.flatnonzero(listed & (searched < 0))
        self._grow(graph, new, WIDER * limits[new], context)
        laid = self._laid
        if (laid < 0).all() or (laid != limits)[laid >= 0].any():
            laid[:], leaves = -1.0, np.zeros(len(self._links.node), np.bool_)
            self._overlay = Overlay(
                self._links,
                leaves,
                np.zeros(nodes, np.int32),
                np.zeros(nodes),
                np.full(nodes, -1, np.int32),
            )
        for batch, own in zip(
            self._batches, self._limits_in(np.where(laid < 0, limits, -1.0)), strict=True
        ):
            for first, last in slices(
                len(own) * (own.max() >= 0), len(batch.node) // len(own), context
            ):
                kernels.overlay_balls(batch, own, self._overlay, first, last)
                laid[batch.point[first:last]] = limits[batch.point[first:last]]

    def _limits_in(self, limits: Array) -> list[Array]:
        return [limits[batch.point] for batch in self._batches]

    def _grow(self, graph: Graph, points: Array, limits: Array, context: Context) -> None:
        turned, nodes = (
            graph._replace(inward=graph.outward, outward=graph.inward),
            count_nodes(graph),
        )
        search, zeros, work = new_search(graph), np.zeros(nodes), amounts()
        while len(points):
            room, done = BATCH + nodes, 0
            batch = Balls(
                points,
                np.zeros(len(points) + 1, np.int64),
                np.empty(room, np.uint32),
                np.empty(room),
            )
            while done < len(points) and batch.start[done] <= BATCH:
                check_time(context)
                done = kernels.grow_balls(turned, search, zeros, limits, batch, done, next(work))
            end = batch.start[done]
            self._batches.append(
                Balls(
                    points[:done],
                    batch.start[: done + 1],
                    batch.node[:end].copy(),
                    batch.key[:end].copy(),
                )
            )
            self._searched[points[:done]], points, limits = (
                limits[:done],
                points[done:],
                limits[done:],
            )
