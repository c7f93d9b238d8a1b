"""Looking after a results folder: rm, copy, show, names, edited inputs and exact queries."""

import io
import json
import shlex
import shutil
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from writing import contents, cut_short

import locant
from locant.plan.expand import expand
from locant.plan.request import read_request
from locant.run.rows import planned_rows
from locant.store.arrow_tables import texts_of
from locant.store.folder import Folder
from locant.store.writer import Store

pytestmark = pytest.mark.xdist_group("keeping")
GRID = ("instance=uniform_20,uniform_30", "p=2,3", "solver=lss,mra", "solver.starts=1,2")


@pytest.fixture(scope="module")
def swept(tmp_path_factory, private_ray):
    """24 finished runs, and 4 that a sweep has only planned."""
    out = tmp_path_factory.mktemp("swept")
    locant.sweep(*GRID, "seed=0,1", out=out)
    plan = expand(read_request(["instance=uniform_20", "p=5", "solver=alt", "seed=range(4)"]))
    with (store := Store(Folder(out))).writing():
        ids, (run_set,) = texts_of(plan.run_ids()), plan.run_sets
        store.announce(planned_rows({run_set: [*run_set.seeds]}, ids), ids)
    return out


@pytest.fixture
def main(main, swept, tmp_path):
    shutil.copytree(swept, tmp_path / "a")
    return main


def count(out="a"):
    return locant.load(out)._labelled.height


@pytest.mark.parametrize(
    ("keys", "runs"),
    [
        ("solver=lss", 16),
        ("solver=lss,alt seed=range(1,9)", 11),
        ("solver=mra solver=alt", 12),
        ("solver.starts=2 p=03", 4),
        ("solver.t=null", 8),
        ("instance=uniform_3*", 12),
        ("instance=glob(*,exclude=*30)", 16),
        ("'method=lss starts=1' 'case=uniform_20 p=2'", 2),
        ("status=waiting", 4),
        (
            "problem=uflp metric=euclidean balanced=false radius=null version=0.0,"
            + locant.__version__,
            24,
        ),
    ],
)
def test_rm_takes_out_what_the_keys_choose_and_undo_brings_it_back(main, keys, runs):
    before = contents("a")
    assert f"Removed {runs} runs of 28" in main("rm", "a", *shlex.split(keys), "--yes").out
    assert count() == 28 - runs
    ids = [{row[0] for row in contents("a")[table]} for table in ("runs", "traces", "solutions")]
    assert ids[0] == ids[1] == ids[2] == {*pl.read_parquet("a/runs/*.parquet")["run_id"]}
    assert f"back {runs} runs" in main("rm", "a", "--undo").out
    assert (contents("a"), count()) == (before, 28)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("rm a", "name the runs to remove"),
        ("rm a solvr=lss", "Did you mean 'solver'"),
        ("rm a solver.start=1", "Did you mean 'solver.starts'"),
        ("rm a solver=vns", "no run in a has solver=vns"),
        ("rm a solver.starts=true", "no run in a"),
        ("rm a status=wating", "Did you mean 'waiting'"),
        ("rm a run_id=,", "an empty value"),
        ("rm a run_id=#", "no run in a"),
        ("rm a seed=x", "seed must be a whole number"),
        ("rm a lss", "not of the form key=value"),
        ("rm a seed=0", "no answer came: add --yes"),
        ("rm a --undo", "no removal to undo"),
        ("rm a seed=0 --purge", "take no keys"),
        ("rm nowhere seed=0", "is not a folder"),
        ("copy a ./a/", "the folder to copy from"),
        ("copy a seed=0", "name the new folder"),
        ("show a ''", "several runs"),
        ("show a zz", "no run has an id"),
        ("query a 'SELECT 1' -o b.txt", "end it in .parquet"),
        ("query a 'SELECT 1' -o a/runs/b.parquet", "a part of a stored table"),
        ("query a 'SELECT 1' -o no/such/b.csv", "cannot write to"),
        ("query a 'DELETE FROM runs WHERE seed = 0'", "`locant rm` takes runs out"),
        ("query a '/* x */ drop table runs'", "DROP would change nothing"),
        ("query a 'WITH b AS (SELECT 1) DELETE FROM runs'", "DELETE would change nothing"),
        ("query a 'SELECT 1; TRUNCATE runs'", "TRUNCATE would change nothing"),
    ],
)
def test_a_mistake_changes_nothing(main, monkeypatch, words, message):
    monkeypatch.setattr("sys.stdin", io.StringIO())
    before = contents("a")
    assert message in main(*shlex.split(words), status=2).err
    assert contents("a") == before


def test_python_chooses_by_the_same_keys(main):
    keys = {"p": range(3, 5), "seed": np.int64(1), "status": "ok", "solver.starts": (1, 2)}
    assert locant.load("a").select(case="*20", keys=keys).runs.collect().height == 2


def test_rm_lists_the_runs_and_asks(main, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("\nyes\nn\ny\n"))
    printed = main("rm", "a", "solver=alt", status=1).out
    assert "uniform_20 p=5 alt waiting 4 0 to 3 Remove 4 runs" in " ".join(printed.split())
    assert "status=waiting` gives them up" in main("status", "a").out
    main("rm", "a", "solver=alt")
    assert "waiting    0\n" in main("status", "a").out
    main("rm", "a", "--purge", status=1)
    assert count("a/.removed/1") == 4
    assert "Deleted 4 runs" in main("rm", "a", "--purge").out
    assert not Path("a/.removed").exists()
    assert count() == 24


def test_undo_goes_back_a_removal_at_a_time_and_keeps_a_run_that_was_done_again(main):
    main("rm", "a", "solver=mra", "--yes")
    main("rm", "a", "status=ok,waiting", "--yes")
    assert "holds no runs" in main("report", "a", status=2).err
    main("solve", "uniform_20", "p=2", "solver=mra", "out=a")
    (newer,) = contents("a")["runs"]
    main("rm", "a", "--undo")
    assert count() == 21
    assert "has 1 more of them already" in main("rm", "a", "--undo").err
    assert (count(), newer in contents("a")["runs"]) == (28, True)


def test_a_folder_that_is_being_written_to_gives_no_runs_up_but_can_be_copied(main):
    with Folder("a").locked():
        assert "another locant" in main("rm", "a", "seed=0", "-y", status=2).err
        main("copy", "a", "b")
    assert (contents("b"), count("b")) == (contents("a"), 28)


def test_a_copy_that_was_cut_short_is_finished_by_the_same_command(main):
    main("copy", "a", "whole", "p=2,5")
    for steps in range(100):
        if not cut_short(steps, main, "copy", "a", f"b{steps}", "p=2,5"):
            break
        main("copy", "a", f"b{steps}", "p=2,5")
        assert (contents(f"b{steps}"), count(f"b{steps}")) == (contents("whole"), 16)
    assert steps > 15
    assert "holds other runs" in main("copy", "a", "whole", "p=3", status=2).err
    assert (
        "12 done in whole, 4 to do"
        in main("sweep", "+experiment=whole/config.yaml", "--dry-run").out
    )


@pytest.mark.parametrize(
    "keys",
    [
        "solver=lss budget.seconds=${n}/100 'fixed=[\"a b\",007]' threads=1",
        "solver=dec solver.opening_cost=50",
        "workers=1,1 budget.iterations=2 columns.weight=false 'initial=[0,1,2]'",
        "p=null opening_cost=w",
    ],
)
def test_show_gives_the_command_that_repeats_a_run(main, keys):
    Path("it's.csv").write_text("id,x,y,w\n007,0,0,1\na b,1,0,2\nc,5,0,3\nd,9,0,4\n")
    main("solve", "it's.csv", "p=3", *shlex.split(keys), "out=b")
    (run,) = locant.load("b").runs.collect().to_dicts()
    printed = main("show", "b", run["run_id"][:4])
    assert ["objective", str(run["objective"])] in map(str.split, printed.out.splitlines())
    assert printed.err == ""
    main(*shlex.split(printed.out.splitlines()[-1])[1:], "out=c")
    assert locant.load("c").query("SELECT run_id, objective FROM runs").row(0) == (
        run["run_id"],
        run["objective"],
    )


def test_a_paper_has_its_own_names(main):
    Path("a/names.yaml").write_text("lss starts=1: LSS\nlss: Multistart\nuniform_20: 020\n")
    Path("more.yml").write_text("methods: {mra minima=3: 'MRA <3>'}\ninstances: {typo: U}\n")
    assert "is called typo" in main("report", "a", "names=more.yml", "--export").err
    cases = pl.read_csv("a/report/cases.csv", infer_schema=False)
    assert {*cases["method"]} == {"LSS", "Multistart starts=2", "MRA <3>", "alt"}
    assert {*cases["instance"]} == {"020", "uniform_30"}
    assert "020" in (table := Path("a/report/table.md").read_text())
    assert "uniform_20" not in table.replace("\\", "")
    assert "Removed 4 runs" in main("rm", "a", "method=LSS", "case=uniform_20", "-y").out
    for names in ({"mra": "LSS"}, {"uniform_30": "020"}):
        with pytest.raises(locant.InputError, match="would both be called"):
            locant.load("a", names=names).summary()


def test_a_report_says_which_version_of_an_edited_file_is_current(main):
    Path("t.csv").write_text("x,y\n0,0\n1,0\n5,0\n")
    main("solve", "t.csv", "p=1", "out=b")
    assert "changed" not in main("report", "b").err
    Path("t.csv").write_text("x,y\n0,0\n1,0\n7,0\n")
    assert "No run is of it as it is now" in main("report", "b").err
    assert "has changed" in main("sweep", "instance=t.csv", "p=2", "out=b").err
    old, new = (own[:6] for own in locant.load("b").runs.collect()["digest"])
    told = f"The current version is #{new} (1 run); #{old} (1 run) is an earlier one"
    assert told in main("report", "b").err
    assert told in Path("b/report.html").read_text()
    caution = locant.load("b").compare().cautions[0]
    Path("t.csv").rename("u.csv")
    assert "cannot be told: t.csv: no such file" in main("report", "b").err
    Path("u.csv").rename("t.csv")
    main(*shlex.split(caution.split("`")[1])[1:], "--yes")
    assert locant.load("b").runs.collect()["p"].to_list() == [2]
    assert "changed" not in main("report", "b").err


def recording(instance, context, big=0):
    context.record(hash=big, less=-big, vast=big**3, mixed=big or 0.5, endless=[-1e999, 1][big % 2])
    return locant.Toolkit(instance).allocate([0])


def test_figures_come_back_as_they_were_recorded(main):
    bigs = [0, 2**53 + 1, 2**64 - 1]
    runs = locant.sweep(
        {"instance": "uniform_9", "p": 1, "solver": recording, "solver.big": bigs}, out="b"
    )
    sql = "SELECT solver_big, hash, less, vast, endless, 'Infinity' AS word FROM runs ORDER BY hash"
    expected = [(big, big, -big, str(big**3), [-1e999, 1][big % 2], "Infinity") for big in bigs]
    assert runs.query(sql).rows() == expected
    printed = main("query", "b", sql, "--format", "json").out
    assert [
        tuple(row.values()) for row in json.loads(printed, parse_constant=pytest.fail)
    ] == expected
    assert str(2**64 - 1) in main("query", "b", sql, "--format", "csv").out
    assert runs.runs.collect()["mixed"].dtype == pl.Float64
    main("query", "b", sql, "--output", "b.parquet")
    assert pl.read_parquet("b.parquet").cast({"less": pl.Int128}).rows() == expected


def test_a_query_may_speak_of_deleting(main):
    sql = "SELECT (REPLACE(solver, 'a', '; delete')) AS \"drop\", COUNT(*) FROM runs GROUP BY 1"
    assert "mr; delete" in main("query", "a", sql).out
