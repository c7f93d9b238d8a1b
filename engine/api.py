"""`locant.solve` and `locant.sweep`."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

from locant.instances.catalogue import load_source
from locant.instances.model import Data
from locant.instances.source import Source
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
    initial: Any = None,
    solver: str = "auto",
    settings: Mapping[str, Any] | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    seed: int = 0,
    workers: int | Literal["auto"] = 1,
) -> Solution:
    """Choose p centers, and return the checked solution. Bad input raises `InputError`.

    `points` is an (n, d) array; an (n, m) cost matrix, with `metric="precomputed"`; or a catalogue
    name or a path. `settings` are the solver's. The run ends at whichever of `seconds`,
    `iterations` and `target` comes first, or by the solver's own rule.
    """
    source, code, settings = (
        _source(points, metric, weights=weights, demands=demands).limited(
            capacity, min_load, balanced
        ),
        builtin_target(solver),
        settings or {},
    )
    if p is None and chooses_p(code, settings):
        p = min(source.data.n, source.data.m)
    instance = source.pose(problem, metric, p)
    budget = build(Budget, {"seconds": seconds, "iterations": iterations, "target": target})
    recipe = make_recipe(instance, solver, code, dict(settings), budget, initial)
    options = build(Options, {"workers": workers})
    solution = lead(perform, instance, recipe, check_seed(seed), options).solution
    assert solution is not None
    return solution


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


def _source(points: Any, metric: str | None, **arrays: Any) -> Source:
    arrays = {name: array for name, array in arrays.items() if array is not None}
    if isinstance(points, str | os.PathLike):
        source = load_source(os.fspath(points))
        return replace(source, data=replace(source.data, **arrays))
    return Source(Data(**{"costs" if metric == "precomputed" else "points": points}, **arrays))
