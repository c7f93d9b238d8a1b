"""`locant.solve` and `locant.sweep`."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

from locant.export.answer import Answer
from locant.instances.arguments import source_of
from locant.instances.feasibility import check_feasibility
from locant.plan.cells import check_seed
from locant.plan.methods import builtin_target, chooses_p
from locant.plan.options import Options
from locant.plan.recipe import make_recipe
from locant.run.lead import lead
from locant.run.runner import perform
from locant.solvers.context import Budget
from locant.solvers.settings import build
from locant.solvers.solution import Solution

if TYPE_CHECKING:
    from locant.store.results import Results


def solve(
    points: Any,
    p: int | None = None,
    *,
    problem: str | None = None,
    metric: str | None = None,
    weights: Any = None,
    demands: Any = None,
    capacity: Any = None,
    min_load: float | None = None,
    balanced: bool = False,
    candidates: Any = None,
    fixed: Any = None,
    columns: Mapping[str, Any] | None = None,
    scale: str | None = None,
    initial: Any = None,
    solver: str = "auto",
    settings: Mapping[str, Any] | None = None,
    bound: bool | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    seed: int = 0,
    workers: int | Literal["auto"] = 1,
    verbose: bool = False,
) -> Solution:
    """Choose p centers, and return the checked solution. Bad input raises `InputError`.

    `points` is an (n, d) array; an (n, m) cost matrix, with `metric="precomputed"`; a Polars or
    pandas frame; or a catalogue name or a path. docs/python.md explains the other arguments.
    """
    source = source_of(points, metric, weights, demands, capacity, candidates, fixed, columns)
    source = source.scaled(scale).limited(None, min_load, balanced)
    code = builtin_target(solver)
    settings = dict(settings or {}) | ({} if bound is None else {"bound": bound})
    if p is None and chooses_p(code, settings):
        p = min(source.data.n, source.data.m)
    instance = source.pose(problem, metric, p)
    check_feasibility(instance, source.labels.points.name_of)
    budget = build(Budget, {"seconds": seconds, "iterations": iterations, "target": target})
    recipe = make_recipe(instance, solver, code, settings, budget, initial)
    options = build(Options, {"workers": workers})
    outcome = lead(perform, instance, recipe, check_seed(seed), options)
    solution = outcome.solution
    assert solution is not None
    if outcome.remark:
        warnings.warn(outcome.remark, RuntimeWarning, stacklevel=2)
    answer = Answer(instance, solution, source.labels)
    if verbose:
        from locant.show.answer import show_centers

        print(*source.notes, f"objective {solution.objective:,.9g}", sep="\n")
        show_centers(answer)
    return (
        solution if scale is None else replace(solution, centers=answer.unscaled(solution.centers))
    )


def sweep(
    *overrides: str,
    out: str | os.PathLike[str] | None = None,
    config_dir: str | os.PathLike[str] | None = None,
) -> "Results":
    """Do what `locant sweep` does with these overrides, in silence, and open the results."""
    from locant.plan.expand import expand
    from locant.plan.request import read_request
    from locant.plan.resolved import resolved_config
    from locant.run.study import Observer, carry_out
    from locant.store.folder import folder_at
    from locant.store.results import Results
    from locant.store.writer import Store

    request = read_request(overrides, None if config_dir is None else os.fspath(config_dir))
    plan = expand(request)
    out = request.out if out is None else os.fspath(out)
    store = Store(folder_at(out))
    config = resolved_config(request, plan, store.folder.name)
    carry_out(plan, request.options, store, config, Observer(), on_ray=True)
    return Results(out)
