"""Tables, statistics and the report, on cases small enough to work out by hand."""

import numpy as np
import polars as pl
import pytest
from studies import study

import locant
from locant.analysis import landscape, summaries
from locant.analysis.statistics import compare, holm, profile


def test_failing_on_a_case_does_not_put_a_method_first():
    cases = summaries.by_case(study({"a": [101.0, None], "b": [101.0, 109.0]}))
    assert summaries.by_method(cases)["method"].to_list() == ["b", "a"]


def test_holms_correction():
    assert holm(np.array([0.01, 0.04, 0.03])) == pytest.approx([0.03, 0.06, 0.06])


def test_a_profile_counts_the_cases_within_each_factor_and_never_a_lost_one():
    assert profile(np.array([0, 2, 5, np.nan]), np.array([0, 1, 2, 99])).tolist() == [
        0.25,
        0.25,
        0.5,
        0.75,
    ]


def test_seven_wins_in_seven_cases_have_the_exact_p():
    """Of the 2^7 ways to sign seven ranks, two are this one-sided; three pairs triple that."""
    base = np.arange(1.0, 8)
    found = compare(study({"a": 100 + 0 * base, "b": 100 + base, "c": 100 + 3 * base}))
    assert found.pairs["p_value"].to_list() == pytest.approx([3 * 2 / 128] * 3)
    assert found.pairs.select("verdict", "wins", "lead").row(0) == (
        "a is better",
        7,
        pytest.approx(4),
    )
    assert found.ranks["mean_rank"].to_list() == [1, 2, 3]
    # Friedman's statistic is 12 / (7 * 3 * 4) * (7² + 14² + 21²) - 3 * 7 * 4 = 14, on 2 degrees.
    assert found.friedman == pytest.approx(np.exp(-7))
    # The 28 means of two of 1 to 7 begin with 1, 1.5 and 2, and P(W ≤ 2) = 3 / 128.
    assert found.ranks["typical_low", "typical_gap", "typical_high"].row(1) == (2, 4, 6)


@pytest.mark.parametrize("ties", [0, 300])
@pytest.mark.parametrize(("won", "verdict"), [(99, "b is better"), (160, "mixed")])
def test_ties_do_not_turn_the_verdict(ties, won, verdict):
    """b has the signed ranks. a wins by little, and has the mean rank if it wins more often."""
    wins, losses = 0.001 * np.arange(1, won + 1), -np.arange(1.0, 101)
    leads = np.concatenate([wins, losses, np.zeros(ties)])
    pairs = compare(study({"a": 200 + 0 * leads, "b": 200 + leads})).pairs
    assert pairs["verdict"].item() == verdict


@pytest.mark.parametrize(("cases", "shown"), [(2, False), (5, False), (6, True)])
def test_friedmans_test_waits_for_enough_cases(cases, shown):
    base = np.arange(1.0, cases + 1)
    found = compare(study({"a": 100 + base, "b": 100 + 2 * base, "c": 100 + 3 * base}))
    assert (found.friedman is not None) == shown
    assert any("Friedman" in caution for caution in found.cautions) != shown


def test_too_few_cases_and_unequal_terms_are_said():
    runs = study(
        {"a": [100.0] * 3, "b": [101.0, 102, None]},
        workers=pl.col("solver").rank("dense").cast(int),
    )
    found = compare(runs)
    assert found.pairs["verdict"].item() == "too few cases"
    assert all(
        any(word in text for text in found.cautions)
        for word in ("Worker counts", "2 of 3", "1 runs")
    )
    assert summaries.by_method(summaries.by_case(runs)).select("cases", "failed").rows() == [
        (3, 0),
        (2, 1),
    ]


def test_without_a_published_value_the_gap_is_to_the_best_found():
    cases = summaries.by_case(study({"a": [200.0], "b": [210.0]}, best_known=pl.lit(None, float)))
    assert cases.select("mean_gap", "gap_to").rows() == [
        (0, "best found"),
        (pytest.approx(5), "best found"),
    ]


def test_names_are_escaped_in_every_form():
    frame = pl.DataFrame({"case": ["=a|b_1 & 5%"], "mean_gap": [0.5]})
    assert "'=a|b_1" in summaries.as_csv(frame)
    assert r"| =a\|b_1 & 5% | 0.500 |" in summaries.as_markdown(frame)
    assert r"=a\textbar{}b\_1 \& 5\% & 0.500 \\" in summaries.as_latex(frame)


def test_the_landscape_of_minima_that_each_miss_one_of_three_centers():
    sites = [[0, 1, 2], *([0, 1, 10 + k] for k in range(12))]
    runs = pl.DataFrame(
        {
            "run_id": list(map(str, range(13))),
            "solver": ["exact"] + ["lss"] * 12,
            "objective": [1.0] + [2.0] * 12,
        }
    )
    runs = runs.with_columns(case=pl.lit("c"), p=3, iterations=1, lower_bound=1.0)
    runs = runs.with_columns(stop_reason=pl.lit("finished"))
    solutions = pl.LazyFrame({"run_id": runs["run_id"], "center_index": sites})
    cut_short = runs.with_columns(stop_reason=pl.lit("seconds"))
    assert landscape.landscape(cut_short, solutions).cases.is_empty()
    found = landscape.landscape(runs, solutions)
    assert found.cases.select("minima", "proved", "distance").row(0) == (
        12,
        True,
        pytest.approx(1 / 3),
    )
    assert found.intersections.select("shared", "optimal").unique().rows() == [
        (pytest.approx(2 / 3), 1)
    ]
    assert landscape.site_frequencies(runs, solutions)["share"].to_list()[:3] == [1, 1, 1 / 13]
    assert landscape.best_distinct(runs, solutions, 2)["differing"].to_list() == [0, 1]


def test_a_report_has_every_plot_and_export_and_escapes_names(main, tmp_path, private_ray):
    name = "<b>$x&.txt"
    np.savetxt(name, np.random.default_rng(0).random((150, 2)))
    main(
        "sweep",
        f"instance={name}",
        "p=8,12",
        "solver=lss,alt",
        "solver.starts=1",
        "seed=range(12)",
        "out=a",
    )
    assert "report: a/report.html" in main("report", "a", "--export").out
    page = (tmp_path / "a/report.html").read_text()
    assert page.count("<img") == 10  # with a map for each p
    assert "<b>" not in page
    assert "http" not in page.replace("http-equiv", "").partition("<img")[0]
    assert len(list((tmp_path / "a/report").iterdir())) == 3 * (9 + 11) + 1


def test_reports_work_on_one_run_on_failures_and_on_unfinished_sweeps(
    main, fake_solvers, private_ray
):
    main("solve", "uniform_20", "p=2", "solver=lss", "out=one")
    keys = ("instance=uniform_20", "p=2", "solver=understates", "seed=range(50)", "fail_fast=true")
    main("sweep", *keys, "-cd", fake_solvers, "out=bad", status=1)
    for outs in (["one"], ["bad"], ["one", "bad", "one"]):
        main("report", *outs)
    summary = locant.load("one", "bad", "one").summary(by="method")
    assert summary["runs"].to_list() == [1, 50]
    assert summary["missing"][1] == 50 - summary["failed"][1] > 0
    assert "is not a folder" in main("report", "nowhere", status=2).err
