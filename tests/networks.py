"""Seeded random networks, and their costs by Floyd and Warshall's algorithm."""

import numpy as np

from locant.instances.model import Data
from locant.instances.model.graphs import Arcs, network_of


def random_arcs(rng, nodes, whole=False, joined=True, length=1.0):
    """Directed, with loops, parallel arcs and some that cost nothing."""
    ring, count = rng.permutation(nodes), int(rng.integers(nodes, 2 * nodes))
    tail = np.append(ring[: nodes if joined else nodes // 2], rng.integers(nodes, size=count))
    head = np.append(np.roll(ring, 1)[: len(tail) - count], rng.integers(nodes, size=count))
    cost = rng.integers(0, 5, len(tail)) if whole else rng.random(len(tail))
    return Arcs(nodes, tail, head, length * cost)


def all_paths(arcs):
    apart = np.where(np.eye(arcs.nodes), 0.0, np.inf)
    np.minimum.at(apart, (arcs.tail, arcs.head), arcs.cost)
    for via in range(arcs.nodes):
        apart = np.minimum(apart, apart[:, via, None] + apart[via])
    return apart


def sparse(arcs, points, sites=None, **arrays):
    """Data that is in no matrix, however small it is."""
    network = network_of(arcs.distinct(), points, sites)
    return Data(network=network, unreachable=network.unreachable, **arrays)
