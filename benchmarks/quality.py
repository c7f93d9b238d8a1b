"""`auto` against published values."""

from collections.abc import Iterator
from statistics import mean

from benchmarks.measure import gap, gaps, pose, run, shuffled, start, table
from locant.instances.model import Instance

FLOOR = "euclidean_floor"
GRAPHS = [
    *((f"pmed{number}", None) for number in range(1, 41)),
    *((f"sl{n}", None) for n in (700, 800, 900)),
    *(("gr100", p) for p in (15, 20, 25, 30, 35, 40)),
    *(("gr150", p) for p in (15, 20, 25, 35, 45, 50, 60)),
]
CASES = (  # instance, values of p, problem, metric, seconds
    ("pcb3038", (100, 500), "pmedian", FLOOR, 10),
    ("rl5934", (1000,), "pmedian", FLOOR, 10),
    ("usa13509", (1000, 5000), "pmedian", FLOOR, 30),
    ("u1060", (100,), "kmeans", None, 10),
    ("pcb3038", (100, 500), "kmeans", None, 10),
    ("birch3", (100,), "kmeans", None, 10),
    ("p654", (10, 50, 100), "weber", None, 5),
    ("u1060", (50, 150), "weber", None, 5),
    ("pcb3038", (100, 500, 1000), "weber", None, 10),
    ("ionosphere", (10,), "kmedians", None, 1),
    ("breast_cancer", (20,), "pmedian", None, 1),
)
ON_TWO_CORES = (("brd14051", 1000), ("pla85900", 15000))
OTHER_P = (  # that `auto` is not tuned on
    ("pcb3038", (20, 300), "pmedian", FLOOR, 10),
    ("rl5934", (400,), "pmedian", FLOOR, 10),
    ("usa13509", (100, 2000), "pmedian", FLOOR, 30),
    ("u1060", (30, 160), "kmeans", None, 10),
    ("pcb3038", (250,), "kmeans", None, 10),
    ("p654", (25, 200), "weber", None, 5),
    ("u1060", (85,), "weber", None, 5),
    ("pcb3038", (160, 700), "weber", None, 10),
)
HEADER = ("Problem", "Case", "Budget", "Mean gap %", "Worst gap %")
SEEDS = range(5)


def main() -> None:
    graphs = [pose(name, p) for name, p in GRAPHS]
    started = [(graph, start(graph, "auto", SEEDS, 1)) for graph in graphs]
    found = [value for graph, runs in started for value in gaps(graph, runs)]
    print(f"{len(graphs)} graphs, 1 s: optimal in {found.count(0)} of {len(found)} runs\n")
    table(HEADER, _rows(CASES, SEEDS))
    table(HEADER, _rows(OTHER_P, range(1, 3)))
    table(HEADER, (_on_two_cores(*case) for case in ON_TWO_CORES))


def _rows(cases: tuple, seeds: range) -> Iterator[tuple[str, ...]]:
    started = [
        (name, instance, seconds, start(instance, "auto", seeds, seconds))
        for name, values, problem, metric, seconds in cases
        for instance in (pose(name, p, problem, metric) for p in values)
    ]
    for name, instance, seconds, runs in started:
        yield _row(name, instance, f"{seconds} s", gaps(instance, runs))


def _on_two_cores(name: str, p: int) -> tuple[str, ...]:
    instance = pose(name, p, "weber")
    runs = (run(shuffled(instance, seed), "auto", seed, 60, workers=2) for seed in SEEDS)
    found = [gap(instance, one.solution.objective) for one in runs]
    return _row(name, instance, "60 s, two cores", found)


def _row(name: str, instance: Instance, budget: str, found: list[float]) -> tuple[str, ...]:
    figures = (f"{round(value, 3) + 0:.3f}" for value in (mean(found), max(found)))
    return instance.problem, f"{name} p={instance.p}", budget, *figures
