"""Time, memory and sense on a seeded grid of problems, solvers, sizes and kinds of data."""

import math
import multiprocessing
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.measure import peak_megabytes, queue, run, table
from benchmarks.samples import sampled_cost
from locant.instances.errors import MismatchError
from locant.instances.model import Array, Instance
from locant.instances.model.metrics import ON_GLOBE
from locant.instances.model.problems import CLASSICAL, PROBLEMS
from locant.plan.groups import Groups
from locant.plan.methods import builtin_target, find_method
from locant.run.runner import is_late
from locant.solvers.capacitated.packing import Packing, capacitated_solution
from locant.solvers.capacitated.rough import rough_solution
from locant.solvers.core.context import Context
from locant.solvers.core.decoding import to_solution
from locant.solvers.core.laying_out import has_tree, lay_out
from locant.solvers.core.starts import positions_of, seeded_start
from locant.solvers.local.alternation import Clustering

SHAPES_A_PROBLEM = 24
OTHER_SOLVERS = 3  # on each shape, beside `auto`; they take turns
SIZES = (200, 5000, 40_000, 200_000, 1_000_000)
DIMENSIONS = (1, 2, 2, 2, 3, 6, 10, 50, 1000)
KINDS = ("uniform", "ties", "duplicates", "skew")
BUDGETS = (0.25, 1.0, 1.0, 3.0)
MOST_VALUES = 50_000_000
MOST_UNINDEXED = 10**10  # coordinates compared in one pass, where no tree applies
PATIENCE = 90  # seconds, after which a run is ended
WORSE = 1.005
SAMPLE = 5000  # points; a sample has at least ten for each center, and leaves out most


class Shape(NamedTuple):
    problem: str
    metric: str
    n: int
    d: int
    p: int
    kind: str
    extra: str  # candidates, or the kind of limit
    seconds: float
    seed: int

    def __str__(self) -> str:
        size = f"n={self.n} d={self.d} p={self.p} {self.kind} {self.extra}".strip()
        return f"{self.problem} {self.metric} {size}, {self.seconds:g} s"


CORNERS = (  # which a draw seldom meets
    Shape("pmedian", "euclidean", 120_000, 2, 60_000, "ties", "", 2.0, 0),
    Shape("cpmp", "euclidean", 40_000, 2, 20_000, "ties", "balanced", 2.0, 0),
    Shape("pmedian", "euclidean", 5000, 784, 10, "uniform", "", 0.25, 0),
)


class Result(NamedTuple):
    solver: str
    seconds: float = math.inf
    megabytes: float = 0.0
    cost: float = math.inf
    remark: str | None = None


class Findings(NamedTuple):
    results: list[Result]
    one_pass: float  # seconds
    descent: float  # cost
    sample: float  # cost, at the centers that `auto` finds for the first points alone


def main() -> None:
    started = [(shape, queue(measure, shape, solvers)) for shape, solvers in grid()]
    found = [(shape, one.result()) for shape, one in started]
    runs = [(shape, own, result) for shape, own in found for result in own.results]
    late = [(s, own, r, verdict(s, own, r)) for s, own, r in runs if is_late(s.seconds, r.seconds)]
    table(
        ("Late", "Solver", "Seconds", "One pass", "Verdict"),
        ((s, r.solver, f"{r.seconds:.2f}", f"{own.one_pass:.2f}", v) for s, own, r, v in late),
    )
    worse = [(s, own, r) for s, own, r in runs if r.cost > WORSE * own.descent]
    table(
        ("Worse than one descent", "Solver", "Ratio"),
        ((s, r.solver, f"{r.cost / (own.descent or math.nan):.3f}") for s, own, r in worse),
    )
    sampled = [(s, own.results[0].cost, own.sample) for s, own in found if own.sample < math.inf]
    table(
        (f"Worse than a sample, of {len(sampled)}", "Ratio"),
        ((s, f"{cost / other:.3f}") for s, cost, other in sampled if cost > WORSE * other),
    )
    peaks = ((shape, max(own.results, key=lambda r: r.megabytes)) for shape, own in found)
    table(("Peak", "Solver", "MB"), ((s, r.solver, f"{r.megabytes:.0f}") for s, r in peaks))
    overruns = sum(verdict != "one pass" for *_, verdict in late)
    print(
        f"{len(runs)} runs on {len(found)} shapes: {overruns} overruns, {len(late) - overruns} "
        f"ended after one pass, {len(worse)} worse than one descent, "
        f"{sum(r.solver == 'auto' for *_, r in worse)} of them by auto"
    )


def verdict(shape: Shape, own: Findings, result: Result) -> str:
    """For a run that is late: it may be so by one pass, if it says so."""
    if result.cost == math.inf:
        return f"FAILED: {result.remark}"
    excused = "one pass" in (result.remark or "") and not is_late(own.one_pass, result.seconds)
    return "one pass" if excused else "OVERRUN"


def grid(seed: int = 0) -> Iterator[tuple[Shape, list[str]]]:
    rng = np.random.default_rng(seed)
    yield from ((shape, ["auto", "exact", "lopt"]) for shape in CORNERS)
    for problem in CLASSICAL:
        solvers = [s for s in Groups().options("solver") if problem in _method(s).problems]
        others = rng.permutation([solver for solver in solvers if solver != "auto"])
        for turns in np.resize(others, (SHAPES_A_PROBLEM, OTHER_SOLVERS)).tolist():
            yield _draw(problem, rng), ["auto", *turns]


def measure(shape: Shape, solvers: list[str]) -> Findings:
    instance, results, one_pass = make(shape), [], 0.0
    for solver in solvers:
        _method(solver).warm_up(instance)
        if result := _apart(_run, instance, solver, shape.seconds):
            results.append(result)
            if is_late(shape.seconds, result.seconds):  # at once, as the machine's speed varies
                one_pass = max(one_pass, _apart(_one_pass, instance, solver).seconds)
    plain: list[tuple[str, dict[str, Any]]] = [("alt", {"starts": 1, "init": "kmeans++"})]
    plain += [("lss", {"starts": 1})] * instance.discrete
    costs = []
    for solver, settings in [("cls", {"q": 1})] if instance.capacitated else plain:
        _method(solver).warm_up(instance)
        costs.append(_apart(_run, instance, solver, shape.seconds, **settings).cost)
    sampled = shape.n > 2 * SAMPLE and 10 * shape.p <= SAMPLE and not instance.capacitated
    sample = _apart(_sample, instance, "auto", shape.seconds).cost if sampled else math.inf
    return Findings(results, one_pass, min(costs), sample)


def make(shape: Shape) -> Instance:
    rng, n, p = np.random.default_rng(shape.seed), shape.n, shape.p
    points, fields = _points(shape, n, rng), {}
    if shape.metric == "precomputed":
        fields["costs"] = sum(np.abs(column[:, None] - column) for column in points.T)
    else:
        fields["points"] = points
    if shape.kind == "skew":
        fields["weights"] = rng.lognormal(0, 1.5, n)
    if shape.extra == "candidates":
        fields["candidates"] = _points(shape, max(n // 2, p), rng)
    elif shape.extra == "balanced":
        fields["balanced"] = 1
    elif shape.extra == "sizes":
        fields["capacities"] = math.ceil(1.1 * n / p)
    elif shape.extra == "demands":
        fields["demands"] = demands = rng.lognormal(0, 0.7, n)
        fields["capacities"] = max(1.15 * demands.sum() / p, demands.max())
    return Instance(**fields, problem=shape.problem, metric=shape.metric, p=p)


def _draw(problem: str, rng: np.random.Generator) -> Shape:
    metrics, extras = PROBLEMS[problem].metrics, ("", "", "", "candidates")
    if PROBLEMS[problem].capacitated:
        extras = ("balanced", "sizes", "demands", "demands")
    while True:
        metric = metrics[0] if rng.random() < 0.5 else str(rng.choice(metrics))
        n, d = int(rng.choice(SIZES)), 2 if metric in ON_GLOBE else int(rng.choice(DIMENSIONS))
        p = int(rng.choice([1, 10, math.isqrt(n), n // 20, n // 2, 9 * n // 10]))
        kind, extra = str(rng.choice(KINDS)), str(rng.choice(extras))
        if metric == "precomputed":
            fits = n <= 5000 and d <= 3 and extra != "candidates"
        else:
            fits = n * d <= MOST_VALUES and (has_tree(metric, n, d) or n * p * d <= MOST_UNINDEXED)
        if fits and (extra != "candidates" or PROBLEMS[problem].discrete):
            seconds = float(rng.choice(BUDGETS))
            return Shape(problem, metric, n, d, p, kind, extra, seconds, int(rng.integers(2**31)))


def _points(shape: Shape, n: int, rng: np.random.Generator) -> Array:
    """Ties lie on a lattice. Of duplicates, a third are one point and the rest come in tens."""
    points = rng.uniform(1, 1000, (n, shape.d))
    if shape.kind == "ties" or shape.metric in ("hamming", "jaccard"):
        side = max(round((2 * n) ** (1 / shape.d)), 2)
        points = rng.integers(side, size=(n, shape.d)) + (shape.metric in ("angular", "cosine"))
    if shape.kind == "duplicates":
        points = points[rng.integers(n // 15 + 1, size=n) * (rng.random(n) > 1 / 3)]
    elif shape.kind == "skew":
        points = (points - 500) * rng.lognormal(0, 2, (n, 1))
    return points * 80 / np.abs(points).max() if shape.metric in ON_GLOBE else points


def _run(instance: Instance, solver: str, seconds: float, **settings: Any) -> Result | None:
    Path("/proc/self/clear_refs").write_text("5")  # so that the peak is this run's
    try:
        outcome = run(instance, solver, 0, seconds, **settings)
    except MismatchError:
        return None
    except Exception as error:
        return Result(solver, remark=repr(error))
    peak = peak_megabytes(os.getpid())
    return Result(solver, outcome.seconds, peak, outcome.solution.objective, outcome.remark)


def _sample(instance: Instance, solver: str, seconds: float) -> Result:
    return Result(solver, cost=sampled_cost(instance, SAMPLE, seconds))


def _apart(
    function: Callable[..., Any], instance: Instance, solver: str, *more: Any, **keys: Any
) -> Any:
    """In a process of its own, which can be ended."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(False)
    process = context.Process(target=lambda: sender.send(function(instance, solver, *more, **keys)))
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(PATIENCE) else Result(solver, remark="it hung")
    except EOFError:
        return Result(solver, remark="it died")
    finally:
        process.kill()
        process.join()


def _one_pass(instance: Instance, solver: str) -> Result:
    """Index the points, and answer with the nearest of random centers, or any that has room."""
    context = Context(np.random.SeedSequence(0))
    layout = lay_out(instance)
    if instance.capacitated:
        rough = Packing(layout, context).load(*rough_solution(layout, context)).present()
        capacitated_solution(instance, layout, rough._replace(cost=0.0))
    else:
        context.deadline = 0.0
        sites = seeded_start(layout, "spread", context)
        to_solution(
            instance, layout, Clustering(layout, sites, positions_of(layout, sites)).placement()
        )
    return Result(solver, context.seconds)


def _method(solver: str) -> Any:
    return find_method(builtin_target(solver))
