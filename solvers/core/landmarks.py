"""Coordinates for a matrix's points, by which near ones can be grouped. No cost is taken from them.

They are the first principal components of the points' costs at a few sites (after Silva and
Tenenbaum 2004). Travel costs have few such components, and costs drawn at random have many.
"""

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.layout import Layout

LANDMARKS, AXES = 24, 4
EXPLAINED = 0.8  # of the variance. Maps have 0.9 and more, and random costs 0.2.
USUAL = 0.9  # no cost counts for more than twice this quantile, since some may mean "no route"


def point_places(costs: Array) -> Array | None:
    """(n, AXES or fewer) for `costs` (m, n); None if so few axes would say little."""
    rows = costs[np.random.default_rng(0).permutation(len(costs))[:LANDMARKS]]
    rows = rows.clip(max=2 * np.quantile(rows, USUAL)) / (rows.max() or 1.0)
    rows -= rows.mean(axis=1, keepdims=True)
    variances, axes = np.linalg.eigh(rows @ rows.T)
    fits = variances[-AXES:].sum() > EXPLAINED * variances.sum()
    return np.ascontiguousarray(rows.T @ axes[:, -AXES:]) if fits else None


def with_places(layout: Layout) -> Layout:
    """A site stands where its nearest point does."""
    costs = layout.space.costs
    if not costs.size or (points := point_places(costs)) is None:
        return layout
    sites = points if layout.space.sites_are_points else points[costs.argmin(axis=1)]
    return layout._replace(places=(points, sites))


def places_of(layout: Layout) -> tuple[Array, Array]:
    """Of its points and of its sites: their own coordinates, or else those of `with_places`."""
    return layout.places or (layout.space.points, layout.space.sites)
