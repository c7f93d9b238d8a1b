"""A user's own instances and values, formulas, and what goes into a paper."""

import json
import pickle
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import locant
from locant.analysis.anytime import mean_gaps
from locant.analysis.paper_table import PaperTable
from locant.plan.expand import expand
from locant.plan.request import read_request

pytestmark = pytest.mark.usefixtures("private_ray")


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data/more").mkdir(parents=True)
    for name, n in (("a2.txt", 20), ("a10.txt", 40), ("b #1.csv", 30), ("more/a2.txt", 50)):
        points = np.random.default_rng(n).random((n, 2)) * 100
        np.savetxt(f"data/{name}", points, "%.3f", ",", header="x,y", comments="")
    Path("data/README.md").write_text("Mine.")
    Path("data/.hidden").write_text("")


def planned(*keys, config_dir=None):
    return expand(read_request(keys, config_dir))


@pytest.mark.parametrize(
    ("instance", "names"),
    [
        ("data", ["a2.txt", "a10.txt", "b #1.csv"]),
        ("data/", ["a2.txt", "a10.txt", "b #1.csv"]),
        ("data/*.txt", ["a2.txt", "a10.txt"]),
        ("data/**/a?.txt", ["a2.txt", "more/a2.txt"]),
        ("data/a[0-2].txt,data/more", ["a2.txt", "more/a2.txt"]),
    ],
)
def test_a_folder_or_a_pattern_is_its_files(instance, names):
    plan = planned(f"instance={instance}", "p=2")
    assert [one.name for one in plan.run_sets] == [f"data/{name}" for name in names]


def test_what_a_folder_leaves_out_is_said_and_what_cannot_be_read_stops_it():
    shutil.copy("data/a2.txt", "data/copy.txt")
    Path("data/values.csv").write_text("instance,p,value\na2,2,5\n")
    notes = "\n".join(planned("instance=data", "p=2", "best_known=data/values.csv").notes)
    assert "leaves out data/README.md, data/more, data/values.csv" in notes
    assert "data/copy.txt holds the same as data/a2.txt" in notes
    assert "has no value for data/a10.txt p=2" in notes
    Path("data/values.csv").write_text("words only")
    with pytest.raises(locant.InputError, match=r"data/values\.csv"):
        planned("instance=data", "p=2")
    with pytest.raises(locant.InputError, match="matches nothing"):
        planned("instance=data/*.dat", "p=2")


def test_a_key_that_is_given_twice_names_what_is_dropped(main):
    printed = main("sweep", "instance=data/a2.txt", "instance=data/a10.txt", "p=2", "--dry-run")
    assert "instance=data/a10.txt holds and data/a2.txt is dropped" in printed.err
    assert printed.out.startswith("1 runs")


def test_only_a_copy_of_the_defaults_counts_as_the_config():
    Path("conf").mkdir()
    for text in ("model: resnet\ndefaults: [db: mysql]\n", "- [", ""):
        Path("conf/config.yaml").write_text(text)
        assert len(planned("instance=uniform_9", "p=2", config_dir="conf")) == 1
    defaults = (Path(__file__).parents[2] / "conf/locant_defaults.yaml").read_text()
    Path("conf/config.yaml").write_text(
        defaults.replace("\np: null", "\np: 4").replace("stale: null", "")
    )
    assert planned("instance=uniform_9", config_dir="conf").run_sets[0].spec.p == 4


def test_formulas_follow_each_run(monkeypatch):
    keys = ("p=${n} // 10,max(2, ${d})", "budget.seconds=${n}*${p}/1000", "solver.starts=${p}")
    plan = planned("instance=data/a10.txt", "solver=lss", *keys)
    specs = [one.spec for one in plan.run_sets]
    found = [(s.p, s.budget.seconds, json.loads(s.settings)["starts"]) for s in specs]
    assert found == [(4, 0.16, 4), (2, 0.08, 2)]
    plain = ("p=4", "budget.seconds=0.16", "solver.starts=4")
    assert [*planned("instance=data/a10.txt", "solver=lss", *plain).run_ids()] == [
        specs[0].run_id(0)
    ]
    Path("conf/experiment").mkdir(parents=True)
    Path("conf/experiment/own.yaml").write_text(
        "# @package _global_\nbudget:\n  iterations: ${p}\nout: runs/${solver}\n"
        "candidates: ${oc.env:HOME_OF}/more/${stem}.txt\n"
        "grid:\n  instance: ${oc.env:HOME_OF}/a2.txt\n  p: [2, '${m} // 10']\n"
    )
    monkeypatch.setenv("HOME_OF", "data")
    request = read_request(["+experiment=own", "solver=lss"], "conf")
    assert [one.spec.budget.iterations for one in expand(request).run_sets] == [2, 5]
    assert request.out == "runs/lss"


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("budget.seconds=${size}", "unknown key 'size'"),
        ("budget.seconds=${capacity}", "capacity is not set"),
        ("budget.seconds=${seed}", "differ in their seed alone"),
        ("budget.seconds=${n} / 0", "has no value"),
        ("budget.seconds=${n} ** 9 ** 9", "has no value"),
        ("budget.seconds=exit(${n})", "must be a number"),
        ("budget.iterations=${n} / 7", "must be a whole number"),
        ("detour=${n}", "depends on itself"),
        ("out=${n}", "no one value"),
        ("budget.seconds=interval(1,4)", "an interval is for `tune`"),
    ],
)
def test_a_formula_without_a_value_is_refused(key, message):
    with pytest.raises(locant.InputError, match=message):
        planned("instance=data/a2.txt", "p=2", key)


def test_a_method_goes_by_its_formula():
    keys = ("instance=data", "p=${n}//10", "solver=lss", "solver.starts=1,${p}*2")
    methods = locant.sweep(*keys, out="o").summary(by="method")
    assert sorted(methods.select("method", "cases").rows()) == [
        ("lss starts=1", 3),
        ("lss starts=p*2", 3),
    ]


def test_best_known_values_give_gaps_before_or_after_the_runs(main):
    keys = ("instance=data", "p=2", "solver=exact", "out=o")
    main("sweep", *keys)
    a2, a10, _ = locant.load("o").summary()["best"]
    text = (
        f"Instance;P;Value\r\na2;2;{a2}\r\ndata\\a10.txt;2;{a10 / 1.25}\r\na10;3;1\r\nb #1;2;\r\n"
    )
    Path("v.csv").write_text(text.replace(".", ",").replace(",txt", ".txt"), "utf-8-sig")
    expected = [(0, 1, "published"), (25, 0, "published"), (0, 1, "best found")]

    def summary(results):
        return results.summary().select(pl.col("mean_gap").round(6), "hits", "gap_to").rows()

    assert summary(locant.load("o", best_known="v.csv")) == expected
    assert "25.000" in main("report", "o", "best_known=v.csv").out
    assert locant.load("o").runs.collect()["best_known"].count() == 0
    assert "25.000" in main("sweep", *keys, "best_known=v.csv").out
    assert summary(locant.load("o")) == expected
    assert locant.load("o").query("SELECT MAX(gap_pct) FROM runs").item() == pytest.approx(25)
    assert (
        "25.000% to the best known" in main("solve", "data/a10.txt", "p=2", "best_known=v.csv").out
    )


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        ("a2,2,5", ["problem=pmedian,weber"], "add the column problem"),
        ("a2,2,5", ["instance=data/**/a2.txt"], "with its folder"),
        ("a2,2,5\na2.txt,2,6", [], "rows . and . give data/a2.txt two values"),
        ("a2,2,five", [], "row 2, column 'value'"),
        ("a2,2,-5", [], "negative"),
        ("a3,2,5", [], "no row is about any"),
    ],
)
def test_best_known_values_that_do_not_fit_are_refused(rows, keys, message):
    Path("v.csv").write_text(f"instance,p,value\n{rows}\n")
    with pytest.raises(locant.InputError, match=message):
        planned("instance=data/a2.txt", "p=2", "best_known=v.csv", *keys)


@pytest.fixture
def results():
    keys = ("instance=data/**/*.*", "p=2,3", "solver=lss,alt,exact", "solver.starts=1")
    return locant.sweep(*keys, out="o")


@pytest.mark.slow
def test_a_selection_keeps_its_gaps_and_plots_say_what_they_show(results, main):
    some = results.select(method="a*", case=["a10", "b #1 p=2"])
    wanted = results.summary().filter(pl.col("case").str.contains("a10|1.csv p=2"), method="alt")
    assert some.summary().equals(wanted)
    assert some.runs.collect().height == some.solutions.collect().height == 3
    main("report", "o", "--export", "case=a*")
    main("report", "o", "--export", "method=lss", "case=a10")
    assert not Path("o/report/critical_difference.pdf").exists()
    assert "exact" not in main("report", "o", "--export", "method=lss,alt", "case=a2*").out
    assert "a10" not in Path("o/report/table.tex").read_text()
    assert "unknown method 'lls'" in main("report", "o", "method=lls", status=2).err
    figure = results.plot("convergence")
    assert figure.get_suptitle() == "Shown: 4 of 8 cases"
    assert [axes.get_title() for axes in figure.axes][:3] == [
        "data/a2.txt p=2",
        "a10 p=2",
        "b #1 p=2",
    ]
    lines = results.plot("anytime").axes[0].lines
    assert len({line.get_marker() for line in lines}) == len({line.get_ls() for line in lines}) == 3
    assert results.plot("anytime").get_suptitle() == ""


def test_the_table_marks_the_best_and_averages_only_common_cases(results):
    runs = results._labelled.with_columns(
        gap=pl.col("solver").replace_strict({"exact": 0.0, "lss": 1.0, "alt": 3.0})
        * (pl.col("p") - 2)
    )
    table = PaperTable.of(runs.filter((pl.col("n") != 50) | (pl.col("solver") != "alt")))
    rows = [
        line.split(" | ")[4:] for line in table.as_markdown().replace(" |\n", "\n").splitlines()
    ]
    assert rows[2] == ["exact", "lss", "alt"]
    assert rows[4:6] == [["**0.000**"] * 3, ["**0.000**", "1.000", "3.000"]]
    assert rows[-4:-2] == [["**0.000**", "1.000", "-"], ["**0.000**", "0.500", "1.500"]]
    assert "the 6 cases that all methods solved" in table.as_latex()
    assert r"b \#1 & 30 & 2" in table.as_latex()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_a_long_and_wide_table_fits_its_pages():
    keys = ("instance=data", "p=range(2,20)", "solver=lss,alt", "solver.starts=range(1,7)")
    table = PaperTable.of(locant.sweep(*keys, out="o")._labelled).as_latex()
    head = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    Path("a.tex").write_text(f"{head}\n{table}\\end{{document}}")
    latex = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "a"]
    printed = [subprocess.run(latex, capture_output=True, text=True).stdout for _ in range(2)][-1]
    assert int(re.search(r"a\.pdf \((\d+) pages", printed)[1]) > 2
    assert "Overfull" not in printed


def test_the_anytime_curve_weighs_cases_alike():
    runs = pl.DataFrame({"run_id": [*"abc"], "case": [*"xxy"], "gap": [0.0, 10.0, 0.0]})
    runs = runs.with_columns(method=pl.lit("m"), reference=100.0, seconds=9.0, unit=1.0)
    steps = [("a", 1, 140), ("a", 4, 100), ("b", 2, 110), ("c", 1, 120), ("c", 6, 100)]
    traces = pl.LazyFrame(
        steps, {"run_id": pl.String, "seconds": float, "objective": float}, orient="row"
    )
    times, gaps = mean_gaps(runs, traces)["m"]
    assert (times[0], times[-1]) == pytest.approx((2, 9))
    assert gaps[np.searchsorted(times, [2, 5, 7])] == pytest.approx([22.5, 12.5, 2.5])


def test_a_notebook_shows_short_summaries_and_figures(results):
    assert "24 runs, 8 cases, 3 methods" in results._repr_html_()
    points = np.random.default_rng(0).random((60_000, 3))
    solution = pickle.loads(pickle.dumps(locant.solve(points, 4, problem="kmeans", solver="alt")))
    assert re.fullmatch(
        r"Solution\(objective: [\d,.]+, centers: 4, points: 60,000, .{,40}\)", repr(solution)
    )
    assert "<td>60,000</td>" in solution._repr_html_()
    assert solution.plot().axes[0].get_title() == "4 centers for 60,000 points"
    assert solution.plot()._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(locant.InputError, match="no coordinates"):
        locant.solve([[0, 1], [1, 0]], 1, metric="precomputed").plot()
