"""Steps of k-means, with or without capacities."""

import numpy as np

from locant.instances.model import Array, Instance
from locant.solvers.capacitated import capacity_layout
from locant.solvers.capacitated.packing import Packing, capacitated_solution
from locant.solvers.core import preparing
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.decoding import to_solution
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.solution import Solution
from locant.solvers.core.starts import positions_of, random_start
from locant.solvers.local import alternation
from locant.solvers.local.alternation import Clustering


def random_centers(layout: Layout, context: Context) -> Array:
    return positions_of(layout, random_start(layout, context.rng))


def k_means(layout: Layout, start: tuple[Array, int], context: Context) -> Placement:
    """From some positions, allocate and locate some times, in the form that `Context.map` takes."""
    (positions, steps), sites = start, np.zeros(layout.p, np.int64)
    if layout.limits is None:
        return Clustering(layout, sites, positions, context).settle(context, steps).placement()
    packing = Packing(layout, context).place(sites, positions)
    found = [_step(packing, context)]
    with optional(context):
        while len(found) < steps and (len(found) == 1 or found[-1].cost != found[-2].cost):
            found.append(_step(packing, context))
    return min(found, key=lambda placement: placement.cost)


def _step(packing: Packing, context: Context) -> Placement:
    packing.list_options()
    packing.allocate(context)
    packing.locate()
    return packing.present()


def prepare(instance: Instance, context: Context) -> Layout:
    return (capacity_layout if instance.capacitated else preparing).prepare(instance, context)


def finish(instance: Instance, layout: Layout, best: Placement | None) -> Solution:
    best = layout.or_spare(best)
    return (capacitated_solution if instance.capacitated else to_solution)(instance, layout, best)


def warm_up(instance: Instance) -> None:
    (capacity_layout if instance.capacitated else alternation).warm_up()
