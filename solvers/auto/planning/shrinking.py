"""A trial on the p-center problem: covers by p sites at ever smaller radii."""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.planning.parameters import COVER
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout
from locant.solvers.core.proof import proving_bound
from locant.solvers.core.tariffs import distance_of, farthest_key, nearest_of, nearest_sites
from locant.solvers.covering.search import Covering
from locant.solvers.lagrangian.lagrangian_params import count_for


class Centering(NamedTuple):
    layout: Layout
    stretch: float  # a radius is this times a distance
    own: Array  # (n,) each point's nearest site
    least: float  # the radius with every site open

    def radius_of(self, sites: Array, context: Context | None = None) -> float:
        key = nearest_of(self.layout, sites, context)[1].max()
        return self.stretch * distance_of(self.layout.space, key)

    def limits_at(self, radius: float) -> Array:
        return np.full(len(self.own), farthest_key(self.layout.space, radius / self.stretch))

    def covering(self, radius: float, state: "Shrinking", context: Context) -> Covering:
        limits, ones = self.limits_at(radius), np.ones(len(self.layout.site_ids))
        return Covering(self.layout, limits, self.own, ones, state.present, state.weights, context)


class Shrinking(NamedTuple):
    """The best solution, which may have fewer than p sites, and where the search stands."""

    radius: float
    sites: Array
    present: Array  # sites
    weights: Array  # (n,)
    share: float  # by which the next radius is smaller
    patience: int  # steps


def centering_of(layout: Layout, stretch: float) -> Centering:
    own, keys = nearest_sites(layout, None)
    return Centering(layout, stretch, own, stretch * distance_of(layout.space, keys.max()))


def shrunk(
    shared: tuple[Centering, Shrinking], item: tuple[int, float], context: Context
) -> Shrinking:
    """`item` holds the effort, and a bound on the radius."""
    (problem, state), (effort, bound), layout = shared, item, shared[0].layout
    steps = count_for(COVER.steps, layout.p) << effort
    with optional(context):
        while steps > 0 and bound < (highest := proving_bound(layout, state.radius)):
            radius = min(max(state.radius * (1 - state.share), bound * (1 + 1e-12)), highest)
            covering = problem.covering(radius, state, context)
            listing = covering.listing_steps
            allowed = max(min(state.patience, steps), COVER.listings * listing)
            found = False
            with optional(context):
                found = covering.search(layout.p + 0.5, allowed, context)
            state = state._replace(present=covering.centers, weights=covering.weights)
            for sites in (state.present, covering.nearest_miss[1]):
                if (reached := problem.radius_of(sites)) < state.radius:
                    state = state._replace(radius=reached, sites=sites)
            if not found:
                state = state._replace(
                    share=state.share / 2, patience=min(2 * state.patience, 1 << 30)
                )
            elif covering.steps < 2 * listing:
                state = state._replace(share=min(max(2 * state.share, 1e-4), COVER.first_shrinking))
            steps -= covering.steps
    return state
