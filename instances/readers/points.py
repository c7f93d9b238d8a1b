"""Files of one point a line, whose columns have no names."""

import numpy as np

from locant.instances.errors import InputError
from locant.instances.model import Array, Data
from locant.instances.readers.source import Source
from locant.instances.readers.text import Numbers


def read_points(text: str) -> Source:
    return Source(Data(points=_rows(text)))


def read_counted_points(text: str) -> Source:
    """The first line is `n d`."""
    numbers = Numbers(text)
    n, d = numbers.counts("n", "d")
    return Source(Data(points=numbers.table(n, d, "points")))


def read_weighted_points(text: str) -> Source:
    """The last column is the weight."""
    rows = _rows(text)
    return Source(Data(points=rows[:, :-1], weights=rows[:, -1]))


def read_ionosphere(text: str) -> Source:
    """All 35 columns, the class as 0 or 1: that is what the published value fits."""
    return read_points(text.replace("g", "1").replace("b", "0").replace(",", " "))


def read_breast_cancer(text: str) -> Source:
    """The nine features and the class, without the id. `?` is one more category."""
    return Source(Data(points=_rows(text.replace("?", "0").replace(",", " "))[:, 1:]))


def _rows(text: str) -> Array:
    values = Numbers(text).values
    widths = np.array([len(line.split()) for line in text.split("\n")])
    width = widths[widths.nonzero()[0][0]]
    if len(wrong := np.flatnonzero((widths != 0) & (widths != width))):
        found = widths[wrong[0]]
        raise InputError(f"line {wrong[0] + 1} has {found} numbers, and the first line {width}")
    return values.reshape(-1, width)
