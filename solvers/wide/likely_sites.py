"""Which sites are worth a place in a pool."""

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.blocks import Block, Places, positions_in
from locant.solvers.core.context import Context
from locant.solvers.core.embedding import frozen
from locant.solvers.core.partitioning import stable_order
from locant.solvers.kernels.cloud import FARTHEST
from locant.solvers.kernels.lanes import padded
from locant.solvers.kernels.screening import Jury, judge
from locant.solvers.kernels.space import COSINE, SPHERICAL, SQEUCLIDEAN
from locant.solvers.wide.problem import Centers, WideProblem, chances_by, draw


def as_means(problem: WideProblem) -> WideProblem:
    """The k-means problem of the same points."""
    metric = COSINE if problem.points.metric & SPHERICAL else SQEUCLIDEAN
    clouds = (c._replace(metric=metric, unit=c.scale**2) for c in (problem.points, problem.sites))
    return problem._replace(points=next(clouds), sites=next(clouds))


def near_means(problem: WideProblem, means: Array, most: float, context: Context) -> Array:
    """Sites, the nearest to its own mean first, in turns for each mean; a fixed mean's come last.

    Where there are over `most`, so many are chosen at random; but always enough for the centers.
    """
    cloud, m = as_means(problem).sites, len(problem.sites.rows)
    count = int(min(max(most, 4 * problem.p), m))
    sites = np.arange(m) if count == m else np.sort(context.rng.choice(m, count, replace=False))
    ranking = Places(cloud, means).ranked(cloud, context, points=sites)
    homes = (ranking.label[sites].astype(np.int64) - problem.fixed) % problem.p
    return sites[in_turns(homes, ranking.key[sites])]


def in_turns(groups: Array, values: Array) -> Array:
    """An order: the least value of each group, then the second least of each, and so on."""
    order, sizes = np.argsort(values), np.bincount(groups)
    order = order[stable_order(groups[order], len(sizes))]
    ranks = np.arange(len(order)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return order[stable_order(ranks, sizes.max())]


def screened(
    problem: WideProblem, best: Centers, sites: Array, sampled_points: int, context: Context
) -> tuple[Array, Array]:
    """Of some sites: the center that each would best replace, and the change by its best swap."""
    cloud, m, costs = problem.points, len(problem.sites.rows), best.costs
    if whole := sampled_points >= problem.n:
        points, weights = np.arange(problem.n), problem.weights.copy()
    else:
        points, shares = draw(chances_by(problem, costs), sampled_points, context.rng)
        weights = shares * problem.weights[points]
    ranking = Places(cloud, best.positions).ranked(cloud, context, points=points)
    key, second, ones = ranking.key[points], ranking.second[points], np.ones(len(points))
    if problem.p == 1:
        second = np.full(len(points), 4 * key.max())
    sample = problem._replace(weights=frozen(ones))
    nearest, first_cost, second_cost = (
        ranking.label[points],
        sample.costs(key),
        sample.costs(second),
    )
    reach = np.full((1, padded(len(points))), -np.inf, np.float32)
    reach[0, : len(points)] = np.minimum(second * cloud.unit, FARTHEST)
    loss = np.bincount(nearest, weights * (second_cost - first_cost), problem.p)
    loss[: problem.fixed] = np.inf
    # In a sample, the site's own point would count for all those that it stands for.
    apart = problem.on_points and not whole
    own = points if apart else np.full(len(points), -1)
    jury = Jury(
        cloud.metric, cloud.unit, own, weights, nearest, first_cost, second_cost, reach, loss
    )
    changes, homes = np.empty(m), np.empty(m, np.int64)

    def use(block: Block) -> None:
        judge(jury, block.points, block.keys, np.zeros(problem.p), changes, homes)

    Places(cloud, positions_in(cloud, points)).visit(problem.sites, sites, use, context)
    return homes[sites], changes[sites] - (costs[sites] if apart else 0.0)
