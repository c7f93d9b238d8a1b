"""Moving centers where demands may be shared: duals price each move, and a flow tries the best."""

import math

import numpy as np

from locant.instances.model import Array
from locant.solvers.capacitated.allocation import Allocation
from locant.solvers.capacitated.shares import Split, split_among
from locant.solvers.core.context import Context
from locant.solvers.lagrangian.pricing import Pricing

NEAR = 12  # a center may move to the sites of this many of its nearest members
FAR = 4  # and of this many others, drawn at random
TRIED = 2  # of those moves, by a flow each
LEAST_GAIN = 1e-7  # as a share of the cost


class SplitDescent:
    def __init__(self, allocation: Allocation, context: Context) -> None:
        self._allocation, self._context = allocation, context
        self._pricing = Pricing(allocation.layout, whole=False)

    def descend(self, centers: Array | None = None) -> float:
        """Move these `centers` or all, then those whose members change. Returns the split cost."""
        allocation, context = self._allocation, self._context
        bins, split = allocation.bins, split_among(allocation, context)
        waiting = np.zeros(len(bins.site), np.bool_)
        waiting[slice(None) if centers is None else centers] = True
        while waiting[bins.fixed :].any() and split.cost < math.inf:
            center = bins.fixed + int(context.rng.choice(np.flatnonzero(waiting[bins.fixed :])))
            waiting[center], own, options = False, bins.site[center], bins.options.copy()
            for site in self._promising(split, center):
                self._move(center, site)
                found = split_among(allocation, context, center)
                if found.cost < split.cost * (1 - LEAST_GAIN):
                    changed = found.labels != split.labels
                    waiting[np.r_[center, found.labels[changed], split.labels[changed]]] = True
                    split = found
                    break
                self._move(center, own)
                bins.label[:], bins.bin["potential"] = split.labels, split.potentials
                bins.options[:] = options
        return split_among(allocation, context).cost

    def _promising(self, split: Split, center: int) -> Array:
        """Free sites, best first. With the others' potentials held, a gain is never underrated."""
        allocation, members = self._allocation, np.flatnonzero(split.labels == center)
        space, taken = allocation.layout.space, allocation.bins.site
        weights, costs = space.weights[members], allocation.point_costs()[members]
        draws = np.sqrt(weights * costs) / self._context.rng.exponential(size=len(members))
        distances = np.divide(costs, weights, out=np.full_like(costs, np.inf), where=weights > 0)
        points = members[np.r_[np.argsort(distances)[:NEAR], np.argsort(draws)[-FAR:]]]
        near = allocation.search.near_sites[points, : 1 if space.sites_are_points else None]
        sites = np.unique(near[(near[:, :, None] != taken).all(axis=2)])
        without = split.least.copy()
        without[members] = split.second[members]
        reduced = self._pricing.price(without, np.append(sites, taken[center]), self._context)[0]
        order = np.argsort(reduced[:-1])[:TRIED]
        return sites[order[reduced[order] < reduced[-1] - LEAST_GAIN * split.cost]]

    def _move(self, center: int, site: int) -> None:
        bins = self._allocation.bins
        bins.site[center], bins.position[center] = site, self._allocation.layout.space.sites[site]
