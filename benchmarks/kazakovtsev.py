"""The greedy and genetic methods beside `alt` and `auto`, in a quarter of the paper's time."""

from collections.abc import Iterator
from functools import partial
from statistics import mean, median

import polars as pl

from benchmarks.measure import costs, gap, pose, queue, run, start, swept, table
from locant.plan.paper import reported
from locant.plan.request import read_request

CASES = (  # instance, p, seconds, seeds
    ("breast_cancer", 20, 1.25, 20),
    ("ionosphere", 10, 1, 5),
    ("birch3", 100, 15, 2),
    ("bridge", 100, 15, 2),
)
METHODS = (
    ("alt", {"init": "kmeans++"}),
    ("ga_classic", {}),
    ("ga_mix", {}),
    ("ga_greedy", {}),
    ("ga_ghfp", {}),
    ("gl", {"alpha": 0.25, "beta": 1}),
    ("gh", {"alpha": 0.25, "beta": 1}),
    ("gh_adaptive", {"alpha": 0.25}),
    ("gh_adaptive", {"alpha": 0.001}),
    ("gh_deterministic", {"alpha": 0.25}),
    ("ibc", {}),
    ("auto", {}),
)
ISLANDS = (("pcb3038", 300), ("bridge", 50))  # with their generations


def main() -> None:
    table(("Method", *(f"{name} p={p}" for name, p, *_ in CASES)), _rows())
    table(("One start", "Runs", "Finished", "Longest s"), _single_starts())
    header = ("Four islands, k-means", "One worker s", "Two workers s", "Speed-up", "Ceiling")
    table(header, (_islands(*case) for case in ISLANDS))


def _rows() -> Iterator[list[str]]:
    paper = read_request(["+experiment=kazakovtsev"]).paper
    started = [
        [
            start(pose(name, p), solver, range(seeds), seconds, **settings)
            for name, p, seconds, seeds in CASES
        ]
        for solver, settings in METHODS
    ]
    for (solver, settings), by_case in zip(METHODS, started, strict=True):
        keys = {"solver": solver} | {f"solver.{key}": value for key, value in settings.items()}
        row = [f"`{' '.join([solver, *(f'{k}={v}' for k, v in settings.items())])}`"]
        for (name, p, *_), runs in zip(CASES, by_case, strict=True):
            cost, theirs = (
                mean(costs(runs)),
                reported(paper, keys | {"instance": name, "p": p}, "gap_pct"),
            )
            ours = f"{cost:,.0f}" if name == "bridge" else f"{gap(pose(name, p), cost):.3f}"
            row.append(ours if theirs is None else f"{ours} ({theirs:.3f})")
        yield row


def _single_starts() -> list[tuple[object, ...]]:
    """The paper's table has a dash where one start did not end within its time limit."""
    keys = ("solver=gh,gl,gh_deterministic", "seed=0", "budget.iterations=1")
    runs = swept("+experiment=kazakovtsev", *keys)[0]
    finished = (pl.col("status") == "ok") & (pl.col("stop_reason") != "seconds")
    summary = runs.group_by("solver").agg(pl.len(), finished.sum(), pl.max("seconds").round(1))
    return summary.sort("solver").rows()


def _islands(name: str, generations: int) -> tuple[str, ...]:
    """The ceiling is what the machine gains by making two one-worker runs at once."""
    settings = {"islands": 4, "generations": generations}
    islands, rounds = partial(run, pose(name, 100, "kmeans"), "ga_ghfp", **settings), []
    for _ in range(3):
        runs = [islands(workers=1), islands(workers=2)]
        runs += [one.result() for one in (queue(islands), queue(islands))]
        assert len({one.solution.objective for one in runs}) == 1, "the workers changed the answer"
        rounds.append([one.seconds for one in runs])
    one, two, *at_once = map(median, zip(*rounds, strict=True))
    ratios = (f"{ratio:.2f}x" for ratio in (one / two, 2 * one / mean(at_once)))
    return f"{name} p=100", f"{one:.1f}", f"{two:.1f}", *ratios
