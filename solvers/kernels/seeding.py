"""Choosing first centers one by one, each by the points' distances from those before it."""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.jit import inline, inner, kernel
from locant.solvers.kernels.reach import (
    Hits,
    Reach,
    gather,
    gather_overhead,
    new_hits,
    new_reach,
    refit,
)
from locant.solvers.kernels.space import NETWORK, Space, cost_of, key_to
from locant.solvers.kernels.tree import leaf_of, leaf_start

WEIGHTED, FARTHEST, KMEANS_PLUS_PLUS = 0, 1, 2
# The trials for the next center so far, and the best of them.
CHOICE = np.dtype([("trials", np.int64), ("point", np.int64), ("gain", np.float64)])


class Seeding(NamedTuple):
    rule: int
    site: Array  # (p,) the centers
    given: Array  # (g, d) the positions of the first g, which are already chosen
    chance: Array  # (p, trials) uniform random numbers; the best of a center's trials is taken
    taken: Array  # (m,)
    reach: Reach  # the key to the nearest center
    cost: Array  # (n,) weighted cost to the nearest center
    mass: Array  # (n,) a point's claim to the next center
    node_mass: Array  # (2 * leaves,) sums of mass; maxima for FARTHEST
    hits: Hits
    choice: Array  # (1,) of CHOICE
    own: Array  # (n,) each point's nearest site, on a network; otherwise empty


def new_seeding(
    space: Space, rule: int, sites: Array, given: Array, chance: Array, own: Array
) -> Seeding:
    n = len(space.weights)
    taken = np.zeros(len(space.sites), np.uint32)
    taken[sites[: len(given)]] = space.discrete
    cost, mass, node_mass = np.full(n, np.inf), np.ones(n), np.zeros(2 << space.tree.depth)
    given = np.array(given, np.float64, order="C")
    given.flags.writeable = False
    reach, hits, choice = new_reach(space), new_hits(space), np.zeros(1, CHOICE)
    return Seeding(
        rule,
        sites,
        given,
        chance,
        taken,
        reach,
        cost,
        mass,
        node_mass,
        hits,
        choice,
        np.array(own, np.int64),
    )


@kernel
def grow(space: Space, seeding: Seeding, center: int, trials: int, work: int) -> int:
    """Choose centers from `center` on, each of `trials`, until about `work` points were looked at.

    Changes `seeding`. Returns the next center, negated once no point has a claim.
    """
    overhead = gather_overhead(space)
    while center < len(seeding.site) and work > 0:
        if center < len(seeding.given) and space.points.shape[1]:
            count = gather(space, seeding.reach, seeding.given, center, seeding.hits)
        else:
            if center >= len(seeding.given):
                if seeding.node_mass[1] <= 0.0:
                    return -center
                work -= _try(space, seeding, center, trials)
                if seeding.choice[0].trials < trials:
                    continue
                _take(space, seeding, center)
            count = gather(space, seeding.reach, space.sites, seeding.site[center], seeding.hits)
        _cover(space, seeding, count)
        work -= 3 * count + overhead
        center += 1
    return center


@inner
def nearest_free_site(space: Space, taken: Array, point: int) -> int:
    """The site nearest to a point among those that are not taken; -1 if all are."""
    if space.sites_are_points and not taken[point]:
        return point
    best, least = -1, np.inf
    for site in range(len(taken)):
        if not taken[site]:
            key = key_to(space, point, space.sites, site, site)
            if key < least:
                best, least = site, key
    return best


@inline
def free_site_work(space: Space, taken: Array, point: int) -> int:
    """Of `nearest_free_site`, in the units that kernels count."""
    at_once = space.sites_are_points and not taken[point]
    return 1 if at_once else len(taken) * (4 + space.points.shape[1]) // 4


@inline
def _try(space: Space, seeding: Seeding, center: int, trials: int) -> int:
    """Draw a point, and choose its site if that gains most so far. Returns the work."""
    choice, gain = seeding.choice[0], 0.0
    point = _draw(space, seeding, seeding.chance[center, choice.trials])
    work = free_site_work(space, seeding.taken, point) + gather_overhead(space)
    if space.metric == NETWORK:  # if its own site is taken, no other is of use to it
        site = seeding.own[point]
        while seeding.taken[site]:
            site = (site + 1) % len(seeding.taken)
    else:
        site = nearest_free_site(space, seeding.taken, point)
    if trials > 1:
        count = gather(space, seeding.reach, space.sites, site, seeding.hits)
        for hit in range(count):
            won = seeding.hits.point[hit]
            cost = space.weights[won] * cost_of(space.metric, seeding.hits.key[hit])
            gain += max(seeding.cost[won] - cost, 0.0)
        work += count
    if choice.trials == 0 or gain > choice.gain:
        seeding.site[center], choice.point, choice.gain = site, point, gain
    choice.trials += 1
    return work


@inline
def _take(space: Space, seeding: Seeding, center: int) -> None:
    choice = seeding.choice[0]
    choice.trials, seeding.taken[seeding.site[center]] = 0, True
    # The point has had its turn, even if no free site is near enough to lower its cost.
    seeding.mass[choice.point] = 0.0
    _reweigh(space, seeding, choice.point)


@inline
def _draw(space: Space, seeding: Seeding, chance: float) -> int:
    """A point with a probability in proportion to its mass; for FARTHEST, the heaviest."""
    n, depth, mass = len(space.weights), space.tree.depth, seeding.node_mass
    node, rest = 1, chance * mass[1]
    for _ in range(depth):
        node *= 2
        if seeding.rule == FARTHEST:
            node += mass[node + 1] > mass[node]
        elif rest >= mass[node] and mass[node + 1] > 0.0:
            rest -= mass[node]
            node += 1
    leaf, chosen = node - (1 << depth), 0
    for point in range(leaf_start(leaf, n, depth), leaf_start(leaf + 1, n, depth)):
        if seeding.mass[point] > 0.0:
            chosen = point
            rest -= seeding.mass[point]
            if (seeding.mass[point] == mass[node]) if seeding.rule == FARTHEST else (rest < 0.0):
                break
    return chosen


@inline
def _cover(space: Space, seeding: Seeding, count: int) -> None:
    """Let the newest center serve the points that it won."""
    for hit in range(count):
        point, key = seeding.hits.point[hit], seeding.hits.key[hit]
        cost = space.weights[point] * cost_of(space.metric, key)
        seeding.reach.point[point], seeding.cost[point] = key, cost
        if seeding.mass[point] > 0.0:
            seeding.mass[point] = (
                space.weights[point] if seeding.rule == WEIGHTED and cost else cost
            )
    refit(space, seeding.reach, seeding.hits.point[:count])
    stop = 0
    for point in seeding.hits.point[:count]:
        if point >= stop or space.metric == NETWORK:
            stop = _reweigh(space, seeding, point)


@inner
def _reweigh(space: Space, seeding: Seeding, point: int) -> int:
    """Update the masses above a point, and return the end of its leaf."""
    n, depth, mass = len(space.weights), space.tree.depth, seeding.node_mass
    leaf = leaf_of(point, n, depth)
    stop = leaf_start(leaf + 1, n, depth)
    total, largest, values = 0.0, 0.0, seeding.mass[leaf_start(leaf, n, depth) : stop]
    for i in range(len(values)):
        total += values[i]
        largest = values[i] if values[i] > largest else largest
    node = (1 << depth) + leaf
    mass[node] = largest if seeding.rule == FARTHEST else total
    while node > 1:
        left, right = mass[node], mass[node ^ 1]
        node >>= 1
        mass[node] = max(left, right) if seeding.rule == FARTHEST else left + right
    return stop
