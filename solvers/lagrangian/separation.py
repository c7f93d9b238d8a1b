"""Finding sets of points whose residual capacity cut a fractional solution breaks."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.cut_sets import Mix, grow_sets
from locant.solvers.lagrangian.lagrangian_params import CUTTING

TOLERANCE = 1e-8  # of a demand, which allows for that of a capacity


def needs_of(demands: Array) -> tuple[Array, Array]:
    """k and r of sets with these demands, in units of the largest capacity."""
    demands = demands * (1 - TOLERANCE)
    centers = np.ceil(demands).clip(1)
    return centers, demands - centers + 1


def violated_sets(
    site: Array,
    point: Array,
    flow: Array,
    opening: Array,
    demand: Array,
    known: Array,
    rng: np.random.Generator,
) -> Array:
    """(any, n) the most broken first, and unlike the `known`. The flows come in order of `site`."""
    n, k, by_point = len(demand), len(opening), np.argsort(point, kind="stable")
    share = flow / np.bincount(point, flow, n)[point]
    starts = (
        np.searchsorted(site, range(k + 1)),
        np.searchsorted(point[by_point], np.arange(n + 1)),
    )
    mix = Mix(demand, opening, *starts, point, share, site[by_point], share[by_point])
    chances = (opening * (1 - opening)).clip(1e-3) * (np.diff(starts[0]) > 0) + 1e-300
    seeds = np.argsort(rng.exponential(size=k) / chances)[: CUTTING.seeds]
    thresholds = rng.uniform(*CUTTING.thresholds, len(seeds))
    joined, sizes, breaches = (
        np.empty((len(seeds), n), np.int64),
        np.empty_like(seeds),
        np.empty(len(seeds)),
    )
    scratch = (np.empty(n), np.empty((2, k)))
    grow_sets(mix, seeds, thresholds, CUTTING.largest_group, *scratch, joined, sizes, breaches)
    ranked = np.argsort(-breaches)[: np.count_nonzero(breaches > CUTTING.least_breach)]
    sets = joined[ranked] < sizes[ranked, None]
    every, masses = np.vstack([known, sets]).astype(np.float32), (sets * demand).astype(np.float32)
    apart = (every @ demand.astype(np.float32))[:, None] + masses.sum(axis=1) - 2 * every @ masses.T
    earlier = np.arange(len(every))[:, None] < len(known) + np.arange(len(sets))
    return sets[~(earlier & (apart < CUTTING.least_difference)).any(axis=0)]
