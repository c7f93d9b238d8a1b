"""k-medoids in many dimensions: start near good means, then swap within pools of sites."""

import math

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.blocks import OVERHEAD, seconds_of_a_pass
from locant.solvers.core.clock import check_time, followed_by, needed, optional, seconds_left
from locant.solvers.core.context import Context
from locant.solvers.wide.k_means import FIRST_SAMPLE, LEAST_SHRINKING, other_means, sampled_means
from locant.solvers.wide.likely_sites import as_means, in_turns, near_means, screened
from locant.solvers.wide.means import means_of
from locant.solvers.wide.medoids import PoolSearch, largest_pool, served_from
from locant.solvers.wide.problem import Centers, WideProblem, chances_by, sample_of

# Rounds on each sample for the means that guide the first solution, which need not be good.
GUIDE_ROUNDS = 3
# Sites in the first pool, a center: those nearest to the means.
FIRST_POOL = (5, 300)
# Sites of each kind in a later pool, a center: kept from the last, near means, best in their own
# cluster, and best of all.
SHARE_OF_POOL = (3, 30)
# Sites that are screened, a center and doubled with effort: those nearest to the means.
SCREENED = (80, 1000)
# Points that they are judged by, likewise.
SAMPLED_POINTS = (30, 300)
# The share of the remaining time that screening may take, and so may new means.
SCREENING_SHARE = 0.35
# The share that listing a pool may take. The swaps need the rest.
LISTING_SHARE = 0.6
# The share that the means leave for the first pool, which gains more than their last rounds.
FIRST_POOL_SHARE = 0.4
# The passes' time that a round needs at least.
PASSES_A_ROUND = 5
# Points a center that a pool is priced on, doubled with effort. More would change little.
PRICED = 2000
# The chance that a trial's means are sought anew. Otherwise they are the clusters' own.
NEW_MEANS_SHARE = 0.5
# Kicks in a trial, doubled with effort. The pool limits a trial more than they do.
KICKS = 2
# A kick moves up to this many centers.
MOST_JUMPS = 4


def first(problem: WideProblem, initial: Array | None, context: Context) -> Centers:
    """From the `initial` sites, or else from those nearest to the means of a sample."""
    if initial is not None:
        return _reported(served_from(problem, initial, context), context)
    pass_seconds, guide = seconds_of_a_pass(problem.points, problem.p, context), as_means(problem)
    roomy = seconds_left(context) > PASSES_A_ROUND * pass_seconds
    with context.leaving(FIRST_POOL_SHARE if roomy else 0.0):
        means = sampled_means(guide, context, GUIDE_ROUNDS)
    # Measuring a site from the means takes as long as serving a point does.
    spare_passes = seconds_left(context) / (pass_seconds + 1e-9) - 1.1
    near = near_means(problem, means, max(spare_passes / 2, 0.02) * problem.n, context)
    sites = _distinct(problem.fixed_sites, near)[: problem.p]
    best = _reported(served_from(problem, sites, context), context)
    with optional(context):
        best = _swapped(problem, best, [near[: _count(FIRST_POOL, problem)]], 0, 0, context)
    return best


def trial(problem: WideProblem, best: Centers, effort: int, context: Context) -> Centers:
    """Swaps and kicks in a pool of the likeliest sites."""
    check_time(context, PASSES_A_ROUND * best.pass_seconds)
    if effort and context.rng.random() < NEW_MEANS_SHARE:
        size = _count(FIRST_SAMPLE, problem, 1)
        with context.leaving(1 - SCREENING_SHARE):
            means = other_means(as_means(problem), best.positions, size, context)
    else:
        means = means_of(as_means(problem), best, context)
    near = near_means(problem, means, problem.n, context)
    sites = min(_count(SCREENED, problem, effort), len(near))
    sampled_points = min(_count(SAMPLED_POINTS, problem, effort), problem.n)
    in_time = SCREENING_SHARE * _pairs_in_time(problem, best, context)
    shrinking = math.sqrt(min(in_time / (sites * sampled_points), 1.0))
    likely = near[: int(sites * shrinking) + 1]
    homes, changes = screened(problem, best, likely, int(sampled_points * shrinking) + 1, context)
    kinds = (best.spares, likely[in_turns(homes, changes)], likely[np.argsort(changes)], near)
    pools = [kind[: _count(SHARE_OF_POOL, problem)] for kind in kinds]
    return _swapped(problem, best, pools, effort, KICKS << effort, context)


def _swapped(
    problem: WideProblem,
    best: Centers,
    pools: list[Array],
    effort: int,
    kicks: int,
    context: Context,
) -> Centers:
    """The best that is found among the centers and the `pools`, each with its best first."""
    if best.cost == 0 or problem.p == problem.fixed:
        return best
    priced, size = problem, PRICED * problem.p << effort
    if LEAST_SHRINKING * size <= problem.n:
        priced = sample_of(problem, chances_by(problem, best.costs), size, context)
    places = np.concatenate([np.arange(len(pool)) for pool in pools])
    pool = _distinct(best.sites, np.concatenate(pools)[np.argsort(places, kind="stable")])
    in_time = LISTING_SHARE * _pairs_in_time(problem, best, context) / priced.n
    if (count := int(min(largest_pool(priced), in_time, len(pool)))) <= problem.p:
        return best
    with followed_by(1.1 * best.pass_seconds, context):
        search = PoolSearch(priced, pool[:count], best.cost, context)
        search.descend(context)
        for _ in range(kicks):
            if not context.expired():
                search.kick(1 + int(context.rng.integers(MOST_JUMPS)), context)
    if not np.array_equal(search.sites, best.sites):
        with needed(context):
            found = served_from(problem, search.sites, context)
        best = _reported(found if found.cost < best.cost else best, context)
    return best._replace(spares=search.spares())


def _pairs_in_time(problem: WideProblem, best: Centers, context: Context) -> float:
    """How many keys can be found before the pass that must follow."""
    passes = max(seconds_left(context) / (best.pass_seconds + 1e-9) - 1.1, 0.0)
    return passes * problem.n * (problem.p + OVERHEAD)


def _reported(found: Centers, context: Context) -> Centers:
    context.report(found.cost)
    return found


def _count(rule: tuple[int, int], problem: WideProblem, effort: int = 0) -> int:
    return (rule[0] * problem.p + rule[1]) << effort


def _distinct(first: Array, others: Array) -> Array:
    """Both, in their order, without repeats."""
    sites = np.concatenate([first, others])
    return sites[np.sort(np.unique(sites, return_index=True)[1])]
