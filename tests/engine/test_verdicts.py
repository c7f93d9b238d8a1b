"""What a referee would check: intervals, one verdict for a pair, and like with like."""

from itertools import combinations

import numpy as np
import polars as pl
import pytest
from scipy import stats
from studies import run, study, study_of

from benchmarks import verdicts
from locant.analysis import plots, summaries
from locant.analysis.anytime import anytime
from locant.analysis.cautions import unequal_terms
from locant.analysis.intervals import most_against, of_mean, typical
from locant.analysis.paper_table import PaperTable
from locant.analysis.rank_diagram import rank_diagram, undecided
from locant.analysis.selection import selected
from locant.analysis.statistics import compare
from locant.tuning.race import FIRST_RUNS, Race, is_worse
from locant.tuning.space import Tuning

NEVER = np.nan


def by_method(runs):
    return summaries.by_method(summaries.by_case(runs))


@pytest.mark.parametrize("gaps", [name for name in verdicts.GAPS if "Four" not in name])
@pytest.mark.parametrize("cases", [6, 9, 20, 40])
def test_an_interval_covers_the_truth_as_often_as_it_says(gaps, cases):
    assert 92 <= verdicts.coverage(verdicts.GAPS[gaps], cases, 3000) <= 98


@pytest.mark.parametrize(("gaps", "least"), [("Normal", 94), ("Exponential", 92)])
def test_so_does_a_means_once_there_are_cases_enough(gaps, least):
    assert least <= verdicts.coverage(verdicts.GAPS[gaps], 50, 3000, is_mean=True) <= 98


@pytest.mark.parametrize("cases", [6, 7, 12, 30, 300])
def test_an_interval_ends_where_scipys_test_begins_to_reject(cases):
    values = np.random.default_rng(cases).lognormal(size=cases)
    _, (low, high, _) = typical(values)
    method = {"method": "exact"} if cases < 200 else {"correction": True}
    for end, outward in ((low, -1e-9), (high, 1e-9)):
        outside, inside = (stats.wilcoxon(values - end - k * outward, **method) for k in (1, -1))
        assert outside.pvalue <= 0.05 < inside.pvalue


def test_very_many_cases_get_the_interval_of_their_own_number():
    middle, (low, high, _) = typical(np.random.default_rng(0).normal(size=40_000))
    assert (middle - low, high - middle) == pytest.approx([1.96 * 1.023 / 200] * 2, rel=0.05)


@pytest.mark.parametrize(
    ("values", "reason"), [([1, 2, 3, 4, 5], "under 6 cases"), ([0] * 30 + [1], "cases tie")]
)
def test_an_interval_that_could_not_hold_is_withheld_with_its_reason(values, reason):
    low, high, why = typical(np.array(values, float))[1]
    assert (low, high, reason in why) == (None, None, True)
    assert of_mean(np.array(values, float)).withheld == "under 50 cases"


def test_one_easy_case_among_hard_ones_takes_no_interval_below_zero():
    behind = np.array([1.13, 48, 50, 52, 55, 57, 61])
    found = compare(study({"a": 100 + np.array([0, 0, 0, 0, 0, 0.1, 9]), "b": 109 + behind}))
    assert found.pairs["verdict"].item() == "a is better"
    assert found.pairs["typical_low"].item() >= 1.13
    assert found.ranks["typical_low"].min() >= 0


def test_a_test_and_a_mean_that_favour_different_methods_name_no_winner():
    leads = np.array([*np.linspace(0.1, 0.2, 19), -50])
    found = compare(study({"a": 200 + 0 * leads, "b": 200 + leads}))
    assert (found.pairs["verdict"].item(), found.pairs["p_value"].item() < 0.001) == ("mixed", True)
    assert any("mixed" in text for text in found.cautions)


def random_study(rng):
    """Skewed gaps, ties, failures and cases that some methods never ran."""
    methods, cases = rng.integers(2, 7), rng.choice([3, 6, 7, 15, 25, 60])
    gaps = rng.lognormal(rng.normal(0, 1, (methods, 1)), rng.uniform(0.1, 2), (methods, cases))
    gaps *= rng.lognormal(0, rng.choice([0, 2]), cases) * (
        rng.random(gaps.shape) > rng.random() / 2
    )
    costs = (100 + gaps).astype(object)
    for lost in (None, NEVER):
        costs[rng.random(gaps.shape) < rng.choice([0, 0, 0.5], (methods, 1)) * rng.random()] = lost
    return study(dict(zip("abcdef", costs, strict=False)))


@pytest.mark.parametrize("seed", range(6))
def test_no_two_parts_of_a_report_disagree_about_a_pair(seed):
    rng, decided = np.random.default_rng(seed), 0
    for runs in (random_study(rng) for _ in range(15)):
        found, table = compare(runs), PaperTable.of(runs)
        ranks, summary = (
            {row["method"]: row for row in frame.with_row_index().iter_rows(named=True)}
            for frame in (found.ranks, by_method(runs))
        )
        joined = {pair for bar in undecided(found) for pair in combinations(bar, 2)}
        means = dict(zip(table.methods, table.gaps[table.common].mean(axis=0), strict=True))
        assert {*np.array(table.methods)[table.ranked]} == {*ranks}
        for name, row in ranks.items():
            own = runs.filter(method=name)["gap"]
            assert row["mean_gap"] == pytest.approx(means[name])
            for ends in ((row["low"], row["high"]), (row["typical_low"], row["typical_high"])):
                assert None in ends or own.min() - 1e-9 <= ends[0] < ends[1] <= own.max() + 1e-9
            assert (row["typical_low"] is None) == bool(row["withheld"])
        for pair in found.pairs.iter_rows(named=True):
            names, winner = (pair["method"], pair["against"]), pair["verdict"].split(" is better")
            side = 0 if len(winner) == 1 else 1 if winner[0] == names[0] else -1
            decided += abs(side)
            for low, high in (("low", "high"), ("typical_low", "typical_high")):
                assert pair[low] is None or (pair[low] > 0) - (pair[high] < 0) == side
            if {*names} <= {*ranks}:
                places = tuple(sorted(ranks[name]["index"] for name in names))
                assert (places in joined) == (not side)
            if side:
                best, other = names[::side]
                assert min(side * pair["lead"], side * pair["typical_lead"]) > 0
                for figure in ("mean_rank", "mean_gap") if {*names} <= {*ranks} else ():
                    assert ranks[best][figure] <= ranks[other][figure]
                if summary[best]["case_set"] == summary[other]["case_set"]:
                    assert summary[best]["index"] < summary[other]["index"]
    assert decided


def test_the_diagram_separates_no_pair_that_has_too_few_cases():
    base = np.arange(1.0, 8)
    runs = study({name: 100 + k * base for k, name in enumerate("abcde")})
    assert {*compare(runs).pairs["verdict"]} == {"too few cases"}
    (bar,) = (line for line in rank_diagram(runs).axes[0].lines if line.get_gid())
    assert [*bar.get_xdata()] == [1, 2, 3, 4, 5]


def test_a_setting_that_was_dropped_after_easy_cases_leads_nothing():
    hard = np.array([0.1, 0.1, 5, 6, 7, 8, 9, 10])
    costs = {"dropped": [100.2, 100.2, *[NEVER] * 6], "winner": 100 + hard, "rest": 101 + hard}
    methods, found = by_method(runs := study(costs)), compare(runs)
    assert methods["method", "case_set"].rows() == [("winner", 1), ("rest", 1), ("dropped", 2)]
    assert "only within a case set" in summaries.remarks_on(methods)[0]
    assert found.ranks["method"].to_list() == ["winner", "rest"]
    assert found.pairs.filter(method="winner", against="dropped")["lead"].item() > 0
    assert "| Mean |  |  |  | **5.650** | 6.650 | - |" in PaperTable.of(runs).as_markdown()
    for figure in (plots.gap_distributions(runs), plots.performance_profile(runs)):
        assert figure.get_suptitle() == "Shown: 2 of 3 methods"


def test_pairs_that_share_too_few_cases_cost_the_others_no_power():
    base = np.arange(1.0, 7)
    costs = {"a": 100 + base, "b": 100 + 2 * base, "dropped": [109.0, 109.0, *[NEVER] * 4]}
    first, *others = compare(study(costs)).pairs["p_value", "verdict", "withheld"].rows()
    assert first == (2 / 64, "a is better", None)
    assert others == [(1, "too few cases", "too few cases")] * 2


def test_a_method_has_one_name_in_the_whole_study():
    runs = [run(name, k, 101.0, budget_iterations=3) for name in ("lss", "mra") for k in range(7)]
    runs = study_of([*runs, run("lss", 0, 100.0, budget_iterations=30)])
    expected = [("lss iterations=3", 7), ("mra", 7), ("lss iterations=30", 1)]
    assert by_method(runs)["method", "cases"].rows() == expected
    assert "| Mean |  |  |  | **1.000** | **1.000** | - |" in PaperTable.of(runs).as_markdown()
    for key in ("iterations", "budget.iterations"):
        assert selected(runs, {key: "3"}).height == 14


def test_budgets_that_follow_the_case_do_not_split_a_method():
    runs = [run(name, k, 101.0, budget_seconds=k + 1.0) for name in ("a", "b") for k in range(3)]
    runs = study_of([*runs, run("a", 2, 100.0, budget_seconds=10.0)])
    assert by_method(runs)["method", "cases"].rows() == [("a", 3), ("b", 3), ("a seconds=10.0", 1)]


def test_a_short_and_a_long_budget_for_each_case_are_never_taken_for_one():
    budgets = [(0, 5.0), (0, 10.0), (1, 1.0), (1, 2.0)]
    runs = study_of([run("a", k, 101.0, budget_seconds=own) for k, own in budgets])
    assert {*runs["method"]} == {f"a seconds={own}" for _, own in budgets}


def late_study():
    """On two cases, `slow` has the best cost in the end. On the first it had 110 in time."""
    runs = [run("quick", k, 105.0, seconds=0.1, budget_seconds=0.3) for k in range(2)]
    runs += [run("slow", k, 100.0, seconds=9.0, budget_seconds=0.3, seed=k) for k in (0, 1)]
    runs += [run("slow", 1, 100.0, seconds=0.31, budget_seconds=0.3)]
    steps = [("0", 0.01, 105), ("1", 0.01, 105), ("2", 0.2, 110), ("2", 8, 100), ("3", 8, 100)]
    schema = {"run_id": pl.String, "seconds": float, "objective": float}
    traces = pl.LazyFrame([*steps, ("4", 0.31, 100)], schema, orient="row")
    return study_of(runs, traces), traces


def test_a_late_run_counts_with_what_it_had_at_its_budget():
    runs, _ = late_study()
    slow = summaries.by_case(runs).filter(method="slow")
    assert slow["mean_gap", "late", "none_in_time"].rows() == [
        (pytest.approx(10), 1, 0),
        (None, 1, 1),
    ]
    assert by_method(runs)["method"].to_list() == compare(runs).ranks["method"].to_list()
    assert compare(runs).ranks["method", "late"].rows() == [("quick", 0), ("slow", 2)]
    assert compare(runs).pairs["late"].item() == 2
    table = PaperTable.of(runs).as_markdown()
    for text in ("10.000§", "| Late runs |  |  |  | 0 | 2 |", "§ Some runs passed the budget"):
        assert text in table


def test_an_anytime_curve_ends_with_its_method_and_the_budget_is_marked():
    runs, traces = late_study()
    lines = anytime(runs, traces).axes[0].lines
    assert [line.get_xdata()[-1] for line in lines] == pytest.approx([0.1, 9, 0.3])
    for figure in (anytime, plots.convergence, plots.time_to_target):
        assert figure(runs, traces).axes[0].lines[-1].get_gid() == "budget"


def test_a_papers_gap_stands_beside_locants_on_the_same_cases():
    runs = study({"a": [101.0, 103.0, 120.0, None]})
    runs = runs.with_columns(paper_gap=pl.Series([2.0, 4.0, None, 50.0]))
    figures = by_method(runs)["mean_gap", "paper_gap", "on_papers_cases"].row(0)
    assert figures == pytest.approx((8, 3, 2))


@pytest.mark.parametrize("budget", [None, 60.0])
def test_only_timed_runs_are_said_to_have_shared_cores(budget):
    runs = study_of([run("a", 0, 101.0, seconds=60.0, cpu_seconds=6.0, budget_seconds=budget)])
    assert any("shared cores" in text for text in unequal_terms(runs.lazy())) == bool(budget)


def test_a_trial_is_dropped_only_by_a_test():
    assert [most_against(n, 0.05) for n in (4, 5, 10)] == [-1, 0, 10]  # as in Wilcoxon's tables
    assert not is_worse([9.0] * 4, [0.0] * 9)
    assert is_worse([0.1] * 5, [0.0] * 9)
    assert not is_worse([9, 9, 9, 9, -0.1], [0.0] * 9)
    assert is_worse([0.0, np.inf], [0.0] * 9)


def test_settings_that_differ_only_by_noise_mostly_stay_in_the_race():
    rng = np.random.default_rng(0)
    race = Race(Tuning(trials=24), {}, 8, lambda asked: [*rng.normal(100, 1, len(asked))])
    race.run(lambda trial: {"k": trial.suggest_int("k", 0, 999)}, lambda _: None)
    assert min(len(one.gaps) for one in race.trials) >= FIRST_RUNS
    assert sum(len(one.gaps) == 8 for one in race.trials) > 12


@pytest.mark.slow
def test_a_race_finds_the_best_setting_as_often_as_random_search_with_its_runs():
    races = [verdicts.race(seed, 1.0) for seed in range(200)]
    for each in (1, 2, 3, 5, 9, 18):
        rival = [verdicts.at_random(k, 1.0, runs, each) for k, (_, runs) in enumerate(races)]
        assert sum(found for found, _ in races) >= sum(rival)
