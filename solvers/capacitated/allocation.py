"""A capacitated solution that searches change in place."""

import math
from functools import partial
from typing import Self

import numpy as np

from locant.instances.model import Array
from locant.instances.model.flows import Flows
from locant.solvers.capacitated.medians import locate_medians
from locant.solvers.capacitated.nearness import near_centers, near_sites
from locant.solvers.capacitated.path_options import list_by_paths, list_too
from locant.solvers.capacitated.rough import is_within
from locant.solvers.core.blocks import Block, Places, embedded_cloud, is_wide
from locant.solvers.core.clock import check_time, run_through, slices
from locant.solvers.core.context import Context
from locant.solvers.core.embedding import frozen
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.nearest import nearest
from locant.solvers.kernels.bins import (
    BIN,
    END,
    NOWHERE,
    Bins,
    fill,
    fill_costs,
    list_options,
    recount,
)
from locant.solvers.kernels.chance import new_chance
from locant.solvers.kernels.shifts import RECORD, PenaltyParams, Search
from locant.solvers.kernels.steering import options_from_block

OPTIONS = 6
PATH_OPTIONS = 4  # on a network, where each takes a search
NEAR_CENTERS = 32  # among which a point's options are sought, when there are many more
_NO_COSTS = np.empty(0)
_NO_SITES = frozen(np.zeros((0, 1), np.uint32))


class Allocation:
    """Centers, and each point's center and options.

    It remembers the best solution within the limits since it was last placed. Its steps
    keep to the deadline of the context that it was made with.
    """

    def __init__(self, layout: Layout, context: Context) -> None:
        assert layout.limits is not None
        limits = layout.limits
        self.layout, self.limits, self.context = layout, limits, context
        self.space = layout.space._replace(graph=None)  # for kernels, which read only listed keys
        self._listed = np.empty(0, np.int64)  # on a network, the sites that those are for
        self._nowhere = np.full(int(limits.unserved < math.inf), NOWHERE)
        equal = limits.demand.min() == limits.demand.max() > 0
        self.equal_demands = bool(equal) and not len(self._nowhere)
        self._near_sites = _NO_SITES
        self._make_room(layout.p, new_chance(context.rng))

    def _make_room(self, count: int, chance: Array) -> None:
        """For this many centers. Where points may go unserved, the `bins` have one more."""
        self.layout = layout = self.layout._replace(p=count)
        space, p = layout.space, count + len(self._nowhere)
        n, d = space.points.shape
        self.bins = Bins(
            layout.fixed,
            not (space.discrete or self.limits.weber),
            self.limits,
            np.zeros(p, BIN),
            np.zeros((p, d)),
            np.append(np.zeros(count, np.int64), self._nowhere),
            np.zeros(len(space.sites), np.bool_),
            np.zeros(n, np.uint32),
            np.zeros((n, 2), np.int64),
            np.zeros(shape := (n, min(PATH_OPTIONS if space.graph else OPTIONS, p)), np.uint32),
            np.full(shape if space.graph else (0, 0), np.nan),
        )
        best = np.zeros(n, np.uint32), np.zeros(p, np.int64), np.zeros((p, d))
        record = np.zeros(1, RECORD)
        self.search = Search(PenaltyParams(), self._near_sites, 1.0, chance, record, *best)
        self._listed = self._listed[:0]
        self._restored: tuple[Placement | None, Array] = (None, self.bins.options)
        self._everyone = np.arange(p, dtype=np.uint32)[None]

    @property
    def sites(self) -> Array:
        return self.bins.site[: self.layout.p]

    @property
    def is_listed(self) -> bool:
        """On a network: whether the options are those of the centers where they stand."""
        return np.array_equal(self._listed, self.sites)

    @property
    def cost(self) -> float:
        """Of the present solution, within the limits or not, and without opening costs."""
        return float(self.bins.bin["cost"].sum())

    def opening_cost(self, sites: Array) -> float:
        return float(self.limits.opening[sites].sum()) if len(self.limits.opening) else 0.0

    def stand(self, sites: Array, positions: Array, potentials: Array | float = 0.0) -> Self:
        """Only put the centers there, however many they are. That is enough for `split_among`."""
        if len(sites) != self.layout.p:
            self._make_room(len(sites), self.search.chance)
        if not len(self._near_sites) and (near := self.layout.near_sites) is not None:
            self._know(near)
        bins, p = self.bins, len(sites)
        bins.site[:p], bins.position[:p], bins.bin["potential"] = sites, positions, 0.0
        bins.bin["potential"][:p] = potentials
        return self

    def place(self, sites: Array, positions: Array, labels: Array | None = None) -> Self:
        """Without labels, points go to their nearest centers with room, the largest first."""
        check_time(self.context)
        bins, space = self.stand(sites, positions).bins, self.layout.space
        if not len(self._near_sites):
            self._know(near_sites(space, self.context))
        bins.label[:] = self._roughly_nearest() if labels is None else labels
        self.list_options(held=labels is not None)
        recount(self.space, bins, False)
        if labels is None:
            self.refill(np.arange(len(bins.label)))
            self.hold(np.arange(len(bins.label)), bins.label)
        self.forget()
        return self

    def _know(self, near: Array) -> None:
        self._near_sites = frozen(near)
        self.search = self.search._replace(near_sites=self._near_sites)

    def load(self, sites: Array, positions: Array, labels: Array) -> Self:
        """Only to look at a solution, with centroids for positions. A search needs `place`."""
        self.stand(sites, positions).bins.label[:] = labels
        self.hold(np.arange(len(labels)), labels)
        recount(self.space, self.bins, self.bins.centroids)
        return self

    def restore(self, placement: Placement) -> Self:
        """Searches return to one solution many times, so its options are kept."""
        last, options = self._restored
        if (
            last is placement
            and not self.bins.keys.size
            and options.shape == self.bins.options.shape
        ):
            self.bins.options[:], self.bins.bin["potential"] = options, 0.0
            self.cluster_costs(placement)
            self.forget()
        else:
            self.place(placement.sites, placement.positions, placement.labels)
            self._restored = (placement, self.bins.options.copy())
        return self

    def forget(self) -> None:
        """Drop the best solution, and the penalties."""
        usual = self.mean_cost() / self.limits.mean_demand
        self.search, self.bins.bin["penalty"] = self.search._replace(usual_penalty=usual), usual
        self.search.record["cost"] = np.inf

    def mean_cost(self) -> float:
        """Of a point, above 0. Pairs that are barred and points that are unserved do not count."""
        if not len(self.limits.opening):
            return (self.cost or 1.0) / len(self.bins.label)
        costs = self.point_costs()
        costs = costs[(costs < self.limits.barred) & (self.bins.label < self.layout.p)]
        return float(costs.mean() if costs.any() else self.limits.opening.mean()) or 1.0

    def penalise_by_potentials(self) -> None:
        """Make breaking a limit dearer than keeping it is."""
        prices = np.abs(self.bins.bin["potential"]) / self.limits.mean_demand
        self.bins.bin["penalty"] = np.maximum(self.search.usual_penalty, 2 * prices)

    def jump(self, center: int, site: int) -> None:
        """Put a center on a free site, and its members with their nearest centers with room."""
        bins, space = self.bins, self.layout.space
        bins.site[center], bins.position[center] = site, space.sites[site]
        bins.bin["capacity"][center], bins.bin["potential"][center] = (
            self.limits.capacity[site],
            0.0,
        )
        self.list_options(moved=center)
        self.refill(np.flatnonzero(bins.label == center))

    def refill(self, points: Array) -> None:
        order = points[np.argsort(-self.limits.demand[points], kind="stable")]
        run_through(partial(fill, self.space, self.bins, order), len(order), self.context)
        recount(self.space, self.bins, False)

    def hold(self, points: Array, centers: Array) -> None:
        """On a network, see to it that these pairs have their keys."""
        if self.bins.keys.size:
            if not self.is_listed:
                self.list_options()
            list_too(self.layout, self.bins, points, centers, self.context)

    def list_options(self, everywhere: bool = False, moved: int = END, held: bool = False) -> None:
        """If the points' centers are `held`, their costs are still known on a network."""
        bins, space, near = self.bins, self.layout.space, self._everyone
        if space.graph:
            self._listed = self._listed[:0]
            list_by_paths(self.layout, bins, self.context)
            self._listed = self.sites.copy()
            self.hold(np.arange(len(bins.label) * held), bins.label[: len(bins.label) * held])
            return
        p, plain = self.layout.p, self.limits.farthest == self.limits.unserved == math.inf
        if p > 3 * OPTIONS and plain and is_wide(len(bins.label), *bins.position.shape):
            self.list_by_blocks()
            return
        if p > 3 * NEAR_CENTERS and not space.costs.size and not everywhere:
            if len(self.limits.opening):  # the labels may say nothing of where a point is
                bins = bins._replace(label=self._roughly_nearest())
            at = (self.sites, bins.position[:p], bins.label)
            # Where most points are centers themselves, their options lie close by.
            count = NEAR_CENTERS if len(bins.label) > 2 * len(bins.site) else 2 * OPTIONS
            near = near_centers(space, *at, near[0, :p], count, self.context)
            if len(self._nowhere):
                near = np.column_stack([near, np.full(p, p, np.uint32)])
        keys, each = np.empty(bins.options.shape[1]), near.shape[1] * (4 + bins.position.shape[1])
        for start, stop in slices(len(bins.label), each // 4, self.context):
            list_options(space, bins, near, keys, int(moved), start, stop)

    def list_by_blocks(self) -> None:
        """`list_options` for wide points, among all the centers."""
        bins, space = self.bins, self.layout.space
        cloud = embedded_cloud(space.metric, space.points)

        def use(block: Block) -> None:
            least = np.empty(bins.options.shape[1])
            options_from_block(space, bins, cloud.unit, block.points, block.keys, least)

        Places(cloud, bins.position).visit(cloud, None, use, self.context)

    def locate(self) -> None:
        """The "locate" step of centers that stand anywhere. On sites they move in the sweeps."""
        if self.limits.weber:
            locate_medians(self.layout, Flows.whole(self.bins.label), self.bins.position)
        recount(self.space, self.bins, self.bins.centroids)

    def point_costs(self, bins: Bins | None = None) -> Array:
        """Their sum has none of the drift of the clusters' running costs."""
        bins, costs = bins or self.bins, np.empty(len(self.bins.label))
        fill_costs(self.space, bins, costs)
        return costs

    def cluster_costs(self, solution: Placement) -> Array:
        """Leaves that solution in place, with no options listed."""
        bins = self.load(solution.sites, solution.positions, solution.labels).bins
        return bins.bin["cost"].copy()

    def present(self) -> Placement:
        """Its cost is infinite if it breaks a limit."""
        return self._placement(self.bins, is_within(self.limits, self.sites, self.bins.label))

    def best(self) -> Placement:
        """The present solution, if none has been within the limits."""
        search = self.search
        if search.record["cost"][0] == math.inf:
            return self.present()._replace(cost=math.inf)
        bins = self.bins._replace(site=search.best_site, position=search.best_position)
        return self._placement(bins._replace(label=search.best_label), True)

    def _placement(self, bins: Bins, fits: bool) -> Placement:
        sites, positions = (own[: self.layout.p].copy() for own in (bins.site, bins.position))
        cost = float(self.point_costs(bins).sum()) + self.opening_cost(sites) if fits else math.inf
        return Placement(cost, sites, positions, bins.label.copy(), _NO_COSTS)

    def _roughly_nearest(self) -> Array:
        space, p = self.layout.space, self.layout.p
        if p <= 3 * NEAR_CENTERS or not space.points.size:
            return np.zeros_like(self.bins.label)
        return nearest(self.bins.position[:p], space.points, 1, self.context)[:, 0].copy()
