"""A continuous problem as a discrete one, whose candidate sites follow the Lagrangian prices.

The sites that are found are not all there are, so the relaxation's bound proves nothing here.
"""

from functools import partial

import numpy as np

from locant.instances.model import Array
from locant.solvers.context import Context
from locant.solvers.kernels.climbing import climb
from locant.solvers.kernels.relaxation import set_limits
from locant.solvers.search.clock import optional, run_through
from locant.solvers.search.layout import Layout, frozen
from locant.solvers.search.relaxation import Relaxation
from locant.solvers.search.repeats import row_hashes
from locant.solvers.search.swapping import Swapping


def with_sites(layout: Layout, places: Array) -> Layout:
    """The discrete problem on `places` (m, d), which begin with the fixed centers."""
    space = layout.space._replace(discrete=True, sites_are_points=False, sites=frozen(places))
    sites = np.arange(len(places))
    return layout._replace(space=space, site_ids=sites, fixed_sites=sites[: layout.fixed])


def swapped_among_points(layout: Layout, positions: Array, context: Context) -> Swapping:
    """A swap descent in which centers may stay where they are, or move to a sample of points."""
    pool = with_sites(layout, np.vstack([positions, _sample(layout, 10 * layout.p + 100, context)]))
    return Swapping(pool, np.arange(layout.p), context=context).descend(context)


def relax_freely(start: Swapping, strides: Array, context: Context) -> Relaxation:
    """After each stage, the best sites and some new ones climb to where they earn more."""
    relaxation, climbs = Relaxation(start.layout, start), int(context.rng.integers(1, 4))
    relaxation.evaluate(relaxation.price, context)
    with optional(context):
        for stride in strides:
            relaxation.stage(stride, context)
            relaxation = _renewed(relaxation, climbs, context)
    return relaxation


def _renewed(relaxation: Relaxation, climbs: int, context: Context) -> Relaxation:
    layout, share = relaxation.layout, relaxation.share
    sites, p = layout.space.sites, layout.p
    fresh = _between_neighbours(layout, 2 * p + 50, context)
    places = _climbed(
        relaxation, np.vstack([sites[relaxation.core(4 * p + 50)], fresh]), climbs, context
    )
    kept = np.flatnonzero((share > 0) | (np.arange(len(share)) < layout.fixed))
    places = np.vstack([sites[kept], places[~np.isin(row_hashes(places), row_hashes(sites[kept]))]])
    if len(places) <= p:
        places = np.vstack([places, fresh])
    share = np.concatenate([share[kept], np.zeros(len(places) - len(kept))])
    renewed = relaxation.branch(with_sites(layout, places), share)
    renewed.evaluate(renewed.steady_price, context)
    return renewed


def _climbed(relaxation: Relaxation, places: Array, steps: int, context: Context) -> Array:
    """The places after climbing, without those that met another."""
    space, reach, hits = relaxation.layout.space, relaxation.reach, relaxation.hits
    set_limits(space, reach, relaxation.steady_price, hits)
    marks, scratch = np.zeros(len(places), np.int64), np.empty((4, max(space.points.shape) + 1))
    step = partial(climb, space, reach, hits, places, marks, scratch, steps)
    run_through(step, len(places), context)
    return places[np.unique(marks, return_index=True)[1]]


def _sample(layout: Layout, count: int, context: Context) -> Array:
    points = layout.space.points
    return points[np.sort(context.rng.choice(len(points), min(count, len(points)), replace=False))]


def _between_neighbours(layout: Layout, count: int, context: Context) -> Array:
    """Points, half of them moved halfway to one that is near in the tree's order.

    From a point itself, a site often cannot climb past that point's own peak.
    """
    points, rng = layout.space.points, context.rng
    chosen = np.sort(rng.integers(len(points), size=count))
    steps = rng.integers(-4, 5, count) * rng.integers(2, size=count)
    places = (points[chosen] + points[np.clip(chosen + steps, 0, len(points) - 1)]) / 2
    if layout.on_sphere:
        lengths = np.linalg.norm(places, axis=1, keepdims=True)
        places = np.divide(places, lengths, out=points[chosen], where=lengths > 1e-6)
    return places
