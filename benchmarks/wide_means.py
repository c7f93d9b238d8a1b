"""k-means in many dimensions on one core, beside scikit-learn, SuperKMeans and faiss."""

from statistics import mean

import numpy as np

from benchmarks import wide_peers
from benchmarks.measure import table, timed
from benchmarks.wide_data import wide_points
from benchmarks.wide_race import HEADER, Race, Result, Rows
from locant.instances.model import Data
from locant.solvers.core.blocks import Places
from locant.solvers.core.context import Context
from locant.solvers.wide import k_means as wide_means
from locant.solvers.wide.means import Means
from locant.solvers.wide.problem import wide_problem

RACES = (
    Race("letter", 26, "kmeans", 10),
    Race("mnist", 50, "kmeans", 10),
    Race("words", 256, "kmeans", 3),
    Race("patches", 1000, "kmeans", 1),
)
SWEEPS = 4  # between two passes; above the temperature 0, so that none is left out


def main() -> None:
    table(HEADER, (row for race in RACES for row in _rows(race)))
    table(HEADER, _balanced(Race("letter", 10, "cccp", 5)))
    header = ("Case", "GEMM, GFLOP/s", "An exact pass, % of that rate", "A sweep, % of that rate")
    table(header, map(_rates, RACES))


def _rows(race: Race) -> Rows:
    standard = race.peer(wide_peers.scikit_learn)
    yield race.row("scikit-learn", standard, 0.5)
    yield race.row("scikit-learn", standard, None)
    yield race.row("SuperKMeans", quick := race.peer(wide_peers.super_k_means), 1)
    yield race.row("faiss", other := race.peer(wide_peers.faiss_k_means), 1)
    best = quick._replace(cost=min(standard.cost, quick.cost, other.cost))
    yield race.row("The best cost, in SuperKMeans's time", best, 3)


def _balanced(race: Race) -> Rows:
    points = wide_points(race.name).astype(float)
    runs = [timed(wide_peers.balanced_cost, points, race.p, seed) for seed in range(race.seeds)]
    peer = Result(*map(mean, zip(*runs, strict=True)))
    for share in (0.2, None):
        yield race.row("k-means-constrained", peer, share, metric="sqeuclidean", balanced=True)


def _rates(race: Race) -> tuple[str, ...]:
    """The rate of a step is 2npd over its time. Each time is the least of five in a row."""
    context, square = Context(np.random.SeedSequence(0)), np.ones((3000, 3000), np.float32)
    problem = wide_problem(
        Data(points=wide_points(race.name)).pose("kmeans", "sqeuclidean", race.p)
    )
    means = Means(problem, wide_means.sampled_means(problem, context), context)
    means.locate(context)
    other, result = square.copy(), square.copy()
    steps = (
        lambda: np.matmul(square, other, out=result),
        lambda: Places(problem.points, means.state.position).ranked(problem.points, context),
        lambda: (means.state.rest.fill(0), means.anneal(np.full(SWEEPS, 1e-300), context)),
    )
    product, *ours = (min(timed(step)[1] for _ in range(5)) for step in steps)
    ours[1] /= SWEEPS
    rate, work = 2 * len(square) ** 3 / product, 2 * problem.n * race.p * problem.d
    return (
        f"{race.name} p={race.p}",
        f"{rate / 1e9:.0f}",
        *(f"{100 * work / t / rate:.0f}" for t in ours),
    )
