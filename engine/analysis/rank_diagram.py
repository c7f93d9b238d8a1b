"""The critical-difference diagram, after Demšar (2006)."""

from collections.abc import Sequence

import polars as pl

from locant.analysis.panels import say_what_is_shown
from locant.analysis.statistics import LEVEL, compare, critical_difference
from locant.export.pictures import Picture, plain

ROW, BAR = 0.24, 0.11  # inches for a name, and for a bar


def rank_diagram(runs: pl.DataFrame) -> Picture | None:
    """Mean ranks over the cases that every method solved, the best on the left."""
    ranked = compare(runs).ranks
    methods, ranks, k = ranked["method"].to_list(), ranked["mean_rank"].to_list(), ranked.height
    solved = runs.filter(pl.col("gap").is_finite(), pl.col("method").is_in(methods))
    cases = solved.filter(pl.col("method").n_unique().over("case") == k)["case"].n_unique()
    if min(k, cases) < 2:
        return None
    least = critical_difference(k, cases)
    bars, left = undecided(ranks, least), (k + 1) // 2
    top = -(len(bars) + 1.5) * BAR  # of the names; the axis is at 0, and a unit is an inch
    names = [f"{plain(name, 44)} ({rank:.2f})" for name, rank in zip(methods, ranks, strict=True)]
    margins = [0.3 + 0.082 * max(map(len, some)) for some in (names[:left], names[left:])]
    width, low, high = 3.6 + sum(margins), top - left * ROW + 0.05, 0.95
    figure = Picture((width, high - low))
    panel, pad = figure.add_axes((margins[0] / width, 0, 3.6 / width, 1)), 0.03 * (k - 1)
    panel.set(xlim=(1 - pad, k + pad), ylim=(low, high))
    panel.set_axis_off()

    def line(x: Sequence[float], y: Sequence[float], thickness: float = 0.9) -> None:
        panel.plot(x, y, color="black", linewidth=thickness, clip_on=False)

    line([1, k], [0, 0])
    for tick in range(1, k + 1):
        line([tick, tick], [0, 0.06])
        panel.text(tick, 0.09, str(tick), ha="center", va="bottom", size=10 if k < 13 else 7)
    line([1, end := min(1 + least, k)], [0.42, 0.42])
    for edge in [1, end] if least <= k - 1 else [1]:
        line([edge, edge], [0.38, 0.46])
    panel.text(1, 0.51, f"CD = {least:.2f} (Nemenyi, {LEVEL:.0%}, {cases:,} cases)", size=9)
    for place, (name, rank) in enumerate(zip(names, ranks, strict=True)):
        is_left = place < left
        y, x = top - ROW * (place if is_left else k - 1 - place), 1 - pad if is_left else k + pad
        line([rank, rank, x], [0, y, y])
        panel.text(x, y, f" {name} ", ha="right" if is_left else "left", va="center")
    for row, (first, last) in enumerate(bars, 1):
        line([ranks[first] - pad / 3, ranks[last] + pad / 3], [-row * BAR] * 2, 3.0)
    return say_what_is_shown(figure, runs, cases, k)


def undecided(ranks: Sequence[float], least: float) -> list[tuple[int, int]]:
    """The first and last place of each longest row of `ranks` that differ by less than `least`."""
    bars: list[tuple[int, int]] = []
    for first, rank in enumerate(ranks):
        last = sum(other - rank < least for other in ranks) - 1
        if last > (max(bars[-1][1], first) if bars else first):
            bars.append((first, last))
    return bars
