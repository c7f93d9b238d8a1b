"""Trying a change to the clusters, and taking it back at the cost of what it touched.

While a trial is open, each cluster is copied just before it first changes.
"""

from locant.solvers.kernels import indexset
from locant.solvers.kernels.centers import Centers, reindex, take_site
from locant.solvers.kernels.clusters import BETWEEN_ROUNDS, Clusters, enrol, members_of
from locant.solvers.kernels.jit import inline, inner
from locant.solvers.kernels.space import Space

BETTER = 1e-9  # a smaller share of the changed clusters' cost is within Weiszfeld's tolerance


@inline
def begin(clusters: Clusters) -> None:
    totals = clusters.totals[0]
    totals.trying, totals.saved_points, totals.cost_before = True, 0, totals.cost


@inline
def save(centers: Centers, clusters: Clusters, center: int) -> None:
    """Call this before a cluster's center, members or bounds change."""
    if clusters.totals[0].trying and not indexset.has(clusters.journal.saved, center):
        _copy(centers, clusters, center)


@inner
def gain(clusters: Clusters) -> tuple[float, float]:
    """What the trial has gained, and what the clusters that it changed cost before."""
    journal, gained, before = clusters.journal, 0.0, 0.0
    for center in indexset.listed(journal.saved):
        change = journal.cluster[center].cost - clusters.cluster[center].cost
        gained += change
        before += journal.cluster[center].cost if change else 0.0
    return gained, before


@inline
def keep(clusters: Clusters) -> None:
    clusters.totals[0].trying = False
    indexset.clear(clusters.journal.saved)


@inner
def undo(space: Space, centers: Centers, clusters: Clusters) -> None:
    """It may come in the middle of a round."""
    journal, totals, round_ = clusters.journal, clusters.totals[0], clusters.round[0]
    indexset.clear(clusters.moved)
    indexset.clear(clusters.due)
    round_.phase, round_.center, round_.part = BETWEEN_ROUNDS, 0, 0
    saved = indexset.listed(journal.saved)
    for center in saved:
        centers.taken[centers.site[center]] = 0
    for center in saved:
        before, cluster = journal.cluster[center], clusters.cluster[center]
        for entry in range(before.start, before.start + before.size):
            point = journal.member[entry]
            clusters.label[point] = center
            clusters.point[point] = journal.point[entry]
        cluster.size, cluster.drift = 0, 0.0
        cluster.extent, cluster.cost, cluster.worst = before.extent, before.cost, before.worst
        take_site(space, centers, center, journal.site[center])
        centers.radius[center] = journal.radius[center]
        for axis in range(centers.position.shape[1]):
            centers.position[center, axis] = journal.position[center, axis]
        reindex(space, centers, center)
    enrol(clusters, journal.member[: totals.saved_points])
    totals.cost = totals.cost_before
    keep(clusters)


@inner
def _copy(centers: Centers, clusters: Clusters, center: int) -> None:
    journal, totals = clusters.journal, clusters.totals[0]
    indexset.add(journal.saved, center)
    journal.cluster[center] = clusters.cluster[center]
    journal.cluster[center].start = entry = totals.saved_points
    journal.site[center], journal.radius[center] = centers.site[center], centers.radius[center]
    for axis in range(centers.position.shape[1]):
        journal.position[center, axis] = centers.position[center, axis]
    for point in members_of(clusters, center):
        journal.member[entry], journal.point[entry] = point, clusters.point[point]
        entry += 1
    totals.saved_points = entry
