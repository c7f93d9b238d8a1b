"""Among solutions that tie on a radius or on coverage, one with less total distance."""

import math
from collections.abc import Sequence

import numpy as np

from locant.instances.model import Array, Instance
from locant.solvers.auto import driver
from locant.solvers.auto.plan import BY_NAME
from locant.solvers.auto.sizes import SMALL
from locant.solvers.auto.state import NODES, State
from locant.solvers.auto.steps.descents import first_descent
from locant.solvers.auto.steps.small_programs import is_small, least_within
from locant.solvers.core.clock import check_time, optional
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import (
    cost_function,
    distance_of,
    farthest_key,
    nearest_of,
    priced,
    total_cost,
    varied,
)
from locant.solvers.core.layout import Layout
from locant.solvers.core.proof import ROUNDING, TOLERANCE
from locant.solvers.core.site_costs import key_beyond_all
from locant.solvers.kernels.cost_function import CostFunction

# For a partial cover: what an uncovered point is charged, in mean distances, to find the least
# charge that keeps enough covered.
STEPS = (8, 2, 0.5, 0)

LIGHTEST = 1e-4  # of the mean: a smaller weight or price may be traded for distance, and is checked


def nearer(
    instance: Instance,
    layout: Layout,
    sites: Array,
    limits: Sequence[tuple[CostFunction, float]],
    farthest: float,
    context: Context,
) -> Array:
    """Sites that keep the `limits` too. No point is served from beyond the key `farthest`."""
    layout = layout._replace(p=len(sites), whole_costs=False)
    space, limits = layout.space, [(costs, most * (1 + ROUNDING)) for costs, most in limits]
    longest = distance_of(space, min(farthest, key_beyond_all(space)))
    unserved = math.inf if instance.serves_all else longest * space.weights
    trips = cost_function(
        layout, np.zeros(len(layout.site_ids)), instance.any_p, farthest, unserved
    )

    def length_of(sites: Array) -> float:
        keys = nearest_of(layout, sites)[1]
        keeps = all(total_cost(layout, costs, sites, keys) <= most for costs, most in limits)
        return total_cost(layout, trips, sites, keys) if keeps else math.inf

    with optional(context):
        check_time(context)
        if not 0 < (length := length_of(sites)) < math.inf:
            return sites
        cost_functions = _weighed(instance, layout, trips, limits[-1][1], length)
        # Otherwise one cost function says it all, and its own proof is quicker.
        mixed = (
            cost_functions[0].step
            or instance.opening_costs is not None
            or instance.unserved_cost is not None
        )
        for costs in cost_functions:
            own, aside = priced(layout, costs, context), context.aside()
            strategy = BY_NAME["facility location"]
            strategy = strategy._replace(bounds=()) if mixed else strategy
            state = State(strategy, own, first_descent(own, sites, aside), aside)
            best = driver.run(state, range(context.timed or instance.n <= SMALL)).best
            if (shorter := length_of(best.sites)) > length:
                break
            sites, length = best.sites, shorter
        own = priced(layout, trips._replace(free=False), context)
        if length and mixed and is_small(own):
            found = least_within(own, trips, limits, length * (1 - TOLERANCE), context, NODES)[0]
            if found is not None and length_of(found) < length:
                sites = found
    return sites


def _weighed(
    instance: Instance, layout: Layout, trips: CostFunction, uncovered: float, length: float
) -> list[CostFunction]:
    """Cost functions in which the objective outweighs distance: ever less for a partial cover."""
    weights, costs = layout.space.weights, trips._replace(free=False)
    price = 0.0 if instance.unserved_cost is None else float(instance.unserved_cost[0])
    scale = 2 * length / _least(weights)
    if instance.opening_by_site:
        opening = instance.site_costs[layout.site_ids]
        scale = max(scale, 2 * length / _least(np.diff(np.unique(opening))))
        costs = varied(costs, opening=scale * opening)
        if instance.problem == "setcover":  # no site is so cheap that coverage is given up for it
            scale *= max(2 * opening.max() / _least(weights), 1)
    if instance.problem == "pcenter":
        return [varied(costs, beyond=trips.beyond + scale * price * weights)]
    radius = min(
        farthest_key(layout.space, instance.farthest(instance.radius)), trips.horizon.max()
    )
    if uncovered == 0:
        limit = np.where(weights > 0, radius, trips.horizon)
        return [varied(costs, horizon=limit, beyond=np.where(weights > 0, np.inf, trips.beyond))]
    steps = [scale]
    if instance.problem == "setcover":
        steps += [step * length / weights.sum() for step in STEPS]
    return [
        varied(costs, radius=radius, step=step, beyond=trips.beyond + step * (1 + price) * weights)
        for step in steps
    ]


def _least(values: Array) -> float:
    return float(max(values[values > 0].min(), LIGHTEST * values.mean()))
