"""Tables that stand alone, and outside programs on fair terms."""

import gzip
import re
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import locant
from locant.run.machine import this_machine
from locant.store.schema import TABLES

pytestmark = pytest.mark.usefixtures("private_ray")

RIVALS = """
import time
from pathlib import Path
import numpy as np
import locant

def reads(instance, context, level: int = 0):
    context.record(name=context.input.name, text=context.input.read_text(), when=time.time())
    context.record(began=time.time() - context.seconds)
    return locant.Toolkit(instance).allocate([0, 1])

def written(instance, context, level: int = 0):
    return reads(instance, context)

def late(instance, context, level: int = 0):
    '''The lower its level, the better it ends, and the worse it is at its budget.'''
    tools = locant.Toolkit(instance)
    ranked = sorted((tools.allocate([k]) for k in range(9)), key=lambda one: one.objective)
    context.trace += [(0.0, ranked[8 - level].objective)] * (level < 5)
    time.sleep(0.3)
    return ranked[level]

reads.input = "file"
written.input = lambda instance, path: path.write_text(repr(time.time()))
"""


@pytest.fixture(autouse=True)
def rivals(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("conf/solver").mkdir(parents=True)
    Path("conf/rivals.py").write_text(RIVALS)
    for name in ("reads", "written", "late"):
        Path(f"conf/solver/{name}.yaml").write_text(f"_target_: rivals.{name}\n")


def test_a_program_gets_the_instances_own_file_unpacked_and_without_its_name(main):
    Path("town.txt.gz").write_bytes(gzip.compress((text := "0 0\n1 2\n5  5\n").encode()))
    keys = ("instance=town.txt.gz,uniform_9", "p=2", "solver=reads", "-cd", "conf", "out=a")
    assert "takes an instance's own file, and this has none (uniform_9)" in main("sweep", *keys).err
    assert locant.load("a").runs.collect()["name", "text"].rows() == [("instance.txt", text)]
    main("solve", "swiss_towns", *keys[1:-1], "budget.memory=1GB", "out=b")
    assert "Zürich" in locant.load("b").runs.collect()["text"].item()


def test_its_input_is_written_before_the_clock_starts_and_once_for_many_runs(main):
    keys = ("instance=uniform_9", "p=2", "solver=written", "solver.level=0,1", "seed=range(5)")
    main("sweep", *keys, "-cd", "conf", "out=a")
    runs = locant.load("a").runs.collect()
    assert (runs["text"].cast(float) < runs["began"]).all()
    assert runs["text"].n_unique() <= 2 < runs.height  # there are two workers


def test_python_gives_the_file_too_and_refuses_a_wrong_input():
    def solve(points, given):
        def solver(instance, context):
            assert np.array_equal(np.loadtxt(context.input), instance.points)
            return locant.Toolkit(instance).allocate([0])

        solver.input = given
        return locant.solve(points, 1, solver=solver).center_index.tolist()

    np.savetxt("a.txt", points := np.random.default_rng(0).random((5, 2)))
    assert solve(Path("a.txt"), "file") == [0]
    assert solve(points, lambda instance, path: np.savetxt(path, instance.points)) == [0]
    with pytest.raises(locant.InputError, match="this has none"):
        solve(points, "file")
    with pytest.raises(locant.InputError, match='input must be "file" or a function'):
        solve(points, "a.txt")


def test_on_a_network_the_input_is_written_from_the_matrix_that_the_solver_gets(monkeypatch):
    monkeypatch.setattr("locant.instances.model.graphs.MOST_TABULATED", 0)

    def solver(instance, context):
        assert np.array_equal(np.load(context.input), instance.costs)
        return locant.Toolkit(instance).allocate([0])

    def write(instance, path):
        with path.open("wb") as file:
            np.save(file, instance.costs)

    solver.input = write
    Path("roads.csv").write_text("u,v,length_km\n" + "".join(f"{k},{k + 1},1\n" for k in range(9)))
    Path("stops.csv").write_text("node\n" + "".join(f"{k}\n" for k in range(10)))
    assert locant.solve("stops.csv", 1, network="roads.csv", solver=solver).objective == 45


def test_the_terminal_and_a_tuning_judge_late_runs_at_their_budget(main):
    keys = ("instance=uniform_9,uniform_9_s1", "p=1", "solver=late", "solver.level=0,3")
    keys += ("budget.seconds=0.01", "-cd", "conf")
    printed = main("sweep", *keys, "out=a").out
    assert re.search(r"mean s +late\n─+\nlate level=3 .* 2\nlate level=0 .* 2\n", printed)
    assert "Late runs count with what they had at the time budget. There are 4." in printed
    tuned = main("tune", *keys, "tune.trials=8", "out=b")
    assert "best    solver.level=3" in tuned.out
    assert "passed their time budget" in tuned.err
    assert "they shared cores" in tuned.err


@pytest.mark.parametrize("levels", ["5", "5,6", "0,5"])
def test_a_report_is_made_though_no_run_had_a_solution_in_time(main, levels):
    keys = ("instance=uniform_9", "p=1", "solver=late", f"solver.level={levels}", "-cd", "conf")
    main("sweep", *keys, "budget.seconds=0.01", "out=a")
    assert "had nothing" in main("report", "a", "--export").out
    assert "-§" in Path("a/report/table.md").read_text()


def test_runs_have_the_reports_names_and_a_later_sweep_uses_them(main):
    keys = ("p=2", "solver=lss", "out=a")
    main("sweep", "instance=uniform_9,uniform_20", *keys, "budget.iterations=3")
    later = main("sweep", "instance=uniform_9", *keys, "budget.iterations=30").out
    assert "lss iterations=30" in later
    Path("a/names.yaml").write_text("lss: Swaps")
    results = locant.load("a")
    named = results.query('SELECT "case", method FROM runs').rows()
    assert sorted(named) == sorted(results.summary()["case", "method"].rows())
    some = results.select(keys={"iterations": 3}).runs.collect()
    assert {*some["method"]} == {"Swaps iterations=3"}
    assert "iterations=30" not in main("report", "a", "iterations=3").out
    Path("a/names.yaml").write_text("[")
    assert locant.load("a").runs.collect()["method"].str.starts_with("lss").all()


def test_every_table_of_the_page_is_exported_and_a_caption_gives_the_terms(main):
    keys = ("instance=swiss_towns", "p=3,4", "solver=lss,alt", "seed=range(3)")
    main("sweep", *keys, "budget.iterations=2", "out=a")
    main("report", "a", "--export")
    page = Path("a/report.html").read_text()
    exported = {file.stem for file in Path("a/report").glob("*.md")} - {"table"}
    assert len(exported) == page.count("<table>")
    assert {"scenarios", "shared_sites", "machines"} <= exported
    caption = re.search(r"\\caption\{(.*)", Path("a/report/table.tex").read_text())[1]
    for text in ("Budget: 2 iterations.", "Seeds: 0 to 2, with 3 runs", this_machine().processor):
        assert text in caption
    assert pl.read_csv("a/report/runs.csv").n_unique(["case", "method"]) == 4
    main("report", "a", "--export", "p=3")
    assert not Path("a/report/scenarios.csv").exists()


def test_a_folder_describes_each_of_its_columns_and_spares_a_users_file(main):
    main("solve", "uniform_9", "p=2", "solver=lss", "out=a")
    parts = dict(part.split("\n", 1) for part in Path("a/columns.md").read_text().split("\n## "))
    for table, schema in TABLES.items():
        assert re.findall(r"^\| `(\w+)` \| \S", parts[table], re.MULTILINE) == schema.names
    Path("a/columns.md").write_text("Mine.")
    main("solve", "uniform_9", "p=3", "solver=lss", "out=a")
    assert Path("a/columns.md").read_text() == "Mine."
