"""Reduced-cost fixing: dropping the sites and the pairs that no better solution can use.

Let ρ_(k) be the k-th least reduced cost, and U the bound that would prove the best known solution.

    site j stays closed   if  L(λ) + ρ_j - ρ_(p) >= U
    site j stays open     if  L(λ) + ρ_(p+1) - ρ_j >= U
    pair (i, j) is unused if  L(λ) + max(ρ_j - ρ_(p), 0) + c_ij - λ_i > U

Where the number of centers is free, 0 stands in for both ρ_(p) and ρ_(p+1).
"""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import check_time, seconds_left
from locant.solvers.core.context import Context
from locant.solvers.core.embedding import frozen
from locant.solvers.core.restricting import on_sites
from locant.solvers.core.site_costs import site_costs
from locant.solvers.lagrangian.pricing import COPYING_SECONDS
from locant.solvers.lagrangian.relaxation import Relaxation

PROBE = np.geomspace(
    0.03, 0.004, 4
)  # step sizes after a site is opened: few, as there are many sites
SETTLE = np.geomspace(0.02, 1e-4, 25)  # and after sites have been dropped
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
    site: Array  # in `sites`; k for no site, where a cost function has a price for that
    cost: Array


class Reduction:
    """`enough` is the bound that rules a choice out. It belongs in an `optional` block."""

    def __init__(self, relaxation: Relaxation, enough: float) -> None:
        self._relaxation, self._enough = relaxation, enough
        self._sites = np.arange(len(relaxation.opening))
        self.bound = relaxation.bound  # on the solutions that are left

    def shrink(self, context: Context) -> bool:
        """Returns whether any better solution may be left."""
        while self.bound < self._enough < np.inf:
            check_time(context)
            before = len(self._sites)
            dropped = self._penalties() >= self._enough - self._relaxation.bound
            if len(self._relaxation.multipliers) * (before - dropped.sum()) <= MOST_PROBED:
                self._probe(dropped, context)
            if before - dropped.sum() < _fewest(self._relaxation):
                self.bound = self._enough
                break
            self._keep(np.flatnonzero(~dropped), context)
            if dropped.sum() <= 0.03 * before:
                break
        return self.bound < self._enough

    def remainder(self, context: Context) -> Remainder | None:
        """None if it is too large to hand on."""
        relaxation = self._relaxation
        room, multipliers = (
            (self._enough - relaxation.bound) * (1 + 1e-9),
            relaxation.best_multipliers,
        )
        opened, penalties = self._closing_penalties() >= room, self._penalties()
        layout = relaxation.layout
        if layout.limits is not None and layout.limits.split:  # a share may be too small to matter
            room = np.inf
        limits = multipliers + room
        # Without capacities, nobody goes past a site that is sure to be open.
        for site in np.flatnonzero(opened).tolist() if layout.limits is None else ():
            check_time(context)
            np.minimum(limits, site_costs(layout, site), out=limits)
        found, total, beyond = (
            [],
            0,
            layout.cost_function.beyond if layout.has_cost_function else np.inf,
        )
        if layout.has_cost_function and (layout.limits is None or layout.limits.unserved < np.inf):
            point = np.flatnonzero(layout.cost_function.beyond <= limits)
            found.append(
                (point, np.full(len(point), len(penalties)), layout.cost_function.beyond[point])
            )
        if (
            layout.has_cost_function and layout.limits is not None
        ):  # a center may need any load it can get
            beyond = frozen(np.full(len(limits), np.inf))
            layout = layout._replace(cost_function=layout.cost_function._replace(beyond=beyond))
        for site, penalty in enumerate(penalties):
            check_time(context)
            if penalty == np.inf:  # the fixed sites leave it no place
                continue
            cost = site_costs(layout, site)
            usable = (cost <= limits) & (cost < beyond) & (cost - multipliers <= room - penalty)
            point = np.flatnonzero(usable)
            found.append((point, np.full(len(point), site), cost[point]))
            if (total := total + len(point)) > min(
                MOST_PAIRS, PAIRS_A_SECOND * seconds_left(context)
            ):
                return None
        points, sites, costs = map(np.concatenate, zip(*found, strict=True))
        order = np.lexsort((costs, points))
        return Remainder(self._sites, opened, points[order], sites[order], costs[order])

    def _threshold(self, rank: int) -> float:
        """ρ_(p + rank), counting the fixed sites first."""
        layout, reduced = self._relaxation.layout, self._relaxation.best_reduced_costs
        free = np.sort(np.delete(reduced, layout.fixed_sites))
        if layout.cost_function.free:  # if no ρ is negative, one site opens all the same
            return 0.0 if layout.fixed else max(float(free[0]), 0.0)
        place = layout.p - layout.fixed - 1 + rank
        return -np.inf if place < 0 else float(free[place]) if place < len(free) else np.inf

    def _penalties(self) -> Array:
        """By how much the bound rises if a site is opened."""
        penalties = np.maximum(self._relaxation.best_reduced_costs - self._threshold(0), 0.0)
        penalties[self._relaxation.layout.fixed_sites] = 0.0
        return penalties

    def _closing_penalties(self) -> Array:
        penalties = np.maximum(self._threshold(1) - self._relaxation.best_reduced_costs, 0.0)
        penalties[self._relaxation.layout.fixed_sites] = np.inf
        return penalties

    def _probe(self, dropped: Array, context: Context) -> None:
        """Open each site in turn and find new multipliers, which lift the bound far more."""
        whole = self._relaxation
        for site in np.argsort(-whole.best_reduced_costs):
            check_time(context)
            left = np.flatnonzero(~dropped)
            if dropped[site] or site in whole.layout.fixed_sites or len(left) <= _fewest(whole):
                continue
            branch = _on_sites(whole, left, site)
            branch.tighten(PROBE, self._enough, context)
            dropped[site] = branch.bound >= self._enough

    def _keep(self, left: Array, context: Context) -> None:
        check_time(context, COPYING_SECONDS * self._relaxation.layout.space.costs.size)
        previous, self._sites = self._relaxation, self._sites[left]
        self._relaxation = _on_sites(previous, left)
        self._relaxation.evaluate(previous.best_multipliers, context)
        self._relaxation.tighten(SETTLE, self._enough, context)
        self.bound = max(self.bound, self._relaxation.bound)


def _on_sites(relaxation: Relaxation, left: Array, opened: int | None = None) -> Relaxation:
    layout = relaxation.layout
    if opened is not None:
        layout = layout._replace(fixed_sites=np.append(layout.fixed_sites, opened))
    return relaxation.branch(on_sites(layout, left), relaxation.opening[left])


def _fewest(relaxation: Relaxation) -> int:
    return 1 if relaxation.layout.cost_function.free else relaxation.layout.p
