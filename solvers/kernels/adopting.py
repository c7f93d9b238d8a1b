"""Clusters taking over an allocation that was made in blocks. `allocate` explains the bounds."""

from locant.instances.model import Array
from locant.solvers.kernels import indexset, journal
from locant.solvers.kernels.allocate import NEARER, end_allocation, join
from locant.solvers.kernels.alternate import measure_all
from locant.solvers.kernels.centers import Centers, index_all
from locant.solvers.kernels.clusters import Clusters, repack
from locant.solvers.kernels.jit import inline, kernel
from locant.solvers.kernels.ranking import Ranking
from locant.solvers.kernels.space import Space, key_of_gap, separation_of


@kernel
def adopt_all(space: Space, centers: Centers, clusters: Clusters, ranking: Ranking) -> None:
    """Fill a new `clusters`."""
    index_all(space, centers)
    for point in range(len(clusters.label)):
        separation = separation_of(space.metric, ranking.key[point])
        bound = separation_of(space.metric, ranking.bound[point])
        join(space, centers, clusters, point, ranking.label[point], separation, bound)
    repack(clusters)
    measure_all(space, centers, clusters)


@kernel
def list_unsure(clusters: Clusters, points: Array) -> int:
    """List in `points` (n,) those that a center which has moved could take. Returns how many."""
    drift, count = _most_drift(clusters), 0
    for point in range(len(clusters.label)):
        points[count] = point
        count += clusters.point[point].separation > clusters.point[point].bound - drift
    return count


@kernel
def adopt(space: Space, centers: Centers, clusters: Clusters, ranking: Ranking) -> None:
    """End an allocation that is WAITING. `ranking` has the points that `list_unsure` gave."""
    drift = _most_drift(clusters)
    for center in range(len(centers.site)):
        journal.save(centers, clusters, center)
    for point in range(len(clusters.label)):
        state, own = clusters.point[point], clusters.label[point]
        bound = state.bound - drift
        if state.separation > bound:
            best, key = ranking.label[point], ranking.key[point]
            bound = separation_of(space.metric, ranking.bound[point])
            if best != own:
                separation = separation_of(space.metric, key)
                if key < NEARER * key_of_gap(space.metric, state.separation):
                    join(space, centers, clusters, point, best, separation, bound)
                    indexset.add(clusters.stale, own)
                    continue
                bound = min(bound, separation)
        state.bound = min(bound, 2.0 * clusters.cluster[own].extent - state.separation)
    repack(clusters)
    clusters.totals[0].work += len(clusters.label)
    end_allocation(clusters)


@inline
def _most_drift(clusters: Clusters) -> float:
    drift = 0.0
    for center in indexset.listed(clusters.moved):
        drift = max(drift, clusters.cluster[center].drift)
    return drift
