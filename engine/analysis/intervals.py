"""95% intervals over a study's cases, and the signed ranks that they rest on."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import stats

from locant.instances.model import Array

LEVEL = 0.05
LEAST_CASES = 6  # with 5, all lie on one side of the truth 6.25% of the time
LEAST_FOR_A_MEAN = 50  # cases; with fewer, no known interval holds a skewed mean often enough
MOST_EXACT = 200  # cases, for the exact distribution of signed ranks
MOST_PAIRED = 2000  # cases; of more, an even sample of their order stands in


class Interval(NamedTuple):
    low: float | None = None
    high: float | None = None
    withheld: str | None = None  # why


def typical(values: Array) -> tuple[float | None, Interval]:
    """Hodges and Lehmann's estimate: the median of the means of every two values, (xᵢ + xⱼ) / 2.

    Its interval holds what Wilcoxon's test would not reject, so it never leaves the values' range.
    """
    if not (n := len(values)):
        return None, Interval(withheld="no cases")
    some = np.sort(values)[np.linspace(0, n - 1, min(n, MOST_PAIRED)).round().astype(int)]
    first, second = np.triu_indices(len(some))
    means = np.sort((some[first] + some[second]) / 2)
    middle = float(np.median(means))
    if n < LEAST_CASES:
        return middle, Interval(withheld=f"under {LEAST_CASES} cases")
    beyond = most_against(n, LEVEL / 2) * len(means) // (n * (n + 1) // 2)
    if means[beyond] == means[-1 - beyond]:
        return middle, Interval(withheld="nearly all cases tie")
    return middle, Interval(float(means[beyond]), float(means[-1 - beyond]))


def of_mean(values: Array) -> Interval:
    """Student's interval, widened on the side to which the values are skewed.

    Hall (1992) removes the skew from T = (mean - μ) / error by g(T) = T + 2aT² + 4a²T³/3 + a, with
    a = skewness / (6√n). Its inverse turns a quantile t into (∛(1 + 6a(t - a)) - 1) / (2a).
    """
    if (n := len(values)) < LEAST_FOR_A_MEAN:
        return Interval(withheld=f"under {LEAST_FOR_A_MEAN} cases")
    mean, deviation = float(values.mean()), float(values.std(ddof=1))
    if values.min() == values.max():
        return Interval(withheld="all cases tie")
    skewness = n / ((n - 1) * (n - 2)) * float((((values - mean) / deviation) ** 3).sum())
    a, t = skewness / (6 * n**0.5), stats.t.ppf([1 - LEVEL / 2, LEVEL / 2], n - 1)
    skewed = (np.cbrt(1 + 6 * a * (t - a)) - 1) / (2 * a) if abs(a) > 1e-6 else t
    error = deviation / n**0.5
    low, high = mean - error * max(t[0], skewed[0]), mean - error * min(t[1], skewed[1])
    if low < values.min() or high > values.max():
        return Interval(withheld="a few cases outweigh the rest")
    return Interval(float(low), float(high))


def rank_sums(differences: Array) -> tuple[float, float]:
    """Of the positive and of the negative ones, ranked by size. Zeros have no rank."""
    signed = differences[differences != 0]
    ranks = stats.rankdata(np.abs(signed))
    return float(ranks[signed > 0].sum()), float(ranks[signed < 0].sum())


@cache
def most_against(n: int, chance: float) -> int:
    """The largest w with P(W ≤ w) ≤ chance, or -1. W sums the ranks 1 to n that a coin picks."""
    if n > MOST_EXACT:
        deviation = (n * (n + 1) * (2 * n + 1) / 24) ** 0.5
        return int(n * (n + 1) / 4 - 0.5 + stats.norm.ppf(chance) * deviation)
    chances = np.ones(1)
    for rank in range(1, n + 1):
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    return int(np.searchsorted(chances.cumsum(), chance, "right")) - 1
