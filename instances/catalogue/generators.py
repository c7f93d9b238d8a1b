"""Seeded random instances, named like `uniform_1000` or `gaussian_5000_d16_k20_s3`."""

import re

import numpy as np

from locant.instances.errors import InputError
from locant.instances.memory import require_room
from locant.instances.model import Data
from locant.instances.readers.source import Source

SIDE = 1000.0
MOST_VALUES = 10**9

PATTERNS = {
    "uniform_N[_dD][_sS]": "N uniform points in D dimensions (2), from seed S (0)",
    "gaussian_N[_dD][_kK][_sS]": "the same, in K (10) Gaussian clusters; p defaults to K",
}

_NAME = re.compile(
    r"(?:uniform|(?P<gaussian>gaussian))_(?P<n>\d+)(?:_d(?P<d>\d+))?"
    r"(?(gaussian)(?:_k(?P<k>\d+))?)(?:_s(?P<seed>\d+))?"
)


def uniform(n: int, dimensions: int = 2, seed: int = 0) -> Data:
    """Points drawn evenly from a cube."""
    return Data(points=np.random.default_rng(seed).uniform(0, SIDE, (n, dimensions)))


def gaussian(n: int, dimensions: int = 2, clusters: int = 10, seed: int = 0) -> Data:
    """Round clusters in a cube, each spread over 5 to 20% of the usual gap between them."""
    rng = np.random.default_rng(seed)
    means = rng.uniform(0, SIDE, (clusters, dimensions))
    spreads = rng.uniform(0.05, 0.2, clusters) * SIDE / clusters ** (1 / dimensions)
    cluster = rng.integers(clusters, size=n)
    noise = rng.standard_normal((n, dimensions))
    return Data(points=means[cluster] + spreads[cluster, None] * noise)


def generate(name: str) -> Source | None:
    """The instance that `name` describes, or None if it is no generator's name."""
    match = _NAME.fullmatch(name)
    if match is None:
        return None
    n, dimensions = int(match["n"]), int(match["d"] or 2)
    clusters, seed = int(match["k"] or 10), int(match["seed"] or 0)
    if min(n, dimensions, clusters) < 1:
        raise InputError(f"{name}: sizes start at 1")
    require_room(name, max(n, clusters) * dimensions, "values", MOST_VALUES)
    if match["gaussian"]:
        return Source(gaussian(n, dimensions, clusters, seed), p=min(clusters, n))
    return Source(uniform(n, dimensions, seed))
