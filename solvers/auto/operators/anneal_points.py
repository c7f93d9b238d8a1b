"""For k-means: single points change their cluster while both means follow (Hartigan and Wong 1979),
at a falling temperature."""

from locant.solvers.auto.sizes import FEW_DIMENSIONS, sizes_in
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.point_moves import annealed_points, has_means

# Doubled with effort: on a heavy instance, where each is slow; in few dimensions; and in more,
# where annealing gains most.
SWEEPS = (20, 60, 100)


def supports(state: State) -> bool:
    return has_means(state.layout)


def run(state: State) -> None:
    layout = state.layout
    kind = 0 if sizes_in(layout)[0] else 1 + (layout.space.points.shape[1] > FEW_DIMENSIONS)
    found = annealed_points(layout, state.best, SWEEPS[kind] << state.effort, state.context)
    (state.offer if kind == 1 else state.restart)(found)
    state.follow(["crossover"])
