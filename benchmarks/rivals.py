"""The peers with 10 s of restarts, beside `auto` with less time (mean of 5 seeds)."""

from collections.abc import Iterator
from statistics import mean

import numpy as np

from benchmarks import peers
from benchmarks.measure import gap, pose, run, table

MEDOIDS = (
    ("pcb3038", 100),
    ("pcb3038", 500),
    ("rl5934", 1000),
    ("usa13509", 1000),
    ("usa13509", 5000),
)
MEANS = (("u1060", 100, 1), ("pcb3038", 100, 1), ("pcb3038", 500, 1), ("birch3", 100, 3))


def main() -> None:
    table(("p-median", "FasterPAM gap %", "auto s", "auto gap %"), _medoids())
    table(("k-means", "scikit-learn gap %", "bkmeans gap %", "auto s", "auto gap %"), _means())
    bridge = pose("bridge", 256, "kmeans")
    costs = (*_peer_costs(bridge), _ours(bridge, 3), _ours(bridge, 10))
    header = ("k-means cost", "scikit-learn", "bkmeans", "auto, 3 s", "auto, 10 s")
    table(header, [("bridge p=256", *(f"{cost:,.0f}" for cost in costs))])


def _ours(instance, seconds: float) -> float:
    return mean(run(instance, "auto", seed, seconds).solution.objective for seed in range(5))


def _peer_costs(instance) -> list[float]:
    points = np.array(instance.points)
    return [
        peers.restarts(peer, points, instance.p, 10)
        for peer in (peers.scikit_learn, peers.breathing)
    ]


def _medoids() -> Iterator[tuple[object, ...]]:
    for name, p in MEDOIDS:
        instance = pose(name, p, "pmedian", "euclidean_floor")
        theirs = peers.restarts(peers.fasterpam, peers.fasterpam_matrix(instance), p, 10)
        yield (
            f"{name} p={p}",
            f"{gap(instance, theirs):.3f}",
            1,
            f"{gap(instance, _ours(instance, 1)):.3f}",
        )


def _means() -> Iterator[tuple[object, ...]]:
    for name, p, seconds in MEANS:
        instance = pose(name, p, "kmeans")
        gaps = [
            f"{gap(instance, cost):.3f}"
            for cost in (*_peer_costs(instance), _ours(instance, seconds))
        ]
        yield f"{name} p={p}", *gaps[:2], seconds, gaps[2]
