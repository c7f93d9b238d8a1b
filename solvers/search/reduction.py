"""Dropping the sites and the pairs that no better solution can use."""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.context import Context
from locant.solvers.search.clock import check_time, seconds_left
from locant.solvers.search.layout import NO_SHORTLIST, frozen, site_costs, some_limits
from locant.solvers.search.relaxation import Relaxation

PROBE = np.geomspace(0.03, 0.004, 4)  # strides
SETTLE = np.geomspace(0.02, 1e-4, 25)
MOST_PROBED = 3_000_000  # points times sites
MOST_PAIRS = 3_000_000
PAIRS_A_SECOND = (
    100_000  # of the time that is left: HiGHS would not get through its set-up with more
)


class Remainder(NamedTuple):
    """A better solution, if there is one, uses these sites and serves by these pairs."""

    sites: Array  # (k,) the layout's
    opened: Array  # (k,) whether the site must be open
    point: Array  # a pair's point, ascending; then its cost ascends
    site: Array  # in `sites`
    cost: Array


class Reduction:
    """`enough` is the bound that rules a choice out. It belongs in an `optional` block."""

    def __init__(self, relaxation: Relaxation, enough: float) -> None:
        self._relaxation, self._enough = relaxation, enough
        self._sites = np.arange(len(relaxation.share))
        self.bound = relaxation.bound  # on the solutions that are left

    def shrink(self, context: Context) -> bool:
        """Returns whether any better solution may be left."""
        while self.bound < self._enough < np.inf:
            check_time(context)
            before = len(self._sites)
            dropped = self._penalties() >= self._enough - self._relaxation.bound
            if len(self._relaxation.price) * (before - dropped.sum()) <= MOST_PROBED:
                self._probe(dropped, context)
            if before - dropped.sum() < self._relaxation.layout.p:
                self.bound = self._enough
                break
            self._keep(np.flatnonzero(~dropped), context)
            if dropped.sum() <= 0.03 * before:
                break
        return self.bound < self._enough

    def remainder(self, context: Context) -> Remainder | None:
        """None if it is too large to hand on."""
        relaxation = self._relaxation
        room, price = (self._enough - relaxation.bound) * (1 + 1e-9), relaxation.best_price
        opened, penalties = self._closing_penalties() >= room, self._penalties()
        limits, space = price + room, relaxation.layout.space
        # Without capacities, nobody goes past a site that is sure to be open.
        for site in np.flatnonzero(opened).tolist() if relaxation.layout.limits is None else ():
            check_time(context)
            np.minimum(limits, site_costs(space, site), out=limits)
        found, total = [], 0
        for site, penalty in enumerate(penalties):
            check_time(context)
            cost = site_costs(space, site)
            point = np.flatnonzero((cost <= limits) & (cost - price <= room - penalty))
            found.append((point, np.full(len(point), site), cost[point]))
            if (total := total + len(point)) > min(
                MOST_PAIRS, PAIRS_A_SECOND * seconds_left(context)
            ):
                return None
        points, sites, costs = map(np.concatenate, zip(*found, strict=True))
        order = np.lexsort((costs, points))
        return Remainder(self._sites, opened, points[order], sites[order], costs[order])

    def _threshold(self, rank: int) -> float:
        """The earnings of the free site of some rank, counting from the last that would open."""
        layout, earnings = self._relaxation.layout, self._relaxation.best_earnings
        free = np.sort(np.delete(earnings, layout.fixed_sites))[::-1]
        place = layout.p - layout.fixed - 1 + rank
        return float(free[place]) if place < len(free) else -np.inf

    def _penalties(self) -> Array:
        """By how much the bound rises if a site is opened."""
        penalties = np.maximum(self._threshold(0) - self._relaxation.best_earnings, 0.0)
        penalties[self._relaxation.layout.fixed_sites] = 0.0
        return penalties

    def _closing_penalties(self) -> Array:
        penalties = np.maximum(self._relaxation.best_earnings - self._threshold(1), 0.0)
        penalties[self._relaxation.layout.fixed_sites] = np.inf
        return penalties

    def _probe(self, dropped: Array, context: Context) -> None:
        """Open each site in turn and find new prices, which lift the bound far more."""
        whole = self._relaxation
        for site in np.argsort(whole.best_earnings):
            check_time(context)
            left = np.flatnonzero(~dropped)
            if dropped[site] or site in whole.layout.fixed_sites or len(left) <= whole.layout.p:
                continue
            branch = _on_sites(whole, left, site)
            branch.tighten(PROBE, self._enough, context)
            dropped[site] = branch.bound >= self._enough

    def _keep(self, left: Array, context: Context) -> None:
        previous, self._sites = self._relaxation, self._sites[left]
        self._relaxation = _on_sites(previous, left)
        self._relaxation.evaluate(previous.best_price, context)
        self._relaxation.tighten(SETTLE, self._enough, context)
        self.bound = max(self.bound, self._relaxation.bound)


def _on_sites(relaxation: Relaxation, left: Array, opened: int | None = None) -> Relaxation:
    layout = relaxation.layout
    fixed = layout.fixed_sites if opened is None else np.append(layout.fixed_sites, opened)
    space = layout.space._replace(sites_are_points=False, sites=frozen(layout.space.sites[left]))
    if space.costs.size:
        space = space._replace(costs=frozen(space.costs[left]), shortlist=NO_SHORTLIST)
    smaller = layout._replace(space=space, site_ids=left, fixed_sites=np.searchsorted(left, fixed))
    if layout.limits is not None:
        smaller = smaller._replace(limits=some_limits(layout.limits, slice(None), left))
    return relaxation.branch(smaller, relaxation.share[left])
