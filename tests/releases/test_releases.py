"""What a release has stored, and a program that was written against it, keep working.

Each folder here is a release's own work: `study/results` is what its `study/commands.txt` wrote,
less the files that `solve` exports.
"""

import pickle
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import polars as pl
import pyarrow.parquet as pq
import pytest
from waiting import PATIENCE
from writing import contents, cut_short

import locant
from locant.plan.expand import expand
from locant.plan.request import read_request
from locant.store.folder import Folder
from locant.store.removals import removals_in

TABLES = ("runs", "traces", "solutions", "curves", "flows", "logs")


@pytest.fixture(params=sorted(path.name for path in Path(__file__).parent.glob("v*")))
def release(request, tmp_path):
    """The release's folder. Its study is copied to where commands run."""
    folder = Path(__file__).with_name(request.param)
    shutil.copytree(folder / "study", tmp_path, dirs_exist_ok=True)
    return folder


def config_dir():
    return "conf" if Path("conf").exists() else None


def stored(out):
    """The tables that have rows."""
    folders = [out / table for table in TABLES if (out / table).exists()]
    tables = {folder.name: pl.read_parquet(folder / "*.parquet") for folder in folders}
    return {name: rows for name, rows in tables.items() if rows.height}


def test_its_results_open_whole(release, main, tmp_path):
    if (given := tmp_path / "results/best_known.parquet").exists():
        known = locant.load(given.parent).runs.collect()["best_known"]
        assert {*pl.read_parquet(given)["value"]} <= {*known}
        given.unlink()  # since it replaces the stored gaps as they are read
    results = locant.load(tmp_path / "results")
    for table, rows in stored(release / "study/results").items():
        assert getattr(results, table).select(rows.columns).collect().equals(rows)
    assert results.traces.collect().height >= results.solutions.collect().height > 0
    assert results.summary()["runs"].sum() == results.runs.collect().height
    main("report", "results")


def test_repeating_its_commands_runs_nothing(release, main, tmp_path):
    for line in (tmp_path / "commands.txt").read_text().splitlines():
        assert ", 0 to do" in main(*shlex.split(line), "--dry-run").out, line
        main(*shlex.split(line), status=int("capacity=6,8" in line))  # 6 is infeasible
    before, after = stored(release / "study/results"), stored(tmp_path / "results")
    assert all(after[table].equals(before[table]) for table in before)


def test_a_plain_reader_reads_its_results_once_they_are_extended(release, main, tmp_path):
    main("solve", "uniform_20", "p=6", "solver=ibc", "solver.p_min=4", "out=results")
    before, after = stored(release / "study/results"), stored(tmp_path / "results")
    for table, rows in before.items():
        assert after[table].head(rows.height).select(rows.columns).equals(rows)
        assert pq.read_table(tmp_path / "results" / table).num_rows == after[table].height
        assert after[table].height > rows.height or table in ("flows", "logs")
    assert after["runs"]["version"][-1] == locant.__version__


def test_each_of_its_runs_shows_the_command_that_gives_its_id(release, main, tmp_path):
    for run_id in stored(release / "study/results")["runs"].filter(status="ok")["run_id"]:
        _, _, instance, *words = shlex.split(main("show", "results", run_id).out.splitlines()[-1])
        if "--config-dir" in words:
            del words[-2:]
        assert [*expand(read_request(words, config_dir(), instance)).run_ids()] == [run_id], words


def test_a_copy_of_its_results_is_whole_and_its_config_plans_them(release, main, tmp_path):
    main("copy", "results", "new", "seed=0")
    before, after = stored(release / "study/results"), stored(tmp_path / "new")
    ids = before["runs"].filter(seed=0)["run_id"]
    for table, rows in before.items():
        own = rows.filter(pl.col("run_id").is_in(ids.implode()))
        assert own.is_empty() or after[table].equals(own)
    plan = expand(read_request(["+experiment=new/config.yaml"], config_dir()))
    assert {*plan.run_ids()} == {*ids}
    main("report", "new")


@pytest.mark.parametrize("other", ["v0_1_0", "v0_2_0"])
def test_its_results_merge_whole_with_those_of_each_release_and_of_today(release, main, other):
    shutil.copytree(release.with_name(other) / "study/results", "other")
    main("solve", "uniform_20", "p=6", "solver=lss", "out=today")
    each = [contents(out) for out in ("results", "other", "today")]
    main("merge", "results", "other", "today", "out=new")
    main("merge", "results", "today", "other")
    for out in ("new", "results"):
        for name, rows in contents(out).items():
            firsts = {row[0]: own for own in each[::-1] for row in own["runs"]}
            kept = [row for own in each for row in own[name] if firsts[row[0]] is own]
            assert rows == sorted(kept, key=repr)
        main("report", out)
    for line in Path("commands.txt").read_text().splitlines():
        assert ", 0 to do" in main(*shlex.split(line), "--dry-run").out, line


@pytest.mark.parametrize("last", ["--undo", "--purge"])
def test_a_kill_at_any_step_of_a_removal_loses_no_other_run(release, main, tmp_path, last):
    """Each command is cut short after every number of writes, and then given again."""
    before = contents("results")
    ids = sorted({row[0] for row in before["runs"]})[::3]
    others = {name: [row for row in rows if row[0] not in ids] for name, rows in before.items()}
    commands = [("rm", "o", f"run_id={','.join(ids)}", "--yes"), ("rm", "o", last, "--yes")]
    ends = (others, before if last == "--undo" else others)
    for words, end in zip(commands, ends, strict=True):
        for steps in range(0, 1000, 1 if release.name == "v0_1_0" else 13):
            shutil.rmtree("o", ignore_errors=True)
            shutil.copytree("results", "o")
            if not cut_short(steps, main, *words):
                break
            now = contents("o")
            there = {row[0] for row in now["runs"]} | {row[0] for row in others["runs"]}
            for name, rows in before.items():  # a run that is there is whole
                assert [r for r in now[name] if r[0] in there] == [r for r in rows if r[0] in there]
            if last == "--undo" and removals_in(Folder("o")) and steps % 2:
                main("rm", "o", "--undo")
                assert contents("o") == before
            elif words == commands[0] or removals_in(Folder("o")):
                main(*words)
                assert contents("o") == end
        assert contents("o") == end
        shutil.rmtree("results")
        shutil.move("o", "results")
    assert not any(Path("results/.removed").glob("*"))


@pytest.mark.slow
def test_its_program_still_works(release, tmp_path):
    program = [sys.executable, release / "program.py"]
    done = subprocess.run(program, cwd=tmp_path, capture_output=True, text=True, timeout=PATIENCE)
    assert done.stdout.endswith("all is as it was\n"), done.stderr


def test_names_that_0_1_0_showed_in_configs_and_pickles_are_still_found(main, tmp_path):
    (tmp_path / "solver").mkdir()
    (tmp_path / "solver" / "mine.yaml").write_text("_target_: locant.solvers.lss.METHOD\n")
    main("solve", "uniform_9", "p=2", "solver=mine", "-cd", tmp_path)
    keys = ("solver=cs", "solver.generator=locant.solvers.sa.cooling", "solver.alpha=0.1")
    main("solve", "uniform_9", "p=2", "capacity=5", *keys)
    assert pickle.loads(b"clocant.solvers.solution\nSolution\n.") is locant.Solution
