"""Plots of a study. Each returns a figure, or None if the runs have nothing to show for it."""

import math
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from locant.analysis.anytime import gaps_over_time
from locant.analysis.common_cases import alike, common_ground
from locant.analysis.landscape import Landscape
from locant.analysis.panels import (
    MARKED,
    MOST_METHODS,
    MOST_PANELS,
    gap_scale,
    mark_budgets,
    panels_of,
    say_what_is_shown,
    some_cases,
    style_of,
    styles_of,
    time_scale,
)
from locant.analysis.silhouettes import best_of_cases, silhouettes
from locant.analysis.statistics import profile
from locant.analysis.stored_answers import StoredAnswers
from locant.analysis.summaries import by_case
from locant.analysis.trade_offs import coverages, swept
from locant.export.pictures import Picture, plain
from locant.plan.instance_lists import stem_of
from locant.store.columns import CHOSE_P

MOST_SILHOUETTES = 30  # of a panel, since each takes a pass over the data
MOST_ITERATIONS = 1001  # that a curve is drawn at
MOST_TRACED = 200  # runs of a method on a case


def convergence(runs: pl.DataFrame, traces: pl.LazyFrame) -> Picture | None:
    """The median gap over time, and the middle half of the runs."""
    styles, cases = styles_of(runs), some_cases(runs)
    if not cases:
        return None
    figure, panels = panels_of([*cases.values()], styles, "seconds", "gap %")
    for panel, method, own, steps in _traced(runs, traces, [*cases], panels, styles):
        first, last = max(min(s[0, 0] for s in steps), 1e-5), own["seconds"].to_numpy().max()
        times = np.geomspace(first, max(last, 1.01 * first), 120)
        gaps = [
            np.append(np.inf, s[:, 1])[np.searchsorted(s[:, 0], times * (1 + 1e-9), "right")]
            for s in steps
        ]
        low, middle, high = np.quantile(gaps, [0.25, 0.5, 0.75], axis=0, method="inverted_cdf")
        panel.step(times, middle, where="post", markevery=MARKED, **styles[method])
        panel.fill_between(
            times, low, high, step="post", color=styles[method]["color"], alpha=0.2, linewidth=0
        )
    for panel, case in zip(panels, cases, strict=True):
        mark_budgets(panel, runs.filter(case=case)["budget_seconds"])
        time_scale(panel)
        gap_scale(panel, "y", runs)
    return say_what_is_shown(figure, runs, len(cases), len(styles))


def progress(runs: pl.DataFrame, steps: pl.LazyFrame, last: int | None = None) -> Picture | None:
    """The runs' mean best cost by iteration, from when all have one. An ended run's stays."""
    found = steps.join(runs.lazy().select("run_id"), "run_id").sort("iteration").collect()
    traced = runs.filter(pl.col("run_id").is_in(found["run_id"].implode()))
    styles, cases = styles_of(runs, traced), some_cases(traced)
    if not cases:
        return None
    figure, panels = panels_of([*cases.values()], styles, "iteration", "mean best cost")
    of_run = found.partition_by("run_id", as_dict=True)
    for panel, case in zip(panels, cases, strict=True):
        end = last or traced.filter(case=case)["iterations"].to_numpy().max()
        iterations = np.unique(np.linspace(0, end, MOST_ITERATIONS).round())
        for method, style in styles.items():
            ids = traced.filter(case=case, method=method)["run_id"].head(MOST_TRACED)
            costs = [
                np.append(np.nan, own["objective"])[
                    np.searchsorted(own["iteration"], iterations, "right")
                ]
                for own in (of_run[(run_id,)] for run_id in ids)
            ]
            if costs:
                panel.step(
                    iterations, np.mean(costs, axis=0), where="post", markevery=MARKED, **style
                )
        panel.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    return say_what_is_shown(figure, runs, len(cases), len(styles))


def time_to_target(runs: pl.DataFrame, traces: pl.LazyFrame, target: float = 0.1) -> Picture | None:
    """The share of runs that have come within a gap of `target` percent."""
    styles, cases = styles_of(runs), some_cases(runs)
    if not cases:
        return None
    figure, panels = panels_of(
        [*cases.values()], styles, "seconds", f"share of runs within {target:g}%"
    )
    for panel, method, own, steps in _traced(runs, traces, [*cases], panels, styles):
        reached = sorted(s[s[:, 1] <= target][0, 0] for s in steps if s[-1, 1] <= target)
        times = [min(s[0, 0] for s in steps), *reached, own["seconds"].to_numpy().max()]
        shares = np.array([0, *range(1, len(reached) + 1), len(reached)]) / own.height
        panel.step(
            np.maximum(times, 1e-5), shares, where="post", markevery=MARKED, **styles[method]
        )
    for panel, case in zip(panels, cases, strict=True):
        mark_budgets(panel, runs.filter(case=case)["budget_seconds"])
        panel.set(ylim=(-0.03, 1.03))
        time_scale(panel)
    return say_what_is_shown(figure, runs, len(cases), len(styles))


def performance_profile(runs: pl.DataFrame) -> Picture | None:
    """The share of cases in which a method's mean cost is within some percent of the best's."""
    means = _tried_alike(runs)
    styles = styles_of(runs, runs.filter(pl.col("method").is_in(means["method"].implode())))
    means = means.filter(pl.col("mean").is_not_null().any().over("case"))
    if len(styles) < 2 or means.is_empty():
        return None
    best = pl.col("mean").min().over("case")
    means = means.with_columns(
        above=pl.when(pl.col("mean") == best).then(0.0).otherwise(100 * (pl.col("mean") / best - 1))
    )
    count, finite = means["case"].n_unique(), means.filter(pl.col("above").is_finite())["above"]
    factors = np.unique([0.0, *finite, 1.3 * finite.to_numpy().max() + 0.01])
    factors = factors[:: math.ceil(len(factors) / 2000)]
    figure, (panel,) = panels_of([""], styles, "% above the best method's mean", "share of cases")
    for method, style in styles.items():
        own = means.filter(method=method)["above"].to_numpy()
        ratios = np.append(own, np.full(count - len(own), np.nan))
        panel.step(factors, profile(ratios, factors), where="post", markevery=MARKED, **style)
    panel.set(ylim=(-0.03, 1.03))
    gap_scale(panel, "x", runs.clear())
    return say_what_is_shown(figure, runs, count, len(styles))


def _tried_alike(runs: pl.DataFrame) -> pl.DataFrame:
    """A case on which a method has failed counts against it, and one that it never ran does not."""
    cells = by_case(runs).filter(pl.col("runs") > pl.col("missing"))
    tried = cells.with_columns(pl.col("mean_gap").fill_null(sys.float_info.max**0.5))
    methods, cases = common_ground(tried, MOST_METHODS)
    return cells.filter(pl.col("method").is_in(methods), pl.col("case").is_in(cases))


def gap_distributions(runs: pl.DataFrame) -> Picture | None:
    """The quartiles and the range of each method's gaps, on cases that they share."""
    solved = alike(runs, MOST_METHODS).filter(pl.col("gap").is_finite())
    if not (styles := styles_of(runs, solved)):
        return None
    figure = Picture((8, 1.2 + 0.4 * len(styles)), layout="constrained")
    panel, gaps = (
        figure.subplots(),
        [solved.filter(method=name)["gap"].to_numpy() for name in styles],
    )
    style: dict[str, Any] = {
        "whis": (0, 100),
        "patch_artist": True,
        "medianprops": {"color": "black"},
    }
    boxes = panel.boxplot(gaps, orientation="horizontal", widths=0.6, **style)["boxes"]
    for box, own in zip(boxes, styles.values(), strict=True):
        box.set_facecolor(own["color"])
    panel.set(xlabel="gap %", yticklabels=[plain(name, 40) for name in styles])
    panel.invert_yaxis()
    gap_scale(panel, "x", solved)
    return say_what_is_shown(figure, runs, solved["case"].n_unique(), len(styles))


def cost_against_p(
    runs: pl.DataFrame, curves: pl.LazyFrame, answers: StoredAnswers
) -> Picture | None:
    """The best cost for each p, from the runs and their curves; and the best runs' silhouettes."""
    styles, keys = styles_of(runs), ("instance", "paper_instance", "problem", "metric", "inputs")
    solved = runs.filter(pl.col("method").is_in(list(styles)), ~CHOSE_P, status="ok").lazy()
    others = solved.drop("p", "objective").join(curves.select("run_id", "p", "objective"), "run_id")
    columns = (*keys, "method", "p", "objective")
    costs = (
        pl.concat([solved.select(columns), others.select(columns)])
        .group_by(*columns[:-1], maintain_order=True)
        .min()
    )
    every = costs.filter(pl.col("p").n_unique().over(keys) > 1).collect().partition_by(keys)
    if not (families := every[:MOST_PANELS]):
        return None
    firsts = (own.select(keys[:3]).row(0) for own in families)
    titles = [f"{stem_of(old) if new == old else new}, {problem}" for old, new, problem in firsts]
    figure, panels = panels_of(titles, styles, "p", "best cost")
    for panel, family in zip(panels, families, strict=True):
        for own in family.sort("p").partition_by("method"):
            panel.plot(own["p"], own["objective"], **styles[own["method"][0]])
        panel.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        own = runs.filter(status="ok", **family.select(keys).row(0, named=True))
        if (best := best_of_cases(own.filter(pl.col("p") > 1)).sort("p")).height > 1:
            some = best.gather_every(math.ceil(best.height / MOST_SILHOUETTES))
            if (found := silhouettes(some, answers).drop_nulls("silhouette")).height:
                _beside(panel, found["p"], found["silhouette"], "mean silhouette")
    return say_what_is_shown(figure, runs, None, len(styles), (len(families), len(every)))


def trade_off(runs: pl.DataFrame, answers: StoredAnswers) -> Picture | None:
    """The best cost for each value of a swept key, with the centers or the share covered."""
    styles = styles_of(runs)
    solved = runs.filter(pl.col("method").is_in(list(styles)), status="ok")
    if not (families := (every := swept(solved))[:MOST_PANELS]):
        return None
    figure, panels = panels_of([family.title for family in families], styles, "", "", across=2)
    for panel, (key, _, family) in zip(panels, families, strict=True):
        for own in family.partition_by("method"):
            best = own.unique("value", keep="first", maintain_order=True)
            panel.plot(best["value"], best["objective"], **styles[own["method"][0]])
        best = family.unique("value", keep="first", maintain_order=True)
        panel.set(xlabel=key, ylabel=f"best cost, {best['problem'][0]}")
        if best["value"][-1] > 50 * best["value"][0] > 0:
            panel.set_xscale("log")
        if best["given_p"][0] is None:
            _beside(panel, best["value"], best["p"], "centers").yaxis.set_major_locator(
                MaxNLocator(integer=True)
            )
        elif found := coverages(best, answers):
            _beside(panel, list(found), list(found.values()), "% covered")
    return say_what_is_shown(figure, runs, None, len(styles), (len(families), len(every)))


def _beside(panel: Axes, x: Any, y: Any, name: str) -> Axes:
    beside = panel.twinx()
    beside.plot(x, y, "x--", color="dimgray")
    beside.set_ylabel(f"{name} (dashed)", color="dimgray")
    beside.tick_params(axis="y", colors="dimgray")
    beside.spines["top"].set_visible(False)
    return beside


def intersections(found: Landscape, runs: pl.DataFrame) -> Picture | None:
    """Pan and Zhu's Figures 2 and 3."""
    cases = found.intersections.partition_by("case")[:MOST_METHODS]
    if not cases:
        return None
    short = dict(runs.select("case", "short").unique().rows())
    styles = {short[own["case"][0]]: style_of(k) for k, own in enumerate(cases)}
    titles = ["common centers, of p", "optimal centers, of the common ones"]
    figure, panels = panels_of(titles, styles, "local minima", "share")
    for panel, column in zip(panels, ("shared", "optimal"), strict=True):
        for own, style in zip(cases, styles.values(), strict=True):
            panel.plot(own["minima"], own[column], **style)
    return say_what_is_shown(figure, runs, len(cases), None)


def _traced(
    runs: pl.DataFrame,
    traces: pl.LazyFrame,
    cases: list[str],
    panels: list[Axes],
    styles: dict[str, Any],
) -> Iterator[tuple[Axes, str, pl.DataFrame, list[np.ndarray]]]:
    """For each case and method: its runs, and the seconds and gaps of each one that has a trace."""
    wanted = pl.col("case").is_in(cases) & pl.col("method").is_in(list(styles))
    chosen = (
        runs.filter(wanted, pl.col("status") != "missing")
        .group_by("case", "method", maintain_order=True)
        .head(MOST_TRACED)
    )
    steps = gaps_over_time(chosen, traces)
    for (case, method), own in steps.partition_by("case", "method", as_dict=True).items():
        each = [run.select("seconds", "gap").to_numpy() for run in own.partition_by("run_id")]
        yield (
            panels[cases.index(case)],
            method,
            chosen.filter(case=case, method=method).with_columns(pl.col("seconds").fill_null(0)),
            each,
        )
