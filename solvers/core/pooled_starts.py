"""Seeded starts in many dimensions, where one product serves the draws for several centers."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.blocks import Places, positions_in
from locant.solvers.core.context import Context
from locant.solvers.core.embedding import frozen
from locant.solvers.kernels import seeding
from locant.solvers.kernels.cloud import FARTHEST, Cloud
from locant.solvers.kernels.pooled_seeding import CHOICE, Pool, PooledSeeding, choose, find_masses

POOL_SIZES = (16, 256)  # draws at once. The first centers change the masses most, and get fewest
MOST_POOLED = 16_000_000  # keys
MOST_POOL_WORK = 2e9  # multiplications, which cannot be interrupted


class PooledStart:
    """Chooses among `sites`, or if that is None among the points, after the `given` positions.

    `chosen` (p,) begins with the sites of those, and is filled in.
    """

    def __init__(
        self,
        points: Cloud,
        weights: Array,
        sites: Cloud | None,
        rule: int,
        chosen: Array,
        given: Array,
        taken: Array,
        context: Context,
    ) -> None:
        self._points, self._sites, self._context = points, sites, context
        everyone = positions_in(points, slice(None))
        self._everyone, self.masses = Places(points, everyone), np.empty(len(weights))
        self._all_sites = sites and Places(points, positions_in(sites, slice(None)))
        keys = Places(points, given).ranked(points, context).key * points.unit
        key, choice = np.minimum(keys, FARTHEST).astype(np.float32), np.zeros(1, CHOICE)
        choice["chosen"] = len(given)
        self._state = PooledSeeding(
            points.metric,
            points.unit,
            rule,
            frozen(weights),
            key,
            chosen,
            taken,
            key.copy(),
            choice,
        )
        find_masses(self._state, self.masses)

    def grow(self, trials: int) -> int:
        """Use one pool. Returns how many centers are chosen, negated once no point has a claim."""
        state, masses, rng = self._state, self.masses, self._context.rng
        done, (n, d) = int(state.choice["chosen"][0]), self._points.rows.shape
        if not masses.any():
            return -done
        wanted = min(done, len(state.site) - done + 1) * (trials + 1)
        most = min(POOL_SIZES[1], MOST_POOLED // n, int(MOST_POOL_WORK / n / d))
        size = min(max(min(wanted, most), POOL_SIZES[0]), n)
        if state.rule == seeding.FARTHEST:
            drawn = np.argpartition(masses, n - size)[n - size :]
            need = np.full(size, masses[drawn].min())
        else:
            sums = np.cumsum(masses)
            drawn = np.searchsorted(sums, rng.random(size) * sums[-1], "right").clip(max=n - 1)
            need = rng.random(size) * masses[drawn]
        sites = self._free_sites_at(drawn)
        keys = self._everyone.table(self._sites or self._points, sites, self._context)
        choose(state, Pool(drawn, sites, need, keys), trials)
        state.key[drawn[state.taken[sites]]] = 0.0  # or one whose site is taken would stall it
        find_masses(state, masses)
        return int(state.choice["chosen"][0])

    def _free_sites_at(self, points: Array) -> Array:
        if self._all_sites is None:
            return points
        keys = self._all_sites.table(self._points, points, self._context)
        keys[:, self._state.taken] = np.inf
        return keys.argmin(axis=1)
