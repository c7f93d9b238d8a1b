"""For k-means: moving single points, with both means following."""

import math

import numpy as np

from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.kernels.space import MEANS
from locant.solvers.local.alternation import alternation
from locant.solvers.local.hartigan import anneal

TEMPERATURE = (0.15, 0.7)  # the first, as a share of a point's mean cost
HOTTEST_CLUSTER = 200  # points above which it is lowered, since one then moves its mean less


def has_means(layout: Layout) -> bool:
    return not layout.space.discrete and bool(layout.space.metric & MEANS)


def annealed_points(layout: Layout, found: Placement, sweeps: int, context: Context) -> Placement:
    """With no sweeps, a descent. It leaves a solution of any other problem as it is."""
    if not has_means(layout) or context.expired():
        return found
    n = len(found.labels)
    temperature = context.rng.uniform(*TEMPERATURE) * found.cost / n
    temperature *= math.sqrt(min(HOTTEST_CLUSTER * layout.p / n, 1))
    with optional(context):
        temperatures = np.linspace(temperature, 0, sweeps)
        positions = anneal(layout, found.labels, found.positions, temperatures, context)
        found = alternation(layout, found.sites, positions, context)
    return found
