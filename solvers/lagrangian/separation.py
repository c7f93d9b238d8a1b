"""Finding sets of points whose residual capacity cut a fractional solution breaks."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.lagrangian.lagrangian_params import CUTTING


def needs_of(demands: Array) -> tuple[Array, Array]:
    """k and r of sets with these demands, in units of the largest capacity."""
    demands = demands * (1 - 1e-8)  # which allows for the tolerance of a capacity
    centers = np.ceil(demands).clip(1)
    return centers, demands - centers + 1


def violated_sets(
    shares: Array, opening: Array, demand: Array, known: Array, count: int, rng: np.random.Generator
) -> Array:
    """(up to count, n) from the `shares` (s, n) of s sites, which are open by `opening` (s,).

    From a site that is partly open, a group grows by the site that shares most points with it. A
    set is the points that such a group mostly serves.
    """
    shares = shares / shares.sum(axis=0).clip(1e-30)
    loads, found = shares * demand.astype(np.float32), []
    ties = loads @ shares.T
    seeds = np.argsort(rng.exponential(size=len(shares)) / (opening * (1 - opening)).clip(1e-3))
    seeds = seeds[: CUTTING.seeds]
    rows, pull, served = np.arange(len(seeds)), ties[seeds], shares[seeds]
    thresholds = rng.uniform(*CUTTING.thresholds, (len(seeds), 1)).astype(np.float32)
    best, sets = np.full(len(seeds), CUTTING.least_breach), np.zeros(served.shape, np.bool_)
    pull[rows, seeds] = -np.inf
    for _ in range(min(CUTTING.largest_group, len(shares))):
        own = served >= thresholds
        taken = own.astype(np.float32) @ loads.T
        centers, rest = needs_of(taken.sum(axis=1))
        short = rest * centers - np.minimum(rest[:, None] * opening, taken).sum(axis=1)
        breach = short / np.sqrt(rest * (1 - rest).clip(0.05) + 1e-9) * (rest > CUTTING.least_rest)
        better = breach > best
        best[better], sets[better] = breach[better], own[better]
        nearest = pull.argmax(axis=1)
        served, pull = served + shares[nearest], pull + ties[nearest]
        pull[rows, nearest] = -np.inf
    others = known.astype(np.float32)
    for row in np.argsort(-best)[: np.count_nonzero(best > CUTTING.least_breach)]:
        own = sets[row].astype(np.float32)
        if len(found) < count and (np.abs(others - own) @ demand > CUTTING.least_difference).all():
            found.append(row)
            others = np.vstack([others, own])
    return sets[found]
