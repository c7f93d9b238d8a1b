"""A peer's cost and time on wide points, and `auto`'s within a share of that time."""

from collections.abc import Callable, Iterator
from statistics import mean
from typing import Any, NamedTuple

import numpy as np
from sklearn.metrics import pairwise_distances_argmin_min

import locant
from benchmarks.measure import timed
from benchmarks.wide_data import wide_points
from locant.instances.model import Array

HEADER = ("Case", "Peer", "Its s", "`auto` may take", "Its s", "Its cost, % above the peer's")
BUDGET_SHARE = 0.85  # of the time that the call may take: checking its input and answer is the rest
MOST_SECONDS = 30


class Result(NamedTuple):
    cost: float
    seconds: float


class Race(NamedTuple):
    """Costs and times are means over the seeds, and a time is that of the whole call."""

    name: str
    p: int
    problem: str
    seeds: int

    def peer(self, solve: Callable[[Array, int, int], Array]) -> Result:
        points, power = np.array(wide_points(self.name)), 1 + (self.problem == "kmeans")
        runs = [timed(solve, points, self.p, seed) for seed in range(self.seeds)]
        exact = points.astype(float)
        nearest = (pairwise_distances_argmin_min(exact, c.astype(float))[1] for c, _ in runs)
        return Result(mean((own**power).sum() for own in nearest), mean(t for _, t in runs))

    def auto(self, allowed: float | None, **keys: Any) -> Result:
        points, keys = wide_points(self.name), {"problem": self.problem, "threads": 1, **keys}
        locant.solve(points[:5000], min(self.p, 100), seconds=0.05, **keys)  # loads the kernels
        keys["seconds"] = allowed and min(BUDGET_SHARE * allowed, MOST_SECONDS)
        runs = [timed(locant.solve, points, self.p, seed=s, **keys) for s in range(self.seeds)]
        return Result(mean(found.objective for found, _ in runs), mean(t for _, t in runs))

    def row(self, name: str, peer: Result, share: float | None, **keys: Any) -> tuple[str, ...]:
        """With a `share` of the peer's time, or with no budget."""
        ours = self.auto(share and share * peer.seconds, **keys)
        allowed = "no budget" if share is None else f"{share:g}x"
        figures = (f"{ours.seconds:.3g}", f"{100 * (ours.cost / peer.cost - 1):+.2f}")
        return f"{self.name} p={self.p}", name, f"{peer.seconds:.3g}", allowed, *figures


Rows = Iterator[tuple[str, ...]]
