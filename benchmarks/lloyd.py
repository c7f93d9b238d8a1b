"""One k-means run from a k-means++ start until no point moves, beside scikit-learn."""

from statistics import mean

import numpy as np

from benchmarks.measure import pose, run, table, timed
from benchmarks.peers import scikit_learn

SEEDS = range(10)


def main() -> None:
    header = ("Case", "Tool", "ms", "Mean cost")
    table(header, (row for case in (("birch3", 100), ("bridge", 256)) for row in _compare(*case)))


def _compare(name: str, p: int) -> list[tuple[object, ...]]:
    instance = pose(name, p, "kmeans")
    found = {}
    for init in ("kmeans++", "farthest"):
        outcomes = [run(instance, "alt", seed, starts=1, init=init) for seed in SEEDS]
        found[f"locant, {init}"] = [(o.solution.objective, o.seconds) for o in outcomes]
    for label, tolerance in (("to convergence", 0.0), ("default tolerance", 1e-4)):
        variants = [
            [
                timed(
                    scikit_learn, points, p, seed, algorithm=algorithm, tol=tolerance, max_iter=9999
                )
                for seed in SEEDS
            ]
            for algorithm in ("lloyd", "elkan")
            for points in (np.array(instance.points, kind) for kind in (np.float32, np.float64))
        ]
        found[f"scikit-learn, {label}"] = min(variants, key=lambda runs: sum(t for _, t in runs))
    return [
        (f"{name} p={p}", tool, f"{1e3 * mean(times):.0f}", f"{mean(costs):.4g}")
        for tool, runs in found.items()
        for costs, times in [zip(*runs, strict=True)]
    ]
