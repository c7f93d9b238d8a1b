"""Points that coincide: finding them quickly, and solving them as one of their joint weight."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from locant.instances.model import Array, Data, Instance
from locant.instances.model.arrays import row_blocks
from locant.solvers.auto.constraints import Kind, carried
from locant.solvers.core.embedding import frozen
from locant.solvers.core.hashing import row_hashes
from locant.solvers.core.layout import inverse
from locant.solvers.core.solution import Solution

LEAST_MERGED = 0.1  # the share of the points that must go, for merging to repay its time
SAMPLED, SAMPLED_VALUES = 20_000, 50_000  # points, and their coordinates if that is enough


class Merged(NamedTuple):
    """Both instances have the same optimum, since a second center in one place gains nothing."""

    whole: Instance
    instance: Instance
    kept: Array  # (k,) the points of `whole` that `instance` has
    owner: Array  # (n,) the one of those that stands for each point

    def unmerged(self, solution: Solution) -> Solution:
        """Where there are more centers than places, the others stand on points that were merged."""
        whole, labels, index = self.whole, solution.labels[self.owner], solution.center_index
        extra = np.delete(np.arange(whole.n), self.kept)[
            : 0 if whole.any_p else whole.p - self.instance.p
        ]
        labels[extra] = self.instance.p + np.arange(len(extra))
        if index is not None and _sites_are_points(whole):
            index = np.concatenate([self.kept[index], extra])
        centers = solution.centers
        if whole.points is not None and centers is not None:
            centers = np.concatenate([centers, whole.points[extra]])
        return replace(solution, labels=labels, centers=centers, center_index=index)


def _sites_are_points(instance: Instance) -> bool:
    return (instance.network.site_nodes if instance.network else instance.candidates) is None


def _has_repeats(instance: Instance, points: Array) -> bool:
    """Whether a sample has so many equal points that merging may be worth it.

    If a share s of n points repeat others, a sample of k has about s k² / n such pairs, or more.
    """
    n = instance.n
    count = min(n, SAMPLED, max(SAMPLED_VALUES // points.shape[1], 10 * math.isqrt(n)))
    rows = points[np.random.default_rng(0).choice(n, count, replace=False)]
    hashes = np.sort(row_hashes(rows != 0 if instance.metric == "jaccard" else rows))
    return bool(np.count_nonzero(np.diff(hashes) == 0) >= max(LEAST_MERGED * count**2 / n / 2, 1))


def merge_repeats(instance: Instance) -> Merged | None:
    """None if too few points coincide."""
    n, network, on_points = instance.n, instance.network, _sites_are_points(instance)
    points = network.point_nodes[:, None].astype(np.float64) if network else instance.points
    # With a given p, a second site in one place may be the cheapest that is left.
    prices_differ = instance.opening_by_site and on_points
    if (
        points is None
        or (prices_differ and not instance.any_p)
        or not _has_repeats(instance, points)
    ):
        return None
    rows = points != 0 if instance.metric == "jaccard" else points
    hashes = row_hashes(rows)
    order = np.argsort(hashes)
    starts = np.flatnonzero(np.append(True, np.diff(hashes[order]) != 0))
    first = np.empty(n, np.int64)
    ranked = np.argsort(instance.site_costs, kind="stable") if prices_differ else np.arange(n)
    cheapest = ranked[np.minimum.reduceat(inverse(ranked)[order], starts)]
    first[order] = np.repeat(cheapest, np.diff(starts, append=n))
    fixed = instance.fixed_sites
    if on_points:
        first[fixed] = fixed
    is_kept = first == np.arange(n)
    kept, owner = np.flatnonzero(is_kept), (np.cumsum(is_kept) - 1)[first]
    p = instance.p if instance.discrete and not on_points else min(instance.p, len(kept))
    # A fixed position may be of use to no point, and then one center a place is not enough.
    crowded = p < instance.p and instance.fixed is not None and not (on_points and len(fixed))
    if len(kept) > (1 - LEAST_MERGED) * n or crowded or not _are_equal(rows, first):
        return None
    smaller = Data(
        **carried(instance, Kind.REPEATS, kept if on_points else np.arange(instance.m)),
        **_places_of(instance, kept),
        weights=np.bincount(owner, instance.weights),
        fixed=owner[fixed] if on_points and len(fixed) else instance.fixed,
    ).pose(instance.problem, instance.metric, None if instance.any_p else p)
    return Merged(instance, smaller, kept, owner)


def _places_of(instance: Instance, kept: Array) -> dict[str, Any]:
    """The fields of `Data` that say where some of its points are, and where its sites are."""
    network, costs = instance.network, instance.costs
    if network is None:
        assert instance.points is not None
        return {"points": frozen(instance.points[kept]), "candidates": instance.candidates}
    if costs is not None:
        costs = costs.T[np.ix_(kept, kept)].T if network.site_nodes is None else costs[kept]
    network = replace(network, point_nodes=network.point_nodes[kept])
    return {"network": network, "costs": costs}


def _are_equal(points: Array, first: Array) -> bool:
    parts = row_blocks(*points.shape)
    return all(np.array_equal(points[part], points.take(first[part], axis=0)) for part in parts)
