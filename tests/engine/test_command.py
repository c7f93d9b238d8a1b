"""The installed command."""

import subprocess
import sys

import pytest
import yaml

import locant


def test_solve_prints_the_answer_and_stores_it(command, tmp_path):
    (tmp_path / "a.csv").write_text("x,y,weight\n0,0,1\n3,4,2\n100,100,1\n")
    printed = command("solve", "a.csv", "p=2", "solver=lss").stdout
    assert "objective  5\n" in printed
    (out,) = (tmp_path / "outputs").iterdir()
    assert locant.load(out).runs.select("objective", "tasks").collect().rows() == [(5, 0)]


def test_a_sweep_starts_its_own_ray_without_noise(command):
    done = command("sweep", "instance=uniform_100", "p=4", "solver=lss,mra", "seed=0,1")
    assert "4 runs in outputs/sweep" in done.stdout
    assert [line for line in done.stderr.splitlines() if "compiling" not in line] == []


def test_bad_input_gets_one_line_and_leaves_nothing(command, tmp_path):
    (tmp_path / "a.csv").write_text("x,y\n0,0\n1,nan\n")
    done = command("sweep", "instance=a.csv", "p=1", status=2)
    cause = "'nan' is not a finite number. missing=skip leaves the row out"
    assert done.stderr == f"locant: a.csv: row 3, column 'y': {cause}\n"
    assert not (tmp_path / "outputs").exists()


def test_looking_runs_nothing(main, tmp_path):
    keys = ("sweep", "instance=uniform_9", "p=2,3", "solver=mra", "seed=range(5)")
    assert main(*keys, "--dry-run").out.startswith("10 runs: 0 done")
    assert yaml.safe_load(main(*keys, "--cfg", "job").out)["grid"][0]["solver.minima"] == 3
    assert not list(tmp_path.iterdir())


def test_list_shows_solvers_instances_and_experiments(main):
    printed = main("list").out
    assert all(word in printed for word in ("minima=3", "swiss_towns", "pan_zhu", "uniform_N"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "uniform_9", "p=2,3"], "use locant sweep"),
        (["sweep"], "no instance is given"),
        (["sweep", "--fast"], "unrecognized arguments: --fast"),
        (["query", "nowhere", "SELECT 1"], "nowhere is not a folder"),
        (["query", ".", "SELECT 1"], "holds no results"),
    ],
)
def test_misuse_is_explained(main, arguments, message):
    assert message in main(*arguments, status=2).err


def test_solving_an_array_loads_no_ray_hydra_or_polars():
    program = (
        "import sys, locant; assert 'numpy' not in sys.modules;"
        "locant.solve([[0, 0], [1, 1]], 1);"
        "print([name for name in ('ray', 'hydra', 'polars', 'matplotlib') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"
