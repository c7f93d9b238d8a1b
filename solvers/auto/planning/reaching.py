"""Sites that no point is too far from, or the reason why there are none."""

import math

import numpy as np

from locant.instances.errors import InfeasibleError, NotFoundError
from locant.instances.model import Array, Instance
from locant.instances.model.covering import to_reach_all
from locant.solvers.auto.planning.covers import Cover, cheapest_cover, cover_problem
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout
from locant.solvers.core.proof import WHOLE_MARGIN
from locant.solvers.core.starts import random_start
from locant.solvers.core.tariffs import farthest_key


def reaching_all(
    instance: Instance, layout: Layout, sites: Array, plan: range, context: Context, nodes: int
) -> Array:
    """As many `sites`, or more if their number is free. The layout has no tariff."""
    if instance.max_distance is None and instance.unreachable is None:
        return sites
    farthest = farthest_key(layout.space, instance.farthest(instance.max_distance))
    if instance.any_p:
        return cover_problem(layout, np.full(instance.n, farthest)).completed(sites).sites
    cover = fewest_within(layout, farthest, sites, plan, context, nodes)
    if cover.cost <= layout.p:
        return random_start(layout, context.rng, cover.sites)
    count, least = len(cover.sites), math.ceil(cover.bound - WHOLE_MARGIN)
    within = " within max_distance" * (instance.max_distance is not None)
    needed = to_reach_all(count, proved=least >= count)
    if least > layout.p:
        cause = f"no {layout.p} sites reach every point{within}; {needed}"
        raise InfeasibleError(f"proved infeasible: {cause}")
    raise NotFoundError(f"no {layout.p} sites were found that reach every point{within}; {needed}")


def fewest_within(
    layout: Layout, key: float, sites: Array, plan: range, context: Context, nodes: int
) -> Cover:
    """It stops at the layout's p."""
    problem = cover_problem(layout, np.full(len(layout.point_ids), key))
    return cheapest_cover(problem, sites, plan, context, nodes, enough=layout.p)
