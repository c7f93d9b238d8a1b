"""A capacitated solution that searches change in place."""

import math
from functools import partial
from typing import Self

import numpy as np

from locant.instances.model import Array
from locant.solvers.capacitated.nearness import near_centers, near_sites
from locant.solvers.capacitated.rough import is_within
from locant.solvers.core.blocks import Block, Places, embedded_cloud, is_wide
from locant.solvers.core.clock import check_time, run_through, slices
from locant.solvers.core.context import Context
from locant.solvers.core.embedding import frozen
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.nearest import nearest
from locant.solvers.kernels.bins import BIN, END, Bins, fill, fill_costs, list_options, recount
from locant.solvers.kernels.chance import new_chance
from locant.solvers.kernels.shifts import RECORD, PenaltyParams, Search
from locant.solvers.kernels.steering import options_from_block

OPTIONS = 6
NEAR_CENTERS = 32  # among which a point's options are sought, when there are many more
_NO_COSTS = np.empty(0)


class Allocation:
    """Centers, and each point's center and options.

    It remembers the best solution within the limits since it was last placed. Its steps
    keep to the deadline of the context that it was made with.
    """

    def __init__(self, layout: Layout, context: Context) -> None:
        assert layout.limits is not None
        space, p, limits = layout.space, layout.p, layout.limits
        n, d = space.points.shape
        self.layout, self.limits, self.context = layout, limits, context
        self.equal_demands = bool(limits.demand.min() == limits.demand.max() > 0)
        self.bins = Bins(
            layout.fixed,
            not space.discrete,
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
        self.search = Search(
            PenaltyParams(), frozen(np.zeros((0, 1), np.uint32)), 1.0, chance, record, *best
        )
        self._restored: tuple[Placement | None, Array] = (None, self.bins.options)
        self._everyone = np.arange(p, dtype=np.uint32)[None]

    @property
    def cost(self) -> float:
        """Of the present solution, within the limits or not."""
        return float(self.bins.bin["cost"].sum())

    def place(self, sites: Array, positions: Array, labels: Array | None = None) -> Self:
        """Without labels, points go to their nearest centers with room, the largest first."""
        bins, space, near = self.bins, self.layout.space, self.layout.near_sites
        check_time(self.context)
        if not len(self.search.near_sites):
            near = near_sites(space, self.context) if near is None else near
            self.search = self.search._replace(near_sites=frozen(near))
        bins.site[:], bins.position[:], bins.bin["potential"] = sites, positions, 0.0
        bins.label[:] = self._roughly_nearest() if labels is None else labels
        self.list_options()
        recount(space, bins, False)
        if labels is None:
            self.refill(np.arange(len(bins.label)))
        self.forget()
        return self

    def load(self, sites: Array, positions: Array, labels: Array) -> Self:
        """Only to look at a solution, with centroids for positions. A search needs `place`."""
        self.bins.site[:], self.bins.position[:], self.bins.label[:] = sites, positions, labels
        self.locate()
        return self

    def restore(self, placement: Placement) -> Self:
        """Searches return to one solution many times, so its options are kept."""
        last, options = self._restored
        if last is placement and options.shape == self.bins.options.shape:
            self.bins.options[:], self.bins.bin["potential"] = options, 0.0
            self.cluster_costs(placement)
            self.forget()
        else:
            self.place(placement.sites, placement.positions, placement.labels)
            self._restored = (placement, self.bins.options.copy())
        return self

    def forget(self) -> None:
        """Drop the best solution, and the penalties."""
        usual = (self.cost or 1.0) / len(self.bins.label) / self.limits.grain
        self.search, self.bins.bin["penalty"] = self.search._replace(usual_penalty=usual), usual
        self.search.record["cost"] = np.inf

    def penalise_by_potentials(self) -> None:
        """Make breaking a limit dearer than keeping it is."""
        prices = np.abs(self.bins.bin["potential"]) / self.limits.grain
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
        run_through(partial(fill, self.layout.space, self.bins, order), len(order), self.context)
        recount(self.layout.space, self.bins, False)

    def list_options(self, everywhere: bool = False, moved: int = END) -> None:
        bins, space, near = self.bins, self.layout.space, self._everyone
        if len(bins.site) > 3 * OPTIONS and is_wide(len(bins.label), *bins.position.shape):
            self.list_by_blocks()
            return
        if len(bins.site) > 3 * NEAR_CENTERS and not space.costs.size and not everywhere:
            at = (bins.site, bins.position, bins.label)
            # Where most points are centers themselves, their options lie close by.
            count = NEAR_CENTERS if len(bins.label) > 2 * len(bins.site) else 2 * OPTIONS
            near = near_centers(space, *at, near[0], count, self.context)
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
        """The "locate" step of centroids. Medians move during the sweeps."""
        recount(self.layout.space, self.bins, self.bins.centroids)

    def point_costs(self, bins: Bins | None = None) -> Array:
        """Their sum has none of the drift of the clusters' running costs."""
        bins, costs = bins or self.bins, np.empty(len(self.bins.label))
        fill_costs(self.layout.space, bins, costs)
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

    def _roughly_nearest(self) -> Array | int:
        space = self.layout.space
        if len(self.bins.site) <= 3 * NEAR_CENTERS or space.costs.size:
            return 0
        return nearest(self.bins.position, space.points, 1, self.context)[:, 0]
