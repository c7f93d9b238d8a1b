"""Seeded random networks, and their costs by Floyd and Warshall's algorithm."""

import numpy as np
import polars as pl
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from locant.instances.model.graphs import Arcs
from locant.instances.model.network import Network


def random_arcs(rng, nodes, whole=False, joined=True, length=1.0):
    """Directed, with loops, parallel arcs and some that cost nothing."""
    ring, count = rng.permutation(nodes), int(rng.integers(nodes, 2 * nodes))
    tail = np.append(ring[: nodes if joined else nodes // 2], rng.integers(nodes, size=count))
    head = np.append(np.roll(ring, 1)[: len(tail) - count], rng.integers(nodes, size=count))
    cost = rng.integers(0, 5, len(tail)) if whole else rng.random(len(tail))
    return Arcs(nodes, tail, head, length * cost)


def three_in_a_row(length):
    """The first link is 1 long, and both go both ways."""
    start, tail, cost = [0, 1, 3, 4], [1, 0, 2, 1], [1.0, 1.0, length, length]
    return Network(*map(np.array, (start, tail, cost, range(3))), None, 1 + length, None, "row")


def all_paths(arcs):
    apart = np.where(np.eye(arcs.nodes), 0.0, np.inf)
    np.minimum.at(apart, (arcs.tail, arcs.head), arcs.cost)
    for via in range(arcs.nodes):
        apart = np.minimum(apart, apart[:, via, None] + apart[via])
    return apart


def random_network(rng, n, m, whole, length):
    """Arguments of `solve`, and the (n, m) costs. Points may share nodes, and may reach no site."""
    arcs = random_arcs(rng, int(rng.integers(n, 3 * n)), whole, rng.random() < 0.6, length)
    edges = pl.DataFrame({"from": arcs.tail, "to": arcs.head, "length": arcs.cost, "oneway": True})
    nodes = np.union1d(arcs.tail, arcs.head)
    points = sites = rng.choice(nodes, n, replace=len(nodes) < n or rng.random() < 0.3)
    keys = {"points": points, "network": edges}
    if rng.random() < 0.5:
        keys["candidates"] = sites = np.append(points[0], rng.choice(nodes, m - 1))
    return keys, all_paths(arcs)[np.ix_(points, sites)]


def town(side, seed=0):
    """Arguments of `solve` for a grid of streets, some one-way; and its costs."""
    rng, numbers = np.random.default_rng(seed), np.arange(side * side).reshape(side, side)
    tail, head = (np.append(numbers[:, at], numbers[at]) for at in (slice(-1), slice(1, None)))
    minutes, oneway = rng.uniform(0.5, 1.5, len(tail)) / side, rng.random(len(tail)) < 0.1
    oneway &= (
        (tail % side > 1)
        & (tail > 2 * side)
        & (head % side < side - 2)
        & (head < side * (side - 2))
    )
    edges = pl.DataFrame({"from": tail, "to": head, "minutes": minutes, "oneway": oneway})
    x, y = np.divmod(numbers.ravel(), side)
    points = pl.DataFrame({"node": numbers.ravel(), "x": x, "y": y})
    ends = np.append(tail, head[~oneway]), np.append(head, tail[~oneway])
    apart = dijkstra(csr_array((np.append(minutes, minutes[~oneway]), ends)))
    return {"points": points, "network": edges, "weights": rng.lognormal(0, 0.5, side**2)}, apart
