"""A continuous problem as a discrete one, whose candidate sites follow the multipliers.

The sites that are found are not all there are, so the relaxation's bound proves nothing here.
"""

from functools import partial

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import optional, run_through
from locant.solvers.core.context import Context
from locant.solvers.core.embedding import frozen
from locant.solvers.core.hashing import row_hashes
from locant.solvers.core.layout import Layout
from locant.solvers.kernels.climbing import climb
from locant.solvers.kernels.primal_dual import set_limits
from locant.solvers.lagrangian.lagrangian_params import COLUMNS, count_for
from locant.solvers.lagrangian.relaxation import Relaxation
from locant.solvers.local.swapping import Swapping


def with_sites(layout: Layout, places: Array) -> Layout:
    """The discrete problem on `places` (m, d), which begin with the fixed centers."""
    space = layout.space._replace(discrete=True, sites_are_points=False, sites=frozen(places))
    sites = np.arange(len(places))
    return layout._replace(space=space, site_ids=sites, fixed_sites=sites[: layout.fixed])


def swapped_among_points(layout: Layout, positions: Array, context: Context) -> Swapping:
    """A swap descent in which centers may stay where they are, or move to a sample of points."""
    pool = with_sites(
        layout,
        np.vstack([positions, _sample(layout, count_for(COLUMNS.sampled, layout.p), context)]),
    )
    return Swapping(pool, np.arange(layout.p), context=context).descend(context)


def relax_freely(start: Swapping, step_sizes: Array, context: Context) -> Relaxation:
    """After each stage, the best sites and some new ones move to lower their reduced costs."""
    relaxation, climbs = (
        Relaxation(start.layout, start),
        int(context.rng.integers(1, COLUMNS.most_climbs + 1)),
    )
    relaxation.evaluate(relaxation.multipliers, context)
    with optional(context):
        for step_size in step_sizes:
            relaxation.stage(step_size, context)
            relaxation = _renewed(relaxation, climbs, context)
    return relaxation


def _renewed(relaxation: Relaxation, climbs: int, context: Context) -> Relaxation:
    layout, opening = relaxation.layout, relaxation.opening
    sites, p = layout.space.sites, layout.p
    fresh = _between_neighbours(layout, count_for(COLUMNS.fresh, p), context)
    places = _climbed(
        relaxation,
        np.vstack([sites[relaxation.core(count_for(COLUMNS.kept, p))], fresh]),
        climbs,
        context,
    )
    kept = np.flatnonzero((opening > 0) | (np.arange(len(opening)) < layout.fixed))
    places = np.vstack([sites[kept], places[~np.isin(row_hashes(places), row_hashes(sites[kept]))]])
    if len(places) <= p:
        places = np.vstack([places, fresh])
    opening = np.concatenate([opening[kept], np.zeros(len(places) - len(kept))])
    renewed = relaxation.branch(with_sites(layout, places), opening)
    renewed.evaluate(renewed.mean_multipliers, context)
    return renewed


def _climbed(relaxation: Relaxation, places: Array, steps: int, context: Context) -> Array:
    """The places after climbing, without those that met another."""
    space, reach, hits = relaxation.layout.space, relaxation.pricing.reach, relaxation.pricing.hits
    set_limits(
        space, relaxation.layout.cost_function, reach, frozen(relaxation.mean_multipliers), hits
    )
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
