"""All the centers move a little and settle, so that points on a border may change sides."""

from locant.solvers.auto.state import State
from locant.solvers.kernels.space import EUCLIDEAN, MANHATTAN
from locant.solvers.local.alternation import alternation

TRIES = 4  # doubled with effort; each costs a location-allocation
STEP = 0.05  # of the way to a random point, at most


def supports(state: State) -> bool:
    return state.layout.space.metric in (EUCLIDEAN, MANHATTAN)


def run(state: State) -> None:
    layout, rng = state.layout, state.context.rng
    for _ in range(TRIES << state.effort):
        best = state.best
        ways = rng.choice(layout.space.points, layout.p) - best.positions
        ways[: layout.fixed] = 0
        positions = best.positions + STEP * rng.random((layout.p, 1)) * ways
        state.offer(alternation(layout, best.sites, positions, state.context))
