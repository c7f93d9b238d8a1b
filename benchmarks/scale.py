"""Large k-means instances: `auto` with 60 s on two cores, beside one scikit-learn run."""

import numpy as np

from benchmarks.measure import pose, solved, table, timed
from benchmarks.peers import scikit_learn

CASES = (("gaussian_100000_d50_k100", 100), ("uniform_100000_d50", 100), ("uniform_1000000", 10000))


def main() -> None:
    header = ("Case", "auto s", "Largest process MB", "auto's cost", "scikit-learn's", "Its s")
    table(header, (_compare(*case) for case in CASES))


def _compare(name: str, p: int) -> tuple[str, ...]:
    ours = solved(name, f"p={p}", "problem=kmeans", "budget.seconds=60", "workers=2")
    theirs, their_seconds = timed(scikit_learn, np.array(pose(name, p).points, np.float32), p, 0)
    figures = (f"{ours['objective']:.5g}", f"{theirs:.5g}", f"{their_seconds:.0f}")
    return f"{name} p={p}", f"{ours['seconds']:.1f}", f"{ours['megabytes']:.0f}", *figures
