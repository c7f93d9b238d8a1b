"""A sketch in two dimensions, whatever its coordinates."""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.instances.readers.systems import DEGREES, System

LEAST_BAND = 20  # degrees: without one so wide, the globe is cut at the date line
MOST_STRETCHED = 20  # features whose ranges differ by more are each drawn to their own scale


class Frame(NamedTuple):
    """How the user's coordinates become across and up."""

    titles: tuple[str, str]
    system: System | None = None
    is_place: bool = False  # and so has a scale
    aspect: float | None = 1.0  # the length of a unit up, in units across; None if it is free
    middle: float = 0.0  # the longitude opposite to where the globe is cut
    origin: Array | None = None  # (d,) of the principal axes
    directions: Array | None = None  # (d, 2)

    @property
    def geographic(self) -> bool:
        return bool(self.system and self.system.geographic)

    def flat(self, positions: Array) -> Array:
        """(k, 2) of (k, d)."""
        if self.geographic:
            turns = np.round((positions[:, 1] - self.middle) / 360)
            return np.column_stack([positions[:, 1] - 360 * turns, positions[:, 0]])
        if self.directions is not None:
            return (positions - self.origin) @ self.directions
        return np.pad(positions[:, :2], ((0, 0), (0, max(2 - positions.shape[1], 0))))


def frame_of(positions: Array, axes: tuple[str, ...], system: System | None) -> Frame:
    if axes == ("lat", "lon"):
        # Cut the globe at the widest empty band of longitudes, which may not be the date line.
        lons = np.sort(positions[:, 1] % 360)
        gaps = np.diff(lons, append=lons[0] + 360)
        middle = float((lons[gaps.argmax()] + gaps.max() / 2) % 360 - 180)
        middle *= bool(gaps.max() > LEAST_BAND)
        latitude = min(abs(positions[:, 0].min() + positions[:, 0].max()) / 2, 75)
        aspect = 1 / math.cos(math.radians(latitude))
        return Frame(("longitude", "latitude"), system or DEGREES, True, aspect, middle)
    if len(axes) == 1:
        return Frame((axes[0], ""), aspect=None)
    if axes == ("x", "y") or (system and axes[:2] == ("x", "y")):
        return Frame(("x", "y"), system, True)
    frame = Frame((axes[0], axes[1]))
    if len(axes) > 2:
        origin, sample = positions.mean(axis=0), positions[:: math.ceil(len(positions) / 2000)]
        directions = np.linalg.svd(np.vstack([sample, origin]) - origin, full_matrices=False)[2]
        titles = ("first principal axis", "second principal axis")
        frame = Frame(titles, origin=origin, directions=directions[:2].T)
    spans = np.ptp(frame.flat(positions), axis=0)
    return frame._replace(aspect=1.0 if spans.max() < MOST_STRETCHED * spans.min() else None)
