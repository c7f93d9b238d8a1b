"""Steps of k-means, with or without capacities."""

import numpy as np

from locant.instances.model import Array, Instance
from locant.solvers.capacitated import packing as packings
from locant.solvers.capacitated.packing import Packing, packed_solution
from locant.solvers.context import Context
from locant.solvers.kernels.alternate import alternate
from locant.solvers.search import alternation
from locant.solvers.search.alternation import Clustering
from locant.solvers.search.layout import Layout, Placement, to_solution
from locant.solvers.search.starts import positions_of, random_start
from locant.solvers.solution import Solution


def random_centers(layout: Layout, context: Context) -> Array:
    return positions_of(layout, random_start(layout, context.rng))


def k_means(layout: Layout, start: tuple[Array, int], context: Context) -> Placement:
    """From some positions, allocate and locate some times, in the form that `Context.map` takes."""
    (positions, steps), sites = start, np.zeros(layout.p, np.int64)
    if layout.limits is None:
        clustering = Clustering(layout, sites, positions)
        for _ in range(steps):
            if alternate(*clustering.state, 1) or context.expired():
                break
        return clustering.placement()
    packing, found = Packing(layout, context).place(sites, positions), []
    for _ in range(steps):
        packing.list_options()
        packing.allocate(context)
        packing.locate()
        found.append(packing.present())
        if context.expired() or (len(found) > 1 and found[-1].cost == found[-2].cost):
            break
    return min(found, key=lambda placement: placement.cost)


def finish(instance: Instance, layout: Layout, best: Placement) -> Solution:
    return (packed_solution if instance.capacitated else to_solution)(instance, layout, best)


def warm_up(instance: Instance) -> None:
    (packings if instance.capacitated else alternation).warm_up()
