"""For medians of small clusters: a point changes its cluster, both medians follow, and the points
settle. A median often stands on a point, which then never leaves it by location-allocation."""

import numpy as np

from locant.instances.model import Instance
from locant.instances.model.flows import Flows
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.point_moves import has_means
from locant.solvers.capacitated import medians
from locant.solvers.core.clock import check_time
from locant.solvers.local.alternation import alternation

MOST_POINTS = 60  # with more, a single one seldom decides where a median is
TRIES = 50  # doubled with effort
MOST_MOVED = 3  # points at once


def supports(state: State) -> bool:
    return len(state.best.labels) <= MOST_POINTS and not has_means(state.layout)


def run(state: State) -> None:
    layout, context, rng = state.layout, state.context, state.context.rng
    for _ in range(TRIES << state.effort):
        check_time(context)
        labels, positions = state.best.labels.astype(np.int64), state.best.positions.copy()
        moved = rng.integers(len(labels), size=rng.integers(MOST_MOVED) + 1)
        labels[moved] = rng.integers(layout.p, size=len(moved))
        if layout.on_sphere:  # where a cluster can have several local minima
            positions[rng.integers(layout.fixed, layout.p)] = layout.space.points[moved[0]]
        medians.locate_medians(layout, Flows.whole(labels), positions)
        state.offer(alternation(layout, state.best.sites, positions, context))


def warm_up(instance: Instance) -> None:
    if instance.metric not in ("sqeuclidean", "cosine"):
        medians.warm_up()
