"""First solutions under capacities."""

import math

import numpy as np

from locant.instances.model import Array, Instance
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.rough import equal_loads, packed, with_room
from locant.solvers.core.clock import check_time, optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.starts import AnyRule, first_centers, positions_of
from locant.solvers.kernels.fitting import FIRST, ROOMIEST

REPAIR_SHARE = 0.4  # of the time that remains
CROWDED = (50, 0.7)  # centers, and the share of their capacity that is used
ATTEMPTS = 12  # at getting within the limits, before a search goes on without


def first_packing(
    instance: Instance, layout: Layout, rule: AnyRule, context: Context, leaving: float = 0.0
) -> tuple[Packing, Placement]:
    """A local minimum; within the limits, unless many attempts fail.

    Once the points are placed, it is `leaving` that share of the time.
    """
    packing, best = Packing(layout, context), layout.spare
    with optional(context, best is not None):
        _place(instance, packing, rule, context)
        with context.leaving(leaving):
            found = settled_in_time(packing, context) if best else packing.settle(context)
            found = repaired(packing, found, context)
        best = found if best is None or found.cost < best.cost else best
    assert best is not None
    context.report(best.cost)
    return packing, best


def _place(instance: Instance, packing: Packing, rule: AnyRule, context: Context) -> None:
    check_time(context)
    layout, spare = packing.layout, packing.layout.spare
    crowded = is_crowded(layout) and not layout.space.costs.size
    if context.initial is None and crowded and not layout.fixed:
        sites, labels = (spare.sites, spare.labels) if spare else equal_loads(layout, context)
        packing.place(sites, layout.space.sites[sites], labels)
    else:
        sites, positions = first_centers(instance, layout, rule, context)
        if context.initial is None:
            sites = with_room(layout, sites)
            positions = positions_of(layout, sites)
        packing.place(sites, positions)


def settled_in_time(packing: Packing, context: Context, share: float = REPAIR_SHARE) -> Placement:
    """Penalties that grow slowly find better solutions, and high ones find one at once.

    So the last `share` of the time goes to high ones, if the slow ones have found none.
    """
    with context.leaving(share):
        best, hurried = packing.settle(context), context.expired()
    if hurried:
        packing.bins.bin["penalty"] *= 1e4 if best.cost == math.inf else 1.0
        best = min(best, packing.anneal(np.empty(0), context), key=lambda one: one.cost)
    return best


def repaired(packing: Packing, best: Placement, context: Context) -> Placement:
    """If a solution is not within the limits, one that is, unless many attempts fail."""
    for attempt in range(ATTEMPTS):
        if best.cost < math.inf or (attempt > 1 and context.expired()):
            break
        best = _tightly(packing, best, attempt, context)
    return best


def packing_at(packing: Packing, sites: Array) -> Packing:
    """Centers at these sites, or at larger ones, with each point at the nearest that has room."""
    sites = with_room(packing.layout, sites)
    return packing.place(sites, positions_of(packing.layout, sites))


def is_crowded(layout: Layout) -> bool:
    """Whether clusters of equal load are a better start than seeded centers."""
    return layout.p > CROWDED[0] and usage(layout) > CROWDED[1]


def usage(layout: Layout) -> float:
    assert layout.limits is not None
    return float(layout.limits.demand.sum() / (layout.p * layout.limits.capacity.mean() or 1.0))


def _tightly(packing: Packing, last: Placement, attempt: int, context: Context) -> Placement:
    """Start from a packing that ignores distance: largest first, each where most room is left."""
    check_time(context)
    layout, limits = packing.layout, packing.limits
    sites = with_room(layout, last.sites, spare=attempt / 4)
    positions = positions_of(layout, sites) if layout.space.discrete else last.positions
    labels = last.labels
    if attempt % 2:
        labels = packed(limits, sites, labels, FIRST if attempt % 4 == 3 else ROOMIEST)
    packing.place(sites, positions, labels)
    packing.bins.bin["penalty"] *= 1e4 if attempt % 2 else 1.0
    temperature = (
        0.0 if attempt in (1, 3) else packing.search.usual_penalty * limits.mean_demand * 2**attempt
    )
    return packing.anneal(
        np.linspace(temperature, 0, 60 * bool(temperature), endpoint=False), context
    )
