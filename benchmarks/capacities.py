"""`auto` under capacities."""

import tempfile
from collections.abc import Iterator
from functools import partial
from statistics import mean

import numpy as np

from benchmarks import peers
from benchmarks.measure import costs, gaps, pose, queue, solved, start, table

SJC = ("sjc1", "sjc2", "sjc3a", "sjc3b", "sjc4a", "sjc4b")
TA = ("ta25", "ta50", "ta60", "ta70", "ta80", "ta90", "ta100")
FAMILIES = (  # label, instances, problem, seconds, seeds
    ("pmedcap01 to 20", [f"pmedcap{number:02}" for number in range(1, 21)], "cpmp", 1, 5),
    ("sjc1 to sjc4b", SJC, "cpmp", 30, 5),
    ("p3038_600", ["p3038_600"], "cpmp", 120, 1),
    ("p3038_1000", ["p3038_1000"], "cpmp", 120, 1),
    ("ta25 to ta100", TA, "cccp", 10, 2),
    ("sjc1 to sjc4b", SJC, "cccp", 10, 2),
)


def main() -> None:
    header = ("Problem", "Instances", "Budget", "Runs", "Hits", "Mean gap %", "Worst instance")
    table(header, _families())
    table(("Squared distances, 10 s", "k-means-constrained", "`auto`"), _beside_peer())
    table(("100,000 points", "Status", "Seconds", "Largest process MB"), _large())


def _families() -> Iterator[tuple[object, ...]]:
    started = [
        {name: start(pose(name, None, problem), "auto", range(seeds), seconds) for name in names}
        for _, names, problem, seconds, seeds in FAMILIES
    ]
    for (label, _, problem, seconds, _), runs in zip(FAMILIES, started, strict=True):
        found = {name: gaps(pose(name, None, problem), own) for name, own in runs.items()}
        worst, every = max(found, key=lambda name: mean(found[name])), np.ravel([*found.values()])
        figures = (f"{round(every.mean(), 3) + 0:.3f}", f"{worst}: {mean(found[worst]):.3f}")
        hits = (every < 1e-3).sum()  # the published values are rounded
        yield problem, label, f"{seconds} s", len(every), hits, *figures


def _beside_peer() -> Iterator[tuple[str, ...]]:
    for name in ("doni1", "doni4"):
        instance = pose(name, None, "cccp", "sqeuclidean")
        [demand] = np.unique(instance.demands)  # the peer can only count heads
        peer = partial(peers.constrained, most=int(instance.capacities[0] // demand))
        theirs = queue(peers.restarts, peer, np.array(instance.points), instance.p, 10)
        ours = mean(costs(start(instance, "auto", range(3), 10)))
        yield name, f"{theirs.result():,.1f}", f"{ours:,.1f}"


def _large(n: int = 100_000, p: int = 1000) -> Iterator[tuple[str, ...]]:
    """Log-normal demands that fill 95% of the capacity."""
    rng = np.random.default_rng(0)
    rows = np.column_stack([rng.uniform(0, 1000, (n, 2)), rng.lognormal(size=n)])
    with tempfile.NamedTemporaryFile(suffix=".csv") as file:
        np.savetxt(file.name, rows, delimiter=",", header="x,y,demand", comments="")
        keys = (f"p={p}", f"capacity={rows[:, 2].sum() / p / 0.95}", "budget.seconds=60")
        problems = ("cpmp", "cccp")
        started = [queue(solved, file.name, f"problem={problem}", *keys) for problem in problems]
        for problem, run in zip(problems, (one.result() for one in started), strict=True):
            yield (
                f"{problem} p={p}",
                run["status"],
                f"{run['seconds']:.1f}",
                f"{run['megabytes']:.0f}",
            )
