"""Growing the sets of points for residual capacity cuts; `residual_cuts.py` has the symbols."""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.jit import inline, kernel

LEAST_REST = 0.02  # a cut with a smaller r is worth little


class Mix(NamedTuple):
    """A fractional solution: its pairs in the order of their k sites, and in that of n points."""

    demand: Array  # (n,)
    opening: Array  # (k,)
    of_site: Array  # (k + 1,) where a site's begin
    of_point: Array  # (n + 1,)
    point: Array
    share: Array
    site: Array  # by point, as is the next
    own_share: Array


@kernel
def grow_sets(
    mix: Mix,
    seeds: Array,
    thresholds: Array,
    largest: int,
    served: Array,
    by_site: Array,
    joined: Array,
    sizes: Array,
    breaches: Array,
) -> None:
    """From each seed, a group of sites grows by the one that shares most demand with it.

    A point joins the set once the group serves its threshold of it. Fills `joined` (seeds, n) with
    the step of that, and the `sizes` and `breaches` of the groups whose cuts are broken most.
    `served` (n,) and `by_site` (2, k) are scratch.
    """
    pull, taken = by_site[0], by_site[1]
    for row, site in enumerate(seeds):
        served[:], pull[:], taken[:], joined[row, :] = 0.0, 0.0, 0.0, largest
        sizes[row], breaches[row], total = 0, 0.0, 0.0
        for step in range(largest):
            pull[site] = -np.inf
            for pair in range(mix.of_site[site], mix.of_site[site + 1]):
                point, demand = mix.point[pair], mix.demand[mix.point[pair]]
                served[point] += mix.share[pair]
                joins = served[point] >= thresholds[row] and joined[row, point] == largest
                if joins:
                    joined[row, point], total = step, total + demand
                for other in range(mix.of_point[point], mix.of_point[point + 1]):
                    load = demand * mix.own_share[other]
                    pull[mix.site[other]] += mix.share[pair] * load
                    taken[mix.site[other]] += load if joins else 0.0
            breach = _breach(mix.opening, taken, total)
            if breach > breaches[row]:
                sizes[row], breaches[row] = step + 1, breach
            for other in range(len(pull)):
                site = other if pull[other] > pull[site] else site
            if pull[site] <= 0.0:
                break


@inline
def _breach(opening: Array, taken: Array, total: float) -> float:
    """By how much Σ min(r y, z) falls short of r k, on a scale that suits every r."""
    centers = max(math.ceil(total), 1)
    rest = total - centers + 1
    short = rest * centers
    for site in range(len(opening)):
        short -= min(rest * opening[site], taken[site])
    return short / math.sqrt(rest * max(1 - rest, 0.05)) if rest > LEAST_REST else 0.0
