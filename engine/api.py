"""`locant.solve` and `locant.sweep`."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any, Literal

from locant.conf.keys import KEYS
from locant.export.answer import answer_of
from locant.export.fitted import for_the_user
from locant.instances.arguments import posed_again, source_of
from locant.instances.auditing import assumed_among, audit
from locant.instances.errors import InputError
from locant.instances.model import Instance
from locant.instances.model.feasibility import check_feasibility
from locant.instances.model.metrics import metric_named
from locant.instances.readers.notes import Assumed, Caution, labelled
from locant.instances.readers.source import Source
from locant.plan.extremes import refuse_extremes
from locant.plan.methods import builtin_target, chooses_p, function_target
from locant.plan.options import Options
from locant.plan.run_sets import check_seed
from locant.plan.run_spec import make_spec
from locant.run.runner import perform_within_budget
from locant.solvers.core.budget import Budget
from locant.solvers.core.settings import build
from locant.solvers.core.solution import Solution
from locant.study.lead import lead

if TYPE_CHECKING:
    from locant.results import Results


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
    split: bool = False,
    opening_cost: Any = None,
    max_distance: float | None = None,
    unserved_cost: float | None = None,
    radius: float | None = None,
    coverage: float | None = None,
    candidates: Any = None,
    fixed: Any = None,
    columns: Mapping[str, Any] | None = None,
    scale: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    costs: Any = None,
    network: Any = None,
    travel: str | None = None,
    unreachable: float | None = None,
    missing: str | None = None,
    read_as: str | Sequence[str] | None = None,
    strict: bool = False,
    crs: Any = None,
    units: str | None = None,
    detour: float | None = None,
    initial: Any = None,
    solver: str | Callable[..., Solution] = "auto",
    settings: Mapping[str, Any] | None = None,
    bound: bool | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    memory: float | str | None = None,
    seed: int = 0,
    workers: int | Literal["auto"] = 1,
    threads: int | Literal["auto"] = "auto",
    verbose: bool = False,
) -> Solution:
    """Choose p centers, and return the checked solution.

    It never changes its input, prints nothing unless asked, and leaves the caller's Ray and Hydra
    alone. Without a budget the solver stops by its own rule; otherwise at the first limit it meets.

    Args:
        points: An (n, d) array of coordinates. With `metric="precomputed"`, an (n, m) matrix of
            costs from points to sites, where infinity is unreachable, or a condensed vector from
            SciPy's `pdist`. Or a Polars, pandas or GeoPandas frame, a path, or a name from the
            catalogue. Or an `Instance`, which holds all its data and its question; only `p`,
            `problem` and `metric` can then be changed.
        p: The number of centers, the fixed ones included. A benchmark file has its own. With
            opening costs and no p, the solver chooses it.
        problem: `pmedian` (k-medoids), `kmeans`, `weber`, `kmedians`, `cpmp`, `cccp`, `pcenter`,
            `maxcover` or `setcover`. By default `pmedian`, or `cpmp` if there are limits on loads.
        metric: `euclidean`, `euclidean_floor`, `sqeuclidean`, `manhattan`, `haversine`, `angular`,
            `cosine`, `hamming`, `jaccard`, `gower`, `sqhaversine` or `precomputed`; or SciPy's
            `cityblock`. By default the data's, or the problem's first.
        weights: (n,) what each point's distance is multiplied by, or a column's name. By default 1.
            Here and below, a pandas Series or a mapping is aligned by its labels.
        demands: (n,) how much capacity each point uses, or a column's name. By default 1.
        capacity: The most demand that a center may serve: a number, an array by site, or a column's
            name.
        min_load: The least demand that a center must serve.
        balanced: Whether clusters must differ in size by at most one.
        split: Whether a point's demand may be shared among centers. See `Solution.flows`.
        opening_cost: What an open center adds to the objective: a number, an array by site, or a
            column's name.
        max_distance: No point is served from farther away.
        unserved_cost: What a point costs for each unit of its weight, if it is left unserved. Its
            label is then -1.
        radius: The distance that a center covers. With any problem it gives `Solution.coverage`.
        coverage: The share of the weight that `setcover` must cover. By default all.
        candidates: The sites, where they are not the points: an (m, d) array, a frame or a path.
        fixed: Centers that stay open: indices of sites, a mask, ids as text or a column's name; or,
            where centers may stand anywhere, (f, d) positions.
        columns: Which column of a table has which role, such as `{"x": "E", "y": "N"}`.
        scale: `"standard"` gives each coordinate the mean 0 and the deviation 1. The centers come
            back in the original units.
        sheet: Which sheet of a workbook, layer of a GIS file or file of an archive to read.
        encoding: Of text files, such as `"cp1252"`. By default it is detected.
        costs: Travel costs for the `points`: a frame or a path, which is joined by id, or an array.
        network: Roads, whose shortest paths from point to center are the costs: a path, a frame of
            edges or of lines, or a NetworkX graph. Points and candidates name a `node` or snap to
            the nearest; a list of nodes will do. With the network as `points`, each node is one.
        travel: `drive`, `bike` or `walk`: which ways of the network are used, and how fast. An
            OpenStreetMap extract is driven by default.
        unreachable: The cost that stands for "no route".
        missing: `"skip"` leaves out the rows that lack a value. Their label is -1.
        read_as: Words that settle a doubt about the input, such as `"sites_in_rows"`.
        strict: Whether to refuse whatever would be assumed about the input. Otherwise each
            assumption is a `UserWarning`, as is anything that is given and not used.
        crs: The system of coordinates of the tables that name none, such as `"EPSG:27700"`.
        units: `km`, `miles` or `m`; or `seconds`, `minutes` or `hours`: what distances, and so the
            objective, are measured in. On a network it also chooses between lengths and times.
        detour: What every distance is multiplied by, such as 1.2 for roads.
        initial: Centers to start from: indices, positions, a file or a results folder.
        solver: A name from `locant list solvers`, or a function of your own that takes an
            `Instance`, a `Context` and its settings.
        settings: That solver's own, such as `{"starts": 20}`.
        bound: For `auto`: True spends time on a lower bound if need be, and False leaves it out.
            By default there is one where it comes with the search.
        seconds: A limit on the solver's time. Reading and compiling do not count. If one pass over
            the data takes longer, the run ends after it with a `RuntimeWarning`.
        iterations: A limit on the solver's iterations, which makes the answer repeatable.
        target: A cost that is good enough to stop at.
        memory: The most that the run may add to this process, in bytes or as `"2GB"`. It then runs
            in a forked process, on Linux only.
        seed: Of all random choices.
        workers: How many Ray tasks may run at once, or `"auto"` for all cores. 1 starts no Ray.
        threads: How many threads may work at once, or `"auto"` for every core that this process
            may use. With `iterations`, or with no budget, the answer does not depend on it.
        verbose: Whether to print how the input was read, and the centers.

    Raises:
        InputError: If the input is bad. The message names the cause and the place.
        InfeasibleError: If it is proved that no solution keeps the limits.
        MemoryError: If the run passes `memory`.
        RuntimeError: If the search finds none, though there may be one.

    Example:
        >>> solution = locant.solve([[0, 0], [0, 3], [0, 4], [50, 50]], p=2, fixed=[3])
        >>> solution.objective, solution.center_index.tolist(), solution.labels.tolist()
        (4.0, [3, 1], [1, 1, 1, 0])
    """
    refuse_extremes(arguments := dict(locals()))
    for key, value in (("columns", columns), ("settings", settings)):
        if isinstance(value, int | float | str):
            raise InputError(f"{key} must be a mapping, not {value!r}")
    metric = None if metric is None else metric_named(metric)
    name, code = function_target(solver) if callable(solver) else (solver, builtin_target(solver))
    settings = dict(settings or {}) | ({} if bound is None else {"bound": bound})
    own_choice = chooses_p(code, settings)
    keys = {k.name.removesuffix(".*"): arguments[k.argument] for k in KEYS.values() if k.of_case}
    keys |= {"metric": metric, "weights": weights, "demands": demands}
    if isinstance(points, Instance):
        source = Source(instance := posed_again(points, keys))
    else:
        source = source_of(keys, has_p=own_choice or p is not None)
        initial = source.labels.sites.among_kept(initial)
        instance = source.pose(problem, metric, p, own_choice)
    options = build(Options, {"workers": workers, "threads": threads, "strict": strict})
    notes = [*source.notes, *audit(source, instance, keys, options.strict)]
    for note in notes:
        if isinstance(note, Assumed | Caution):
            warnings.warn(str(labelled(note)), stacklevel=2)
    check_feasibility(instance, source.labels.points.name_of)
    budget = build(Budget, {field.name: arguments[field.name] for field in fields(Budget)})
    file = os.fspath(points) if isinstance(points, str | os.PathLike) else None
    spec = make_spec(instance, name, code, settings, budget, initial, stored=False, name=file)
    seed = check_seed(seed)
    spec.method.warm_up(instance)
    outcome = lead(perform_within_budget, instance, spec, seed, options)
    solution = outcome.solution
    assert solution is not None
    if outcome.remark:
        warnings.warn(outcome.remark, RuntimeWarning, stacklevel=2)
    answer = answer_of(instance, solution, source.labels, outcome.costs)
    if verbose:
        from locant.export.centers_table import show_centers
        from locant.export.figures import figures_of

        print(*map(labelled, notes), *map(" ".join, figures_of(answer).items()), sep="\n")
        show_centers(answer)
    solution = replace(solution, assumed=assumed_among(notes))
    return for_the_user(solution, answer, source, keys, options.threads)


def sweep(
    *overrides: str | Mapping[str, Any],
    out: str | os.PathLike[str] | None = None,
    config_dir: str | os.PathLike[str] | None = None,
) -> "Results":
    """Do what `locant sweep` does, in silence, and open the results.

    It runs what the folder lacks, and warns only of what it assumes about an input.
    If the caller has started Ray, it uses that Ray and leaves it on.

    Args:
        overrides: Keys and their values, as on the command line; or as a mapping, in which a list
            or a range holds several values, and a solver may be a function. An instance may be an
            array or a frame, or a mapping of names to those; the folder keeps them in `inputs/`.
        out: The results folder. By default the key `out`, or `outputs/sweep`.
        config_dir: A folder with more experiments and solvers.

    Example:
        >>> results = locant.sweep("instance=uniform_50", "p=3,4", "solver=lss,alt", out="study")
        >>> results.runs.collect().height
        4
        >>> grid = {"instance": "uniform_50", "p": [3, 4], "solver": ["lss", "alt"]}
        >>> locant.sweep(grid, out="study").runs.collect().height
        4
        >>> line = {"line": np.array([0.0, 1, 2, 50])}
        >>> locant.sweep({"instance": line, "p": 2}, out="line").summary()["case"].to_list()
        ['line p=2']
    """
    from locant.plan.expand import expand
    from locant.plan.request import read_request
    from locant.plan.resolved import resolved_config
    from locant.results import Results
    from locant.store.opening import folder_at
    from locant.store.writer import Store
    from locant.study.carrying_out import Observer, carry_out

    request = read_request(overrides, None if config_dir is None else os.fspath(config_dir))
    plan = expand(request)
    for note in (note for note in plan.notes if isinstance(note, Assumed)):
        warnings.warn(str(note), stacklevel=2)
    out = request.out if out is None else os.fspath(out)
    store = Store(folder_at(out))
    config = resolved_config(request, plan, store.folder.name)
    carry_out(plan, request.options, store, config, Observer(), on_ray=True)
    return Results(out)
