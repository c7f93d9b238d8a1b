"""A capacitated solution that searches change in place, and the steps that they share."""

import math
from functools import cache

import numpy as np

from locant.instances.errors import NotFoundError
from locant.instances.model import Array, Instance
from locant.solvers.capacitated.equal import allocate_exactly
from locant.solvers.capacitated.nearness import near_centers, near_sites
from locant.solvers.capacitated.prices import allocate_roughly
from locant.solvers.context import Context
from locant.solvers.kernels.bins import (
    BIN,
    END,
    LEEWAY,
    Bins,
    fill,
    list_options,
    price_points,
    recount,
)
from locant.solvers.kernels.chance import new_chance
from locant.solvers.kernels.shifts import RECORD, Search, sweep
from locant.solvers.search.layout import WORK, Layout, Placement, lay_out, site_costs, to_solution
from locant.solvers.search.nearest import nearest
from locant.solvers.search.starts import seeded_start
from locant.solvers.solution import Solution

OPTIONS = 6
NEAR_CENTERS = 32  # among which a point's options are sought, when there are many more
SWEEPS_A_LIST = 12
PRICED_STEPS = 8
MOST_COLD_SWEEPS = 120
_NO_COSTS = np.empty(0)


class Packing:
    """It remembers the best solution within the limits since it was last placed."""

    def __init__(self, layout: Layout, context: Context) -> None:
        assert layout.limits is not None
        space, p, limits = layout.space, layout.p, layout.limits
        n, d = space.points.shape
        self.layout, self.limits = layout, limits
        self.equal_demands = bool(limits.demand.min() == limits.demand.max() > 0)
        self.bins = Bins(
            layout.fixed,
            limits,
            np.zeros(p, BIN),
            np.zeros((p, d)),
            np.zeros(p, np.int64),
            np.zeros(len(space.sites), np.bool_),
            np.zeros(n, np.uint32),
            np.zeros((n, 2), np.int64),
            np.zeros((n, min(OPTIONS, p)), np.uint32),
        )
        best = np.zeros(n, np.uint32), np.zeros(p, np.int64), np.zeros((p, d))
        record, chance = np.zeros(1, RECORD), new_chance(context.rng)
        self.search = Search(near_sites(space), 1.0, chance, record, *best)
        self._restored: tuple[Placement | None, Array] = (None, self.bins.options)
        self._everyone = np.arange(p, dtype=np.uint32)[None]

    @property
    def cost(self) -> float:
        """Of the present solution, within the limits or not."""
        return float(self.bins.bin["cost"].sum())

    def place(self, sites: Array, positions: Array, labels: Array | None = None) -> "Packing":
        """Without labels, points go to their nearest centers with room, the largest first."""
        bins, space = self.bins, self.layout.space
        bins.site[:], bins.position[:], bins.bin["price"] = sites, positions, 0.0
        bins.label[:] = self._roughly_nearest() if labels is None else labels
        self.list_options()
        recount(space, bins, False)
        if labels is None:
            self.refill(np.arange(len(bins.label)))
        self.forget()
        return self

    def restore(self, placement: Placement) -> "Packing":
        """Searches return to one solution many times, so its options are kept."""
        last, options = self._restored
        if last is placement and options.shape == self.bins.options.shape:
            self.bins.options[:], self.bins.bin["price"] = options, 0.0
            self.cluster_costs(placement)
            self.forget()
        else:
            self.place(placement.sites, placement.positions, placement.labels)
            self._restored = (placement, self.bins.options.copy())
        return self

    def forget(self) -> None:
        """Drop the best solution, and the fines."""
        usual = (self.cost or 1.0) / len(self.bins.label) / self.limits.grain
        self.search, self.bins.bin["fine"] = self.search._replace(usual_fine=usual), usual
        self.search.record["cost"] = np.inf

    def jump(self, center: int, site: int) -> None:
        """Put a center on a free site, and its members with their nearest centers with room."""
        bins, space = self.bins, self.layout.space
        bins.site[center], bins.position[center] = site, space.sites[site]
        bins.bin["capacity"][center], bins.bin["price"][center] = self.limits.capacity[site], 0.0
        self.list_options(moved=center)
        self.refill(np.flatnonzero(bins.label == center))

    def refill(self, points: Array) -> None:
        order = points[np.argsort(-self.limits.demand[points], kind="stable")]
        fill(self.layout.space, self.bins, order)
        recount(self.layout.space, self.bins, False)

    def list_options(self, everywhere: bool = False, moved: int = END) -> None:
        bins, space, near = self.bins, self.layout.space, self._everyone
        if len(bins.site) > 3 * NEAR_CENTERS and not space.costs.size and not everywhere:
            near = near_centers(space, bins.site, bins.position, bins.label, NEAR_CENTERS)
        list_options(space, bins, near, np.empty(bins.options.shape[1]), int(moved))

    def allocate(self, context: Context) -> None:
        """The "allocate" step: exact for equal demands, and otherwise a local search."""
        if not (self.equal_demands and allocate_exactly(self, context)):
            self.sweep(np.zeros(MOST_COLD_SWEEPS), False, context)
            if not self.layout.space.discrete:
                self.search.record["cost"] = np.inf  # its centers were not the centroids

    def locate(self) -> None:
        """The "locate" step of centroids. Medians move during the sweeps."""
        recount(self.layout.space, self.bins, not self.layout.space.discrete)

    def settle(self, context: Context) -> Placement:
        """Location-allocation to a local minimum. Returns the best solution."""
        large = len(self.bins.label) > 30 * len(self.bins.site)
        if self.equal_demands and large:
            before = math.inf
            while allocate_exactly(self, context) and self.cost < before * (1 - 1e-5):
                before = self.cost
                if context.expired():
                    break
                if self.layout.space.discrete:
                    self.sweep(np.zeros(1), True, context)
                self.locate()
        elif large and self.limits.most >= len(self.bins.label):
            for _ in range(PRICED_STEPS):
                allocate_roughly(self, context)
                before = self.cost
                self.sweep(np.zeros(1), True, context)
                if context.expired() or abs(self.cost - before) < 1e-4 * before:
                    break
        elif not self.layout.space.discrete:
            self.sweep(np.zeros(2), False, context)  # or a center that has jumped would jump back
            self.search.record["cost"] = np.inf
        return self.anneal(np.empty(0), context)

    def anneal(self, heats: Array, context: Context) -> Placement:
        """Sweep at each heat, and then cold until nothing moves. Returns the best solution."""
        self.sweep(heats, True, context)
        self.sweep(np.zeros(MOST_COLD_SWEEPS), True, context)
        return self.best()

    def sweep(self, heats: Array, moving: bool, context: Context) -> None:
        space, n = self.layout.space, len(self.bins.label)
        at_once = min(max(WORK // (40 * n), 1), SWEEPS_A_LIST)
        for done in range(0, len(heats), at_once):
            if moving and done % SWEEPS_A_LIST < at_once:
                self.locate()
                if done:
                    self.list_options()
            sweep(space, self.bins, self.search, heats[done : done + at_once], moving)
            # A run must end with a solution, so the time alone does not stop the first repair.
            solved = context.best < math.inf or self.search.record["cost"][0] < math.inf
            if self.search.record["calm"][0] or (context.expired() and (solved or heats[0] > 0)):
                return

    def point_costs(self) -> Array:
        costs = np.empty(len(self.bins.label))
        price_points(self.layout.space, self.bins, costs)
        return costs

    def cluster_costs(self, solution: Placement) -> Array:
        """Leaves that solution in place, with no options listed."""
        bins = self.bins
        bins.site[:], bins.position[:] = solution.sites, solution.positions
        bins.label[:] = solution.labels
        self.locate()
        return bins.bin["cost"].copy()

    def present(self) -> Placement:
        """Its cost is infinite if it breaks a limit."""
        bins, limits = self.bins, self.limits
        load, size = bins.bin["load"], bins.bin["size"]
        rounding = 1e-13 * limits.grain
        within = (
            (load <= bins.bin["capacity"] * (1 + LEEWAY) + rounding).all()
            and load.min() >= limits.floor * (1 - LEEWAY) - rounding
            and limits.least <= size.min() <= size.max() <= limits.most
        )
        arrays = (bins.site.copy(), bins.position.copy(), bins.label.copy())
        return Placement(max(self.cost, 0.0) if within else math.inf, *arrays, _NO_COSTS)

    def best(self) -> Placement:
        """The present solution, if none has been within the limits."""
        search, cost = self.search, float(self.search.record["cost"][0])
        if cost == math.inf:
            return self.present()._replace(cost=math.inf)
        arrays = (search.best_site, search.best_position, search.best_label)
        sites, positions, labels = (array.copy() for array in arrays)
        return Placement(max(cost, 0.0), sites, positions, labels, _NO_COSTS)

    def _roughly_nearest(self) -> Array | int:
        space = self.layout.space
        if len(self.bins.site) <= 3 * NEAR_CENTERS or space.costs.size:
            return 0
        return nearest(self.bins.position, space.points)[:, 0]


def packed_solution(instance: Instance, layout: Layout, best: Placement) -> Solution:
    if best.cost == math.inf:
        raise NotFoundError
    # Running sums drift, so the centroids and the cost are worked out afresh.
    packing = Packing(layout._replace(space=layout.space._replace(discrete=False)), _idle())
    packing.layout = layout
    cost = float(packing.cluster_costs(best).sum())
    return to_solution(instance, layout, best._replace(cost=cost, positions=packing.bins.position))


def toy_instance(problem: str = "cpmp") -> Instance:
    points = np.random.default_rng(0).random((100, 2))
    return Instance(
        points=points, capacities=np.array([36]), problem=problem, metric="euclidean", p=3
    )


def _idle() -> Context:
    return Context(np.random.SeedSequence(0))


@cache
def warm_up() -> None:
    layout, sites = lay_out(toy_instance()), np.arange(3)
    packing = Packing(layout, _idle()).place(sites, layout.space.sites[sites])
    packing.settle(_idle())
    packing.point_costs()
    seeded_start(layout, "farthest", _idle())
    site_costs(layout.space, 0)
