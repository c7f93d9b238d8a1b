"""Location-allocation to convergence, for every uncapacitated problem."""

from functools import cache

import numpy as np

from locant.instances.model import Array, Instance
from locant.solvers.context import Context
from locant.solvers.kernels.alternate import alternate, assign_all
from locant.solvers.kernels.centers import new_centers
from locant.solvers.kernels.clusters import new_clusters
from locant.solvers.search.layout import WORK, Layout, Placement, lay_out, toy_layout
from locant.solvers.search.starts import AnyRule, Rule, first_centers, positions_of, seeded_start


class Clustering:
    """Centers with each point at its nearest, which searches change in place."""

    def __init__(self, layout: Layout, sites: Array, positions: Array) -> None:
        self.layout = layout
        self.centers = new_centers(layout.space, sites, positions)
        self.clusters = new_clusters(layout.space, len(sites), layout.fixed)
        self.state = (layout.space, self.centers, self.clusters)  # the kernels' first arguments
        assign_all(*self.state)

    @property
    def cost(self) -> float:
        return float(self.clusters.cluster["cost"].sum())

    def settle(self, context: Context) -> "Clustering":
        """Locate and allocate until nothing changes, or the time is up."""
        while not alternate(*self.state, 0 if context.expired() else WORK):
            if context.expired():
                break
        return self

    def placement(self) -> Placement:
        centers, clusters = self.centers, self.clusters
        arrays = (centers.site, centers.position, clusters.label, clusters.point["cost"])
        return Placement(self.cost, *(array.copy() for array in arrays))


def alternation(layout: Layout, sites: Array, positions: Array, context: Context) -> Placement:
    return Clustering(layout, sites, positions).settle(context).placement()


def seeded_clustering(layout: Layout, rule: AnyRule, context: Context) -> Clustering:
    """A local minimum from a new start."""
    sites = seeded_start(layout, rule, context)
    return Clustering(layout, sites, positions_of(layout, sites)).settle(context)


def seeded_alternation(layout: Layout, rule: AnyRule, context: Context) -> Placement:
    """The same, in the form that `Context.map` takes."""
    return seeded_clustering(layout, rule, context).placement()


def first_clustering(
    instance: Instance, context: Context, layout: Layout | None = None, rule: Rule = "farthest"
) -> Clustering:
    """The local minimum that a search begins at: from the user's centers, or from Algorithm 2."""
    layout = layout or lay_out(instance)
    clustering = Clustering(layout, *first_centers(instance, layout, rule, context))
    context.report(clustering.cost)
    context.report(clustering.settle(context).cost)
    return clustering


@cache
def warm_up() -> None:
    seeded_alternation(toy_layout(), "farthest", Context(np.random.SeedSequence(0)))
