"""Simulated annealing with the four moves of Chaves, Correa and Lorena."""

import math

from locant.solvers.kernels.bins import Bins, cost_to, excess_of, move, penalty_change
from locant.solvers.kernels.chance import below, uniform
from locant.solvers.kernels.jit import int64, kernel
from locant.solvers.kernels.shifts import Search, recenter, remember
from locant.solvers.kernels.space import Space


@kernel
def walk(
    space: Space, bins: Bins, search: Search, temperature: float, steps: int, work: int
) -> int:
    """Try random moves, each evaluated on the clusters that it touches. Changes `bins`.

    N1 swaps two points, N2 moves a median to a member, N3 shifts a point, and N4 moves a median to
    any site. Returns how many of the `steps` are left after about `work` distances.
    """
    n, p, chance = len(bins.label), len(bins.site), search.chance
    width = 4 + space.points.shape[1]
    if search.record[0].cost == math.inf:
        remember(bins, search)  # the start counts too
    while steps and work > 0:
        steps, work = steps - 1, work - 4 * width
        kind, point = below(chance, 4), below(chance, n)
        own, allowance = int64(bins.label[point]), -temperature * math.log(1.0 - uniform(chance))
        if kind & 1:
            work -= width * bins.bin[own].size
            site = search.near_sites[point, 0] if kind == 1 else below(chance, len(bins.taken))
            if own < bins.fixed or not recenter(space, bins, own, site, allowance):
                continue
        else:
            other = below(chance, n) if kind == 0 else -1
            to = int64(bins.label[other]) if kind == 0 else below(chance, p)
            load, size = bins.limits.demand[point], 1
            change = cost_to(space, bins, point, to) - cost_to(space, bins, point, own)
            if kind == 0:
                load, size = load - bins.limits.demand[other], 0
                change += cost_to(space, bins, other, own) - cost_to(space, bins, other, to)
            change += penalty_change(bins, own, -load, -size) + penalty_change(bins, to, load, size)
            if to == own or change >= allowance:
                continue
            move(space, bins, point, to, False)
            if kind == 0:
                move(space, bins, other, own, False)
        cost, work = 0.0, work - p
        for center in range(p):
            cost += math.inf if excess_of(bins, center) else bins.bin[center].cost
        if cost < search.record[0].cost:
            remember(bins, search)
            work -= n + p * width
    return steps
