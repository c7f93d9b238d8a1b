"""Location-allocation to convergence, for every uncapacitated problem."""

from functools import cache

import numpy as np

from locant.instances.model import Array
from locant.solvers.context import Context
from locant.solvers.kernels.alternate import alternate, assign_all
from locant.solvers.kernels.centers import new_centers
from locant.solvers.kernels.clusters import new_clusters
from locant.solvers.search.layout import WORK, Layout, Placement, toy_layout
from locant.solvers.search.starts import Rule, positions_of, seeded_start


def alternation(layout: Layout, sites: Array, positions: Array, context: Context) -> Placement:
    """Locate and allocate until nothing changes, or the time is up."""
    space = layout.space
    centers = new_centers(space, sites, positions)
    clusters = new_clusters(space, layout.p, layout.fixed)
    assign_all(space, centers, clusters)
    while not alternate(space, centers, clusters, WORK) and not context.expired():
        pass
    cost = float(clusters.cluster["cost"].sum())
    return Placement(cost, centers.site, centers.position, clusters.label)


def seeded_alternation(layout: Layout, rule: Rule, context: Context) -> Placement:
    """A local minimum from a new start, in the form that `Context.map` takes."""
    sites = seeded_start(layout, rule, context)
    return alternation(layout, sites, positions_of(layout, sites), context)


@cache
def warm_up() -> None:
    seeded_alternation(toy_layout(), "farthest", Context(np.random.SeedSequence(0)))
