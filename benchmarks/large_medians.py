"""`auto` on the floored p-medians of Duran-Mateluna, Ales and Elloumi (2023)."""

from collections.abc import Iterator

from benchmarks.measure import gap, pose, start, table

SWEDEN = (10, 25, 50, 75, 100, 250, 500, *range(1000, 10_001, 1000))
CASES = (("ara238025", (50_000, 100_000, 200_000), 60, 2), ("sw24978", SWEDEN, 20, 1))


def main() -> None:
    table(("Case", "Budget", "Gap % by seed", "Bound's gap %", "Longest s"), _rows())


def _rows() -> Iterator[tuple[str, ...]]:
    started = [
        (name, instance, seconds, start(instance, "auto", range(1, 1 + seeds), seconds))
        for name, values, seconds, seeds in CASES
        for instance in (pose(name, p, "pmedian", "euclidean_floor") for p in values)
    ]
    for name, instance, seconds, futures in started:
        runs = [future.result() for future in futures]
        gaps = ", ".join(f"{gap(instance, run.solution.objective):.4f}" for run in runs)
        bound = runs[0].solution.lower_bound
        below = "" if bound is None else f"{gap(instance, bound):.3f}"
        longest = f"{max(run.seconds for run in runs):.1f}"
        yield f"{name} p={instance.p}", f"{seconds} s", gaps, below, longest
