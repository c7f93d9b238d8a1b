"""`auto`'s k-medoids in many dimensions: start near good means, then swap within pools of sites."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.wide_means import other_means, sampled_means
from locant.solvers.auto.wide_parameters import WIDE_MEANS, WIDE_MEDOIDS
from locant.solvers.core.blocks import seconds_of_a_pass
from locant.solvers.core.clock import check_time, followed_by, needed, optional, seconds_left
from locant.solvers.core.context import Context
from locant.solvers.wide.likely_sites import as_means, in_turns, near_means, screened
from locant.solvers.wide.means import means_of
from locant.solvers.wide.medoids import MOST_PAIRS, PoolSearch, room_for, served_from
from locant.solvers.wide.problem import Centers, WideProblem, chances_by, sample_of


def first(problem: WideProblem, initial: Array | None, context: Context) -> Centers:
    """From the `initial` sites, or else from those nearest to the means of a sample."""
    if initial is not None:
        best = served_from(problem, initial, context)
        context.report(best.cost)
        return best
    pass_seconds = seconds_of_a_pass(problem.points, problem.p, context)
    # The means are only a guide, and a pool gains more than their last rounds do.
    with context.leaving(0.4 if seconds_left(context) > 4 * pass_seconds else 0.0):
        means = sampled_means(as_means(problem), context)
    # Measuring a site from the means takes as long as serving a point does.
    spare = max(seconds_left(context) / (pass_seconds + 1e-9) - 1.1, 0.04) / 2
    near = near_means(problem, means, spare * problem.n, context)
    best = served_from(problem, _distinct(problem.fixed_sites, near)[: problem.p], context)
    context.report(best.cost)
    with optional(context):
        pool = near[: _count(WIDE_MEDOIDS.first_pool, problem)]
        best = _swapped(problem, best, [pool], 0, pass_seconds, context)
    return best


def trial(problem: WideProblem, best: Centers, effort: int, context: Context) -> Centers:
    pass_seconds, guide = seconds_of_a_pass(problem.points, problem.p, context), as_means(problem)
    check_time(context, 5 * pass_seconds)
    if effort and context.rng.random() < WIDE_MEDOIDS.new_means_share:
        with context.leaving(0.8):
            means = other_means(
                guide, best.positions, _count(WIDE_MEANS.first_sample, problem, 1), context
            )
    else:
        means = means_of(guide, best, context)
    near = near_means(problem, means, problem.n, context)
    sites = min(_count(WIDE_MEDOIDS.screened, problem, effort), len(near))
    jurors = min(_count(WIDE_MEDOIDS.jurors, problem, effort), problem.n)
    seconds = pass_seconds * sites * jurors / (problem.n * problem.p)
    shrinking = min(WIDE_MEDOIDS.screening_share * seconds_left(context) / (seconds + 1e-9), 1.0)
    check_time(context)
    likely = near[: int(sites * abs(shrinking) ** 0.5) + 1]
    homes, changes = screened(
        problem, best, likely, int(jurors * abs(shrinking) ** 0.5) + 1, context
    )
    kinds = (best.spares, likely[in_turns(homes, changes)], likely[np.argsort(changes)], near)
    pools = [kind[: _count(WIDE_MEDOIDS.share_of_pool, problem)] for kind in kinds]
    return _swapped(problem, best, pools, effort, pass_seconds, context)


def _swapped(
    problem: WideProblem,
    best: Centers,
    pools: list[Array],
    effort: int,
    pass_seconds: float,
    context: Context,
) -> Centers:
    """The best that is found among the centers and the `pools`, each with its best first."""
    if best.cost == 0 or problem.p == problem.fixed:
        return best
    p, priced, size = problem.p, problem, WIDE_MEDOIDS.priced * problem.p << effort
    if WIDE_MEANS.least_shrinking * size <= problem.n:
        priced = sample_of(problem, chances_by(problem, best.costs), size, context)
    places = np.concatenate([np.arange(len(pool)) for pool in pools])
    pool = _distinct(best.sites, np.concatenate(pools)[np.argsort(places, kind="stable")])
    most = (
        max(MOST_PAIRS / WIDE_MEDOIDS.pairs_listed / priced.n, 2) * p
        if p > 2
        else room_for(priced.n)
    )
    # Listing p sites takes as long as a pass, and the swaps about half as long again.
    in_time = p * (seconds_left(context) / (pass_seconds + 1e-9) - 1.1) * problem.n / priced.n / 2
    if (count := int(min(most, max(in_time, 0), len(pool)))) <= p:
        return best
    with followed_by(1.1 * pass_seconds, context):
        search = PoolSearch(priced, pool[:count], best.cost, context)
        search.descend(context)
        for _ in range(WIDE_MEDOIDS.kicks << effort):
            if context.expired():
                break
            search.kick(1 + int(context.rng.integers(WIDE_MEDOIDS.most_jumps)), context)
    if not np.array_equal(search.sites, best.sites):
        with needed(context):
            found = served_from(problem, search.sites, context)
        best = found if found.cost < best.cost else best
        context.report(best.cost)
    return best._replace(spares=search.spares())


def _count(rule: tuple[int, int], problem: WideProblem, effort: int = 0) -> int:
    return rule[0] * problem.p + rule[1] << effort


def _distinct(first: Array, others: Array) -> Array:
    """Both, in their order, without repeats."""
    sites = np.concatenate([first, others])
    return sites[np.sort(np.unique(sites, return_index=True)[1])]
