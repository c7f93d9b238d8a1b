"""The frame of a study's plots: panels, a style for each method, and what is left out."""

import math
from typing import Any

import numpy as np
import polars as pl
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter

from locant.analysis.lateness import gap_of
from locant.analysis.summaries import by_case, by_method
from locant.export.pictures import Picture, plain

MOST_PANELS, MOST_BUDGETS = 6, 4
MOST_METHODS = 10  # the first of the summary
MARKED = 0.18  # the distance between a line's markers, as a share of the panel's diagonal
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
_MARKERS = "os^DvPX<>*"

Styles = dict[str, dict[str, Any]]


def style_of(rank: int) -> dict[str, Any]:
    """Lines differ in dashes and markers too, for print in grey."""
    line = {"color": colormaps["tab10"](rank), "linestyle": _DASHES[rank % len(_DASHES)]}
    return line | {"marker": _MARKERS[rank], "markersize": 5, "markerfacecolor": "none"}


def styles_of(runs: pl.DataFrame, shown: pl.DataFrame | None = None) -> Styles:
    """For the methods that have a solution among the runs that are `shown`, by default all."""
    solved = (runs if shown is None else shown).filter(gap_of("objective").is_finite())
    ranked = by_method(by_case(runs.filter(pl.col("gap").is_finite().fill_null(True))))["method"]
    places = ranked.is_in(solved["method"].implode()).arg_true().head(MOST_METHODS)
    are_first = places.is_empty() or places[-1] < MOST_METHODS  # then each has its usual style
    return {ranked[own]: style_of(own if are_first else k) for k, own in enumerate(places)}


def some_cases(runs: pl.DataFrame) -> dict[str, str]:
    """With their short names. An even sample, if there are many."""
    cases = (
        runs.filter(gap_of("objective").is_finite())
        .select("case", "short")
        .unique(maintain_order=True)
    )
    return dict(cases.gather_every(max(math.ceil(cases.height / MOST_PANELS), 1)).rows())


def panels_of(
    titles: list[str], styles: Styles, x: str, y: str, across: int = 3
) -> tuple[Picture, list[Axes]]:
    across = min(len(titles), across if len(titles) != 4 else 2)
    down = math.ceil(len(titles) / across)
    width = max(3.6 * across, 8 if across > 1 else 6)
    figure = Picture((width, 1.1 + 2.9 * down), layout="constrained")
    panels = [figure.add_subplot(down, across, k + 1) for k in range(len(titles))]
    for k, (panel, title) in enumerate(zip(panels, titles, strict=True)):
        panel.set_title(plain(title, 40), fontsize=10)
        panel.set(xlabel=x, ylabel="" if k % across else y)
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(alpha=0.25)
    lines, names = (
        [Line2D([], [], **own) for own in styles.values()],
        [plain(n, 50) for n in styles],
    )
    columns = max(int(11 * width) // (max(map(len, names)) + 9), 1)
    place: dict[str, Any] = {"loc": "outside lower center", "ncols": columns}
    figure.set_figheight(0.9 + 2.9 * down + 0.22 * math.ceil(len(names) / columns))
    figure.legend(lines, names, frameon=False, handlelength=3, **place)
    return figure, panels


def say_what_is_shown(
    figure: Picture,
    runs: pl.DataFrame,
    cases: int | None,
    methods: int | None,
    panels: tuple[int, int] = (0, 0),
) -> Picture:
    """Above a figure that has only so many of the runs' cases and methods, or of its panels."""
    counts = {
        "cases": (cases, runs["case"].n_unique()),
        "methods": (methods, runs["method"].n_unique()),
        "panels": panels,
    }
    parts = [f"{own} of {of} {kind}" for kind, (own, of) in counts.items() if own and own < of]
    if parts:
        figure.suptitle(f"Shown: {' and '.join(parts)}", fontsize=9, x=0.99, ha="right")
    return figure


def gap_scale(panel: Axes, axis: str, runs: pl.DataFrame) -> None:
    """Logarithmic, but linear near 0, which good methods reach."""
    getattr(panel, f"set_{axis}scale")("symlog", linthresh=0.01, linscale=0.5)
    getattr(panel, f"{axis}axis").set_major_formatter("{x:g}")
    lowest = runs["gap"].to_numpy().astype(float)
    highest = max(1.5 * getattr(panel.dataLim, f"{axis}1"), 0.015)
    least = np.nanmin(lowest, initial=np.inf)
    start = least / 3 if 0.1 < least < np.inf else min(1.5 * min(least, 0), -0.002)
    getattr(panel, f"set_{axis}lim")(start, max(highest, 30 * start))


def mark_budgets(panel: Axes, budgets: pl.Series) -> None:
    for budget in budgets.drop_nulls().round_sig_figs(6).unique().sort().tail(MOST_BUDGETS):
        panel.axvline(budget, color="dimgray", linewidth=0.9, gid="budget")
        place = {"ha": "right", "va": "top", "transform": panel.get_xaxis_transform()}
        panel.text(budget, 0.98, "budget ", color="dimgray", size=8, rotation=90, **place)  # type: ignore[arg-type]


def time_scale(panel: Axes) -> None:
    """Logarithmic, in plain numbers. A short span gets more of them than the powers of ten."""
    panel.set_xscale("log")
    short = panel.dataLim.x1 < 50 * panel.dataLim.x0
    panel.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if short else (1,)))
    panel.xaxis.set_major_formatter("{x:g}")
    panel.xaxis.set_minor_formatter(NullFormatter())
