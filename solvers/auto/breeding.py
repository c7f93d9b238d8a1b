"""`auto`'s steps in many dimensions where a center is a median, which annealing cannot follow."""

from operator import attrgetter

from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.greedy.elimination import Genes
from locant.solvers.greedy.genetic import offspring
from locant.solvers.kernels.space import EUCLIDEAN, MANHATTAN
from locant.solvers.local.alternation import alternation, seeded_alternation

ALPHA = 0.25
NUDGE = 0.05  # of the way to a random point, at most

_cost = attrgetter("cost")


def bred(layout: Layout, best: Placement, effort: int, context: Context) -> Placement:
    """A new solution, crossed by greedy elimination with other new ones and last with `best`."""
    found = seeded_alternation(layout, "spread", context)
    with optional(context):
        for left in reversed(range(1 + (3 << effort))):
            mate = seeded_alternation(layout, "spread", context) if left else best
            one, other = (Genes(parent.sites, parent.positions) for parent in (found, mate))
            child = offspring(layout, one, other, ALPHA, context)
            found = min(found, alternation(layout, *child, context), key=_cost)
    return found


def nudged(layout: Layout, found: Placement, tries: int, context: Context) -> Placement:
    """Move all the centers a little and settle, so that points on a border may change sides."""
    space, rng = layout.space, context.rng
    with optional(context):
        for _ in range(tries if space.metric in (EUCLIDEAN, MANHATTAN) else 0):
            ways = rng.choice(space.points, layout.p) - found.positions
            ways[: layout.fixed] = 0
            positions = found.positions + NUDGE * rng.random((layout.p, 1)) * ways
            found = min(alternation(layout, found.sites, positions, context), found, key=_cost)
    return found
