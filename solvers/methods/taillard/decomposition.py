"""A problem cut into parts, each solved for several numbers of centers."""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.apportionment import Apportionment
from locant.solvers.core.clock import attempts
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout
from locant.solvers.core.partitioning import Cutter, Part
from locant.solvers.core.restricting import restrict
from locant.solvers.core.starts import random_start, seeded_start
from locant.solvers.local.alternation import Clustering, seeded_clustering
from locant.solvers.local.jumping import candidate_list_search

SAMPLED_A_PART, LEAST_SAMPLED = 100, 10_000  # points


class _Solved(NamedTuple):
    cost: float
    sites: Array
    positions: Array


def coarse_clustering(layout: Layout, u: int, sampled: bool, context: Context) -> Clustering:
    """CLS(u), with a center for each part."""
    n, sample = len(layout.point_ids), layout
    if sampled and (count := max(SAMPLED_A_PART * layout.p, LEAST_SAMPLED)) < n:
        points = np.sort(context.rng.choice(n, count, replace=False))
        sites = None if layout.space.sites_are_points else np.arange(len(layout.site_ids))
        sample = restrict(layout, points, layout.p, sites)
    found = _cls(sample, u, context)
    if sample is layout:
        return found
    return Clustering(layout, sample.site_ids[found.centers.site], found.centers.position, context)


class Decomposition:
    """The clusters of `coarse` are the parts. CLS(v) solves them."""

    def __init__(self, coarse: Clustering, v: int, context: Context) -> None:
        self._layout, t = coarse.layout, coarse.layout.p
        parts = Cutter(coarse.layout, context).cut(
            coarse.clusters.label, coarse.centers.site, np.arange(t), t
        )
        self.parts = [parts[index] for index in range(t) if len(parts[index].points)]
        self._solved: list[dict[int, _Solved]] = [{} for _ in self.parts]
        self._shared = (coarse.layout, self.parts, v)

    @property
    def solved(self) -> int:
        """How many pairs of a part and a count."""
        return sum(map(len, self._solved))

    def likely_counts(self, p: int, context: Context) -> list[int]:
        """One center for each part, and the rest as a seeded start of the whole spreads them."""
        seeded = np.zeros(len(self._layout.site_ids), np.bool_)
        seeded[seeded_start(self._layout._replace(p=p), "spread", context)] = True
        running = np.cumsum([0, *(seeded[part.places].sum() for part in self.parts)])
        shares = np.diff(running * (p - len(self.parts)) // max(running[-1], 1))
        return np.minimum(1 + shares, [len(part.places) for part in self.parts]).tolist()

    def unsolved_around(self, counts: list[int]) -> list[tuple[int, int]]:
        """The pairs of a part and a count within 1 of its own that are still to be solved."""
        pairs = (
            (index, min(max(count + step, 1), len(part.places)))
            for step in (0, 1, -1)
            for index, (part, count) in enumerate(zip(self.parts, counts, strict=True))
        )
        return [pair for pair in dict.fromkeys(pairs) if pair[1] not in self._solved[pair[0]]]

    def solve(self, pairs: list[tuple[int, int]], context: Context) -> bool:
        """Returns whether all were solved in time."""
        results = attempts(context, _solve_part, pairs, self._shared)
        for (index, count), solved in zip(pairs, results, strict=False):
            self._solved[index][count] = solved
        return all(count in self._solved[index] for index, count in pairs) and not context.expired()

    def apportionment(self) -> Apportionment:
        return Apportionment([{j: one.cost for j, one in known.items()} for known in self._solved])

    def centers(self, counts: list[int], p: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """The sites and positions of p centers.

        Where the time ran out before a part was solved, its centers are at random places in it.
        """
        space, sites, positions = self._layout.space, [], []
        for part, known, count in zip(self.parts, self._solved, counts, strict=True):
            if count in known:
                sites.append(known[count].sites)
                positions.append(known[count].positions)
            else:
                sites.append(rng.choice(part.places, min(count, len(part.places)), replace=False))
                positions.append(space.sites[sites[-1]])
        chosen = np.concatenate(sites)
        if len(chosen) == p:
            return chosen, np.concatenate(positions)
        others = random_start(self._layout._replace(p=p), rng, chosen)[len(chosen) :]
        return np.concatenate([chosen, others]), np.concatenate([*positions, space.sites[others]])


def _solve_part(
    shared: tuple[Layout, list[Part], int], pair: tuple[int, int], context: Context
) -> _Solved:
    whole, parts, v = shared
    layout = parts[pair[0]].lay_out(whole, pair[1])
    clustering = _cls(layout, v, context)
    centers = clustering.centers
    return _Solved(clustering.cost, layout.site_ids[centers.site], centers.position)


def _cls(layout: Layout, q: int, context: Context) -> Clustering:
    """CLS(q) from a new start."""
    clustering = seeded_clustering(layout, "farthest", context)
    candidate_list_search(clustering, q if layout.p > 1 else 0, context)
    return clustering
