"""Plots of a study. Each returns a figure, or None if the runs have nothing to show for it."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from locant.analysis.landscape import Landscape
from locant.analysis.runs import CHOSE_P
from locant.analysis.silhouettes import silhouettes
from locant.analysis.statistics import profile
from locant.analysis.summaries import by_case, by_method
from locant.analysis.trade_offs import coverages, swept
from locant.export.maps import plain

MOST_PANELS = 6
MOST_METHODS = 10  # the best by mean gap
MOST_TRACED = 200  # runs of a method on a case


def convergence(runs: pl.DataFrame, traces: pl.LazyFrame) -> Figure | None:
    """The median gap over time, and the middle half of the runs."""
    colours, cases = _colours(runs), _cases(runs)
    if not cases:
        return None
    figure, panels = _panels(cases, colours, "seconds", "gap %")
    for panel, method, own, steps in _traced(runs, traces, cases, panels, colours):
        first, last = max(min(s[0, 0] for s in steps), 1e-5), own["seconds"].to_numpy().max()
        times = np.geomspace(first, max(last, 1.01 * first), 120)
        gaps = [
            np.append(np.inf, s[:, 1])[np.searchsorted(s[:, 0], times * (1 + 1e-9), "right")]
            for s in steps
        ]
        low, middle, high = np.quantile(gaps, [0.25, 0.5, 0.75], axis=0, method="inverted_cdf")
        panel.step(times, middle, where="post", color=colours[method], marker=".", markevery=[-1])
        panel.fill_between(
            times, low, high, step="post", color=colours[method], alpha=0.2, linewidth=0
        )
    for panel in panels:
        panel.set_xscale("log")
        _gap_scale(panel, "y", runs)
    return figure


def time_to_target(runs: pl.DataFrame, traces: pl.LazyFrame, target: float = 0.1) -> Figure | None:
    """The share of runs that have come within a gap of `target` percent."""
    colours, cases = _colours(runs), _cases(runs)
    if not cases:
        return None
    figure, panels = _panels(cases, colours, "seconds", f"share of runs within {target:g}%")
    for panel, method, own, steps in _traced(runs, traces, cases, panels, colours):
        reached = sorted(s[s[:, 1] <= target][0, 0] for s in steps if s[-1, 1] <= target)
        times = [min(s[0, 0] for s in steps), *reached, own["seconds"].to_numpy().max()]
        shares = np.array([0, *range(1, len(reached) + 1), len(reached)]) / own.height
        panel.step(np.maximum(times, 1e-5), shares, where="post", color=colours[method])
        panel.set(xscale="log", ylim=(-0.03, 1.03))
    return figure


def performance_profile(runs: pl.DataFrame) -> Figure | None:
    """The share of cases in which a method's mean cost is within some percent of the best's."""
    colours = _colours(runs)
    if len(colours) < 2:
        return None
    means = by_case(runs).filter(pl.col("mean").is_not_null().any().over("case"))
    best = pl.col("mean").min().over("case")
    means = means.with_columns(
        above=pl.when(pl.col("mean") == best).then(0.0).otherwise(100 * (pl.col("mean") / best - 1))
    )
    count, finite = means["case"].n_unique(), means.filter(pl.col("above").is_finite())["above"]
    factors = np.unique([0.0, *finite, 1.3 * finite.to_numpy().max() + 0.01])
    factors = factors[:: math.ceil(len(factors) / 2000)]
    figure, (panel,) = _panels([""], colours, "% above the best method's mean", "share of cases")
    for method, colour in colours.items():
        own = means.filter(method=method)["above"].to_numpy()
        ratios = np.append(own, np.full(count - len(own), np.nan))
        panel.step(factors, profile(ratios, factors), where="post", color=colour)
    panel.set(ylim=(-0.03, 1.03))
    _gap_scale(panel, "x", runs.clear())
    return figure


def gap_distributions(runs: pl.DataFrame) -> Figure | None:
    """The quartiles and the range of each method's gaps, over all its runs."""
    colours, solved = _colours(runs), runs.filter(pl.col("gap").is_finite())
    if not colours:
        return None
    figure = Figure((8, 1.2 + 0.4 * len(colours)), layout="constrained")
    panel, gaps = (
        figure.subplots(),
        [solved.filter(method=name)["gap"].to_numpy() for name in colours],
    )
    style: dict[str, Any] = {
        "whis": (0, 100),
        "patch_artist": True,
        "medianprops": {"color": "black"},
    }
    boxes = panel.boxplot(gaps, orientation="horizontal", widths=0.6, **style)["boxes"]
    for box, colour in zip(boxes, colours.values(), strict=True):
        box.set_facecolor(colour)
    panel.set(xlabel="gap %", yticklabels=[plain(name, 40) for name in colours])
    panel.invert_yaxis()
    _gap_scale(panel, "x", solved)
    return figure


def cost_against_p(
    runs: pl.DataFrame, curves: pl.LazyFrame, solutions: pl.LazyFrame
) -> Figure | None:
    """The best cost for each p, from the runs and their curves; and the best runs' silhouettes."""
    colours, keys = _colours(runs), ("instance", "problem", "metric", "inputs")
    solved = runs.filter(pl.col("method").is_in(list(colours)), ~CHOSE_P, status="ok").lazy()
    others = solved.drop("p", "objective").join(curves.select("run_id", "p", "objective"), "run_id")
    columns = (*keys, "method", "p", "objective")
    costs = (
        pl.concat([solved.select(columns), others.select(columns)])
        .group_by(*columns[:-1], maintain_order=True)
        .min()
    )
    families = (
        costs.filter(pl.col("p").n_unique().over(keys) > 1)
        .collect()
        .partition_by(keys)[:MOST_PANELS]
    )
    if not families:
        return None
    titles = [f"{own['instance'][0]}, {own['problem'][0]}" for own in families]
    figure, panels = _panels(titles, colours, "p", "best cost")
    for panel, family in zip(panels, families, strict=True):
        for own in family.sort("p").partition_by("method"):
            panel.plot(own["p"], own["objective"], ".-", color=colours[own["method"][0]])
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))
        own = runs.filter(status="ok", **family.select(keys).row(0, named=True))
        if found := silhouettes(own, solutions):
            _beside(panel, list(found), list(found.values()), "mean silhouette")
    return figure


def trade_off(runs: pl.DataFrame, solutions: pl.LazyFrame) -> Figure | None:
    """The best cost for each value of a swept key, with the centers or the share covered."""
    colours = _colours(runs)
    solved = runs.filter(pl.col("method").is_in(list(colours)), status="ok")
    if not (families := swept(solved)[:MOST_PANELS]):
        return None
    figure, panels = _panels([family.title for family in families], colours, "", "", across=2)
    for panel, (key, _, family) in zip(panels, families, strict=True):
        for own in family.partition_by("method"):
            best = own.unique("value", keep="first", maintain_order=True)
            panel.plot(best["value"], best["objective"], ".-", color=colours[own["method"][0]])
        best = family.unique("value", keep="first", maintain_order=True)
        panel.set(xlabel=key, ylabel=f"best cost, {best['problem'][0]}")
        if best["value"][-1] > 50 * best["value"][0] > 0:
            panel.set_xscale("log")
        if best["given_p"][0] is None:
            _beside(panel, best["value"], best["p"], "centers").yaxis.set_major_locator(
                MaxNLocator(integer=True)
            )
        elif found := coverages(best, solutions):
            _beside(panel, list(found), list(found.values()), "% covered")
    return figure


def _beside(panel: Axes, x: Any, y: Any, name: str) -> Axes:
    beside = panel.twinx()
    beside.plot(x, y, "x--", color="dimgray")
    beside.set_ylabel(f"{name} (dashed)", color="dimgray")
    beside.tick_params(axis="y", colors="dimgray")
    beside.spines["top"].set_visible(False)
    return beside


def intersections(found: Landscape) -> Figure | None:
    """Pan and Zhu's Figures 2 and 3."""
    cases = found.intersections.partition_by("case")[:MOST_METHODS]
    if not cases:
        return None
    colours = {own["case"][0]: colormaps["tab10"](k) for k, own in enumerate(cases)}
    titles = ["common centers, of p", "optimal centers, of the common ones"]
    figure, panels = _panels(titles, colours, "local minima", "share")
    for panel, column in zip(panels, ("shared", "optimal"), strict=True):
        for own, colour in zip(cases, colours.values(), strict=True):
            panel.plot(own["minima"], own[column], ".-", color=colour)
    return figure


def _colours(runs: pl.DataFrame) -> dict[str, Any]:
    ranked = by_method(by_case(runs.filter(pl.col("gap").is_finite())))["method"].head(MOST_METHODS)
    return {method: colormaps["tab10"](rank) for rank, method in enumerate(ranked)}


def _cases(runs: pl.DataFrame) -> list[str]:
    """An even sample, if there are many."""
    cases = runs.filter(pl.col("gap").is_finite())["case"].unique(maintain_order=True)
    return cases.gather_every(max(math.ceil(len(cases) / MOST_PANELS), 1)).to_list()


def _panels(
    titles: list[str], colours: dict[str, Any], x: str, y: str, across: int = 3
) -> tuple[Figure, list[Axes]]:
    across = min(len(titles), across if len(titles) != 4 else 2)
    down = math.ceil(len(titles) / across)
    figure = Figure((max(3.6 * across, 8), 1.1 + 2.9 * down), layout="constrained")
    panels = [figure.add_subplot(down, across, k + 1) for k in range(len(titles))]
    for k, (panel, title) in enumerate(zip(panels, titles, strict=True)):
        panel.set_title(plain(title, 40), fontsize=10)
        panel.set(xlabel=x, ylabel="" if k % across else y)
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(alpha=0.25)
    lines, names = (
        [Line2D([], [], color=c) for c in colours.values()],
        [plain(n, 40) for n in colours],
    )
    columns = max(80 // (max(map(len, names)) + 6), 1)
    figure.legend(lines, names, loc="outside lower center", ncols=columns, frameon=False)
    return figure, panels


def _gap_scale(panel: Axes, axis: str, runs: pl.DataFrame) -> None:
    """Logarithmic, but linear near 0, which good methods reach."""
    getattr(panel, f"set_{axis}scale")("symlog", linthresh=0.01, linscale=0.5)
    getattr(panel, f"{axis}axis").set_major_formatter("{x:g}")
    lowest = runs["gap"].to_numpy().astype(float)
    getattr(panel, f"set_{axis}lim")(min(1.5 * np.nanmin(lowest, initial=0), -0.002), None)


def _traced(
    runs: pl.DataFrame,
    traces: pl.LazyFrame,
    cases: list[str],
    panels: list[Axes],
    colours: dict[str, Any],
) -> Iterator[tuple[Axes, str, pl.DataFrame, list[np.ndarray]]]:
    """For each case and method: its runs, and the seconds and gaps of each one that has a trace."""
    wanted = pl.col("case").is_in(cases) & pl.col("method").is_in(list(colours))
    chosen = (
        runs.filter(wanted, pl.col("status") != "missing")
        .group_by("case", "method", maintain_order=True)
        .head(MOST_TRACED)
    )
    scale = chosen.select("run_id", "case", "method", last="objective", last_gap="gap").lazy()
    gap = (100 + pl.col("last_gap")) * (pl.col("objective") / pl.col("last")).fill_nan(1) - 100
    steps = traces.join(scale, "run_id").with_columns(gap=gap).sort("seconds").collect()
    for (case, method), own in steps.partition_by("case", "method", as_dict=True).items():
        each = [run.select("seconds", "gap").to_numpy() for run in own.partition_by("run_id")]
        yield (
            panels[cases.index(case)],
            method,
            chosen.filter(case=case, method=method).with_columns(pl.col("seconds").fill_null(0)),
            each,
        )
