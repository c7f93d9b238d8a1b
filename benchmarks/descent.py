"""One swap descent from a random start, beside FasterPAM with its matrix already built."""

import tempfile
from statistics import mean

from scipy.spatial.distance import cdist

from benchmarks.measure import command, pose, run, table, timed
from benchmarks.peers import fasterpam, fasterpam_matrix
from benchmarks.places import flattened, towns
from locant.instances.model import Data, Instance

TOWNS, SEEDS = (5, 8, 30, 90, 300, 700, 1000), 50  # the values of p
OTHERS = (("pmed40", 90, 200), ("pcb3038", 100, 50), ("usa13509", 1000, 3))


def main() -> None:
    header = ("Case", "FasterPAM ms", "Given as", "locant ms", "Speed-up", "Cost, % above")
    table(header, (row for case in _cases() for row in _compare(*case)))
    with tempfile.TemporaryDirectory() as out:
        keys = ("p=1000", "metric=euclidean_floor", "solver=lss", "solver.starts=1", f"out={out}")
        print(f"Peak memory on usa13509: {command('solve', 'usa13509', *keys)[1]:.0f} MB")


def _cases():
    places = flattened(towns("FR", 3000)[0])
    forms = {"euclidean": Data(points=places), "precomputed": Data(costs=cdist(places, places))}
    for p in TOWNS:
        yield f"towns p={p}", SEEDS, [data.pose("pmedian", name, p) for name, data in forms.items()]
    for name, p, seeds in OTHERS:
        metric = None if name == "pmed40" else "euclidean_floor"
        yield f"{name} p={p}", seeds, [pose(name, p, "pmedian", metric)]


def _compare(title: str, seeds: int, forms: list[Instance]):
    """In turns, so that the machine's changes of speed fall on both."""
    matrix, theirs, ours = fasterpam_matrix(forms[0]), [], []
    for seed in range(seeds):
        theirs.append(timed(fasterpam, matrix, forms[0].p, seed))
        ours.append([run(form, "lss", seed, starts=1) for form in forms])
    cost, seconds = map(mean, zip(*theirs, strict=True))
    for form, runs in zip(forms, zip(*ours, strict=True), strict=True):
        own, above = mean(o.seconds for o in runs), mean(o.solution.objective for o in runs) / cost
        given = "coordinates" if form.costs is None else "a matrix"
        figures = (f"{1e3 * own:.1f}", f"{seconds / own:.1f}x", f"{100 * above - 100:+.2f}")
        yield title, f"{1e3 * seconds:.1f}", given, *figures
