"""Capacities together with opening costs, a longest distance, unserved points or shared demands."""

import math

import numpy as np

from locant.instances.model import Instance
from locant.solvers.capacitated.capacity_layout import NEAR_SITES_SHARE
from locant.solvers.capacitated.nearness import near_sites
from locant.solvers.core import preparing
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import NO_LIMIT, costs_of, distance_of, varied
from locant.solvers.core.embedding import frozen
from locant.solvers.core.landmarks import with_places
from locant.solvers.core.laying_out import LEAST_INDEXED
from locant.solvers.core.layout import Layout
from locant.solvers.core.proof import with_whole_costs
from locant.solvers.core.site_costs import key_beyond_all
from locant.solvers.kernels.bins import LEEWAY

BARRED = 4  # a pair that cannot be used costs this many times the dearest solution


def prepare(instance: Instance, context: Context) -> Layout:
    layout = with_prices(instance, preparing.prepare(instance, context, tabulated=True))
    layout = with_places(layout) if len(layout.point_ids) >= LEAST_INDEXED else layout
    with context.leaving(1 - NEAR_SITES_SHARE):
        layout = layout._replace(near_sites=near_sites(layout.space, context))
    return with_whole_costs(instance, layout, context)


def with_prices(instance: Instance, layout: Layout) -> Layout:
    """With its cost function, and the same in the form that the kernels for capacities read."""
    assert layout.limits is not None
    space, costs = layout.space, costs_of(instance, layout)
    farthest, most = float(costs.horizon.max()), key_beyond_all(space)
    unserved = math.inf if instance.unserved_cost is None else float(instance.unserved_cost[0])
    longest = max(distance_of(space, min(farthest, most)), 0 if instance.serves_all else unserved)
    dearest = longest * space.weights.sum() + np.sort(costs.opening)[-instance.p :].sum()
    limits = layout.limits._replace(
        opening=frozen(costs.opening),
        farthest=math.inf if farthest >= min(most, NO_LIMIT) else farthest,
        barred=BARRED * float(dearest) or 1.0,
        unserved=unserved,
    )
    if (size := limits.demand[0]) and not limits.split and (limits.demand == size).all():
        # Limits that count whole points make the split allocation whole.
        room = np.floor(limits.capacity * (1 + LEEWAY) / size).clip(max=limits.most)
        least = max(math.ceil(limits.floor * (1 - LEEWAY) / size), limits.least)
        limits = limits._replace(capacity=frozen(size * room), floor=float(size * least))
    beyond = space.weights * unserved if unserved < math.inf else limits.barred
    costs = varied(costs, horizon=min(farthest, most), beyond=beyond)  # for the relaxation
    return layout._replace(limits=limits, cost_function=costs)


def ceiling_of(layout: Layout) -> float:
    """A solution that costs this much breaks a limit, or uses a pair that is barred."""
    assert layout.limits is not None
    return layout.limits.barred / 2
