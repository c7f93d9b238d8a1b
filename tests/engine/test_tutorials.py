"""The tutorials run as they are written."""

import csv
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest
from cases import PROGRAM

import locant

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)


@pytest.mark.slow
def test_the_depots(command, tmp_path):
    for line in "".join(blocks("tutorial-depots.md", "sh")).splitlines():
        printed = command(*shlex.split(line)[1:]).stdout
    assert printed.count("ok") == 3
    with (tmp_path / "outputs/depots/centers.csv").open(encoding="utf-8-sig") as file:
        depots = list(csv.DictReader(file))
    assert len(depots) == 12
    assert {depot["name"] for depot in depots if depot["status"] == "fixed"} == {
        "Chicago",
        "Denver",
    }
    assert max(float(depot["load"]) for depot in depots) <= 22e6


def test_the_roads(main, tmp_path):
    runpy.run_path(str(DOCS.parent / "examples/helsinki/make_data.py"))
    (line,) = blocks("tutorial-roads.md", "sh")[1].splitlines()
    printed = main(*shlex.split(line)[1:])
    assert "385 are snapped to the nearest node" in printed.err
    assert "bound      optimal" in printed.out
    assert "8 centers for 385 points" in (tmp_path / "lockers/answer.html").read_text("utf-8")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tutorial")
    shutil.copytree(DOCS.parent / "examples/study", folder, dirs_exist_ok=True)
    path = {"PATH": f"{Path(PROGRAM).parent}{os.pathsep}{os.environ['PATH']}"}
    script = ["sh", "-e", "-c", "".join(blocks("tutorial-study.md", "sh"))]
    done = subprocess.run(script, cwd=folder, env=os.environ | path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder, done.stdout


@pytest.mark.slow
def test_the_study(study):
    folder, printed = study
    assert "which the search did not see" in printed
    runs = locant.load(folder / "results").runs.collect()
    assert runs["status"].to_list() == ["ok"] * 9 * 5 * 3
    assert runs["best_known"].null_count() == 0
    assert (runs["budget_seconds"] * 10_000).round().to_list() == runs["n"].to_list()
    assert set(runs.filter(pl.col("gains").is_not_null())["solver"]) == {"ils", "ils_tuned"}
    table = (folder / "results/report/table.tex").read_text()
    assert re.findall(r"^towns(\d+) &", table, re.M) == [str(n) for n in range(400, 1300, 100)]
    figures = [*(folder / "results/report").glob("*.pdf")]
    assert {"anytime", "critical_difference"} <= {file.stem for file in figures}
    assert not any(b"/Type3" in file.read_bytes() for file in figures)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.slow
def test_the_study_compiles(study):
    (study[0] / "paper.tex").write_text(blocks("tutorial-study.md", "latex")[0])
    latex = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper"]
    printed = subprocess.run(latex, cwd=study[0], capture_output=True, text=True).stdout
    assert "Output written on paper.pdf (1 page" in printed
    assert "Overfull" not in printed


@pytest.mark.slow
def test_a_script_sweeps_its_own_function(tmp_path):
    (tmp_path / "mine.py").write_text(blocks("own-solvers.md", "python")[0])
    done = subprocess.run([sys.executable, "mine.py"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert locant.load(tmp_path / "outputs/restarts").runs.collect()["worst"].count() == 6


def test_k_medoids(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks("python.md", "python")), {})
    assert "[200 200 200]" in capsys.readouterr().out
