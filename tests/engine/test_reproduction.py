"""A report lays out an experiment's runs as its paper does, and keeps revised methods apart."""

import shlex
import shutil
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from cases import needs_data
from studies import run, study_of

import locant
from locant.analysis.reproduction import cells_of
from locant.plan.expand import expand
from locant.plan.groups import Groups
from locant.plan.paper import figure_of, fits, run_set_keys, tables_of
from locant.plan.request import read_request

EXPERIMENT = """# @package _global_
grid:
  instance: uniform_150
  problem: kmeans
  p: 6,9
  seed: range(3)
  methods: [{solver: "dec_lopt,kma"}, {solver: gkma, solver.generations: 8}]
paper:
  - table: Table <b>1</b>
    about: On <i>other</i> data.
    entries:
      - title: LOPT
        run: {solver: dec_lopt}
        gap_pct: {6: 50, 9: null}
        lopt_seconds: {6: 7}
        regions/p: {6: 2}
        iterations_to_hit: {}
      - {title: KMA, run: {solver: kma}, gap_pct: {6: -50}, against: {solver: gkma}, ratio: {}}
      - {title: "=Lost", best: {9: 12.5}}
  - {figure: Figure 2, plot: progress, run: {p: 6}, up_to: 5}
  - {figure: Figure 3, plot: map, run: {solver: kma}, worst: true}
"""


def cells(paper, runs):
    return {(one.case, one.row or one.title, one.measure): one for one in cells_of(paper, runs)}


def test_a_report_has_the_papers_table_and_figures(main, tmp_path):
    (tmp_path / "paper.yaml").write_text(EXPERIMENT)
    main("sweep", "+experiment=paper.yaml", "out=a")
    assert "LOPT regions/p" in main("report", "a", "--export").out
    page, runs = (tmp_path / "a/report.html").read_text(), locant.load("a").runs.collect()
    assert "Table &lt;b&gt;1" in page
    assert "<i>other" not in page
    assert page.index("Figure 2") < page.index("Figure 3") < page.index("<h2>Methods")
    table = pl.read_csv("a/report/paper_table1.csv", infer_schema=False)
    assert table["case"].to_list() == ["uniform_150 p=6", "uniform_150 p=9", "mean"]
    assert [text.split()[-1] for text in table["LOPT gap %"]] == ["(50)", "(-)", "(50)"]
    assert table["KMA gap %"][0].endswith("(-50) †")
    assert table[table.columns[-1]].to_list() == [None, "(12.5)", None]
    figures = pl.read_csv("a/report/paper.csv").filter(case="uniform_150 p=6")
    ours, own = dict(figures["measure", "locant"].rows()), runs.filter(p=6, solver="dec_lopt")
    assert ours["regions/p"] == pytest.approx(own["regions"].mean() / 6)
    assert ours["lopt_seconds"] == pytest.approx(own["lopt_seconds"].mean())
    assert (own["lopt_seconds"] + own["dec_seconds"] <= own["seconds"]).all()
    assert (own["subproblems"] >= 3 * own["parts"]).all()
    kma, gkma = (runs.filter(p=6, solver=name)["objective"].mean() for name in ("kma", "gkma"))
    assert ours["ratio"] == pytest.approx(kma / gkma)
    assert (tmp_path / "a/report/paper_figure2.png").exists()
    main("report", "a", "--export", "solver=dec_lopt", "p=9")
    assert not list((tmp_path / "a/report").glob("paper_figure*"))


def test_a_plot_by_iteration_has_the_mean_of_the_runs_best_costs(main):
    keys = ("instance=uniform_150", "p=9", "problem=kmeans", "solver=gkma", "seed=range(3)")
    results = locant.sweep(*keys, "budget.iterations=4,30", out="a")
    (line,) = results.select(keys={"iterations": 30}).plot("progress").axes[0].lines
    for iterations in (4, 30):
        mean = results.runs.collect().filter(budget_iterations=iterations)["objective"].mean()
        assert dict(line.get_xydata())[iterations] == pytest.approx(mean)


def test_leads_excesses_spreads_and_who_is_behind():
    costs = {"a": [[101, 103], [110, 114]], "b": [[100, 100], [104, 104]]}
    runs = study_of(
        run(solver, case, cost, seed=seed)
        for solver, own in costs.items()
        for case in (0, 1)
        for seed, cost in enumerate(own[case])
    )
    a = {"title": "A", "run": {"solver": "a"}, "gap_pct": {"i0": 1, "i1": 9}, "excess_pct": {}}
    b = {"title": "B", "run": {"solver": "b"}, "objective": {"i1": 103.9999}, "lead_pct": {}}
    entries = [a | {"against": b["run"]}, b | {"against": a["run"]}]
    found = cells([{"table": "1", "entries": entries}], runs)
    gaps = [found[case, "A", "gap_pct"] for case in ("i0 p=3", "i1 p=3", "mean")]
    assert [one.locant for one in gaps] == pytest.approx([2, 12, 7])
    assert [one.spread for one in gaps] == pytest.approx(np.sqrt(2) * np.array([1, 2, 1.5]))
    assert [one.behind for one in gaps] == [False, True, False]
    assert not found["i1 p=3", "B", "objective"].behind
    assert found["mean", "B", "lead_pct"].locant == pytest.approx(5)
    assert found["i1 p=3", "A", "excess_pct"].locant == pytest.approx(100 * 8 / 104)


def test_a_fit_finds_the_powers_of_p_and_n():
    sizes = [(n, p) for n in (100, 300, 900) for p in (5, 20)]
    runs = [run("a", n, 101, n=n, p=p, seconds=1e-4 * p**0.8 * n**1.3) for n, p in sizes]
    entry = {"row": "A", "run": {"solver": "a"}, "fit": "seconds", "p_exponent": 0.7}
    found = cells([{"table": "1", "entries": [entry]}], study_of(runs))
    assert [(one.locant, one.paper) for one in found.values()] == [
        (pytest.approx(0.8), 0.7),
        (pytest.approx(1.3), None),
    ]
    assert {one.locant for one in cells([entry], study_of(runs[::2])).values()} == {None}


def test_an_entry_that_fits_two_methods_averages_neither_with_the_other():
    runs = [run("a", 0, 100 + k, settings=f'{{"k": {k}}}') for k in (1, 5)]
    found = cells([{"run": {"solver": "a"}, "gap_pct": {"i0": 2}}], study_of(runs))
    assert {key[1]: round(one.locant) for key, one in found.items()} == {"a k=1": 1, "a k=5": 5}


@pytest.mark.parametrize(
    "paper",
    ["[{table: T}]", "[{figure: F, run: {}}]", "[{table: T, entries: [{best: {3: x}}]}]", "[7]"],
)
def test_a_malformed_paper_gets_one_message(main, tmp_path, paper):
    main("solve", "uniform_20", "p=3", "solver=lss", "out=a")
    text = (tmp_path / "a/config.yaml").read_text()
    (tmp_path / "mine.yaml").write_text(f"{text}paper: {paper}\n")
    assert "`paper` must be" in main("sweep", "+experiment=mine.yaml", status=2).err


@needs_data
@pytest.mark.parametrize("name", Groups().options("experiment"))
def test_each_published_figure_belongs_to_a_run_of_its_experiment(name):
    request = read_request([f"+experiment={name}"])
    planned = [run_set_keys(one) for one in expand(request).run_sets]
    entries = [entry for table in tables_of(request.paper) for entry in table["entries"]]
    for entry in entries + [one for one in request.paper or () if "figure" in one]:
        own = [keys for keys in planned if fits(entry.get("run", {}), keys)]
        assert own, entry
        assert any(fits(entry.get("against", {}), keys) for keys in planned), entry
        for measure in entry.keys() - {"run", "against"}:
            for case in entry[measure] if isinstance(entry[measure], dict) else ():
                assert any(figure_of({case: 1}, keys) for keys in own), (entry, case)


def test_runs_from_before_a_revision_are_a_method_of_their_own(main, tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "releases/v0_1_0/study", tmp_path / "s")
    words = ["sweep", "instance=uniform_20", "p=3", "capacity=8", "problem=cpmp", "solver=sa"]
    words += ["budget.iterations=1", "out=s/results"]

    def methods():
        runs = locant.load("s/results").runs.filter(solver="sa", status="ok").collect()
        return dict(runs["seed", "method"].rows())

    assert methods() == {0: "sa"}
    assert "runs of sa from before 0.3.0" in main(*words, "seed=0,1").err
    assert methods() == {0: "sa #before-0.3.0", 1: "sa"}
    runs = locant.load("s/results")._labelled
    (cell,) = cells([{"run": {"solver": "sa"}, "best": {}}], runs).values()
    assert cell.runs == 1
    shown = main("show", "s/results", runs.filter(solver="sa", seed=1)["run_id"][0]).out
    assert "--config-dir" not in shlex.split(shown.splitlines()[-1])
    main(*words, "seed=0,1", "stale=redo")
    assert methods() == {0: "sa", 1: "sa"}
