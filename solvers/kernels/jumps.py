"""Search by jumps: close a center, open it at a point, settle, and keep the result if it is better.

CLS, VNS and RVNS differ only in which jumps they try, and in how long they let each settle.
"""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels import indexset, journal
from locant.solvers.kernels.allocate import BLOCK_WORK, assign, measure
from locant.solvers.kernels.alternate import ENDLESS, alternate
from locant.solvers.kernels.centers import Centers, reindex, search_work, set_site
from locant.solvers.kernels.chance import below, new_chance, shuffle
from locant.solvers.kernels.clusters import Clusters, enrol, members_of
from locant.solvers.kernels.jit import inline, inner, kernel
from locant.solvers.kernels.seeding import free_site_work, nearest_free_site
from locant.solvers.kernels.space import Space

CANDIDATE_LIST, EVERY_PAIR, SHAKING = 0, 1, 2

PROGRESS = np.dtype(
    [
        ("trials", np.int64),
        ("failures", np.int64),  # since the last improvement
        ("point", np.int64),  # places in the two orders
        ("center", np.int64),
        ("worst", np.float64),  # the largest weighted cost of a point; negative if unknown
    ]
)


class Jumps(NamedTuple):
    rule: int
    trials: int  # the search ends after this many
    patience: int  # or after this many failures in a row
    strength: int  # SHAKING makes up to this many jumps at once
    settles: bool  # to convergence; otherwise a continuous center gets one step, a discrete none
    points: Array  # (n,) an order
    centers: Array  # an order of the centers that may move
    progress: Array  # (1,) of PROGRESS
    chance: Array


def new_jumps(
    clusters: Clusters,
    rng: np.random.Generator,
    rule: int,
    trials: int,
    patience: int,
    strength: int = 1,
    settles: bool = True,
) -> Jumps:
    free = np.arange(clusters.fixed, len(clusters.cluster))
    points, progress = np.arange(len(clusters.label)), np.zeros(1, PROGRESS)
    trials = trials if len(free) else 0
    return Jumps(rule, trials, patience, strength, settles, points, free, progress, new_chance(rng))


@kernel
def search(space: Space, centers: Centers, clusters: Clusters, jumps: Jumps, work: int) -> bool:
    """Make trials for about `work` distances, and return whether the search has ended.

    It may return inside a trial. With no `work` it takes that trial back and does nothing else.
    """
    totals, progress = clusters.totals[0], jumps.progress[0]
    limit = totals.work + work
    while totals.trying or (totals.work < limit and not _ended(jumps)):
        if not totals.trying:
            journal.begin(clusters)
            _perturb(space, centers, clusters, jumps)
            clusters.round[0].left = ENDLESS if jumps.settles else 1 - space.discrete
        if work and not alternate(space, centers, clusters, max(limit - totals.work, 1)):
            return False
        gained, before = journal.gain(clusters)
        progress.trials += 1
        if work and gained > journal.BETTER * before:
            journal.keep(clusters)
            progress.failures, progress.worst = 0, -1.0
        else:
            journal.undo(space, centers, clusters)
            progress.failures += 1
        indexset.clear(clusters.stale)
        totals.work += 64
    return _ended(jumps)


@inner
def jump(space: Space, centers: Centers, clusters: Clusters, center: int, site: int) -> None:
    """Put a center on a free site, and its members with their nearest centers.

    It then counts as an empty cluster that has moved, so that only its new neighbours are visited.
    Where the members are too many for one call, they stay until the next allocation.
    """
    journal.save(centers, clusters, center)
    set_site(space, centers, center, site)
    cluster, orphans = clusters.cluster[center], clusters.indices[1]
    members = members_of(clusters, center)
    indexset.add(clusters.moved, center)
    indexset.add(clusters.stale, center)
    cluster.drift, work = np.inf, len(members) * search_work(space, centers)
    clusters.totals[0].work += work
    if work > 4 * BLOCK_WORK and not centers.depth:
        measure(space, centers, clusters, center)
        return
    for index in range(len(members)):
        orphans[index] = members[index]
    cluster.size, cluster.extent, centers.radius[center] = 0, 0.0, 0.0
    reindex(space, centers, center)
    for point in orphans[: len(members)]:
        assign(space, centers, clusters, point)
    enrol(clusters, orphans[: len(members)])


@inline
def _ended(jumps: Jumps) -> bool:
    progress = jumps.progress[0]
    return progress.trials >= jumps.trials or progress.failures >= jumps.patience


@inline
def _perturb(space: Space, centers: Centers, clusters: Clusters, jumps: Jumps) -> None:
    progress, n, free = jumps.progress[0], len(jumps.points), len(jumps.centers)
    if progress.trials == 0:
        shuffle(jumps.chance, jumps.points)
        progress.worst = -1.0
    for _ in range(1 + progress.failures % jumps.strength):
        if progress.center == 0 and (jumps.rule != EVERY_PAIR or progress.trials == 0):
            shuffle(jumps.chance, jumps.centers)
        center = jumps.centers[progress.center]
        progress.center = (progress.center + 1) % free
        if jumps.rule == CANDIDATE_LIST:
            point = _next_candidate(clusters, jumps)
        elif jumps.rule == EVERY_PAIR:
            # Each pass over the points meets the centers one place further on.
            turn, place = divmod(progress.trials, n)
            point, center = jumps.points[place], jumps.centers[(turn + place) % free]
        else:
            point = below(jumps.chance, n)
        clusters.totals[0].work += free_site_work(space, centers.taken, point)
        site = nearest_free_site(space, centers.taken, point)
        if site >= 0:
            jump(space, centers, clusters, center, site)


@inline
def _next_candidate(clusters: Clusters, jumps: Jumps) -> int:
    """Step 3c: the next point whose cost reaches a threshold, which falls towards the mean."""
    progress, n = jumps.progress[0], len(jumps.points)
    if progress.worst < 0:
        clusters.totals[0].work += len(clusters.cluster)
        for center in range(len(clusters.cluster)):
            progress.worst = max(progress.worst, clusters.cluster[center].worst)
    mean = clusters.totals[0].cost / n
    threshold = (1 - 1e-12) * (mean + (progress.worst - mean) / (progress.trials + 1))
    for _ in range(n):
        progress.point = progress.point + 1 if progress.point + 1 < n else 0
        point = jumps.points[progress.point]
        clusters.totals[0].work += 1
        if clusters.point[point].cost >= threshold:
            break
    return jumps.points[progress.point]
