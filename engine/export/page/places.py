"""What the page's map draws, packed for its script."""

import base64
import gzip
import json
import math
from typing import Any

import numpy as np

from locant.export.answer import Answer
from locant.export.colours import GREY
from locant.export.flat import Frame, frame_of
from locant.export.ground import ground_of
from locant.export.page.words import center_names, point_names
from locant.export.sketches import Sketch
from locant.instances.errors import InputError
from locant.instances.model import Array
from locant.instances.readers.systems import DEGREES, reprojected

MOST_POINTS, MOST_VALUES = 300_000, 12_000_000  # of more, an even sample is shown
SIDE = 256.0  # of the map's square
EQUATOR = 40_075_017.0  # metres
LAST_LATITUDE = 85.05  # of Web Mercator
TILES = "https://tile.openstreetmap.org"
TILES_CREDIT = "© OpenStreetMap contributors"
# A map can be moved this many times its size from the points; and its outlines have so many cells.
ROOM, CELLS = 1.5, 16_000
STEPS = 2**20  # across the points, to which positions are rounded; on the globe, a metre at most


class Places:
    """Puts positions into the square: by Web Mercator, where the system is known."""

    def __init__(self, answer: Answer, sketch: Sketch) -> None:
        self._answer, self._sketch, self._frame = answer, sketch, _on_globe(sketch)
        self.every = math.ceil(
            answer.instance.n * max(1 / MOST_POINTS, len(sketch.axes) / MOST_VALUES)
        )
        points = answer.point_positions(slice(None, None, self.every))
        assert points is not None
        self._points, self._centers = self._flat(points), self._flat(sketch.centers)
        both = np.vstack([self._points, self._centers])
        self._box, spans = np.array([both.min(axis=0), both.max(axis=0)]), np.ptp(both, axis=0)
        longest = spans.max() or (0.01 if self._frame.geographic else 1.0)
        self._spans = np.full(2, longest) if self._frame.aspect else np.where(spans, spans, longest)

    def place_of(self, point: int) -> Array:
        position = self._answer.point_positions(slice(point, point + 1))
        assert position is not None
        return self._squared(self._flat(position))[0]

    def packed(self) -> str:
        frame, room = self._frame, ROOM * self._spans * [[-1], [1]]
        limits = self._box + room * (frame.aspect or 1, 1)
        if frame.geographic:
            limits = limits.clip((frame.middle - 360, -90), (frame.middle + 360, 90))
        ground = ground_of(self._sketch, frame, limits, CELLS, 1 / (1 + 2 * ROOM))
        view, limits = (np.sort(self._squared(own), axis=0) for own in (self._box, limits))
        step = min(
            np.ptp(limits, axis=0).max() / (1 + 2 * ROOM) / STEPS,
            SIDE / EQUATOR if frame.geographic else 1,
        )

        def steps(places: Array) -> dict[str, Any]:
            whole = np.rint(self._squared(places) / step).astype(np.int64)
            return dict(zip("xy", np.diff(whole, axis=0, prepend=0).T.tolist(), strict=True))

        layers = {
            name: steps(own.vertices)
            | {"sizes": np.diff(np.flatnonzero(np.append(own.first, True))).tolist()}
            for name, own in ground.layers.items()
        }
        scale = {"length": EQUATOR / SIDE, "unit": "m"}
        if not frame.geographic:
            scale = {
                "length": self._spans[0] / SIDE,
                "unit": (frame.system and frame.system.unit) or "",
            }
        data = {
            "points": steps(self._points) | self._of_points(),
            "centers": steps(self._centers) | self._of_centers(),
            "ground": layers,
            "credits": ground.credits,
            "view": view.ravel().tolist(),
            "limits": limits.ravel().tolist(),
            "step": step,
            "closest": 20 if frame.geographic else 14,
            "scale": scale if frame.is_place else None,
            "tiles": {"address": TILES, "credit": TILES_CREDIT} if frame.geographic else None,
            "unit": self._answer.labels.unit or "",
            "grey": GREY,
        }
        text = json.dumps(data, separators=(",", ":"), allow_nan=False)
        return base64.b64encode(gzip.compress(text.encode(), 4, mtime=0)).decode()

    def _of_points(self) -> dict[str, Any]:
        answer, shown = self._answer, slice(None, None, self.every)
        sizes = np.clip((answer.weights[shown] / answer.weights.mean()) ** 0.25, 0.6, 3.5)
        within = answer.served if answer.covered is None else answer.covered
        return {
            "name": point_names(answer, shown),
            "center": answer.solution.labels[shown].tolist(),
            "distance": [float(f"{value:.5g}") for value in answer.distances[shown].tolist()],
            "within": within[shown].astype(np.int8).tolist(),
            "size": np.rint(10 * sizes).astype(np.int8).tolist(),
            "share": answer.flows and answer.flows.share[shown].round(3).tolist(),
        }

    def _of_centers(self) -> dict[str, Any]:
        own = self._answer.own_centers
        return {
            "name": center_names(self._answer),
            "colour": self._sketch.colours,
            "fixed": self._sketch.fixed.tolist(),
            "points": own["points"],
            "mean": own["weighted_mean_distance"],
            "longest": own["max_distance"],
        }

    def _flat(self, positions: Array) -> Array:
        own = self._sketch.frame.system
        if own and self._frame.system:
            positions = reprojected(positions, own, self._frame.system)
        return self._frame.flat(positions)

    def _squared(self, places: Array) -> Array:
        """Down is positive."""
        if not self._frame.geographic:
            return SIDE * (0.5 + (places - self._box.mean(axis=0)) / self._spans * (1, -1))
        latitudes = np.radians(places[:, 1].clip(-LAST_LATITUDE, LAST_LATITUDE))
        down = -np.arcsinh(np.tan(latitudes)) / (2 * np.pi)
        return SIDE * (0.5 + np.column_stack([places[:, 0] / 360, down]))


def _on_globe(sketch: Sketch) -> Frame:
    """A plane of a known system is shown in degrees, so that street tiles fit it."""
    frame = sketch.frame
    if frame.system is None or frame.geographic:
        return frame
    try:
        degrees = reprojected(np.vstack([sketch.points, sketch.centers]), frame.system, DEGREES)
    except InputError:
        return frame
    return frame_of(degrees, ("lat", "lon"), DEGREES)
