"""A user's solver in a sweep: changed code, logs, records, cores and processor time."""

import itertools
import os
import shutil
import sys
import textwrap
from functools import partial
from pathlib import Path

import polars as pl
import pytest

import locant
from locant.store.folder import Folder

pytestmark = pytest.mark.usefixtures("private_ray")
ROOT, NUMBERS = Path(__file__).parents[2], itertools.count()
GRID = ("instance=uniform_30", "p=3", "solver=mine", "workers=1", "out=o", "-cd", "conf")
HEAD = "import ctypes, logging, os, subprocess, sys, time\nimport locant\n"


@pytest.fixture
def write(tmp_path):
    """Gives the solver `mine` a body, before it returns the sites `first`, 1 and 2."""
    name = f"mine{next(NUMBERS)}"
    (folder := tmp_path / "conf" / "solver").mkdir(parents=True)
    (folder / "mine.yaml").write_text(f"_target_: {name}.solve\n")

    def write_solver(body="pass", first=0, top=""):
        (folder / f"{name}_helper.py").write_text(f"FIRST = {first}\n")
        end = "return locant.Toolkit(instance).allocate([helper.FIRST, 1, 2])"
        code = textwrap.indent(f"{textwrap.dedent(body)}\n{end}", "    ")
        head = f"{HEAD}import {name}_helper as helper\n"
        (folder / f"{name}.py").write_text(
            f"{head}def solve(instance, context, k=1):\n{code}\n{top}"
        )

    return write_solver


def firsts():
    results = locant.load("o")
    rows = results.runs.join(results.solutions, "run_id").sort("seed").collect()
    return rows["center_index"].list.first().to_list()


def files():
    return {path: path.read_bytes() for path in Path("o").rglob("*") if path.is_file()}


def test_changed_code_stops_a_sweep_until_it_is_told_what_to_do(main, write):
    write()
    main("sweep", *GRID, "seed=0,1")
    write("pass  # a comment, which changes nothing\n")
    assert "2 of 2 runs are stored" in main("sweep", *GRID, "seed=0,1").err
    write(first=5)
    before = files()
    for more in (["seed=0,1"], ["seed=7"], ["solver.k=2"], ["--dry-run"]):
        assert "stale=redo" in main("sweep", *GRID, *more, status=2).err
    assert files() == before
    printed = main("sweep", *GRID, "seed=range(3)", "stale=keep")
    assert firsts() == [0, 0, 5]
    assert printed.out.count("mine #") == 2
    assert sorted(locant.load("o").summary()["runs"]) == [1, 2]
    assert "keeps 1 runs of other code" in main("sweep", *GRID, "seed=1,2", "stale=redo").err
    assert firsts() == [0, 5, 5]
    assert "stale" not in Path("o/config.yaml").read_text()
    main("sweep", *GRID, "seed=range(3)", "stale=redo")
    assert locant.load("o").summary().select("method", "runs").rows() == [("mine", 3)]


def test_a_mended_solver_runs_again_unasked_and_its_files_count(main, write, tmp_path):
    (program := tmp_path / "conf/solver/program").write_text("one")
    write("1 / 0")
    main("sweep", *GRID, status=1)
    write(top="solve.files = ['program']")
    main("sweep", *GRID)
    assert locant.load("o").logs.collect().is_empty()
    program.write_text("two")
    main("sweep", *GRID, status=2)
    program.unlink()
    assert "program cannot be read" in main("sweep", *GRID, status=2).err


def test_a_function_is_a_solver_and_its_changes_are_seen(tmp_path):
    def defined(first):
        names = {"locant": locant, "__name__": "notebook"}
        code = "def own(instance, context, k=1):\n return locant.Toolkit(instance).allocate(at())"
        exec(f"{code}\ndef at():\n return [{first}, 1]", names)
        return names["own"]

    grid = {"instance": "uniform_30", "p": 2, "seed": range(2), "budget": {"seconds": 5}}
    for _ in range(2):
        keys = {"solver": [defined(0), "ibc"], "solver.k": (1, 2)}
        runs = locant.sweep(grid | keys, "workers=1", out=tmp_path).runs.collect()
        assert runs.filter(solver="own", status="ok")["solver_k"].sort().to_list() == [1, 1, 2, 2]
    with pytest.raises(locant.InputError, match="the code of own has changed"):
        locant.sweep(grid | {"solver": defined(4)}, out=tmp_path)
    with pytest.raises(locant.InputError, match="needs its own"):
        locant.sweep(grid | {"solver": [defined(0), defined(4)]}, out=tmp_path)
    with pytest.raises(locant.InputError, match="not a list"):
        locant.sweep(["p=3"], out=tmp_path)
    assert locant.solve("uniform_30", 2, solver=defined(4)).center_index.tolist() == [4, 1]


def test_a_partial_gives_settings_and_an_object_as_a_setting_is_refused(tmp_path):
    def own(instance, context, sites: tuple[int, int] = (0, 1), rule=None):
        return locant.Toolkit(instance).allocate(sites)

    own.problems = ["pmedian"]
    grid = {"instance": "uniform_30", "p": 2, "problem": ["pmedian", "weber"], "workers": 1}
    for sites in ((2, 3), (4, 5)):
        results = locant.sweep(grid | {"solver": partial(own, sites=sites)}, out=tmp_path)
    assert results.solutions.collect()["center_index"].to_list() == [[2, 3], [4, 5]]
    with pytest.raises(locant.InputError, match=r"solver\.rule is a range"):
        locant.solve("uniform_30", 2, solver=partial(own, rule=range(3)))


def test_a_function_at_the_address_of_one_that_has_gone_is_not_taken_for_it():
    def own(instance, context, site: int = 0):
        return locant.Toolkit(instance).allocate([site])

    for site in range(20):
        assert locant.solve("uniform_30", 1, solver=partial(own, site=site)).center_index == [site]


def test_prints_logs_and_tracebacks_are_kept_for_each_run(main, write):
    write("""
        seed = context.seed.entropy
        print("printed", seed, "\\x1b[2J")
        logging.getLogger("mine").info("logged")
        os.write(2, b"written \\xff\\n")
        subprocess.run([sys.executable, "-c", "print('a child')"])
        ctypes.CDLL(None).puts(b"compiled")
        if seed:
            {}["lost"]
    """)
    assert "locant logs o" in main("sweep", *GRID, "seed=0,1", status=1).err
    failed, fine = main("logs", "o").out.split("== ")[1:]
    lines = ["printed 0 \\x1b[2J", "INFO mine: logged", "written \ufffd", "a child", "compiled"]
    assert fine.splitlines()[1:] == lines
    assert "printed 1" in failed
    assert '{}["lost"]' in failed.partition("Traceback")[2]
    assert "runner.py" not in failed
    assert main("logs", "o", fine[:8]).out == f"== {fine}"
    assert "no run has an id" in main("logs", "o", "xyz", status=2).err


def test_a_long_log_keeps_its_start_and_its_end(main, write):
    write("for k in range(4):\n print(f'line {k}\\n' * 700_000)\n time.sleep(0.25)\nprint('end')")
    main("sweep", *GRID)
    log = locant.load("o").logs.collect()["log"].item()
    assert len(log) < 33_000
    assert log.startswith("line 0\n")
    assert log.endswith("line 3\n\nend\n")
    assert "bytes left out" in log


def test_a_crash_leaves_its_log(main, write):
    write("print('last words')\nctypes.string_at(0)")
    main("sweep", *GRID, status=1)
    printed = main("logs", "o").out
    assert "last words" in printed
    assert "in solve" in printed.partition("Segmentation fault")[2]
    assert "died 3 times of SIGSEGV" in locant.load("o").runs.collect()["error"].item()


def test_a_task_that_crashes_names_its_signal(main, write):
    write("list(context.map(item, [0]))", top="def item(shared, k, context):\n os.abort()")
    main("sweep", *GRID, "workers=2", status=1)
    assert "its tasks died of SIGABRT" in locant.load("o").runs.collect()["error"].item()
    assert "in item" in main("logs", "o").out


def test_what_tasks_print_and_raise_reaches_the_log(main, write):
    item = "def item(shared, k, context):\n print('item', k)\n return 1 / (2 - k)"
    write("list(context.map(item, range(3)))", top=item)
    main("sweep", *GRID, "workers=2", status=1)
    printed = main("logs", "o").out
    assert all(text in printed for text in ("item 0", "item 1", "item 2", "1 / (2 - k)"))


def test_records_and_settings_are_typed_columns(main, write):
    write("""
        seed = context.seed.entropy
        context.record(swaps=0)
        context.record(swaps=41 + seed, share=seed or 0.5, seconds=7, gap="wide")
    """)
    main("sweep", *GRID, "solver=mine,lss", "solver.k=3", "solver.starts=2", "seed=0,1")
    columns = "swaps, share, record_seconds, gap, solver_k, solver_starts"
    rows = locant.load("o").query(f"SELECT {columns} FROM runs ORDER BY solver DESC, seed")
    assert rows.rows()[:3] == [
        (41, 0.5, 7, "wide", 3, None),
        (42, 1.0, 7, "wide", 3, None),
        (None, None, None, None, None, 2),
    ]
    assert rows.dtypes[:2] == [pl.Int64, pl.Float64]
    assert locant.load("o").summary()["best_gap"].min() == 0


@pytest.mark.parametrize("waited", ["subprocess.run(BUSY)", "child = keep(BUSY)"])
def test_processor_time_counts_child_processes(main, write, waited):
    busy = "import sys, time\\nwhile time.process_time() < 0.5: pass\\nprint(flush=True)\\n"
    top = f"""
BUSY = [sys.executable, "-c", "{busy}time.sleep({int("keep" in waited)})"]
def keep(command):
    child = subprocess.Popen(command, stdout=subprocess.PIPE)
    child.stdout.readline()
    return child
"""
    write(waited, top=top)
    main("sweep", *GRID)
    assert 0.45 < locant.load("o").runs.collect()["cpu_seconds"].item() < 0.9


def test_the_example_of_an_outside_program(main):
    keys = ("instance=uniform_60", "p=3", "solver=outside", "out=o")
    main("sweep", "-cd", ROOT / "examples/outside_program", *keys)
    assert " draws" in main("logs", "o").out
    assert locant.load("o").runs.collect()["status"].to_list() == ["ok"]


def test_unequal_workers_are_pointed_out_and_cores_can_be_swept(main):
    case = ("instance=uniform_300", "p=9", "budget.iterations=4")
    assert "differ" not in main("sweep", *case, "solver=lss", "seed=0,1", "out=a").err
    assert "lss had 1; mra had 2" in main("sweep", *case, "solver=mra", "out=a").err
    main("sweep", *case, "solver=lss", "workers=1,2", "threads=1,2", "out=b")
    runs = locant.load("b").runs.collect()
    assert sorted(runs.select("workers", "threads").rows()) == [(1, 1), (1, 2), (2, 1)]
    assert runs["objective"].n_unique() == 1
    assert "lss threads=1 workers=2" in locant.load("b").summary()["method"]
    os.makedirs("c/experiment")
    shutil.copy("b/config.yaml", "c/experiment/again.yaml")
    assert "0 to do" in main("sweep", "+experiment=again", "-cd", "c", "--dry-run").out


def test_a_folder_of_0_1_0_gains_the_new_columns_whenever_a_crash_comes(
    main, tmp_path, monkeypatch
):
    study = ROOT / "tests/releases/v0_1_0/study"
    shutil.copytree(study, tmp_path, dirs_exist_ok=True)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    old, write = pl.read_parquet("results/runs/*.parquet"), Folder.write
    keys = ("solve", "points.txt", "p=2", "solver=draws", "seed=99", "-cd", "conf", "out=results")
    for allowed in itertools.count():
        shutil.rmtree("results")
        shutil.copytree(study / "results", "results")
        turns = iter(range(allowed))

        def crashing(self, name, content, turns=turns):
            if not name.startswith(".writers") and next(turns, None) is None:
                raise SystemExit
            write(self, name, content)

        with monkeypatch.context() as patched:
            patched.setattr(Folder, "write", crashing)
            with pytest.raises(SystemExit):
                main(*keys)
        runs = locant.load("results").runs.collect()
        assert runs.head(old.height).select(old.columns).equals(old)
        assert runs.head(old.height).select("threads", "code").unique().rows() == [(1, None)]
        assert "unknown code of draws" in main(*keys).err
        assert locant.load("results").runs.collect()["code"].count() == 1
        assert pl.read_parquet("results/details/*.parquet").height == 1
        if runs.height > old.height:
            break
    assert allowed > 5
