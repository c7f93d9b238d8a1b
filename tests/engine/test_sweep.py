"""Sweeps on a real Ray, into real Parquet files."""

import json
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow.parquet as pq
import pytest
from cases import needs_data

import locant
from locant.store.schema import TABLES

pytestmark = pytest.mark.usefixtures("private_ray")
GRID = ("instance=uniform_200", "p=5", "solver=lss,alt", "budget.iterations=2")


def test_every_run_has_its_rows_and_any_reader_can_open_them(tmp_path):
    results = locant.sweep(*GRID, "seed=range(3)", out=tmp_path)
    runs = pl.read_parquet(tmp_path / "runs" / "*.parquet")
    assert runs["status"].to_list() == ["ok"] * 6
    assert runs.select("stop_reason", "iterations", "tasks").unique().rows() == [
        ("iterations", 2, 1)
    ]
    ends = results.traces.group_by("run_id").agg(pl.col("objective").last()).collect()
    assert sorted(ends.rows()) == sorted(runs.select("run_id", "objective").rows())
    for table, schema in TABLES.items():
        assert pq.read_table(tmp_path / table).schema == schema


def test_a_stored_solution_is_the_one_that_solve_returns(tmp_path):
    results = locant.sweep(
        "instance=uniform_200", "p=5", "problem=kmeans,pmedian", "solver=alt", out=tmp_path
    )
    for row in results.runs.join(results.solutions, "run_id").collect().iter_rows(named=True):
        solution = locant.solve("uniform_200", 5, problem=row["problem"], solver="alt")
        assert row["labels"] == solution.labels.tolist()
        assert row["centers"] == solution.centers.tolist()
        assert (row["center_index"] is None) == (row["problem"] == "kmeans")


def test_a_repeated_sweep_runs_only_what_is_missing(tmp_path):
    first = locant.sweep(*GRID, "seed=0,1", out=tmp_path).runs.collect()
    second = locant.sweep(*GRID, "seed=0,1,2", out=tmp_path).runs.collect()
    assert second.height == second["run_id"].n_unique() == 6
    assert second.head(4).equals(first)


@pytest.mark.parametrize(
    "keys",
    [
        ("solver=lss",),
        ("solver=mra",),
        ("solver=alt", "problem=weber"),
        ("solver=auto",),
        ("solver=ga_ghfp", "solver.islands=3", "solver.epoch=2", "solver.population=3"),
        ("solver=gh_adaptive",),
        ("solver=gkma", "problem=cccp", "capacity=27"),
        ("solver=auto", "p=100", "capacity=16", "budget.iterations=2"),
        ("solver=dec_lopt", "problem=kmeans"),
    ],
)
def test_the_number_of_workers_does_not_change_the_answer(tmp_path, keys):
    grid = ("instance=uniform_1500", "p=60", "budget.iterations=6", *keys)
    one, two = (locant.sweep(*grid, f"workers={w}", out=tmp_path / str(w)) for w in (1, 2))
    assert one.solutions.collect().equals(two.solutions.collect())
    assert two.runs.collect()["tasks"].item() > 2


def test_a_lone_run_gets_all_cores_and_python_can_ask_for_them(tmp_path):
    run = locant.sweep("instance=uniform_300", "p=9", "solver=lss", out=tmp_path).runs.collect()
    assert run["workers"].item() == 2
    solution = locant.solve("uniform_300", 9, solver="lss", workers=2)
    assert solution.objective == run["objective"].item()


def test_a_run_that_raises_or_lies_fails_alone(main, fake_solvers, tmp_path):
    grid = ("instance=uniform_50", "p=3", "solver=raises_on_odd_seeds,understates", "seed=0,1")
    for _ in range(2):  # failed runs are tried again, and still have one row
        printed = main("sweep", *grid, "--config-dir", fake_solvers, "out=a", status=1)
        results = locant.load(tmp_path / "a")
        runs = results.runs.sort("solver", "seed").collect()
        assert runs["status"].to_list() == ["ok", "failed", "failed", "failed"]
        assert results.solutions.collect().height == 1
    assert runs["error"][1].startswith("RuntimeError: an odd seed (fakes.py:")
    assert "claims to cost" in runs["error"][2]
    assert "an odd seed" in printed.err


def test_solvers_keep_the_users_environment(fake_solvers, command, tmp_path):
    grid = ("instance=uniform_50", "p=3", "solver=tells_proxy", "-cd", "conf", "out=a")
    command("sweep", *grid, status=1, http_proxy="http://127.0.0.1:7")
    assert "proxy http://127.0.0.1:7 ." in locant.load(tmp_path / "a").runs.collect()["error"][0]


def test_what_a_solver_does_to_its_process_fails_no_other_run(fake_solvers, tmp_path, command):
    grid = ("instance=uniform_50", "p=3", "solver=untidy", "seed=range(60)")
    results = locant.sweep(*grid, out=tmp_path / "a", config_dir=fake_solvers)
    assert results.runs.collect()["error"].to_list() == [None] * 60
    assert results.logs.collect()["log"].str.starts_with("printed\nwarned\nwritten\n").sum() == 60
    assert "objective" in command("solve", "uniform_50", *grid[1:3], "-cd", "conf").stdout


def test_the_summary_tells_settings_apart_and_query_ranks_them(main):
    printed = main(
        "sweep", "-m", *GRID[:2], "solver=lss", "solver.starts=1,30", "seed=0,1", "out=a"
    )
    assert "lss starts=30" in printed.out
    sql = "SELECT settings, AVG(seconds) AS s FROM runs GROUP BY settings ORDER BY settings"
    rows = json.loads(main("query", "a", sql, "--format", "json").out)
    assert [json.loads(row["settings"])["starts"] for row in rows] == [1, 30]
    assert "center_index" in main("query", "a", "SELECT * FROM solutions").out
    assert "nothing" in main("query", "a", "SELECT nothing FROM runs", status=2).err


@needs_data
def test_no_result_is_below_a_proved_optimum(tmp_path):
    keys = ("instance=glob(pmed?)", "solver=lss,lsa,mra,alt", "budget.iterations=10")
    runs = locant.sweep(*keys, out=tmp_path).runs.collect()
    assert np.all(runs["gap_pct"].to_numpy() >= 0)
    assert runs.filter(solver="mra")["gap_pct"].mean() < 0.2


def test_a_run_whose_worker_dies_is_retried_and_then_recorded(fake_solvers, tmp_path):
    grid = (
        "instance=uniform_50",
        "p=3",
        "solver=dies",
        f"solver.folder='{tmp_path}'",
        "seed=range(6)",
    )
    runs = (
        locant.sweep(*grid, out=tmp_path / "a", config_dir=fake_solvers).runs.sort("seed").collect()
    )
    assert runs["status"].to_list() == ["failed"] + ["ok"] * 5
    assert "its worker died 3 times and left no trace" in runs["error"][0]


@pytest.mark.slow
def test_a_run_that_hangs_is_cancelled_and_recorded(fake_solvers, tmp_path):
    grid = ("instance=uniform_50", "p=3", "solver=hangs,plain", "budget.seconds=0.01")
    runs = (
        locant.sweep(*grid, out=tmp_path / "a", config_dir=fake_solvers)
        .runs.sort("solver")
        .collect()
    )
    assert runs["error"].to_list() == ["it hung, and was cancelled after 10.02 s", None]


def test_fail_fast_stops_at_the_first_failure(main, fake_solvers):
    grid = (
        "instance=uniform_50",
        "p=3",
        "solver=understates",
        "seed=range(5000)",
        "fail_fast=true",
    )
    assert "fail_fast" in main("sweep", *grid, "-cd", fake_solvers, "out=a", status=1).err
    assert locant.load("a").runs.collect().height < 1000


def test_among_feasible_runs_an_infeasible_one_gets_a_row(tmp_path):
    results = locant.sweep(
        "instance=uniform_30", "p=2,3", "capacity=10", "solver=lopt", out=tmp_path
    )
    runs = results.runs.sort("p").collect()
    assert runs["status"].to_list() == ["infeasible", "ok"]
    assert "p must be at least 3" in runs["error"][0]


def test_a_changed_file_gives_new_runs_and_a_changed_version_is_reported(
    main, tmp_path, monkeypatch
):
    for text in ("0 0\n1 1\n", "0 0\n2 2\n"):
        (tmp_path / "a.txt").write_text(text)
        main("sweep", "instance=a.txt", "p=1", "solver=lss", "out=a")
    assert locant.load("a").runs.collect().height == 2
    released = locant.__version__
    monkeypatch.setattr("locant.version.VERSION", "99")
    assert (
        f"runs of locant {released}"
        in main("sweep", "instance=a.txt", "p=1", "solver=lss", "out=a").err
    )


def test_the_example_of_a_users_solver_fans_out(tmp_path):
    folder = Path(__file__).parents[2] / "examples" / "own_solver"
    grid = ("instance=uniform_100", "p=4", "solver=sampling", "solver.draws=20")
    one, two = (
        locant.sweep(*grid, f"workers={w}", out=tmp_path / str(w), config_dir=folder).runs.collect()
        for w in (1, 2)
    )
    assert one["error"].item() is None
    assert one["objective"].item() == two["objective"].item()
    assert two["tasks"].item() > 2
