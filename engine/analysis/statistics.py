"""Which method wins, by how much, and whether that is chance. A case is one observation.

Every table, figure and message takes its verdicts from here.
"""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from scipy import stats

from locant.analysis.cautions import unequal_outcomes, unequal_terms
from locant.analysis.common_cases import common_ground
from locant.analysis.intervals import LEAST_CASES, LEVEL, Interval, of_mean, rank_sums, typical
from locant.analysis.summaries import by_case, by_method
from locant.instances.errors import some_of
from locant.instances.model import Array

LEAST_RANKED = 6  # cases; with fewer, Friedman's statistic is far from chi-squared
MOST_COMPARED = 20  # methods; the first of the summary
DIGITS = 9  # of a gap, so that equal costs tie
BETTER = " is better"  # ends the only verdict that tells two methods apart

_TYPICAL: dict[str, Any] = {
    "typical_low": pl.Float64,
    "typical_high": pl.Float64,
    "withheld": pl.String,
}
_RANKS = {"method": pl.String} | dict.fromkeys(("mean_rank", "mean_gap", "low", "high"), pl.Float64)
_RANKS |= {"typical_gap": pl.Float64, **_TYPICAL}
_PAIRS: dict[str, Any] = dict.fromkeys(("method", "against"), pl.String)
_PAIRS |= dict.fromkeys(("cases", "wins", "losses"), pl.Int64)
_PAIRS |= dict.fromkeys(("lead", "low", "high", "p_value"), pl.Float64)
_PAIRS |= {"verdict": pl.String, "typical_lead": pl.Float64, **_TYPICAL}


class Comparison(NamedTuple):
    """
    ranks     for each method: its mean rank, and its mean and typical gap, on the same cases
    pairs     for each two: the mean and typical lead, and Wilcoxon's p with Holm's correction
    friedman  the p of Friedman's test, or None with fewer than three methods or six cases
    cautions  what limits the conclusions
    """

    ranks: pl.DataFrame
    pairs: pl.DataFrame
    friedman: float | None
    cautions: list[str]


def compare(runs: pl.DataFrame) -> Comparison:
    cautions = [*unequal_terms(runs.lazy()), *unequal_outcomes(runs)]
    summary = by_method(cells := by_case(runs))
    every = summary.filter(pl.col("cases") > 0)["method"].to_list()
    if len(every) > len(methods := every[:MOST_COMPARED]):
        cautions.append(f"Only the first {MOST_COMPARED} of {len(every)} methods are compared.")
    solved = cells.filter(pl.col("mean_gap").is_finite(), pl.col("method").is_in(methods))
    rows = {case: row for row, case in enumerate(solved["case"].unique(maintain_order=True))}
    gaps = np.full((len(rows), len(methods)), np.nan)
    for case, method, gap in solved.select("case", "method", "mean_gap").iter_rows():
        gaps[rows[case], methods.index(method)] = round(gap, DIGITS)
    ranked, common = common_ground(cells, MOST_COMPARED)
    whole = gaps[np.ix_([rows[case] for case in common], [*map(methods.index, ranked)])]
    if len(common) < len(rows):
        cautions.append(f"Ranks use the {len(common)} of {len(rows)} cases that all ranked solved.")
    if others := [method for method in methods if method not in ranked]:
        cautions.append(f"Not ranked, since they solved too few of the cases: {some_of(others)}.")
    pairs = _pairs(methods, gaps, ranks := _ranks(ranked, whole))
    if len(methods) < 2:
        cautions.append("There are no two methods to compare.")
    elif (pairs["verdict"] == "too few cases").any():
        needed = int(np.ceil(np.log2(2 * _tests(pairs["cases"].to_numpy()) / LEVEL)))
        cautions.append(
            f"Too few cases to tell some pairs apart: that takes {needed} in which they differ."
        )
    if (pairs["verdict"] == "mixed").any():
        cautions.append("Where a verdict is mixed, the test and a mean favour different methods.")
    if len(ranked) > 2 and len(whole) < LEAST_RANKED:
        cautions.append(f"Friedman's test takes {LEAST_RANKED} cases that every method solved.")
    varied = len(ranked) > 2 and len(whole) >= LEAST_RANKED and np.ptp(whole, axis=1).any()
    friedman = float(stats.friedmanchisquare(*whole.T).pvalue) if varied else None
    late = dict(summary["method", "late"].rows())
    own, others_late = (pl.col(k).replace_strict(late, default=0) for k in ("method", "against"))
    ranks, pairs = ranks.with_columns(late=own), pairs.with_columns(late=own + others_late)
    return Comparison(ranks, pairs, friedman, cautions)


def holm(p_values: Array) -> Array:
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)


def profile(ratios: Array, factors: Array) -> Array:
    """Dolan and Moré's: the share of cases within each factor of the best. NaN is never within."""
    return np.searchsorted(np.sort(ratios), factors, "right") / len(ratios)


def _ranks(methods: list[str], gaps: Array) -> pl.DataFrame:
    ranks, rows = stats.rankdata(gaps, axis=1).mean(axis=0) if gaps.size else [], []
    for method, rank, own in zip(methods, ranks, gaps.T, strict=False):
        middle, interval = typical(own)
        rows.append((method, rank, own.mean(), *of_mean(own)[:2], middle, *interval))
    return pl.DataFrame(rows, _RANKS, orient="row").sort("mean_rank", maintain_order=True)


def _pairs(methods: list[str], gaps: Array, ranks: pl.DataFrame) -> pl.DataFrame:
    """Each two are compared on the cases that both solved. A lead is the first one's."""
    places = [*combinations(range(len(methods)), 2)]
    every = (np.round(gaps[:, second] - gaps[:, first], DIGITS) for first, second in places)
    leads = [own[~np.isnan(own)] for own in every]
    alone = [stats.wilcoxon(own[own != 0]).pvalue if own.any() else 1.0 for own in leads]
    means = {row[0]: np.array(row[1:]) for row in ranks["method", "mean_rank", "mean_gap"].rows()}
    rows, cases = [], np.array([*map(len, leads)])
    corrected, tests = _corrected(np.array(alone), cases), _tests(cases)
    for place, own, p_value in zip(places, leads, corrected, strict=True):
        one, other = (methods[k] for k in place)
        lead = float(own.mean()) if len(own) else None
        wins, losses, side = int((own > 0).sum()), int((own < 0).sum()), 0
        if p_value < LEVEL:
            side = int(np.sign(np.subtract(*rank_sums(own))))
            shown = [lead, *(means[other] - means[one] if {one, other} <= {*means} else ())]
            side *= min(side * figure for figure in shown) >= -(10.0**-DIGITS)
            verdict = f"{one if side > 0 else other}{BETTER}" if side else "mixed"
        elif len(own) and not own.any():
            verdict = "equal"
        else:  # even if one had won every time, the test could not have said so
            hopeless = tests * 2.0 ** (1 - wins - losses) >= LEVEL
            verdict = "too few cases" if hopeless else "unclear"
        middle, interval = typical(own[own != 0])
        if verdict == "too few cases":
            interval = Interval(withheld=verdict)
        elif len(own) > wins + losses and interval.withheld:
            interval = Interval(withheld=f"{interval.withheld}, ties aside")
        counts, mean = (len(own), wins, losses), _agreeing(of_mean(own), side)[:2]
        rows.append(
            (one, other, *counts, lead, *mean, p_value, verdict, middle, *_agreeing(interval, side))
        )
    return pl.DataFrame(rows, _PAIRS, orient="row")


def _corrected(p_values: Array, cases: Array) -> Array:
    """A pair with too few cases to pass alone costs the others nothing."""
    corrected, counts = holm(p_values), cases >= LEAST_CASES
    corrected[counts] = holm(p_values[counts])
    return corrected


def _tests(cases: Array) -> int:
    """How many the correction is for."""
    return int((cases >= LEAST_CASES).sum()) or len(cases)


def _agreeing(interval: Interval, side: int) -> Interval:
    """An interval is for one pair alone, and a verdict is corrected for their number.

    So one that would decide more than the verdict is extended to 0, and loses no coverage.
    """
    if interval.low is None or interval.high is None:
        return interval
    if not side:
        return Interval(min(interval.low, 0.0), max(interval.high, 0.0))
    if min(side * interval.low, side * interval.high) > 0:
        return interval
    return Interval(withheld="the test is finer than the interval")
