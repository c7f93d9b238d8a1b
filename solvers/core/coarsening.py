"""A graph of fewer nodes with about the same distances between them.

The nodes that stay are those that many paths meet at, or that much weight lies behind. So on roads
they are the crossings of the fast ones, which are also the best sites.
"""

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.clock import check_time
from locant.solvers.core.context import Context
from locant.solvers.core.embedding import frozen
from locant.solvers.core.graphs import new_graph, turned
from locant.solvers.core.path_tables import best_centers
from locant.solvers.kernels import contraction
from locant.solvers.kernels.contraction import GOES, UNDECIDED
from locant.solvers.kernels.graph import Arcs, Graph

# A node with more arcs than this drops those that have a detour of this share for each one more.
# Roads seldom have, and keep their distances. Without it a grid would get ever more arcs.
USUAL_ARCS, DETOUR = 6, 0.01
LIGHT = 0.6  # the share of the nodes that may go in a round
NOISE = 1.5  # the most that chance multiplies a loss by, so that each graph has other errors
LEAST_GOING = 0.02  # a round in which a smaller share goes is the last


def contracted(
    graph: Graph, masses: Array, merits: Array, count: int, context: Context
) -> tuple[Graph, Array]:
    """A graph of about `count` nodes, with no points and no sites; and which nodes those were.

    Nodes of small `masses` (nodes,), short arcs and few ways through go first.
    One goes only if a neighbour's `merits` (nodes,) are
    as high as its own, and never if those are infinite. No distance becomes shorter.
    """
    arcs, nodes = graph.outward, np.arange(len(masses))
    while (excess := len(nodes) - count) > LEAST_GOING * count:
        check_time(context)
        heirs, ways, ins = np.empty_like(nodes), np.empty(len(nodes)), np.zeros_like(nodes)
        contraction.survey_nodes(arcs, merits, heirs, ways, ins)
        paths = ins * np.diff(arcs.start)  # through a node
        losses = masses * np.sqrt(ways) * paths * context.rng.uniform(1, NOISE, len(nodes))
        free = np.flatnonzero((heirs != np.arange(len(nodes))) & (merits < np.inf))
        fates = np.full(len(nodes), UNDECIDED, np.uint8)
        contraction.choose_leaving(arcs, free[_lightest(losses[free])], excess, fates)
        if (going := fates == GOES).sum() < LEAST_GOING * count:
            break
        arcs = _without(arcs, going, paths[going].sum())
        masses = masses + np.bincount(heirs[going], masses[going], len(nodes))
        nodes, masses, merits = nodes[~going], masses[~going], merits[~going]
    small, origin = new_graph(turned(arcs), arcs, 0.0), np.zeros(1, np.int64)
    both = (small, small._replace(inward=arcs))
    longest = sum(best_centers(own, origin, None)[1].max() for own in both)
    return small._replace(longest=float(longest)), nodes


def _lightest(losses: Array) -> Array:
    """Roughly in order, which a sort by radix gives in a tenth of the time."""
    ranks = (losses.astype(np.float32).view(np.uint32) >> 16).astype(np.uint16)
    return np.argsort(ranks, kind="stable")[: int(LIGHT * len(losses)) + 1]


def _without(arcs: Arcs, going: Array, shortcuts: int) -> Arcs:
    numbers = np.where(going, -1, np.cumsum(~going) - 1)
    count, room = len(going) - int(going.sum()), len(arcs.node) + shortcuts + 1
    every, needed = (
        Arcs(np.zeros(count + 1, np.uint32), np.empty(room, np.uint32), np.empty(room))
        for _ in range(2)
    )
    contraction.bypass(arcs, numbers, every, np.full(count, -1))
    contraction.keep_needed(every, USUAL_ARCS, DETOUR, np.zeros(count), needed)
    end = needed.start[-1]
    return Arcs(frozen(needed.start), frozen(needed.node[:end]), frozen(needed.cost[:end]))
