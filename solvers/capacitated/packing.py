"""Local search and annealing of a capacitated solution, which the methods share."""

import math

import numpy as np

from locant.instances.errors import NotFoundError
from locant.instances.model import Array, Instance
from locant.instances.model.flows import Flows
from locant.solvers.capacitated.allocation import Allocation
from locant.solvers.capacitated.medians import locate_medians
from locant.solvers.capacitated.potentials import allocate_roughly
from locant.solvers.capacitated.transportation import allocate_exactly, alternate_roughly
from locant.solvers.core.clock import OutOfTimeError, amounts, check_time
from locant.solvers.core.context import Context
from locant.solvers.core.decoding import to_solution
from locant.solvers.core.laying_out import lay_out
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.site_costs import site_costs
from locant.solvers.core.solution import Solution
from locant.solvers.core.starts import seeded_start
from locant.solvers.core.warming import warm_up_step
from locant.solvers.kernels.shifts import sweep

SWEEPS_A_LIST = 12
TURNS_A_CALL = 100_000  # of points, in the sweeps between two looks at the centroids
STEERED_STEPS = 8
MOST_COLD_SWEEPS = 120
SWEEPS_A_LOCATING = 3  # Weber's medians stand still during a sweep
MOST_LOCATINGS = 100  # after the last
SETTLED = 1e-9  # the least gain of one, as a share of the cost


class Packing(Allocation):
    """An allocation, and the local search that improves it."""

    def allocate(self, context: Context) -> None:
        """The "allocate" step: exact for equal demands, and otherwise a local search."""
        if not (self.equal_demands and allocate_exactly(self, context)):
            self.sweep(np.zeros(MOST_COLD_SWEEPS), False, context)
            if self.bins.centroids:
                self.search.record["cost"] = np.inf  # its centers were not the centroids

    def settle(self, context: Context) -> Placement:
        """Location-allocation to a local minimum. Returns the best solution."""
        try:
            self._alternate(context)
        except OutOfTimeError:
            return self._best_so_far()
        return self.anneal(np.empty(0), context)

    def _alternate(self, context: Context) -> None:
        large = len(self.bins.label) > 30 * len(self.bins.site)
        if self.bins.keys.size:
            return
        if self.equal_demands and large:
            if self.bins.centroids:
                alternate_roughly(self, context)
            before = math.inf
            while allocate_exactly(self, context) and self.cost < before * (1 - 1e-5):
                before = self.cost
                if context.expired():
                    break
                if self.layout.space.discrete:
                    self.sweep(np.zeros(1), True, context)
                self.locate()
        elif large and self.limits.most >= len(self.bins.label):
            for _ in range(STEERED_STEPS):
                allocate_roughly(self, context)
                before = self.cost
                self.sweep(np.zeros(1), True, context)
                if context.expired() or abs(self.cost - before) < 1e-4 * before:
                    break
        elif not self.layout.space.discrete:
            self.sweep(np.zeros(2), False, context)  # or a center that has jumped would jump back
            self.search.record["cost"] = np.inf

    def anneal(self, temperatures: Array, context: Context, moving: bool = True) -> Placement:
        """Sweep at each temperature, then cold until nothing moves. Returns the best solution."""
        try:
            self.sweep(temperatures, moving, context)
            self.sweep(np.zeros(MOST_COLD_SWEEPS), moving, context)
            for _ in range(MOST_LOCATINGS if self.limits.weber else 0):
                before = self.search.record["cost"][0]
                self.sweep(np.zeros(SWEEPS_A_LIST), True, context)
                if not self.search.record["cost"][0] < before * (1 - SETTLED):
                    break
        except OutOfTimeError:
            return self._best_so_far()
        return self.best()

    def sweep(self, temperatures: Array, moving: bool, context: Context) -> None:
        space, record, work = self.space, self.search.record, amounts()
        moving &= not self.bins.keys.size  # on a network, only listed pairs have a cost
        at_once = min(max(TURNS_A_CALL // len(self.bins.label), 1), SWEEPS_A_LIST)
        at_once = min(at_once, SWEEPS_A_LOCATING) if self.limits.weber else at_once
        for done in range(0, len(temperatures), at_once):
            check_time(context)
            lists = done % SWEEPS_A_LIST < at_once
            if moving and (lists or self.limits.weber):
                self.locate()
            if moving and lists and done:
                self.list_options()
            record[["sweep", "point"]], own = 0, temperatures[done : done + at_once]
            while not sweep(space, self.bins, self.search, own, moving, next(work)):
                check_time(context)
            # A run must end with a solution, so the time alone does not stop the first repair.
            solved = context.best < math.inf or record["cost"][0] < math.inf
            if record["calm"][0] or (context.expired() and (solved or temperatures[0] > 0)):
                return

    def _best_so_far(self) -> Placement:
        """After a step was cut off."""
        self.locate()
        return min(self.best(), self.present(), key=lambda solution: solution.cost)


def capacitated_solution(instance: Instance, layout: Layout, best: Placement | None) -> Solution:
    best = layout.or_spare(best)
    if best.cost == math.inf:
        raise NotFoundError
    # Running sums drift, so the centroids and the cost are worked out afresh.
    packing = Packing(layout, _idle())
    cost = float(packing.cluster_costs(best).sum())
    return to_solution(instance, layout, best._replace(cost=cost, positions=packing.bins.position))


def toy_instance(problem: str = "cpmp") -> Instance:
    points = np.random.default_rng(0).random((100, 2))
    return Instance(
        points=points, capacities=np.array([36]), problem=problem, metric="euclidean", p=3
    )


def _idle() -> Context:
    return Context(np.random.SeedSequence(0))


@warm_up_step()
def warm_up() -> None:
    layout, sites = lay_out(toy_instance()), np.arange(3)
    packing = Packing(layout, _idle()).place(sites, layout.space.sites[sites])
    packing.settle(_idle())
    packing.point_costs()
    locate_medians(layout, Flows.whole(packing.bins.label), packing.bins.position)
    seeded_start(layout, "farthest", _idle())
    site_costs(layout, 0)
