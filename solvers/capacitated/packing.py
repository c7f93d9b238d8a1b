"""A capacitated solution that searches change in place, and the steps that they share."""

import math
from functools import cache, partial

import numpy as np

from locant.instances.errors import NotFoundError
from locant.instances.model import Array, Instance
from locant.solvers.capacitated.equal import allocate_exactly
from locant.solvers.capacitated.nearness import near_centers, near_sites
from locant.solvers.capacitated.prices import allocate_roughly
from locant.solvers.capacitated.rough import is_within
from locant.solvers.context import Context
from locant.solvers.kernels.bins import (
    BIN,
    END,
    Bins,
    fill,
    list_options,
    price_points,
    recount,
)
from locant.solvers.kernels.chance import new_chance
from locant.solvers.kernels.shifts import RECORD, Search, sweep
from locant.solvers.search.clock import OutOfTimeError, amounts, check_time, run_through, slices
from locant.solvers.search.layout import Layout, Placement, frozen, lay_out, site_costs, to_solution
from locant.solvers.search.nearest import nearest
from locant.solvers.search.starts import seeded_start
from locant.solvers.solution import Solution

OPTIONS = 6
NEAR_CENTERS = 32  # among which a point's options are sought, when there are many more
SWEEPS_A_LIST = 12
TURNS_A_CALL = 100_000  # of points, in the sweeps between two looks at the centroids
PRICED_STEPS = 8
MOST_COLD_SWEEPS = 120
_NO_COSTS = np.empty(0)


class Packing:
    """It remembers the best solution within the limits since it was last placed.

    Its steps keep to the deadline of the context that it was made with.
    """

    def __init__(self, layout: Layout, context: Context) -> None:
        assert layout.limits is not None
        space, p, limits = layout.space, layout.p, layout.limits
        n, d = space.points.shape
        self.layout, self.limits, self.context = layout, limits, context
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
        self.search = Search(frozen(np.zeros((0, 1), np.uint32)), 1.0, chance, record, *best)
        self._restored: tuple[Placement | None, Array] = (None, self.bins.options)
        self._everyone = np.arange(p, dtype=np.uint32)[None]

    @property
    def cost(self) -> float:
        """Of the present solution, within the limits or not."""
        return float(self.bins.bin["cost"].sum())

    def place(self, sites: Array, positions: Array, labels: Array | None = None) -> "Packing":
        """Without labels, points go to their nearest centers with room, the largest first."""
        bins, space, near = self.bins, self.layout.space, self.layout.near_sites
        check_time(self.context)
        if not len(self.search.near_sites):
            near = near_sites(space, self.context) if near is None else near
            self.search = self.search._replace(near_sites=frozen(near))
        bins.site[:], bins.position[:], bins.bin["price"] = sites, positions, 0.0
        bins.label[:] = self._roughly_nearest() if labels is None else labels
        self.list_options()
        recount(space, bins, False)
        if labels is None:
            self.refill(np.arange(len(bins.label)))
        self.forget()
        return self

    def load(self, sites: Array, positions: Array, labels: Array) -> "Packing":
        """Only to look at a solution, with centroids for positions. A search needs `place`."""
        self.bins.site[:], self.bins.position[:], self.bins.label[:] = sites, positions, labels
        self.locate()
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
        run_through(partial(fill, self.layout.space, self.bins, order), len(order), self.context)
        recount(self.layout.space, self.bins, False)

    def list_options(self, everywhere: bool = False, moved: int = END) -> None:
        bins, space, near = self.bins, self.layout.space, self._everyone
        if len(bins.site) > 3 * NEAR_CENTERS and not space.costs.size and not everywhere:
            at = (bins.site, bins.position, bins.label)
            # Where most points are centers themselves, their options lie close by.
            count = NEAR_CENTERS if len(bins.label) > 2 * len(bins.site) else 2 * OPTIONS
            near = near_centers(space, *at, near[0], count, self.context)
        keys, each = np.empty(bins.options.shape[1]), near.shape[1] * (4 + bins.position.shape[1])
        for start, stop in slices(len(bins.label), each // 4, self.context):
            list_options(space, bins, near, keys, int(moved), start, stop)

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
        try:
            self._alternate(context)
        except OutOfTimeError:
            return self._best_so_far()
        return self.anneal(np.empty(0), context)

    def _alternate(self, context: Context) -> None:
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

    def anneal(self, heats: Array, context: Context) -> Placement:
        """Sweep at each heat, and then cold until nothing moves. Returns the best solution."""
        try:
            self.sweep(heats, True, context)
            self.sweep(np.zeros(MOST_COLD_SWEEPS), True, context)
        except OutOfTimeError:
            return self._best_so_far()
        return self.best()

    def sweep(self, heats: Array, moving: bool, context: Context) -> None:
        space, record, work = self.layout.space, self.search.record, amounts()
        at_once = min(max(TURNS_A_CALL // len(self.bins.label), 1), SWEEPS_A_LIST)
        for done in range(0, len(heats), at_once):
            check_time(context)
            if moving and done % SWEEPS_A_LIST < at_once:
                self.locate()
                if done:
                    self.list_options()
            record[["sweep", "point"]], own = 0, heats[done : done + at_once]
            while not sweep(space, self.bins, self.search, own, moving, next(work)):
                check_time(context)
            # A run must end with a solution, so the time alone does not stop the first repair.
            solved = context.best < math.inf or record["cost"][0] < math.inf
            if record["calm"][0] or (context.expired() and (solved or heats[0] > 0)):
                return

    def point_costs(self, bins: Bins | None = None) -> Array:
        """Their sum has none of the drift of the clusters' running costs."""
        bins, costs = bins or self.bins, np.empty(len(self.bins.label))
        price_points(self.layout.space, bins, costs)
        return costs

    def cluster_costs(self, solution: Placement) -> Array:
        """Leaves that solution in place, with no options listed."""
        return (
            self.load(solution.sites, solution.positions, solution.labels).bins.bin["cost"].copy()
        )

    def present(self) -> Placement:
        """Its cost is infinite if it breaks a limit."""
        bins = self.bins
        fits = is_within(self.limits, bins.site, bins.label)
        arrays = (bins.site.copy(), bins.position.copy(), bins.label.copy())
        return Placement(float(self.point_costs().sum()) if fits else math.inf, *arrays, _NO_COSTS)

    def best(self) -> Placement:
        """The present solution, if none has been within the limits."""
        search = self.search
        if search.record["cost"][0] == math.inf:
            return self.present()._replace(cost=math.inf)
        arrays = (search.best_site, search.best_position, search.best_label)
        sites, positions, labels = (array.copy() for array in arrays)
        costs = self.point_costs(self.bins._replace(site=sites, position=positions, label=labels))
        return Placement(float(costs.sum()), sites, positions, labels, _NO_COSTS)

    def _best_so_far(self) -> Placement:
        """After a step was cut off."""
        self.locate()
        return min(self.best(), self.present(), key=lambda solution: solution.cost)

    def _roughly_nearest(self) -> Array | int:
        space = self.layout.space
        if len(self.bins.site) <= 3 * NEAR_CENTERS or space.costs.size:
            return 0
        return nearest(self.bins.position, space.points, 1, self.context)[:, 0]


def packed_solution(instance: Instance, layout: Layout, best: Placement | None) -> Solution:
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


@cache
def warm_up() -> None:
    layout, sites = lay_out(toy_instance()), np.arange(3)
    packing = Packing(layout, _idle()).place(sites, layout.space.sites[sites])
    packing.settle(_idle())
    packing.point_costs()
    seeded_start(layout, "farthest", _idle())
    site_costs(layout.space, 0)
