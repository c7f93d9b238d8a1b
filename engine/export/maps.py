"""A picture of a solution."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from locant.export.colours import GREY
from locant.export.flat import Frame
from locant.export.ground import Ground, ground_of
from locant.export.pictures import Picture, plain
from locant.export.sketches import Sketch
from locant.instances.model import Array

MOST_LINKED = 5_000
SHAPES = (0.38, 0.95)  # the least and the most height, in widths
KM_IN_A_DEGREE = 111.195
SEA = "#e3edf3"
_LAYERS: dict[str, dict[str, Any]] = {
    "land": {"facecolor": "#fbfaf7", "edgecolor": "#9db2c0", "linewidth": 0.5},
    "states": {"fill": False, "edgecolor": "#c9c5bd", "linewidth": 0.5},
    "borders": {"fill": False, "edgecolor": "#8f8a82", "linewidth": 0.8},
    "roads": {"fill": False, "edgecolor": "#c8c8c8", "linewidth": 0.6},
    "main roads": {"fill": False, "edgecolor": "#a0a0a0", "linewidth": 1.1},
}
_BOX = {"facecolor": "white", "alpha": 0.75, "edgecolor": "none", "pad": 1}


def map_of(
    sketch: Sketch, title: str | None = None, starred: Array | None = None, width: float = 10.0
) -> Picture:
    """Points take their center's colour, or grey if not covered. Their area follows the weight.

    `starred` (p,) marks the centers that other scenarios have too. The `width` is in inches.
    """
    frame, count = sketch.frame, len(sketch.centers)
    points, centers = frame.flat(sketch.points), frame.flat(sketch.centers)
    low, high, height = _window(np.vstack([points, centers]), frame.aspect, width - 0.8)
    figure = Picture((width, height + 0.9), layout="constrained")
    plot = figure.subplots()
    plot.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=frame.aspect or "auto")
    _draw_ground(plot, ground_of(sketch, frame, np.array([low, high]), 2000))
    _draw_points(plot, sketch, points, centers)
    _draw_centers(plot, sketch, centers, starred)
    _name_centers(plot, sketch.names, centers, high - low)
    if frame.is_place:
        _draw_scale(plot, frame, high[0] - low[0])
    unit = f" ({frame.system.unit})" if frame.system and frame.system.unit else ""
    title = (
        title or f"{count:,} center{'s' * (count > 1)} for {sketch.n:,} point{'s' * (sketch.n > 1)}"
    )
    across, up = (plain(name + unit) for name in frame.titles)
    plot.set(title=plain(title, 80), xlabel=across, ylabel=up)
    plot.ticklabel_format(useOffset=False, scilimits=(-5, 8))
    if frame.geographic:
        plot.xaxis.set_major_formatter(lambda lon, _: f"{lon - 360 * round(lon / 360):.8g}")
    plot.tick_params(labelsize=8, colors="dimgray")
    plot.spines[:].set_color("darkgray")
    return figure


def _window(places: Array, aspect: float | None, width: float) -> tuple[Array, Array, float]:
    """Its corners and its height in inches. With an aspect, it has the shape of the picture."""
    middle, spans = (places.min(axis=0) + places.max(axis=0)) / 2, 1.12 * np.ptp(places, axis=0)
    spans, height = np.where(spans > 0, spans, spans.max() or 0.02), 4.0
    if aspect:
        height = width * float(np.clip(spans[1] * aspect / spans[0], *SHAPES))
        shape = np.array([width, height / aspect])
        spans = shape * (spans / shape).max()
    return middle - spans / 2, middle + spans / 2, height


def _draw_ground(plot: Axes, ground: Ground) -> None:
    if "land" in ground.layers:
        plot.set_facecolor(SEA)
    for name, style in _LAYERS.items():
        if strokes := ground.layers.get(name):
            path = Path(strokes.vertices, np.where(strokes.first, Path.MOVETO, Path.LINETO))
            # Unlike `add_patch`, this does not visit each vertex in Python.
            plot.add_artist(PathPatch(path, zorder=0, in_layout=False, rasterized=True, **style))
    if ground.credits:
        place: dict[str, Any] = {"transform": plot.transAxes, "ha": "right", "va": "bottom"}
        plot.text(0.995, 0.007, "; ".join(ground.credits), size=7, bbox=_BOX, **place)


def _draw_points(plot: Axes, sketch: Sketch, points: Array, centers: Array) -> None:
    labels, within = sketch.labels, sketch.within
    colours = to_rgba_array([*sketch.colours, GREY])[np.where(within, labels, -1)]
    if len(points) <= MOST_LINKED and not sketch.on_roads:
        links = np.stack([points, centers[labels]], axis=1)
        drawn = within & ~(sketch.frame.geographic & (np.ptp(links[:, :, 0], axis=1) > 180))
        lines = LineCollection(list(links[drawn]), colors=colours[drawn], linewidths=0.4, alpha=0.3)
        plot.add_collection(lines, autolim=False)
    area = np.full(len(points), min(max(20_000 / len(points), 1.2), 30.0))
    if sketch.weights is not None:
        area *= np.clip(np.sqrt(sketch.weights), 0.3, 12)
    many = len(points) > MOST_LINKED
    plot.scatter(points[:, 0], points[:, 1], s=area, c=colours, linewidths=0, rasterized=many)


def _draw_centers(plot: Axes, sketch: Sketch, centers: Array, starred: Array | None) -> None:
    fixed, size = sketch.fixed, min(max(3000 / len(centers), 2), 70)
    starred = ~fixed & (starred is not None and starred)
    kinds = [
        (~fixed & ~starred, "o", 1, "new" if fixed.any() else "center"),
        (fixed, "s", 1, "fixed"),
        (starred, "*", 4, "in every scenario"),
    ]
    for chosen, marker, factor, label in (kind for kind in kinds if kind[0].any()):
        style: dict[str, Any] = {"marker": marker, "edgecolors": "white", "linewidths": size / 70}
        x, y = centers[chosen].T
        plot.scatter(x, y, s=factor * size, c="black", zorder=3, label=label, **style)
    if not sketch.within.all():
        name = "beyond the radius" if sketch.has_radius else "unserved"
        plot.scatter([], [], s=30, color=GREY, linewidths=0, label=name)
    if fixed.any() or starred.any() or not sketch.within.all():
        plot.legend(loc="upper right", fontsize=9)


def _name_centers(plot: Axes, names: list[str], centers: Array, spans: Array) -> None:
    """From the top down, each name goes above its center, or below if it would cover another."""
    width, height = 0.1 * spans[0], 0.025 * spans[1]  # of a name, roughly
    taken, east = np.empty((0, 2)), plot.get_xlim()[1] - 1.5 * width
    for index in np.argsort(-centers[: len(names), 1]):
        center = centers[index]
        covers = (np.abs(taken - center) < (width, height)).all(axis=1).any()
        taken = np.vstack([taken, center - (0, covers * 1.2 * height)])
        side, align = (-6, "right") if center[0] > east else (6, "left")
        style: dict[str, Any] = {
            "textcoords": "offset points",
            "size": 8,
            "ha": align,
            "bbox": _BOX,
        }
        plot.annotate(
            plain(names[index]), center, (side, -10 if covers else 5), in_layout=False, **style
        )


def _draw_scale(plot: Axes, frame: Frame, span: float) -> None:
    """On the globe, it holds at the middle latitude."""
    unit = (frame.system and frame.system.unit) or ""
    if frame.geographic:
        span, unit = span * KM_IN_A_DEGREE / (frame.aspect or 1), "km"
    if (unit == "km" and span < 5) or (unit == "m" and span >= 5000):
        span, unit = (span * 1000, "m") if unit == "km" else (span / 1000, "km")
    power = 10 ** math.floor(math.log10(span / 5))
    length = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= span / 5)
    ends, text = (0.025, 0.025 + length / span), f"{length:,.10g} {unit}"
    style: dict[str, Any] = {"transform": plot.transAxes, "zorder": 4}
    plot.plot(ends, (0.03, 0.03), "k|-", linewidth=1.5, **style)
    plot.text(sum(ends) / 2, 0.045, text, ha="center", size=8, bbox=_BOX, **style)
