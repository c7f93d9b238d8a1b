"""`auto` against published values. Seeds other than 0 shuffle the points."""

from collections.abc import Iterator
from statistics import mean

from benchmarks.measure import gap, pose, run, shuffled, table

FLOOR = "euclidean_floor"
GRAPHS = [
    *((f"pmed{number}", None) for number in range(1, 41)),
    *((f"sl{n}", None) for n in (700, 800, 900)),
    *(("gr100", p) for p in (15, 20, 25, 30, 35, 40)),
    *(("gr150", p) for p in (15, 20, 25, 35, 45, 50, 60)),
]
CASES = (  # instance, values of p, problem, metric, seconds, workers
    ("pcb3038", (100, 500), "pmedian", FLOOR, 10, 1),
    ("rl5934", (1000,), "pmedian", FLOOR, 10, 1),
    ("usa13509", (1000, 5000), "pmedian", FLOOR, 30, 1),
    ("u1060", (100,), "kmeans", None, 10, 1),
    ("pcb3038", (100, 500), "kmeans", None, 10, 1),
    ("birch3", (100,), "kmeans", None, 10, 1),
    ("p654", (10, 50, 100), "weber", None, 5, 1),
    ("u1060", (50, 150), "weber", None, 5, 1),
    ("pcb3038", (100, 500, 1000), "weber", None, 10, 1),
    ("ionosphere", (10,), "kmedians", None, 1, 1),
    ("breast_cancer", (20,), "pmedian", None, 1, 1),
    ("brd14051", (1000,), "weber", None, 60, 2),
    ("pla85900", (15000,), "weber", None, 60, 2),
)
OTHER_P = (  # not looked at while `auto` was designed
    ("pcb3038", (20, 300), "pmedian", FLOOR, 10, 1),
    ("rl5934", (400,), "pmedian", FLOOR, 10, 1),
    ("usa13509", (100, 2000), "pmedian", FLOOR, 30, 1),
    ("u1060", (30, 160), "kmeans", None, 10, 1),
    ("pcb3038", (250,), "kmeans", None, 10, 1),
    ("p654", (25, 200), "weber", None, 5, 1),
    ("u1060", (85,), "weber", None, 5, 1),
    ("pcb3038", (160, 700), "weber", None, 10, 1),
)
HEADER = ("Problem", "Case", "Budget", "Seeds", "Mean gap %", "Worst gap %")


def main() -> None:
    gaps = [value for name, p in GRAPHS for value in _gaps(pose(name, p), 1, 1, range(5))]
    print(
        f"{len(GRAPHS)} graphs, 1 s: optimal in {gaps.count(0)} of {len(gaps)} runs\n", flush=True
    )
    table(HEADER, _rows(CASES, range(5)))
    table(HEADER, _rows(OTHER_P, range(1, 2)))


def _gaps(instance, seconds: float, workers: int, seeds: range) -> list[float]:
    copies = ((shuffled(instance, seed) if seed else instance, seed) for seed in seeds)
    outcomes = (run(copy, "auto", seed, seconds, workers) for copy, seed in copies)
    return [gap(instance, outcome.solution.objective) for outcome in outcomes]


def _rows(cases: tuple, seeds: range) -> Iterator[tuple[object, ...]]:
    for name, values, problem, metric, seconds, workers in cases:
        for p in values:
            gaps = _gaps(pose(name, p, problem, metric), seconds, workers, seeds)
            budget = f"{seconds} s" + (", two cores" if workers > 1 else "")
            yield (
                problem,
                f"{name} p={p}",
                budget,
                len(gaps),
                f"{mean(gaps):.4f}",
                f"{max(gaps):.4f}",
            )
