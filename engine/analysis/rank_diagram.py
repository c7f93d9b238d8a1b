"""The critical-difference diagram, after Demšar (2006), with the bars of the table of pairs."""

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Any

import polars as pl

from locant.analysis.common_cases import alike
from locant.analysis.intervals import LEVEL
from locant.analysis.panels import say_what_is_shown
from locant.analysis.statistics import BETTER, MOST_COMPARED, Comparison, compare
from locant.export.pictures import Picture, plain

ROW, BAR = 0.24, 0.13  # inches for a name, and for a bar


def rank_diagram(runs: pl.DataFrame) -> Picture | None:
    """Mean ranks over the cases that every ranked method solved, the best on the left."""
    ranked = (comparison := compare(runs)).ranks
    methods, ranks, k = ranked["method"].to_list(), ranked["mean_rank"].to_list(), ranked.height
    if min(k, cases := alike(runs, MOST_COMPARED)["case"].n_unique()) < 2:
        return None
    bars, left = undecided(comparison), (k + 1) // 2
    top = -(len(bars) + 1.5) * BAR  # of the names; the axis is at 0, and a unit is an inch
    names = [f"{plain(name, 44)} ({rank:.2f})" for name, rank in zip(methods, ranks, strict=True)]
    margins = [0.3 + 0.082 * max(map(len, some)) for some in (names[:left], names[left:])]
    width, low, high = 3.6 + sum(margins), top - left * ROW + 0.05, 0.95
    figure = Picture((width, high - low))
    panel, pad = figure.add_axes((margins[0] / width, 0, 3.6 / width, 1)), 0.03 * (k - 1)
    panel.set(xlim=(1 - pad, k + pad), ylim=(low, high))
    panel.set_axis_off()

    def line(x: Sequence[float], y: Sequence[float], thickness: float = 0.9, **style: Any) -> None:
        panel.plot(x, y, color="black", linewidth=thickness, clip_on=False, **style)

    line([1, k], [0, 0])
    for tick in range(1, k + 1):
        line([tick, tick], [0, 0.06])
        panel.text(tick, 0.09, str(tick), ha="center", va="bottom", size=10 if k < 13 else 7)
    told = f"Mean rank in {cases:,} cases. Joined dots are not told apart\n"
    told += f"by Wilcoxon's test with Holm's correction, at {LEVEL:.0%}"
    panel.text((k + 1) / 2, 0.34, told, size=9, ha="center")
    for place, (name, rank) in enumerate(zip(names, ranks, strict=True)):
        is_left = place < left
        y, x = top - ROW * (place if is_left else k - 1 - place), 1 - pad if is_left else k + pad
        line([rank, rank, x], [0, y, y])
        panel.text(x, y, f" {name} ", ha="right" if is_left else "left", va="center")
    for row, bar in enumerate(bars, 1):
        line([ranks[one] for one in bar], [-row * BAR] * len(bar), 0, marker="o", gid=f"bar{row}")
        for one, other in pairwise(bar):  # dotted where it passes a method that is not its own
            thickness, dashes = (3.0, "-") if other == one + 1 else (1.2, ":")
            line([ranks[one], ranks[other]], [-row * BAR] * 2, thickness, linestyle=dashes)
    return say_what_is_shown(figure, runs, cases, k)


def undecided(comparison: Comparison) -> list[list[int]]:
    """Groups of places among the ranks. Two share one unless a verdict tells them apart."""
    places = {method: place for place, method in enumerate(comparison.ranks["method"])}
    told = comparison.pairs.filter(pl.col("verdict").str.ends_with(BETTER))
    apart = {frozenset(map(places.get, pair)) for pair in told["method", "against"].rows()}
    bars: list[list[int]] = []
    for pair in combinations(places.values(), 2):
        if frozenset(pair) not in apart and not any({*pair} <= {*bar} for bar in bars):
            bar = {*pair}
            for place in sorted(places.values(), key=lambda own: abs(2 * own - sum(pair))):
                if all(frozenset((place, member)) not in apart for member in bar):
                    bar.add(place)
            bars.append(sorted(bar))
    return bars
