"""Among solutions that tie on a radius or on coverage, one with less total distance."""

import math
from collections.abc import Sequence

import numpy as np

from locant.instances.model import Array, Instance
from locant.solvers.auto.planning import siting
from locant.solvers.auto.planning.parameters import PROOF, TIES
from locant.solvers.auto.planning.small import least_within, usable_pairs
from locant.solvers.core.clock import check_time, optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout
from locant.solvers.core.proof import ROUNDING, TOLERANCE
from locant.solvers.core.site_costs import key_beyond_all
from locant.solvers.core.tariffs import Prices, distance_of, farthest_key, nearest_of, priced

LIGHTEST = 1e-4  # of the mean: a smaller weight or price may be traded for distance, and is checked


def nearer(
    instance: Instance,
    layout: Layout,
    sites: Array,
    limits: Sequence[tuple[Prices, float]],
    farthest: float,
    context: Context,
) -> Array:
    """Sites that keep the `limits` too. No point is served from beyond the key `farthest`."""
    layout = layout._replace(p=len(sites), whole_costs=False)
    space, limits = layout.space, [(prices, most * (1 + ROUNDING)) for prices, most in limits]
    longest = distance_of(space, min(farthest, key_beyond_all(space)))
    unserved = math.inf if instance.serves_all else longest * space.weights
    trips = Prices(np.zeros(len(layout.site_ids)), instance.any_p, farthest, unserved)

    def length_of(sites: Array) -> float:
        keys = nearest_of(layout, sites)[1]
        keeps = all(prices.total(layout, sites, keys) <= most for prices, most in limits)
        return trips.total(layout, sites, keys) if keeps else math.inf

    with optional(context):
        check_time(context)
        if not 0 < (length := length_of(sites)) < math.inf:
            return sites
        tariffs = _weighed(instance, layout, trips, limits[-1][1], length)
        # Otherwise one tariff says it all, and its own proof is quicker.
        mixed = (
            tariffs[0].step
            or instance.opening_costs is not None
            or instance.unserved_cost is not None
        )
        for prices in tariffs:
            own, aside = priced(layout, prices, context), context.aside()
            start = siting.first_descent(own, sites, aside).placement()
            nodes = 0 if mixed else PROOF.nodes
            plan = range(TIES.trials * (context.timed or instance.n <= TIES.most_tried))
            best = siting.improved(own, start, plan, aside, nodes).best
            if (shorter := length_of(best.sites)) > length:
                break
            sites, length = best.sites, shorter
        own = priced(layout, trips._replace(free=False), context)
        if length and mixed and usable_pairs(own) <= PROOF.most_pairs:
            found = least_within(
                own, trips, limits, length * (1 - TOLERANCE), context, PROOF.nodes
            )[0]
            if found is not None and length_of(found) < length:
                sites = found
    return sites


def _weighed(
    instance: Instance, layout: Layout, trips: Prices, uncovered: float, length: float
) -> list[Prices]:
    """Tariffs in which the objective outweighs the distance, ever less for a partial cover."""
    weights, prices = layout.space.weights, trips._replace(free=False)
    price = 0.0 if instance.unserved_cost is None else float(instance.unserved_cost[0])
    scale = 2 * length / _least(weights)
    if instance.opening_by_site:
        opening = instance.site_costs[layout.site_ids]
        scale = max(scale, 2 * length / _least(np.diff(np.unique(opening))))
        prices = prices._replace(opening=scale * opening)
        if instance.problem == "setcover":  # no site is so cheap that coverage is given up for it
            scale *= max(2 * opening.max() / _least(weights), 1)
    if instance.problem == "pcenter":
        return [prices._replace(unserved=trips.unserved + scale * price * weights)]
    radius = min(
        farthest_key(layout.space, instance.farthest(instance.radius)), np.max(trips.limit)
    )
    if uncovered == 0:
        limit = np.where(weights > 0, radius, trips.limit)
        return [
            prices._replace(limit=limit, unserved=np.where(weights > 0, np.inf, trips.unserved))
        ]
    steps = [scale]
    if instance.problem == "setcover":
        steps += [step * length / weights.sum() for step in TIES.steps]
    return [
        prices._replace(
            radius=radius, step=step, unserved=trips.unserved + step * (1 + price) * weights
        )
        for step in steps
    ]


def _least(values: Array) -> float:
    return float(max(values[values > 0].min(), LIGHTEST * values.mean()))
