"""For `pcenter`: HiGHS shows that no p sites cover the hard points within a smaller radius, or
finds some that cover all (row generation; Contardo, Iori and Kramer 2019)."""

import numpy as np

from locant.solvers.auto.state import NODES, State
from locant.solvers.auto.steps.small_programs import covering_pairs, for_a_proof
from locant.solvers.core.proof import WHOLE_MARGIN
from locant.solvers.mip.cover_model import cheaper_cover

FEW_CENTERS = 30  # up to this p, so few points decide a radius that it is tried whatever the bound
IMPROVEMENTS = 4  # in a row, unless it must go on to a proof


def supports(state: State) -> bool:
    likely = state.layout.p <= FEW_CENTERS or state.scratch.get("close", False)
    return state.is_last_round or (state.has_doubled and likely)


def run(state: State) -> None:
    problem, layout, context, found = state.model, state.layout, state.context, 0
    nodes = state.nodes if state.is_last_round else NODES
    ones, most = np.ones(len(layout.site_ids)), covering_pairs(nodes, context)
    with for_a_proof(state, whole=not nodes):
        while not state.is_done and (found < IMPROVEMENTS or not nodes):
            known = (problem.limits_at(radius := state.cutoff), ones, state.best.weights, layout.p)
            sites, needed = cheaper_cover(layout, *known, layout.p + 0.5, context, nodes, most)
            if sites is None:
                state.raise_bound(radius * (needed > layout.p + WHOLE_MARGIN))
                return
            state.offer(
                state.best._replace(cost=problem.radius_of(sites), sites=sites, present=sites)
            )
            found += 1
