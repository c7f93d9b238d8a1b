"""One swap descent from a random start, beside FasterPAM with its matrix already built."""

import tempfile
from statistics import mean

from benchmarks.measure import command, gap, pose, run, table, timed
from benchmarks.peers import fasterpam, fasterpam_matrix

CASES = (("pmed40", 90, 200), ("pcb3038", 100, 60), ("pcb3038", 500, 60), ("usa13509", 1000, 10))


def main() -> None:
    header = ("Case", "Seeds", "locant ms", "FasterPAM ms", "Speed-up", "locant gap %", "Its gap %")
    table(header, (_compare(*case) for case in CASES))
    with tempfile.TemporaryDirectory() as out:
        keys = ("p=1000", "metric=euclidean_floor", "solver=lss", "solver.starts=1", f"out={out}")
        print(f"Peak memory on usa13509: {command('solve', 'usa13509', *keys)[1]:.0f} MB")


def _compare(name: str, p: int, seeds: int) -> tuple[object, ...]:
    instance = pose(name, p, "pmedian", None if name == "pmed40" else "euclidean_floor")
    matrix = fasterpam_matrix(instance)
    ours = [run(instance, "lss", seed, starts=1) for seed in range(seeds)]
    costs, times = zip(*(timed(fasterpam, matrix, p, seed) for seed in range(seeds)), strict=True)
    seconds, cost = mean(o.seconds for o in ours), mean(o.solution.objective for o in ours)
    return (
        f"{name} p={p}",
        seeds,
        f"{1e3 * seconds:.1f}",
        f"{1e3 * mean(times):.1f}",
        f"{mean(times) / seconds:.1f}x",
        f"{gap(instance, cost):.2f}",
        f"{gap(instance, mean(costs)):.2f}",
    )
