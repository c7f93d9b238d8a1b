"""Closing a gap: reduction by bounds, and then HiGHS on what is left."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.state import State
from locant.solvers.auto.steps.cut_bound import CutBound
from locant.solvers.capacitated.flow_solutions import labels_of
from locant.solvers.capacitated.packing import Packing
from locant.solvers.capacitated.shares import split_among
from locant.solvers.core.clock import optional
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, Placement
from locant.solvers.core.proof import proving_bound
from locant.solvers.kernels.bins import NOWHERE
from locant.solvers.lagrangian.reduction import Reduction, Remainder
from locant.solvers.lagrangian.relaxation import Relaxation
from locant.solvers.local.swapping import Swapping
from locant.solvers.mip.assignment_model import assignment_program
from locant.solvers.mip.highs import Program, minimise
from locant.solvers.mip.radius_model import radius_program

MOST_PROGRAMS = 25
SCHEDULES = 3  # of the relaxation with capacities and prices, before a proof


def relaxed(state: State, cuts: bool) -> Relaxation | None:
    """Of the whole, with the best bound that the time allows. HiGHS cannot follow the `cuts`."""
    layout, best, context = state.layout, state.best, state.context
    if layout.limits is None or layout.space.graph or not layout.has_cost_function:
        layout = layout._replace(p=len(best.sites))
        whole = not (layout.limits and layout.limits.split)
        relaxation = Relaxation(layout, Swapping(layout, best.sites, context=context), whole)
        relaxation.adaptive = bool(layout.limits and layout.space.graph)
        state.raise_bound(relaxation.tightest(state.cutoff, context).bound)
        return relaxation
    best = best if best.cost < state.ceiling else best._replace(cost=np.inf)
    own = CutBound(layout, best, context, cuts)
    for _ in range(SCHEDULES):
        own.tighten(best, context, 1.0)
    state.raise_bound(own.bound)
    return own.relaxation


def prove(
    relaxation: Relaxation, best: Placement, context: Context, nodes: int = 0
) -> tuple[Placement, float]:
    """The best solution, and a bound. HiGHS may be held to some `nodes`.

    The reduction and HiGHS bound only the solutions that cost less than `enough`.
    """
    layout, enough = relaxation.layout, proving_bound(relaxation.layout, best.cost)
    if relaxation.bound >= enough:
        return best, relaxation.bound
    context.report_bound(relaxation.bound)
    reduction, bound = Reduction(relaxation, enough), 0.0
    with optional(context):
        left = reduction.remainder(context) if reduction.shrink(context) else None
        if left is not None and len(np.unique(left.point)) < len(best.labels):
            return best, enough  # no site is left for some point
        if left is not None:
            program = _program(layout, left)
            # Within its tolerances HiGHS can take a solution for cheaper, or for feasible, when it
            # is not. That one is ruled out, and it tries again.
            for _ in range(MOST_PROGRAMS):
                values, closer = minimise(program, enough, context, nodes)
                bound = max(bound, closer)
                if values is None:
                    break
                best = min(best, _read(layout, left, values, context), key=lambda one: one.cost)
                context.report(best.cost)
                if bound >= proving_bound(layout, best.cost):
                    return best, bound
                program, enough = program.without(values), proving_bound(layout, best.cost)
    return best, min(max(bound, reduction.bound), enough)


def _program(layout: Layout, left: Remainder) -> Program:
    if layout.limits is None:
        return radius_program(left, layout)
    return assignment_program(left, layout)


def _read(layout: Layout, left: Remainder, values: Array, context: Context) -> Placement:
    opened, used = np.split(values > 0.5, [len(left.sites)])
    sites = np.concatenate(
        [layout.fixed_sites, np.setdiff1d(left.sites[opened], layout.fixed_sites)]
    )
    if layout.limits is None:
        return Swapping(layout, sites).placement()
    packing, positions = Packing(layout, context), layout.space.sites[sites]
    if layout.limits.split:
        return split_among(packing.stand(sites, positions), context).placement
    labels = labels_of(layout, sites, np.append(left.sites, NOWHERE)[left.site[used]])
    return packing.load(sites, positions, labels).present()
