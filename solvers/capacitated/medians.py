"""The "locate" step of medians for any allocation, of whole points or of shares."""

import numpy as np

from locant.instances.model import Array
from locant.instances.model.flows import Flows
from locant.solvers.core.embedding import frozen
from locant.solvers.core.laying_out import from_coordinates
from locant.solvers.core.layout import Layout
from locant.solvers.core.partitioning import stable_order
from locant.solvers.core.warming import warm_up_step
from locant.solvers.kernels.locate import locate_each
from locant.solvers.kernels.space import EUCLIDEAN, MANHATTAN


def locate_medians(layout: Layout, flows: Flows, positions: Array) -> None:
    """Move the `positions` (p, d) that are not fixed towards the medians of their shares."""
    space, (p, d) = layout.space, positions.shape
    weights = space.weights[flows.point] * flows.share
    rows = np.flatnonzero(weights)
    starts = np.append(0, np.cumsum(np.bincount(flows.center[rows], minlength=p)))
    points, scratch = frozen(space.points[flows.point]), np.empty((4, d))
    shares = space._replace(points=points, weights=frozen(weights))
    if space.metric == MANHATTAN:
        shares, scratch = (
            shares._replace(columns=frozen(points.T)),
            np.empty((4, max(d, len(rows)))),
        )
    members, free = rows[stable_order(flows.center[rows], p)], slice(layout.fixed, None)
    locate_each(shares, members, starts[free], positions[free], scratch)


@warm_up_step()
def warm_up() -> None:
    layout = from_coordinates(EUCLIDEAN, False, np.eye(2), np.ones(2), None, 1)
    locate_medians(layout, Flows.whole(np.zeros(2, np.int64)), np.zeros((1, 2)))
