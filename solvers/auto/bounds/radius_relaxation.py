"""For `pcenter`: a radius is a bound if the relaxation of set covering needs over p sites there."""

import math

import numpy as np

from locant.solvers.auto.state import State
from locant.solvers.auto.steps.covers import BOUND_SHARE, cover_problem
from locant.solvers.core.clock import optional
from locant.solvers.covering.lists import Listing
from locant.solvers.lagrangian.relaxation import Relaxation, schedule
from locant.solvers.local.swapping import Swapping

RADII = 3  # that are tried in a row
LEAST_STEP = 0.003  # between two radii, as a share
SAFE_STEP = 0.02  # the same before the last of them, if there is no bound yet
CLOSE = 0.97  # of the best radius: beyond it, HiGHS may well prove that one
MOST_LISTINGS = 10  # it is left out if pricing all the sites is more work than so many listings


def supports(state: State) -> bool:
    return state.is_last_round or (state.has_doubled and state.context.timed)


def run(state: State) -> None:
    layout, best, context, scratch = state.layout, state.best, state.context, state.scratch
    listing = Listing(layout, state.model.limits_at(state.cutoff), np.flatnonzero(best.weights))
    with context.leaving(1 - BOUND_SHARE):
        if listing.affordable(context) * MOST_LISTINGS < len(layout.site_ids):
            return
        for left in range(RADII, 0, -1):
            guess = max(scratch.get("share", 1.0) * best.cost, state.bound * (1 + LEAST_STEP))
            if (radius := min(guess, state.cutoff)) <= state.bound:
                return
            with context.leaving(1 - 1 / left):
                needed = _sites_needed(state, radius)
            state.raise_bound(radius * (needed > layout.p))
            if needed > layout.p - 1 and radius > CLOSE * state.cutoff:
                scratch["close"] = True
            # In the plane the sites that are needed go with the inverse square of the radius.
            step = LEAST_STEP if state.bound or left > 2 else SAFE_STEP
            factor = math.sqrt(max(needed / layout.p, 0.5)) - step * (needed <= layout.p)
            scratch["share"] = factor * radius / best.cost


def _sites_needed(state: State, radius: float) -> float:
    context, problem = state.context, cover_problem(state.layout, state.model.limits_at(radius))
    layout, learnt = problem.on_listed(state.best.weights)
    relaxation = Relaxation(layout, Swapping(layout, state.best.sites, context=context))
    with optional(context):
        relaxation.follow(learnt, context)
        relaxation.tighten(schedule(state.effort, context), math.inf, context)
    return relaxation.bound
