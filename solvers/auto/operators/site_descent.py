"""Iterated local search over choices of sites, each judged by a minimum-cost flow. Up to two
centers close and two sites open; the flow's duals bound each move, and the best few are tried."""

import math

import numpy as np

from locant.solvers.auto.sizes import NEVER_LARGE
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.choices import ROUNDING_SHARE, learn, starts_of
from locant.solvers.auto.steps.packings import packing_of
from locant.solvers.auto.steps.site_moves import CORE
from locant.solvers.auto.steps.site_search import MOST_DESCENDED, SiteSearch, stirred
from locant.solvers.capacitated.shares import Split
from locant.solvers.core.clock import optional

KICKS = (
    8  # random moves at effort 1, doubled with more. They find what a loose relaxation does not.
)
KICKED_CENTERS = 24  # an aggregate with more gets fewer kicks, in proportion
RIVALS = 8  # a kick starts from the best of this many local minima, drawn at random
RECOUNTING, CLOSING = (
    0.3,
    0.6,
)  # where p is free: the chance that it changes, and then that it falls
JUMPING = (0.2, 0.7)  # otherwise, the chance that a center jumps far: in small clusters, and large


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
        minima = [*map(search.descend, splits[: 1 + kicks // KICKS])] if n <= MOST_DESCENDED else []
        for _ in range(kicks if minima else 0):
            start = min((minima[k] for k in rng.integers(len(minima), size=RIVALS)), key=_cost)
            kicked = _kicked(
                search, start, layout.cost_function.free, rough or n > NEVER_LARGE, rng
            )
            split = search.descend(kicked, stirred(start, kicked))
            if all(split.cost != other.cost for other in minima):
                minima.append(split)
    learn(state, waiting=search.costs)


def _kicked(
    search: SiteSearch, start: Split, free: bool, large: bool, rng: np.random.Generator
) -> Split:
    if free and rng.random() < RECOUNTING:
        closing = rng.random() < CLOSING
        return search.jumped(start, closing, not closing)
    if rng.random() < JUMPING[large]:
        return search.jumped(start, True, True)
    return search.kicked(search.kicked(start))


def _cost(split: Split) -> float:
    return split.cost
