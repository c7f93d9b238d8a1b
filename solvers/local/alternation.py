"""Location-allocation to convergence, for every uncapacitated problem."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from locant.instances.model import Array, Instance
from locant.solvers.core.clock import check_time, run_kernel, run_through, seconds_left
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.matrices import toy_layout
from locant.solvers.core.preparing import prepare
from locant.solvers.core.starts import AnyRule, first_centers, positions_of, seeded_start
from locant.solvers.core.warming import warm_up_step
from locant.solvers.kernels import indexset
from locant.solvers.kernels.alternate import ENDLESS, alternate, assign_some
from locant.solvers.kernels.centers import new_centers
from locant.solvers.kernels.clusters import new_clusters
from locant.solvers.local.blockwise import BlockAllocation

# With fewer passes' time than this left, each round is made so that it can be taken back.
PASSES_LEFT = 30


class Clustering:
    """Centers with each point at its nearest, which searches change in place."""

    def __init__(
        self, layout: Layout, sites: Array, positions: Array, context: Context | None = None
    ) -> None:
        self.layout = layout
        self.place(sites, positions, context)

    def place(self, sites: Array, positions: Array, context: Context | None = None) -> None:
        """Begin anew with these centers."""
        check_time(context)
        layout, started = self.layout, time.perf_counter()
        self.centers = new_centers(layout.space, sites, positions)
        self.clusters = new_clusters(layout.space, len(sites), layout.fixed)
        self.state = (layout.space, self.centers, self.clusters)  # the kernels' first arguments
        self._blocks = BlockAllocation.of(*self.state)
        if self._blocks:
            self._blocks.assign(context)
        else:
            run_through(partial(assign_some, *self.state), len(layout.point_ids), context)
        self.pass_seconds = time.perf_counter() - started

    @property
    def cost(self) -> float:
        return float(self.clusters.cluster["cost"].sum())

    def settle(self, context: Context, rounds: int = ENDLESS) -> "Clustering":
        """Locate and allocate until nothing changes, `rounds` are made, or the time is up."""
        if context.expired() and indexset.is_empty(self.clusters.moved):
            return self
        round_ = self.clusters.round
        round_["left"] = rounds

        def go_on(work: int) -> bool:
            if seconds_left(context) < PASSES_LEFT * self.pass_seconds:
                round_["undoable"] = True
            return self.step(alternate, context, work)

        ended = run_kernel(go_on, context)
        while not ended:
            ended = self.step(alternate, context, 0)
        round_["undoable"] = False
        return self

    def step(self, kernel: Callable[..., bool], context: Context, *arguments: Any) -> bool:
        """Call a kernel that alternates. On wide points, make the allocation that it waits for."""
        if self._blocks is None:
            return kernel(*self.state, *arguments)
        return self._blocks.serving(partial(kernel, *self.state, *arguments), context)

    def placement(self) -> Placement:
        centers, clusters = self.centers, self.clusters
        arrays = (centers.site, centers.position, clusters.label, clusters.point["cost"])
        sites, positions, labels, costs = (array.copy() for array in arrays)
        return Placement(self.cost, sites, positions, labels, costs)


def alternation(layout: Layout, sites: Array, positions: Array, context: Context) -> Placement:
    return Clustering(layout, sites, positions, context).settle(context).placement()


def seeded_clustering(layout: Layout, rule: AnyRule, context: Context) -> Clustering:
    """A local minimum from a new start."""
    sites = seeded_start(layout, rule, context)
    return Clustering(layout, sites, positions_of(layout, sites), context).settle(context)


def seeded_alternation(layout: Layout, rule: AnyRule, context: Context) -> Placement:
    """The same, in the form that `Context.map` takes."""
    return seeded_clustering(layout, rule, context).placement()


def first_clustering(instance: Instance, context: Context) -> Clustering:
    """The local minimum that a search begins at: from the user's centers, or from Algorithm 2."""
    layout = prepare(instance, context)
    clustering = Clustering(layout, *first_centers(instance, layout, "farthest", context))
    before, rounds = math.inf, 1
    while clustering.cost < before:  # in stages, so that the trace follows it
        context.report(before := clustering.cost)
        clustering.settle(context, rounds)
        rounds *= 2
    context.report(clustering.settle(context).cost)
    return clustering


@warm_up_step()
def warm_up() -> None:
    seeded_alternation(toy_layout(), "farthest", Context(np.random.SeedSequence(0)))
