"""A program written against release 0.1.0, which uses its whole public surface.

It runs in a copy of `study`. It passes on that release, and is never edited to suit a later one.
"""

import csv
import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
from sklearn.base import clone

import locant
from locant import (
    Context,
    InfeasibleError,
    InputError,
    Instance,
    LocationClustering,
    Results,
    Solution,
    load,
    solve,
    sweep,
)

LINE = np.array([[0.0], [1], [2], [10], [11], [15]])
SOLVERS = {
    "pmedian": "auto exact lss lsa mra alt cls lopt dec dec_lopt vns rvns gh gl gh_deterministic "
    "ibc gh_adaptive ga_greedy ga_ghfp ga_mix ga_classic",
    "kmeans": "mwpm kma gkma",
    "cpmp": "sa cs",
}
GREEDY = {"alpha": 0.5, "p_min": 1}
GENETIC = {"population": 3, "generations": 2, "islands": 2, "epoch": 1, "p_min": 1}
COOLING = {"t0": 10.0, "t_min": 0.1, "alpha": 0.5, "sa_max": 20}
SETTINGS = {
    "auto": {"bound": True},
    "lss": {"starts": 2},
    "lsa": {"starts": 2, "min_gain": 0.01},
    "mra": {"minima": 2, "t": 2},
    "alt": {"starts": 2, "init": "kmeans++"},
    "cls": {"q": 5, "exhaustive": True},
    "lopt": {"r": 2, "s": 3},
    "dec": {"u": 2, "v": 2, "t": 2, "opening_cost": 3.0},
    "dec_lopt": {"u": 2, "v": 2, "t": 2, "r": 2, "s": 3, "opening_cost": 3.0},
    "vns": {"k_max": 2, "patience": 3},
    "rvns": {"k_max": 2, "patience": 3},
    "gh": GREEDY | {"beta": 1.0, "starts": 2},
    "gl": GREEDY | {"beta": 1.0, "starts": 2},
    "gh_deterministic": GREEDY,
    "ibc": {"p_min": 1},
    "gh_adaptive": GREEDY
    | {"rival_alpha": 0.1, "beta": 0.5, "gamma": 1.2, "population": 3, "generations": 2},
    "ga_greedy": GENETIC | {"fitness": "ala"},
    "ga_ghfp": GENETIC | {"alpha": 0.5, "joining": "partial"},
    "ga_mix": GENETIC | {"mutation": 0.1},
    "ga_classic": GENETIC | {"mutation": 0.1},
    "sa": COOLING,
    "cs": COOLING | {"nc": 2, "ns": 5, "pd": 1, "radius": 0.5, "samples": 1, "generator": "random"},
    "kma": {"steps": 3, "starts": 2},
    "gkma": {"population": 3, "generations": 2, "mutation": 0.5},
}
RUN_COLUMNS = (
    "run_id instance problem metric n p solver settings seed inputs status error stop_reason "
    "objective lower_bound best_known gap_pct seconds cpu_seconds seconds_to_best iterations "
    "budget_seconds budget_iterations budget_target workers tasks node task_nodes digest version"
)


def has(columns, names):
    missing = set(names.split()) - set(columns)
    assert not missing, missing


def raised(function, *arguments, **keywords):
    try:
        function(*arguments, **keywords)
    except Exception as error:
        return error
    return None


def command(*arguments, status=0):
    program = os.path.join(os.path.dirname(sys.executable), "locant")
    done = subprocess.run([program, *arguments], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done.stdout


def solve_arrays():
    found = solve(LINE, 2)
    assert isinstance(found, Solution)
    assert (found.objective, found.lower_bound, found.curve) == (7, 7, ())
    assert sorted(found.center_index) == [1, 4]
    assert found.centers[found.labels].ravel().tolist() == [1, 1, 1, 11, 11, 11]
    for problem, cost in (("kmeans", 16), ("weber", 7), ("kmedians", 7)):
        found = solve(points=LINE, p=2, problem=problem, seed=3, iterations=2, workers=1)
        assert np.isclose(found.objective, cost)
        assert found.center_index is None
    for metric in ("euclidean_floor", "sqeuclidean", "manhattan", "angular", "haversine"):
        assert solve([[1, 2], [3, 1], [9, 9]], 1, metric=metric).objective > 0
    for metric in ("hamming", "jaccard"):
        assert solve([[1, 0], [1, 1], [1, 1]], 1, metric=metric).objective == 0.5
    found = solve([[0, 5], [np.inf, 1]], 1, metric="precomputed")
    assert (found.objective, found.centers) == (6, None)

    assert solve(LINE, 1, weights=[1, 1, 1, 1, 1, 9]).center_index.tolist() == [5]
    assert solve(LINE, 1, candidates=[[3.0], [50]]).objective == 33
    assert solve(LINE, 2, fixed=[0]).objective == 8
    assert solve(LINE, 2, fixed=LINE[:, 0] == 0).objective == 8
    assert np.isclose(solve(LINE, 1, problem="weber", fixed=[[3.0]]).objective, 33)
    assert solve(LINE, 2, initial=[0, 5], solver="cls").objective == 7
    assert solve(LINE, 2, bound=False, seconds=0.05, target=7).lower_bound is None
    assert np.allclose(solve(LINE, 1, problem="kmeans", scale="standard").centers, 6.5)
    assert solve(LINE, 2, demands=[1, 1, 1, 1, 1, 1], capacity=3).objective == 7
    assert solve(LINE, 2, capacity=[3] * 6, min_load=3, verbose=True).objective == 7
    assert np.isclose(solve(LINE, 2, problem="cccp", balanced=True).objective, 8)


def solve_tables():
    for frame in (pl.read_csv("customers.csv"), pd.read_csv("customers.csv")):
        found = solve(frame, 3, weights="tonnes", demands="demand", capacity=30, fixed=["C01"])
        assert 1 in found.center_index
    frame = pl.DataFrame({"E": [0, 3, 50], "N": [0, 4, 50]})
    assert solve(frame, 2, columns={"x": "E", "y": "N"}).objective == 5
    assert 2 in solve("customers.csv", 3, candidates="sites.csv", fixed="existing").center_index
    assert solve("gaussian_60_d3_k4_s1").centers.shape == (4, 3)
    assert solve("swiss_towns", 3, solver="lss").labels.shape == (1339,)


def use_every_solver():
    for problem, solvers in SOLVERS.items():
        for solver in solvers.split():
            limits = {"capacity": 4} if problem == "cpmp" else {}
            settings = SETTINGS.get(solver)
            found = solve(LINE, 2, problem=problem, solver=solver, settings=settings, **limits)
            assert found.labels.shape == (6,)
    (one, two) = solve(LINE, 2, solver="ibc", settings={"p_min": 1}).curve
    assert (one.objective, len(one.centers), len(two.center_index)) == (33, 1, 2)


def meet_errors():
    assert issubclass(InfeasibleError, InputError)
    assert issubclass(InputError, ValueError)
    assert isinstance(raised(solve, LINE, 7), InputError)
    assert isinstance(raised(solve, LINE, 2, capacity=2), InfeasibleError)
    tight = {"demands": [7, 6, 4], "capacity": [9, 8, 1]}
    assert isinstance(raised(solve, LINE[:3], 2, **tight), RuntimeError)
    assert isinstance(raised(solve, LINE[:3], 2, solver="exact", **tight), InfeasibleError)
    assert isinstance(raised(load, "nowhere"), InputError)


def use_the_estimator():
    limits = {"capacity": None, "min_load": None, "balanced": False}
    running = {"solver": "auto", "settings": None, "seconds": None, "iterations": 2, "workers": 1}
    model = LocationClustering(
        n_clusters=2, problem="pmedian", metric="euclidean", random_state=0, **limits, **running
    )
    model = clone(model).fit(LINE, sample_weight=np.ones(6))
    assert model.inertia_ == model.lower_bound_ == -model.score(LINE) == 7
    assert np.array_equal(model.predict(LINE), model.labels_)
    assert np.array_equal(LINE[model.center_indices_], model.cluster_centers_)
    assert model.transform(LINE).min(axis=1).sum() == 7


def call_a_solver_by_hand():
    sys.path.append("conf")
    import draws

    instance = Instance(points=LINE, problem="pmedian", metric="euclidean", p=2)
    assert draws.solve(instance, Context(np.random.SeedSequence(0)), count=40).objective == 7


def sweep_and_analyse():
    case = ("instance=points.txt", "p=3,4")
    own = ("solver=draws", "solver.count=2", "workers=2", "ray.cpus=2", "fail_fast=true")
    results = sweep(*case, *own, out="own", config_dir="conf")
    assert isinstance(results, Results)
    assert results.runs.collect()["status"].to_list() == ["ok", "ok"]
    sweep(*case, "solver=lss,alt", "solver.starts=1", "seed=range(12)", "out=minima")

    results = load("minima", "own")
    has(results.runs.collect().columns, RUN_COLUMNS)
    has(results.traces.collect().columns, "run_id seconds objective")
    has(results.solutions.collect().columns, "run_id labels centers center_index")
    has(results.curves.collect().columns, "run_id p objective centers center_index")
    assert results.query("SELECT COUNT(*) FROM runs").item() == 50
    figures = "method mean_gap best_gap paper_gap hits runs seconds seconds_to_best failed missing"
    has(results.summary().columns, f"case instance problem p best mean deviation gap_to {figures}")
    has(results.summary(by="method").columns, f"cases infeasible {figures}")
    ranks, pairs, friedman, cautions = comparison = results.compare()
    assert (comparison.friedman, comparison.cautions) == (friedman, cautions)
    has(comparison.ranks.columns, "method mean_rank mean_gap low high")
    has(comparison.pairs.columns, "method against cases wins losses lead low high p_value verdict")
    assert (ranks.height, pairs.height) == (3, 3)
    has(results.sites().columns, "case site share")
    has(results.alternatives(count=2).columns, "case run_id objective differing sites")
    has(results.landscape().cases.columns, "case minima optima proved distance correlation")
    has(results.landscape().intersections.columns, "case minima shared optimal")
    for kind in ("convergence", "time_to_target", "profile", "gaps", "cost_against_p", "landscape"):
        results.plot(kind, target=1.0).savefig(f"{kind}.png")
    results.plot("map", case="points.txt p=3").savefig("map.png")
    assert os.path.exists(results.report(export=False))


def give_commands():
    assert command("--version").split() == ["locant", locant.__version__]
    keys = ("columns.weight=tonnes", "encoding=utf-8", "metric=haversine", "budget.seconds=0.1")
    command("solve", "customers.csv", "p=3", "capacity=30", *keys, "seed=1", "out=answer")
    with open("answer/centers.csv") as centers, open("answer/assignments.csv") as assignments:
        figures = "points load capacity utilisation mean_distance max_distance status"
        has(next(csv.reader(centers)), f"center id name lat lon {figures}")
        has(next(csv.reader(assignments)), "id name center center_id center_name distance")
    has(os.listdir("answer"), "centers.geojson assignments.geojson map.png config.yaml")
    pd.read_csv("customers.csv").to_excel("book.xlsx", sheet_name="all", index=False)
    keys = ("p=3", "sheet=all", "ray.address=auto", "--cfg", "job")
    assert "sheet" in command("solve", "book.xlsx", *keys)
    assert "2 runs" in command("solve", "points.txt", "p=2,3", "-m", "--dry-run")
    command("solve", "points.txt", "p=3", "solver=draws", "-cd", "conf", "initial=minima", "out=b")
    rows = json.loads(command("query", "answer", "SELECT p FROM runs", "--format", "json"))
    assert rows == [{"p": 3}]
    command("report", "answer", "b", "--export")
    assert os.listdir("answer/report")
    assert "draws" in command("list", "solvers", "--config-dir", "conf")
    assert "pmed1" in command("list", "instances")
    assert "pan_zhu" in command("list", "experiments")
    command("fetch", "--help")
    command("solve", "points.txt", "p=99", status=2)


if __name__ == "__main__":
    solve_arrays()
    solve_tables()
    use_every_solver()
    meet_errors()
    use_the_estimator()
    call_a_solver_by_hand()
    sweep_and_analyse()
    give_commands()
    print("all is as it was")
