"""A site for each point alone: which is the best, and opening those of the points that are left."""

from locant.instances.model import Array
from locant.solvers.kernels.cost_function import CostFunction
from locant.solvers.kernels.jit import kernel
from locant.solvers.kernels.reach import Hits, Reach, gather, refit
from locant.solvers.kernels.space import Space


@kernel
def survey(
    space: Space, cost_function: CostFunction, own: Array, found: Array, first: int, last: int
) -> None:
    """Look at a range of a matrix's sites, for the points that have them within their horizon.

    `own` (n,) gets the site that costs least, opening included. `found` (3, n) holds that cost,
    the largest key, and how many such sites there are.
    """
    least, farthest, count = found[0], found[1], found[2]
    for site in range(first, last):
        keys, price = space.costs[site], cost_function.opening[site]
        for point in range(len(keys)):
            key = keys[point]
            usable, step = (
                key <= cost_function.horizon[point],
                cost_function.step * (key > cost_function.radius),
            )
            cost = price + space.weights[point] * (cost_function.slope * key + step)
            better = usable & (cost < least[point])
            own[point] = site if better else own[point]
            least[point] = cost if better else least[point]
            farthest[point] = max(farthest[point], key if usable else 0.0)
            count[point] += usable


@kernel
def open_in_turn(
    space: Space, reach: Reach, hits: Hits, own: Array, order: Array, opened: Array
) -> None:
    """Mark in `opened` (m,) the `own` (n,) site of each point that no site before has reached.

    They go in `order`. A point that needs none has a negative reach, and so do all afterwards.
    """
    for point in range(len(own)):
        hits.point[point] = point
    refit(space, reach, hits.point[: len(own)])
    for point in order:
        if reach.point[point] >= 0.0:
            opened[own[point]], reach.point[point] = True, -1.0
            reached = hits.point[: gather(space, reach, space.sites, own[point], hits)]
            for other in reached:
                reach.point[other] = -1.0
            refit(space, reach, reached)
