"""Distances between any two sets of coordinates, each in its fastest way, for use after a run."""

from collections.abc import Iterator

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.blocks import Places, cloud_of, is_wide
from locant.solvers.core.context import Context
from locant.solvers.core.embedding import METRIC_CODES, embed, frozen
from locant.solvers.core.laying_out import from_coordinates, has_tree
from locant.solvers.core.matrices import fill_costs
from locant.solvers.core.nearest import nearest
from locant.solvers.kernels.space import SQUARED

TABLE_VALUES = 2_000_000  # distances and coordinates at a time
LEAST_SEARCHED = 200  # places, from which a tree is faster than a table


def distance_tables(
    metric: str, rows: Array, places: Array, context: Context
) -> Iterator[tuple[slice, Array]]:
    """Some of the rows at a time, and their distances (rows, places) in double precision."""
    k, step = len(places), TABLE_VALUES // sum(places.shape) + 1
    fields = (METRIC_CODES[metric], True, embed(metric, places), np.ones(k), None, 1)
    space = from_coordinates(*fields, indexed=False).space
    for start in range(0, len(rows), step):
        sites = frozen(embed(metric, rows[start : start + step]))
        table = np.empty((len(sites), k))
        for _ in fill_costs(space._replace(sites=sites), table, context):
            pass
        yield slice(start, start + step), table


def nearest_places(
    metric: str, rows: Array, places: Array, context: Context, barred: Array | None = None
) -> Array:
    """(n,) each row's nearest place, but for the one that it is `barred` (n,) from."""
    (n, d), k = rows.shape, len(places)
    if is_wide(n, k, d):
        cloud = cloud_of(metric, rows)
        ranking = Places(cloud, embed(metric, places)).ranked(cloud, context, barred=barred)
        return ranking.label.astype(np.int64)
    if k >= LEAST_SEARCHED and has_tree(metric, k, d) and METRIC_CODES[metric] & SQUARED:
        one, other = nearest(embed(metric, places), embed(metric, rows), 2).T.astype(np.int64)
        return one if barred is None else np.where(one == barred, other, one)
    found = np.empty(n, np.int64)
    for part, table in distance_tables(metric, rows, places, context):
        if barred is not None:
            table[np.arange(len(table)), barred[part]] = np.inf
        found[part] = table.argmin(axis=1)
    return found
