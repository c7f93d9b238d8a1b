"""The "locate" step of the capacitated Weber problem, for whole points or for shares."""

import numpy as np

from locant.instances.model import Array
from locant.instances.model.flows import Flows
from locant.solvers.core.embedding import frozen
from locant.solvers.core.layout import Layout
from locant.solvers.core.partitioning import stable_order
from locant.solvers.kernels.locate import locate_each


def locate_medians(layout: Layout, flows: Flows, positions: Array) -> None:
    """Move the `positions` (p, d) that are not fixed towards the medians of their shares."""
    space, (p, d) = layout.space, positions.shape
    weights = space.weights[flows.point] * flows.share
    rows = np.flatnonzero(weights)
    starts = np.append(0, np.cumsum(np.bincount(flows.center[rows], minlength=p)))
    shares = space._replace(points=frozen(space.points[flows.point]), weights=frozen(weights))
    members, free = rows[stable_order(flows.center[rows], p)], slice(layout.fixed, None)
    locate_each(shares, members, starts[free], positions[free], np.empty((4, d)))
