"""An allocation of points to centers, with each cluster's members side by side in memory."""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels import indexset
from locant.solvers.kernels.jit import inner, view
from locant.solvers.kernels.space import Space

SPARE = 4  # places beyond its members that even an empty cluster has

POINT = np.dtype(
    [
        ("separation", np.float64),  # from its own center
        ("cost", np.float64),  # weighted, as of the last time that its cluster was measured
        ("bound", np.float64),  # no other center is nearer than this (Hamerly)
    ]
)
CLUSTER = np.dtype(
    [
        ("start", np.int64),  # in the pool
        ("size", np.int64),
        ("room", np.int64),
        ("extent", np.float64),  # no member is farther from the center than this separation
        ("cost", np.float64),  # as of the last time that the cluster was measured
        ("worst", np.float64),  # the largest weighted cost of a member, likewise
        ("drift", np.float64),  # how far the center has moved since the last allocation
    ]
)
TOTALS = np.dtype(
    [
        ("cost", np.float64),
        ("pool_end", np.int64),
        ("work", np.int64),
        ("trying", np.int64),  # whether a trial is open
        ("saved_points", np.int64),
        ("cost_before", np.float64),
    ]
)
BETWEEN_ROUNDS, LOCATING, MARKING, CONTESTING, WAITING = 0, 1, 2, 3, 4
# How far location-allocation has come. It can pause anywhere, since one round may take minutes.
ROUND = np.dtype(
    [
        ("left", np.int64),  # rounds that may still begin
        ("undoable", np.int64),  # whether each round is a trial, so that it can be taken back
        ("blockwise", np.int64),  # whether the caller will allocate, when the phase is WAITING
        ("phase", np.int64),
        ("center", np.int64),  # the place in the phase's list
        ("part", np.int64),  # that center's next axis, or next member
        ("unused", np.int64),  # LOCATING: a center that serves no weight, or -1
        ("rivals", np.int64),  # CONTESTING: how many the center has
        ("kept", np.int64),  # and how many of its members have stayed so far
    ]
)


class Journal(NamedTuple):
    """The clusters as they were before the open trial changed them."""

    saved: Array  # an index set of the clusters that are in it
    cluster: Array  # (p,) of CLUSTER; `start` is in `member` and `point`
    site: Array  # (p,)
    position: Array  # (p, d)
    radius: Array  # (p,)
    member: Array  # (n,)
    point: Array  # (n,) of POINT


class Clusters(NamedTuple):
    fixed: int  # this many centers, the first, never move
    label: Array  # (n,)
    point: Array  # (n,) of POINT
    cluster: Array  # (p,) of CLUSTER
    totals: Array  # (1,) of TOTALS
    round: Array  # (1,) of ROUND
    pool: Array  # the members of all clusters
    stale: Array  # an index set of the clusters whose members changed since they were located
    moved: Array  # an index set of the centers that moved since the last allocation
    due: Array  # an index set: the clusters that the current step visits
    indices: Array  # (2, max(n, p) + 1) scratch
    scratch: Array  # (4, max(n, m, d, p) + 1)
    journal: Journal


def new_clusters(space: Space, p: int, fixed: int) -> Clusters:
    n, d = space.points.shape
    return Clusters(
        fixed,
        np.zeros(n, np.uint32),
        np.zeros(n, POINT),
        np.zeros(p, CLUSTER),
        np.zeros(1, TOTALS),
        np.zeros(1, ROUND),
        np.empty(4 * n + 2 * SPARE * p, np.uint32),
        indexset.new_set(p),
        indexset.new_set(p),
        indexset.new_set(p),
        np.empty((2, max(n, p) + 1), np.uint32),
        np.empty((4, max(n, len(space.sites), d, p) + 1)),
        Journal(
            indexset.new_set(p),
            np.empty(p, CLUSTER),
            np.empty(p, np.int64),
            np.empty((p, d)),
            np.empty(p),
            np.empty(n, np.uint32),
            np.empty(n, POINT),
        ),
    )


@view
def members_of(clusters: Clusters, center: int) -> Array:
    cluster = clusters.cluster[center]
    return clusters.pool[cluster.start : cluster.start + cluster.size]


@inner
def enrol(clusters: Clusters, points: Array) -> None:
    """Add points, which are in no cluster's list, to the lists that their labels name."""
    pool, totals = clusters.pool, clusters.totals[0]
    for point in points:
        cluster = clusters.cluster[clusters.label[point]]
        if cluster.size == cluster.room:
            room = 2 * cluster.size + SPARE
            if totals.pool_end + room > len(pool):
                repack(clusters)
                return
            for index in range(cluster.size):
                pool[totals.pool_end + index] = pool[cluster.start + index]
            cluster.start, cluster.room = totals.pool_end, room
            totals.pool_end += room
        pool[cluster.start + cluster.size] = point
        cluster.size += 1


@inner
def repack(clusters: Clusters) -> None:
    """Rebuild all member lists from the labels."""
    for center in range(len(clusters.cluster)):
        clusters.cluster[center].size = 0
    for label in clusters.label:
        clusters.cluster[label].size += 1
    end = 0
    for center in range(len(clusters.cluster)):
        cluster = clusters.cluster[center]
        cluster.start, cluster.room = end, cluster.size + cluster.size // 2 + SPARE
        cluster.size = 0
        end += cluster.room
    clusters.totals[0].pool_end = end
    for point in range(len(clusters.label)):
        cluster = clusters.cluster[clusters.label[point]]
        clusters.pool[cluster.start + cluster.size] = point
        cluster.size += 1
