"""Which method wins, by how much, and whether that is chance. A case is one observation."""

from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from scipy import stats

from locant.analysis.cautions import unequal_outcomes, unequal_terms
from locant.instances.model import Array

LEVEL = 0.05
LEAST_RANKED = 6  # cases; with fewer, Friedman's statistic is far from chi-squared
MOST_COMPARED = 20  # methods; the best by mean gap


class Comparison(NamedTuple):
    """
    ranks     for each method: its mean rank and mean gap, with a 95% interval
    pairs     for each two: the difference in mean gap, and Wilcoxon's p with Holm's correction
    friedman  the p of Friedman's test, or None with fewer than three methods or six cases
    cautions  what limits the conclusions
    """

    ranks: pl.DataFrame
    pairs: pl.DataFrame
    friedman: float | None
    cautions: list[str]


def compare(runs: pl.DataFrame) -> Comparison:
    cautions = [*unequal_terms(runs.lazy()), *unequal_outcomes(runs)]
    solved = runs.filter(pl.col("gap").is_finite())
    means = solved.group_by("case", "method", maintain_order=True).agg(pl.col("gap").mean())
    order = (
        means.group_by("method", maintain_order=True)
        .agg(pl.col("gap").mean())
        .sort("gap", "method")
    )
    methods, cases = (
        order["method"].head(MOST_COMPARED).to_list(),
        means["case"].unique(maintain_order=True),
    )
    if order.height > MOST_COMPARED:
        cautions.append(f"Only the best {MOST_COMPARED} of {order.height} methods are compared.")
    gaps = np.full((len(cases), len(methods)), np.nan)
    row_of = {case: row for row, case in enumerate(cases)}
    for case, method, gap in means.filter(pl.col("method").is_in(methods)).iter_rows():
        gaps[row_of[case], methods.index(method)] = round(gap, 9)  # so that equal costs tie
    whole = gaps[~np.isnan(gaps).any(axis=1)]
    if len(whole) < len(gaps):
        cautions.append(
            f"Ranks use the {len(whole)} of {len(gaps)} cases that every method solved."
        )
    pairs = _pairs(methods, gaps)
    if len(methods) < 2:
        cautions.append("There are no two methods to compare.")
    elif (pairs["verdict"] == "too few cases").any():
        needed = int(np.ceil(np.log2(2 * pairs.height / LEVEL)))
        cautions.append(
            f"Too few cases to tell some pairs apart: that takes {needed} in which they differ."
        )
    if len(methods) > 2 and len(whole) < LEAST_RANKED:
        cautions.append(f"Friedman's test takes {LEAST_RANKED} cases that every method solved.")
    varied = len(methods) > 2 and len(whole) >= LEAST_RANKED and np.ptp(whole, axis=1).any()
    friedman = float(stats.friedmanchisquare(*whole.T).pvalue) if varied else None
    return Comparison(_ranks(methods, whole), pairs, friedman, cautions)


def holm(p_values: Array) -> Array:
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0)


def profile(ratios: Array, factors: Array) -> Array:
    """Dolan and Moré's: the share of cases within each factor of the best. NaN is never within."""
    return np.searchsorted(np.sort(ratios), factors, "right") / len(ratios)


def _ranks(methods: list[str], gaps: Array) -> pl.DataFrame:
    ranks = stats.rankdata(gaps, axis=1).mean(axis=0) if gaps.size else []
    rows = [
        (method, rank, own.mean(), *_interval(own))
        for method, rank, own in zip(methods, ranks, gaps.T, strict=False)
    ]
    schema = {"method": pl.String} | dict.fromkeys(
        ("mean_rank", "mean_gap", "low", "high"), pl.Float64
    )
    return pl.DataFrame(rows, schema, orient="row").sort("mean_rank", maintain_order=True)


def _pairs(methods: list[str], gaps: Array) -> pl.DataFrame:
    found = []
    for first, second in combinations(range(len(methods)), 2):
        differences = np.round(gaps[:, second] - gaps[:, first], 9)
        differences = differences[~np.isnan(differences)]
        p_value = stats.wilcoxon(differences[differences != 0]).pvalue if differences.any() else 1.0
        found.append((methods[first], methods[second], differences, p_value))
    rows = []
    for (one, other, differences, _), p_value in zip(
        found, holm(np.array([f[3] for f in found])), strict=True
    ):
        wins, losses = int((differences > 0).sum()), int((differences < 0).sum())
        if p_value < LEVEL:
            tested = differences[differences != 0]  # as in the test, ties have no rank
            signed = np.sign(tested) @ stats.rankdata(np.abs(tested))
            verdict = f"{one if signed > 0 else other} is better"
        elif len(differences) and not differences.any():
            verdict = "equal"
        else:  # even if one had won every time, the test could not have said so
            verdict = (
                "too few cases" if len(found) * 2.0 ** (1 - wins - losses) >= LEVEL else "unclear"
            )
        lead = float(differences.mean()) if len(differences) else None
        rows.append(
            (
                one,
                other,
                len(differences),
                wins,
                losses,
                lead,
                *_interval(differences),
                p_value,
                verdict,
            )
        )
    schema: dict[str, Any] = dict.fromkeys(("method", "against"), pl.String)
    schema |= dict.fromkeys(("cases", "wins", "losses"), pl.Int64)
    schema |= dict.fromkeys(("lead", "low", "high", "p_value"), pl.Float64) | {"verdict": pl.String}
    return pl.DataFrame(rows, schema, orient="row")


def _interval(values: Array) -> tuple[float | None, float | None]:
    """Of the mean: Student's interval, widened on the side to which the values are skewed.

    Hall (1992) removes the skew from T = (mean - μ) / error by g(T) = T + 2aT² + 4a²T³/3 + a, with
    a = skewness / (6√n). Its inverse turns a quantile t into (∛(1 + 6a(t - a)) - 1) / (2a).
    """
    if (n := len(values)) < 3:
        return None, None
    mean, deviation = float(values.mean()), float(values.std(ddof=1))
    if deviation == 0:
        return mean, mean
    skewness = n / ((n - 1) * (n - 2)) * float((((values - mean) / deviation) ** 3).sum())
    a, t = skewness / (6 * n**0.5), stats.t.ppf([1 - LEVEL / 2, LEVEL / 2], n - 1)
    skewed = (np.cbrt(1 + 6 * a * (t - a)) - 1) / (2 * a) if abs(a) > 1e-6 else t
    error = deviation / n**0.5
    return float(mean - error * max(t[0], skewed[0])), float(mean - error * min(t[1], skewed[1]))


def critical_difference(methods: int, cases: int) -> float:
    """Nemenyi's, in mean rank: CD = q √(k(k + 1) / 6N), where q√2 is the studentized range's."""
    q = stats.studentized_range.ppf(1 - LEVEL, methods, np.inf) / 2**0.5
    return float(q * (methods * (methods + 1) / (6 * cases)) ** 0.5)
