"""The model of the p-center problem, and its solutions."""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.context import Context
from locant.solvers.core.cost_functions import distance_of, farthest_key, nearest_of
from locant.solvers.core.layout import Layout

FIRST_SHRINKING = 0.08  # the share by which the first radius that is tried lies below the best


class PCenter(NamedTuple):
    layout: Layout
    scale: float  # a radius is this times a distance
    own: Array  # (n,) each point's nearest site

    def radius_of(self, sites: Array, context: Context | None = None) -> float:
        key = nearest_of(self.layout, sites, context)[1].max()
        return self.scale * distance_of(self.layout.space, key)

    def limits_at(self, radius: float) -> Array:
        return np.full(len(self.own), farthest_key(self.layout.space, radius / self.scale))


class Centers(NamedTuple):
    """The best solution, which may have fewer than p sites, and where the search stands."""

    cost: float  # its radius
    sites: Array
    present: Array  # sites
    weights: Array  # (n,)
    patience: int  # steps
    share: float = FIRST_SHRINKING  # by which the next radius is smaller
    most: float = np.inf  # of that radius, while it is sought from below
