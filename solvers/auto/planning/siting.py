"""The least total cost under a tariff: swaps, dives and annealing, as for the p-median problem."""

import math

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.networks import condensing
from locant.solvers.auto.parameters import SIZES
from locant.solvers.auto.planning.parameters import PROOF, SITING
from locant.solvers.auto.planning.small import for_a_proof, usable_pairs
from locant.solvers.auto.proving import prove
from locant.solvers.auto.rounds import default_trials, trial_rounds
from locant.solvers.auto.trials import by_dives, crossed, log_uniform
from locant.solvers.core.clock import attempts, check_time, optional
from locant.solvers.core.context import Context
from locant.solvers.core.embedding import frozen
from locant.solvers.core.layout import Layout, Placement, on_points, on_sites
from locant.solvers.core.preparing import with_matrix
from locant.solvers.core.proof import Found, proving_bound
from locant.solvers.core.sampled_sites import drawn_sites, sampled_sites
from locant.solvers.core.tariffs import nearest_sites
from locant.solvers.lagrangian.lagrangian_params import count_for
from locant.solvers.lagrangian.relaxation import Relaxation, WorkingSet
from locant.solvers.local.swapping import Swapping, is_slow, swap_descent

TURNS_AT_ONCE = 20_000


def first_descent(layout: Layout, sites: Array, context: Context) -> Swapping:
    """Among samples of the sites, which grow with the centers."""
    search, m, size = Swapping(layout, sites, context=context), len(layout.site_ids), 0
    context.report(search.cost)
    if (
        is_slow(layout, len(sites))
        and condensing.suits(layout, len(sites))
        and not layout.tariff.free
    ):
        with optional(context):
            found = condensing.condensed_trial(layout, search.placement(), 0, context)
            search = Swapping(layout, found.sites) if found.cost < search.cost else search
        context.report(search.cost)
        return search
    while (wanted := min(count_for(SITING.first_sampled, len(search.sites)), m)) > 1.5 * size:
        size, sample = wanted, drawn_sites(layout, wanted, context.rng)
        search.descend(context, context.rng.permutation(np.union1d(sample, search.sites)))
        context.report(search.cost)
    return search


def improved(layout: Layout, best: Placement, plan: range, context: Context, nodes: int) -> Found:
    """Trials until the plan ends. After the first few, a small instance gets `nodes` of HiGHS."""
    bound, few = 0.0, min(len(plan), default_trials(layout))
    if best.cost == 0 or (layout.p == layout.fixed and not layout.tariff.free):
        return Found(best, best.cost)
    for efforts in trial_rounds(plan, context, SITING.most_effort):
        for found in attempts(context, _trial, efforts, (layout, best)):
            context.iterations += 1
            best, bound = crossed(layout, best, found.best, context), max(bound, found.bound)
            context.report(best.cost)
            context.report_bound(bound)
            if context.iterations == few and nodes and usable_pairs(layout) <= PROOF.most_pairs:
                with for_a_proof(context):
                    best, bound = proved(layout, Found(best, bound), context, nodes)
            if bound >= proving_bound(layout, best.cost) or context.reached_target():
                return Found(best, bound)
    return Found(best, bound)


def proved(layout: Layout, found: Found, context: Context, nodes: int = 0) -> Found:
    best, bound = found
    with optional(context):
        if bound < proving_bound(layout, best.cost):
            best, closer = prove(relaxation_for(layout, best, context), best, context, nodes)
            bound = max(bound, closer)
    return Found(best, bound)


def relaxation_for(layout: Layout, best: Placement, context: Context) -> Relaxation:
    layout = layout._replace(p=len(best.sites))
    relaxation = Relaxation(layout, Swapping(layout, best.sites, context=context))
    return relaxation.tightest(proving_bound(layout, best.cost), context)


def is_heavy(layout: Layout, p: int) -> bool:
    (n, d), m = layout.space.points.shape, len(layout.site_ids)
    if layout.space.graph:
        return is_slow(layout, p) and (
            condensing.suits(layout, p) or m > 2 * count_for(SITING.sampled, p)
        )
    distances = (
        n * m / p if layout.space.tree.depth else bool(d) * n * m * (1 + d) / SIZES.vectorised
    )
    return distances > SITING.most_priced and m > 2 * count_for(SITING.sampled, p)


def trial(
    layout: Layout, best: Placement, effort: int, context: Context, weights: Array | None = None
) -> Found:
    """It belongs in an `optional` block. A cover has `weights`, as for `Relaxation.follow`."""
    layout = layout._replace(p=len(best.sites))
    more = _annealed if weights is None else None  # weighting does that better
    if not is_heavy(layout, layout.p):
        return by_dives(layout, best, effort, context, more, weights)
    if condensing.suits(layout, layout.p):
        return Found(condensing.condensed_trial(layout, best, effort, context))
    own = nearest_sites(layout, context)[0]
    sites = sampled_sites(layout, best.sites, own, count_for(SITING.sampled, layout.p), context)
    small, start = on_sites(layout, sites), best._replace(sites=np.searchsorted(sites, best.sites))
    count = count_for(SITING.sampled_points, layout.p)
    if weights is None and len(own) > SIZES.least_shrinking * count:
        rough = with_matrix(_on_sample(small, count, context), context)
        found = swap_descent(
            small, by_dives(rough, start, effort, context, more).best.sites, context
        )
    else:
        found = by_dives(with_matrix(small, context), start, effort, context, more, weights).best
    chosen = sites[found.sites]
    return Found(found._replace(sites=chosen, positions=layout.space.sites[chosen]))


def _on_sample(layout: Layout, count: int, context: Context) -> Layout:
    """Points that are drawn by their weight, and stand for all."""
    weights = layout.space.weights
    draws = context.rng.multinomial(count, weights / weights.sum())
    part = on_points(layout, np.flatnonzero(draws))._replace(whole_costs=False)
    factor = draws[part.point_ids] * weights.sum() / count / part.space.weights
    return part._replace(
        space=part.space._replace(weights=frozen(factor * part.space.weights)),
        tariff=part.tariff._replace(beyond=frozen(factor * part.tariff.beyond)),
        dearest=None if layout.dearest is None else factor * layout.dearest[part.point_ids],
    )


def _trial(shared: tuple[Layout, Placement], effort: int, context: Context) -> Found:
    return trial(*shared, effort, context)


def _annealed(
    layout: Layout, working: WorkingSet, best: Placement, effort: int, context: Context
) -> Placement:
    """Where the relaxation is far from whole, as with coverage, its dives say little."""
    rng, search = context.rng, Swapping(layout, best.sites, context=context)
    sites = np.union1d(working.sites, best.sites)
    affordable = SITING.most_annealed / (len(working.pairs.point) + 100 * len(sites))
    sweeps = math.ceil(min(SITING.sweeps, affordable)) << effort
    first = log_uniform(*SITING.temperature, rng) * working.worth
    temperatures = np.geomspace(1, SITING.cooling, sweeps) * first
    for some in np.array_split(temperatures, min(sweeps * len(sites) // TURNS_AT_ONCE + 1, sweeps)):
        check_time(context)
        order = np.tile(rng.permutation(sites), len(some))
        search.wander(
            order, np.repeat(some, len(sites)) * rng.exponential(size=len(order)), context
        )
    return search.descend(context, rng.permutation(sites)).placement()
