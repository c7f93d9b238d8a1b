"""A picture of a solution."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from scipy.spatial import KDTree

from locant.export.pictures import Picture, plain
from locant.export.sketches import Sketch
from locant.instances.model import Array

MOST_LINKED = 5_000
GREY = (0.62, 0.62, 0.62, 1.0)


def map_of(sketch: Sketch, title: str | None = None) -> Picture:
    """Points take their center's colour, or grey if not covered. Their area follows the weight."""
    labels, within, fixed = sketch.labels, sketch.within, sketch.fixed
    title = plain(title or f"{len(fixed):,} centers for {sketch.n:,} points", 80)
    points, centers, titles, aspect = _flat(sketch.points, sketch.centers, sketch.axes)
    wide = np.ptp(points, axis=0) * (1, aspect or 0) + 1e-300
    height = min(max(9 * wide[1] / wide[0], 3.5), 9) if aspect else 4
    figure = Picture((10, height + 1), layout="constrained")
    plot, colours = figure.subplots(), np.where(within[:, None], _colours(centers)[labels], GREY)
    if len(points) <= MOST_LINKED:
        links = np.stack([points, centers[labels]], axis=1)[within]
        lines = LineCollection(list(links), colors=colours[within], linewidths=0.4, alpha=0.3)
        plot.add_collection(lines)
    area = np.full(len(points), min(max(20_000 / len(points), 0.6), 30.0))
    if sketch.weights is not None:
        area *= np.clip(np.sqrt(sketch.weights), 0.3, 12)
    plot.scatter(
        points[:, 0],
        points[:, 1],
        s=area,
        c=colours,
        linewidths=0,
        rasterized=len(points) > MOST_LINKED,
    )
    size = min(max(3000 / len(centers), 2), 70)
    kinds = (
        [(~fixed, "o", "new"), (fixed, "s", "fixed")] if fixed.any() else [(~fixed, "o", "center")]
    )
    for chosen, marker, label in kinds:
        style = {"marker": marker, "edgecolors": "white", "linewidths": size / 70, "label": label}
        plot.scatter(centers[chosen, 0], centers[chosen, 1], s=size, c="black", zorder=3, **style)  # type: ignore[arg-type]
    if not within.all():
        name = "beyond the radius" if sketch.has_radius else "unserved"
        plot.scatter([], [], s=30, color=GREY, linewidths=0, label=name)
    if fixed.any() or not within.all():
        plot.legend(loc="upper right")
    if sketch.names:
        _name_centers(plot, sketch.names, centers, np.ptp(points, axis=0))
    if sketch.unit:
        titles = [f"{name} ({sketch.unit})" for name in titles]
    plot.set(title=title, xlabel=plain(titles[0]), ylabel=plain(titles[1]))
    plot.spines[["top", "right"]].set_visible(False)
    if aspect:
        plot.set_aspect(aspect, "datalim")
    return figure


def _name_centers(plot: Axes, names: list[str], centers: Array, spans: Array) -> None:
    """From the top down, each name goes above its center, or below if it would cover another."""
    box = {"facecolor": "white", "alpha": 0.7, "edgecolor": "none", "pad": 1}
    width, height = 0.1 * spans[0], 0.025 * spans[1]  # of a name, roughly
    taken = np.empty((0, 2))
    for index in np.argsort(-centers[:, 1]):
        center = centers[index]
        covers = (np.abs(taken - center) < (width, height)).all(axis=1).any()
        taken = np.vstack([taken, center - (0, covers * 1.2 * height)])
        name, offset = plain(names[index]), (6, -10 if covers else 5)
        plot.annotate(name, center, offset, textcoords="offset points", size=8, bbox=box)


def _flat(
    points: Array, centers: Array, axes: Sequence[str]
) -> tuple[Array, Array, Sequence[str], float | None]:
    """Two coordinates, their names, and the ratio of their units."""
    both, n = np.vstack([points, centers]), len(points)
    if tuple(axes) == ("lat", "lon"):
        # Cut the globe at the widest empty band of longitudes, which may not be the date line.
        lons = np.sort(both[:, 1] % 360)
        west = lons[(np.diff(lons, append=lons[0] + 360).argmax() + 1) % len(lons)]
        lon = (both[:, 1] % 360 - west) % 360 + west - 360 * (west > 180)
        middle = min(abs(both[:, 0].min() + both[:, 0].max()) / 2, 75)
        both, axes = np.column_stack([lon, both[:, 0]]), ("longitude", "latitude")
        return both[:n], both[n:], axes, 1 / math.cos(math.radians(middle))
    if len(axes) == 1:
        both = np.column_stack([both, np.zeros(len(both))])
        return both[:n], both[n:], (axes[0], ""), None
    if len(axes) > 2:
        both = both - points.mean(axis=0)
        directions = np.linalg.svd(both[:: math.ceil(len(both) / 2000)], full_matrices=False)[2]
        both, axes = both @ directions[:2].T, ("first principal axis", "second principal axis")
    spans = np.ptp(both, axis=0)
    return both[:n], both[n:], axes, 1.0 if spans.max() < 20 * spans.min() else None


def _colours(centers: Array) -> Array:
    """Each center takes the colour that its nearest neighbours have used least."""
    palette = np.delete(colormaps["tab10"](range(10)), 7, axis=0)  # without the grey
    near = KDTree(centers).query(centers, range(1, min(9, len(centers)) + 1))[1].tolist()
    chosen = [-1] * len(centers)
    for center, others in enumerate(near):
        used = [chosen[other] for other in others]
        chosen[center] = min(((center + k) % 9 for k in range(9)), key=used.count)
    return palette[chosen]
