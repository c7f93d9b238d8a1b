"""The capacitated Weber problem, where demands split or clusters are large.

It starts from the best centers on the points. Then a flow and the medians of its shares alternate
(Cooper 1972), after jumps of one center.
"""

import math

import numpy as np

from locant.instances.model import Instance
from locant.instances.model.flows import Flows
from locant.solvers.auto.parameters import GREENFIELD
from locant.solvers.auto.planning.counting import Solve
from locant.solvers.auto.plants import search as plants
from locant.solvers.auto.plants.rounding import Rounding
from locant.solvers.auto.rounds import trial_rounds
from locant.solvers.auto.stand_in import on_points, points_at
from locant.solvers.capacitated.medians import locate_medians
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.priced_layout import placement_of, solution_by_flows
from locant.solvers.capacitated.shares import Split, split_among
from locant.solvers.core.clock import attempts, optional
from locant.solvers.core.context import Budget, Context
from locant.solvers.core.embedding import embed
from locant.solvers.core.layout import Layout, Placement, inverse, lay_out
from locant.solvers.core.solution import Solution


def suits(instance: Instance) -> bool:
    if instance.problem != "weber" or not instance.capacitated:
        return False
    return plants.suits(on_points(instance))


def solve_greenfield(
    instance: Instance, solve: Solve, context: Context, trials: int | None
) -> Solution:
    """`solve` is for the problem on points."""
    layout, aside = lay_out(instance), context.aside()
    aside.budget = Budget(iterations=context.budget.iterations)
    if context.initial is not None:
        aside.initial = points_at(instance, context.initial)
    with aside.leaving(GREENFIELD.own_share):
        start = solve(on_points(instance), aside, trials)
    positions = embed(instance.metric, start.centers)
    positions[: layout.fixed] = layout.fixed_positions
    point, *shares = start.flows or Flows.whole(start.labels)
    flows = Flows(inverse(layout.point_ids)[point], *shares)
    locate_medians(layout, flows, positions)
    best = placement_of(layout, np.zeros(instance.p, np.int64), positions, flows)
    context.report(best.cost)
    with optional(context):
        starts = [] if context.initial is None else [embed(instance.metric, context.initial)]
        for places in (*starts, best.positions):
            packing = Packing(layout, context).place(best.sites, places, best.labels)
            best = _improved(packing, best, context)
    for efforts in trial_rounds(context.plan(trials, GREENFIELD.default_trials), context):
        for found in attempts(context, _trial, efforts, (layout, best)):
            context.iterations += 1
            best = min(best, found, key=lambda one: one.cost)
            context.report(best.cost)
        if best.cost == 0 or layout.fixed == layout.p:
            break
    return solution_by_flows(instance, layout, best)


def _trial(shared: tuple[Layout, Placement], effort: int, context: Context) -> Placement:
    layout, best = shared
    packing, rng = Packing(layout, context), context.rng
    context.report(best.cost)
    with optional(context):
        for _ in range(GREENFIELD.jumps[effort] * (layout.p > layout.fixed)):
            costs = split_among(packing.stand(best.sites, best.positions), context).least.clip(0)
            count = rng.integers(1, GREENFIELD.most_jumps + 1)
            points = np.argsort(costs / rng.exponential(size=len(costs)))[-count:]
            centers = rng.integers(layout.fixed, layout.p, len(points))
            packing.bins.position[centers] = layout.space.points[points]
            best = _improved(packing, best, context)
    return best


def _improved(packing: Packing, best: Placement, context: Context) -> Placement:
    """`best`, or the local minimum of the centers that are placed."""
    split = _alternated(packing, best.cost, context)
    if split.cost >= best.cost * (1 - 1e-12):
        return best
    found = split.placement
    if not packing.limits.split:
        rounding = Rounding(packing, found.sites, context, found.positions)
        found = rounding.improve(rounding.screen(best.cost, 0), best.cost, 1)
        found = packing.restore(found).anneal(np.empty(0), context)
    context.report(found.cost)
    return min(best, found, key=lambda one: one.cost)


def _alternated(packing: Packing, rival: float, context: Context) -> Split:
    """It ends early if the steps are too small to catch up with a `rival` cost."""
    split, gain = split_among(packing, context), math.inf
    while gain > max(GREENFIELD.settled * split.cost, (split.cost - rival) / GREENFIELD.patience):
        locate_medians(packing.layout, split.placement.flows, packing.bins.position)
        before, split = split.cost, split_among(packing, context)
        gain = before - split.cost
    return split
