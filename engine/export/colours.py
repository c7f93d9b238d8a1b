"""Colours for clusters, such that no two neighbours have the same."""

import colorsys

import numpy as np

from locant.instances.model import Array

PALETTE = (
    *("#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#8c564b"),
    *("#e377c2", "#b5a900", "#17becf", "#1a2f80", "#00695c", "#880e4f"),
)
GREY = "#9e9e9e"
MOST_JOINED, CELL = 20_000, 0.25  # points; and of a cluster's mean distance
NUDGE = 1e-7  # of the map: it parts the points that coincide, or are on one line


def colours_of(points: Array, labels: Array, centers: Array) -> list[str]:
    """The `points` (k, 2) and the `centers` (p, 2) are as they are drawn.

    Clusters are coloured in smallest-last order (Matula and Beck 1983), in which six colours do
    for a map whose clusters are in one piece. Each takes the least used one that is free.
    """
    p = len(centers)
    chosen, uses = list(range(p)), [0] * len(PALETTE)
    if p > len(PALETTE):
        kept = _thinned(points, labels, centers)
        near, chosen = _neighbours(points[kept], labels[kept], centers), [-1] * p
        for cluster in _smallest_last(near):
            taken = {chosen[other] for other in near[cluster]}
            free = [k for k in range(len(PALETTE)) if k not in taken]
            spare = (k for k in range(len(PALETTE), p) if k not in taken)
            chosen[cluster] = min(free, key=uses.__getitem__) if free else next(spare)
            uses[chosen[cluster] % len(PALETTE)] += bool(free)
    return list(map(_colour, chosen))


def _thinned(points: Array, labels: Array, centers: Array) -> Array:
    """Of many points, one for each cell of a grid that each cluster has to itself."""
    served = np.flatnonzero(labels >= 0)
    if len(served) <= MOST_JOINED:
        return served
    own, away = labels[served].astype(np.int64), points[served] - centers[labels[served]]
    sizes = np.bincount(own, np.abs(away).max(axis=1))[own] / np.bincount(own)[own]
    cells = np.floor(away / (CELL * sizes[:, None] + 1e-300)).clip(-500, 499).astype(np.int64)
    return served[np.unique(own * 10**6 + cells @ (1000, 1), return_index=True)[1]]


def _neighbours(points: Array, labels: Array, centers: Array) -> list[list[int]]:
    """Those that an edge joins in the Delaunay triangulation of the points, or of the centers."""
    from scipy.spatial import Delaunay

    p, pairs = len(centers), []
    both = (np.vstack([points, centers]), np.append(labels, np.arange(p)))
    for places, own in (both, (centers, np.arange(p))):
        places = (places - places.min(axis=0)) / (np.ptp(places, axis=0).max() or 1)
        places += NUDGE * np.random.default_rng(0).random(places.shape)
        corners = own[Delaunay(places).simplices].astype(np.int64)
        corners = corners[np.ptp(corners, axis=1) > 0]
        pairs += [(corners * p + np.roll(corners, turn, axis=1)).ravel() for turn in (1, 2)]
    one, other = np.divmod(np.unique(np.concatenate(pairs)), p)
    one, other = one[one != other], other[one != other]
    return [own.tolist() for own in np.split(other, np.searchsorted(one, np.arange(1, p)))]


def _smallest_last(near: list[list[int]]) -> list[int]:
    """Clusters with few neighbours are taken off the map, round by round, and come last."""
    degrees, left, order, most = list(map(len, near)), set(range(len(near))), [], 0
    while left:
        most = max(most, min(degrees[k] for k in left))
        waiting = sorted(k for k in left if degrees[k] <= most)
        left.difference_update(waiting)
        for cluster in waiting:  # which grows meanwhile
            for other in near[cluster]:
                degrees[other] -= 1
                if degrees[other] <= most and other in left:
                    left.remove(other)
                    waiting.append(other)
        order += waiting
    return order[::-1]


def _colour(number: int) -> str:
    """Beyond the palette, hues go round by the golden angle."""
    if number < len(PALETTE):
        return PALETTE[number]
    shares = colorsys.hls_to_rgb(number * 0.381966 % 1, 0.3 + 0.3 * (number * 0.754878 % 1), 0.7)
    return "#" + "".join(f"{round(255 * share):02x}" for share in shares)
