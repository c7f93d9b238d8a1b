"""The peers with 10 s of restarts, beside `auto` with less time (mean of 5 seeds)."""

from collections.abc import Callable
from concurrent.futures import Future
from statistics import mean

import numpy as np

from benchmarks import peers
from benchmarks.measure import costs, gap, pose, queue, start, table
from locant.instances.model import Instance

MEDOIDS = (
    ("pcb3038", 100),
    ("pcb3038", 500),
    ("rl5934", 1000),
    ("usa13509", 1000),
    ("usa13509", 5000),
)
MEANS = (("u1060", 100, 1), ("pcb3038", 100, 1), ("pcb3038", 500, 1), ("birch3", 100, 3))
SEEDS = range(5)


def main() -> None:
    medoids = [(name, pose(name, p, "pmedian", "euclidean_floor"), 1) for name, p in MEDOIDS]
    _compare(medoids, {"FasterPAM": peers.fasterpam})
    means = {"scikit-learn": peers.scikit_learn, "bkmeans": peers.breathing}
    _compare([(name, pose(name, p, "kmeans"), seconds) for name, p, seconds in MEANS], means)
    bridge = pose("bridge", 256, "kmeans")  # which has no published value
    theirs = [queue(_restarts, peer, bridge) for peer in means.values()]
    ours = [start(bridge, "auto", SEEDS, seconds) for seconds in (3, 10)]
    found = (*map(Future.result, theirs), *(mean(costs(runs)) for runs in ours))
    header = ("Cost", *means, "`auto`, 3 s", "`auto`, 10 s")
    table(header, [("bridge p=256", *(f"{cost:,.0f}" for cost in found))])


def _compare(cases: list[tuple[str, Instance, int]], rivals: dict[str, Callable]) -> None:
    def row(name: str, instance: Instance, seconds: int, theirs: list, ours: list) -> tuple:
        found = (*map(Future.result, theirs), mean(costs(ours)))
        return f"{name} p={instance.p}", *(f"{gap(instance, c):.3f}" for c in found), seconds

    started = [
        (
            name,
            instance,
            seconds,
            [queue(_restarts, peer, instance) for peer in rivals.values()],
            start(instance, "auto", SEEDS, seconds),
        )
        for name, instance, seconds in cases
    ]
    table(("Gap %", *rivals, "`auto`", "Its seconds"), (row(*case) for case in started))


def _restarts(peer: Callable, instance: Instance) -> float:
    data = peers.fasterpam_matrix(instance) if instance.discrete else np.array(instance.points)
    return peers.restarts(peer, data, instance.p, 10)
