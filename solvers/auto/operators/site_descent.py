"""Iterated local search over choices of sites, each judged by a minimum-cost flow. Up to two
centers close and two sites open; the flow's duals bound each move, and the best few are tried."""

import math
from functools import reduce

import numpy as np

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.choices import ROUNDING_SHARE, learn, starts_of
from locant.solvers.auto.steps.packings import packing_of
from locant.solvers.auto.steps.site_moves import CORE
from locant.solvers.auto.steps.site_search import MOST_CENTERS, MOST_DESCENDED, SiteSearch, stirred
from locant.solvers.capacitated.shares import Split
from locant.solvers.core.clock import optional

# Random moves at effort 1, doubled with more. They find what a loose relaxation does not.
KICKS = 8
DESCENTS = 4  # on an aggregate, where they are quick, from its best starts
KICKED_CENTERS = 24  # an aggregate with more gets fewer kicks, in proportion


def run(state: State) -> None:
    layout, best, context, rng = state.layout, state.best, state.context, state.context.rng
    starts, reduced = [best.sites, *starts_of(state)], learn(state).reduced
    rough, n = state.scratch.get("is_aggregate", False), len(layout.point_ids)
    kicks = KICKS << (state.effort - 1) if state.effort else 2
    kicks = math.ceil(kicks * min(KICKED_CENTERS / len(best.sites), 1)) if rough else kicks
    core = rng.permutation(len(layout.site_ids)) if reduced is None else np.argsort(reduced)
    packing = packing_of(state).stand(best.sites, best.positions)
    search = SiteSearch(packing, core[:CORE], None if rough else reduced, context)
    with optional(context), context.leaving(0.0 if rough else ROUNDING_SHARE):
        splits = sorted((search.relocated(search.split_at(sites)) for sites in starts), key=_cost)
        count = DESCENTS if rough else 1 + kicks // KICKS
        minima = [*map(search.descend, splits[:count])] if n <= MOST_DESCENDED else []
        if len(minima) > 1:
            start = min(minima, key=_cost)
            crossed = reduce(search.crossed, sorted(minima, key=_cost))
            minima.append(search.descend(crossed, stirred(start, crossed)))
        for _ in range(kicks if minima and len(best.sites) <= MOST_CENTERS else 0):
            start = min(minima, key=_cost)
            kicked = _kicked(search, start, layout.cost_function.free, rng)
            minima.append(search.descend(kicked, stirred(start, kicked)))
    learn(state, waiting=search.costs)


def _kicked(search: SiteSearch, start: Split, free: bool, rng: np.random.Generator) -> Split:
    """Two near moves or a far jump; where p is free, also a center less or one more."""
    kinds = [(False, False), (True, True), (True, False), (False, True)]
    closing, opening = kinds[rng.integers(4 if free else 2)]
    if closing or opening:
        return search.jumped(start, closing, opening)
    return search.kicked(search.kicked(start))


def _cost(split: Split) -> float:
    return split.cost
