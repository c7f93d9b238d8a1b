"""Shares of a grid, and the merging of folders."""

import random
import shutil
import subprocess
from contextlib import ExitStack
from pathlib import Path

import polars as pl
import pytest
from cases import PROGRAM
from waiting import PATIENCE, eventually, running
from writing import contents, cut_short, rows_of

import locant
from locant.plan.expand import expand
from locant.plan.request import read_request
from locant.store import shards
from locant.store.folder import Folder
from locant.store.opening import folder_at
from locant.store.schema import TABLES
from locant.store.shards import writing_share, writing_whole
from locant.store.sweeps import Sweep, sweeps_in
from locant.store.writer import Store

GRID = ("instance=uniform_30,uniform_50", "p=2,3", "solver=lss,alt", "seed=range(3)")


def share(keys, index, count):
    return expand(read_request([*keys, f"shard={index}/{count}"]))


@pytest.mark.parametrize("count", [1, 2, 7, 24, 30])
def test_the_shares_hold_every_run_once_however_the_grid_is_spelled(count):
    other = ("seed=2,0,1", "solver=alt,lss", "p=3,2", "instance=uniform_50,uniform_30")
    shares = [sorted(share(GRID, k, count).run_ids()) for k in range(1, count + 1)]
    assert sorted(one for own in shares for one in own) == sorted(
        expand(read_request(GRID)).run_ids()
    )
    assert shares == [sorted(share(other, k % count, count).run_ids()) for k in range(1, count + 1)]


@pytest.mark.parametrize("seed", range(5))
def test_the_shares_seconds_differ_by_no_more_than_the_shortest_runs(seed):
    budgets = random.Random(seed).sample(range(2, 60), 3)
    keys = ("instance=uniform_30", "p=3", "solver=lss,alt", "seed=range(20)")
    keys += (f"budget.seconds=1,{','.join(map(str, budgets))}",)
    plans = [share(keys, k, 8) for k in range(8)]
    loads = [sum(s.spec.budget.seconds * len(s.seeds) for s in plan.run_sets) for plan in plans]
    assert max(loads) - min(loads) <= 1


def test_without_budgets_each_share_has_its_part_of_every_solver_and_size():
    keys = ("instance=uniform_30,uniform_3000", "p=3", "solver=lss,mra", "seed=range(8)")
    for k in range(4):
        assert [len(one.seeds) for one in share(keys, k, 4).run_sets] == [2] * 4


@pytest.mark.parametrize("shard", ["3", "9/8", "1/0", "a/b", "-1/4", "1/2/3", "0.5"])
def test_a_wrong_shard_is_refused(main, shard):
    assert "such as 3/8" in main("sweep", *GRID, f"shard={shard}", status=2).err


def test_only_a_sweep_has_shards(main):
    assert "shard" in main("solve", "uniform_9", "p=2", "shard=1/2", status=2).err


def results_of(out):
    runs = locant.load(out).runs.sort("run_id").collect()
    return runs.select("run_id", "status", "objective").rows(), contents(out)["solutions"]


def test_shards_in_one_folder_or_in_their_own_give_the_rows_of_one_sweep(main, private_ray):
    main("sweep", *GRID, "out=whole")
    for k in (1, 2, 3):
        main("sweep", *GRID, f"shard={k}/3", "out=shared")
        main("sweep", *GRID, f"shard={k}/3", f"out=own{k}")
        assert ("these have no record here" in main("status", "shared").out) == (k < 3)
    assert "have no record here: 3" in main("merge", "own1", "own2", "out=merged").err
    assert "Added 8 runs to merged, which now has 24 runs" in main("merge", "merged", "own3").out
    assert "Added 0 runs" in main("merge", "merged", "own1", "shared", "whole").out
    for out in ("shared", "merged"):
        assert results_of(out) == results_of("whole")
        assert pl.read_parquet(f"{out}/runs/*.parquet").height == 24
        assert ", 0 to do" in main("sweep", *GRID, f"out={out}", "--dry-run").out
    assert ", 0 to do" in main("sweep", *GRID, "shard=2/5", "out=shared", "--dry-run").out
    assert ", 0 to do" in main("sweep", "+experiment=merged/config.yaml", "--dry-run").out
    assert len(sweeps_in(Folder("shared"))) == 3


@pytest.mark.slow
def test_a_running_shard_is_read_and_guarded_and_a_killed_one_resumes(
    main, private_ray, fake_solvers, tmp_path
):
    keys = ("sweep", "instance=uniform_30", "p=3", "solver=held", f"solver.folder='{tmp_path}'")
    keys += ("seed=range(4000)", "-cd", str(fake_solvers), "out=a")

    def stored():
        return Path("a/format.json").exists() and locant.load("a").runs.collect().height

    with running([PROGRAM, *keys, "shard=1/2", "ray.cpus=1"], stderr=subprocess.DEVNULL) as first:
        eventually(stored, first)
        assert "shards running: 1" in main("status", "a").out
        assert "writing to shard 1/2 of a" in main(*keys, "shard=1/2", status=2).err
        assert "another locant is writing" in main(*keys, status=2).err
        first.kill()
        first.wait(PATIENCE)
    assert "stopped: 1." in main("status", "a").out
    (tmp_path / "open").touch()
    kept = stored()
    main(*keys, "shard=2/2")
    assert f"{kept} of 2000 runs are stored already" in main(*keys, "shard=1/2").err
    assert sorted(pl.read_parquet("a/runs/*.parquet")["seed"]) == [*range(4000)]
    assert not Folder("a").shards()


def write(out, seeds, **facts):
    with (store := Store(Folder(out))).writing():
        store.append(rows_of(seeds, **facts))


def seeds_of(out):
    return sorted(locant.load(out).runs.collect()["seed"])


def test_a_shard_that_gets_no_turn_is_read_where_it_is_and_taken_in_later(
    tmp_path, monkeypatch, caplog
):
    monkeypatch.setattr(shards, "TURN_SECONDS", 0)
    with Store(Folder(tmp_path)).writing():
        with writing_share(Store(Folder(tmp_path)), "1/2", Sweep.new("", {})) as own:
            own.append(rows_of([0, 1]))
        assert "this shard's runs stay in" in caplog.text
    assert seeds_of(tmp_path) == [0, 1]
    with writing_whole(Store(Folder(tmp_path))):
        assert pl.read_parquet(tmp_path / "runs/*.parquet").height == 2


def test_a_kill_at_any_step_of_handing_in_or_merging_loses_and_doubles_nothing(main, tmp_path):
    write("start", [0])
    write("start/.shards/0-0-1-of-2", [1, 2])
    write("other", [2, 3])
    for steps in range(1000):
        shutil.rmtree("a", ignore_errors=True)
        shutil.copytree("start", "a")
        if not cut_short(steps, main, "merge", "a", "other"):
            break
        assert seeds_of("a") in ([0, 1, 2], [0, 1, 2, 3])
        main("merge", "a", "other")
        for table in ("runs", "solutions"):
            assert pl.read_parquet(f"a/{table}/*.parquet").height == 4
    assert steps > 5
    assert seeds_of("a") == [0, 1, 2, 3]


@pytest.mark.parametrize("order", [("good", "bad"), ("bad", "good")])
def test_a_run_that_failed_in_one_folder_gives_way(main, order):
    write("good", [0])
    write("bad", [0, 1], failed=True)
    main("merge", *order)
    assert locant.load(order[0]).runs.sort("seed").collect()["status"].to_list() == ["ok", "failed"]


def test_runs_of_one_id_with_two_results_are_refused_and_the_advice_works(main):
    write("a", [0, 1])
    with (store := Store(Folder("b"))).writing():
        rows = rows_of([1, 2])
        dearer = pl.DataFrame(rows["runs"]).with_columns(objective=2.0).to_arrow()
        store.append(rows | {"runs": dearer.cast(TABLES["runs"])})
    before = contents("a")
    assert "Nothing is merged" in main("merge", "a", "b", "out=c", status=2).err
    refusal = main("merge", "a", "b", status=2).err
    assert "1 run has one id and two results" in refusal
    assert "seed 1 has the objective 1.0 in a and 2.0 in b" in refusal
    assert contents("a") == before
    assert not Path("c").exists()
    main(*refusal.split("`")[1].split()[1:], "--yes")
    main("merge", "a", "b")
    assert seeds_of("a") == [0, 1, 2]


def test_best_known_values_are_merged_unless_they_conflict(main):
    for out, value in (("a", 5), ("b", 6), ("c", None)):
        Path("known.csv").write_text(f"instance,p,value\nuniform_9,2,{value}\n")
        known = ["best_known=known.csv"] * bool(value)
        main("solve", "uniform_9", "p=2", "solver=lss", *known, f"out={out}")
    assert "best known values 5.0 and 6.0" in main("merge", "a", "b", status=2).err
    main("merge", "c", "a")
    assert locant.load("c").runs.collect()["best_known"].to_list() == [5]


def test_a_folder_that_is_missing_is_named(main):
    write("a", [0])
    assert "typo is not a folder" in main("merge", "a", "typo", status=2).err
    assert "name the folders to merge" in main("merge", "typo", status=2).err
    assert not Path("typo").exists()


@pytest.mark.slow
def test_shards_that_run_at_once_share_a_folder_in_an_object_store(s3, tmp_path):
    silent = {"stdout": subprocess.DEVNULL, "cwd": tmp_path}
    words = (PROGRAM, "sweep", *GRID, "ray.cpus=1", f"out={s3.uri}")
    with ExitStack() as stack:
        each = [stack.enter_context(running([*words, f"shard={k}/3"], **silent)) for k in range(3)]
        assert [one.wait(PATIENCE) for one in each] == [0] * 3
    assert not folder_at(s3.uri).shards()
    assert sorted(locant.load(s3.uri).runs.collect()["run_id"]) == sorted(
        share(GRID, 1, 1).run_ids()
    )
