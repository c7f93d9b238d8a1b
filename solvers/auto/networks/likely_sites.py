"""Groups of a large network's points, and the sites that are worth trying.

On roads the best sites are few, such as the crossings of fast ones, so a random sample misses them.
"""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.networks.parameters import CONDENSING
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, among_points, from_graph, inverse
from locant.solvers.core.path_tables import savings_at_sites
from locant.solvers.core.tariffs import nearest_of
from locant.solvers.lagrangian.lagrangian_params import count_for
from locant.solvers.local.swapping import Swapping


class Groups(NamedTuple):
    seeds: Array  # (k,) points
    labels: Array  # (n,) each point's nearest of those


def groups_of(start: Swapping, context: Context) -> Groups:
    """About as many in each cluster."""
    layout, labels = start.layout, start.point_cells
    masses, count = (
        np.sqrt(layout.space.weights) + 1e-300,
        count_for(CONDENSING.groups, len(start.sites)),
    )
    seeds = _drawn(masses / np.bincount(labels, masses)[labels], count, context)
    return Groups(seeds, nearest_of(among_points(layout, len(seeds)), seeds, context)[0])


def likely_sites(start: Swapping, groups: Groups, context: Context) -> Array:
    """Closed sites all over the map, each of least reduced cost in its surroundings."""
    layout, seeds, labels = start.layout, groups.seeds, start.site_cells[0]
    count = count_for(CONDENSING.sites, len(start.sites))
    if len(closed := np.flatnonzero(start.centers.taken == 0)) <= count:
        return closed
    service, horizon = start.swaps.service[seeds], layout.tariff.horizon[seeds]
    near = np.minimum(service["nearest_key"], horizon)
    second = np.minimum(service["second_key"], np.minimum(horizon, 3 * near + near.mean()))
    limits = near + CONDENSING.multiplier * (second - near)
    weights = np.bincount(groups.labels, layout.space.weights, len(seeds))
    savings = savings_at_sites(layout.space, seeds, limits, weights, context)
    areas = _areas(layout, _drawn(1 / np.bincount(labels)[labels], count, context), context)
    order = closed[np.lexsort(((layout.tariff.opening - savings)[closed], areas[closed]))]
    return np.sort(order[np.diff(areas[order], prepend=-1) > 0])


def _areas(layout: Layout, middles: Array, context: Context) -> Array:
    """(m,) the nearest of some sites, from each site."""
    graph = layout.space.graph
    assert graph is not None
    among = from_graph(graph, graph.site_node, np.ones(len(graph.site_node)), graph.site_node, 1)
    return nearest_of(among, middles, context)[0][inverse(among.point_ids)]


def _drawn(chances: Array, count: int, context: Context) -> Array:
    turns = context.rng.exponential(size=len(chances)) / chances
    return np.argpartition(turns, min(count, len(turns)) - 1)[:count]
