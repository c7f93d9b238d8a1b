"""First solutions. Each function returns p sites, the fixed ones first."""

import math
from typing import Literal

import numpy as np

from locant.instances.model import Array, Instance
from locant.solvers.context import Context
from locant.solvers.kernels import seeding
from locant.solvers.search.layout import WORK, Layout, embed

Rule = Literal["farthest", "weighted", "kmeans++"]
AnyRule = Rule | Literal["spread"]  # the last is not offered as a setting

_RULES = {
    "farthest": seeding.FARTHEST,
    "weighted": seeding.WEIGHTED,
    "kmeans++": seeding.KMEANS_PLUS_PLUS,
    "spread": seeding.KMEANS_PLUS_PLUS,
}


def random_start(layout: Layout, rng: np.random.Generator, chosen: Array | None = None) -> Array:
    """Any sites, all equally likely, after those that are `chosen`."""
    chosen = layout.fixed_sites if chosen is None else chosen
    free = np.ones(len(layout.site_ids), np.bool_)
    free[chosen] = False
    others = rng.choice(np.flatnonzero(free), layout.p - len(chosen), replace=False)
    return np.concatenate([chosen, others])


def without_repeats(layout: Layout, sites: Array, rng: np.random.Generator) -> Array:
    """Where a site comes again, a random free one takes its place."""
    firsts = np.unique(sites, return_index=True)[1]
    result = sites.copy()
    others = random_start(layout, rng, sites[firsts])[len(firsts) :]
    result[np.setdiff1d(np.arange(len(sites)), firsts)] = others
    return result


def seeded_start(layout: Layout, rule: AnyRule, context: Context) -> Array:
    """Sites at, or nearest to, points that are chosen one by one.

    weighted  at random, in proportion to weight
    farthest  the point of the largest weighted cost (Taillard's Algorithm 2)
    kmeans++  at random, in proportion to weighted cost; the best of 2 + ln p draws
    spread    the same with one draw
    """
    space, p, rng = layout.space, layout.p, context.rng
    chosen, given = layout.fixed_sites, layout.fixed_positions
    if not layout.fixed:
        chosen = np.array([_first_site(layout, rng)])
        given = space.sites[chosen]
    sites = np.resize(chosen, p)
    trials = 2 + int(math.log(p)) if rule == "kmeans++" else 1
    state = seeding.new_seeding(space, _RULES[rule], sites, given, rng.random((p, trials)))
    done = seeding.grow(space, state, 0, WORK)
    while 0 <= done < p and not context.expired():
        done = seeding.grow(space, state, done, WORK)
    return sites if done == p else random_start(layout, rng, sites[: max(abs(done), len(chosen))])


def first_centers(
    instance: Instance, layout: Layout, rule: Rule, context: Context
) -> tuple[Array, Array]:
    """The sites and positions of the user's initial centers, or else of a seeded start."""
    if context.initial is None:
        sites = seeded_start(layout, rule, context)
    elif instance.discrete:
        sites = np.argsort(layout.site_ids)[context.initial]
    else:
        return np.zeros(layout.p, np.int64), embed(instance.metric, context.initial)
    return sites, positions_of(layout, sites)


def positions_of(layout: Layout, sites: Array) -> Array:
    positions = layout.space.sites[sites]
    positions[: layout.fixed] = layout.fixed_positions
    return positions


def _first_site(layout: Layout, rng: np.random.Generator) -> int:
    weights = np.cumsum(layout.space.weights)
    if not layout.space.sites_are_points or weights[-1] == 0:
        return int(rng.integers(len(layout.site_ids)))
    return int(np.searchsorted(weights, rng.random() * weights[-1], "right"))
