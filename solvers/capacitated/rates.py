"""A point's rate is its demand over its weight. Where room is dear, those of high rate go far."""

import math

import numpy as np

from locant.instances.model import Array

STEP, CLASSES = 4.0, 4  # the factor between the rates of two classes, and their number


def rate_classes(demand: Array, weights: Array) -> tuple[Array, Array]:
    """The rates of the classes that have points; and (n,) each point's place among those."""
    usual = demand.sum() / (weights.sum() or 1.0) or 1.0
    steps = np.log((demand / usual + 1e-100) / (weights + 1e-100)) / math.log(STEP)
    steps = np.rint(steps).clip(-1, CLASSES - 2).astype(np.int64) + 1
    used = np.bincount(steps) > 0
    return usual * STEP ** (np.flatnonzero(used) - 1.0), (np.cumsum(used) - 1)[steps]


def by_rates(groups: Array, demand: Array, weights: Array) -> tuple[Array, Array]:
    """Part the `groups` (n,) by class. Returns each point's new group, and each one's old."""
    rates, classes = rate_classes(demand, weights)
    keys = groups.astype(np.int64) * len(rates) + classes
    used = np.bincount(keys) > 0
    return (np.cumsum(used) - 1)[keys], np.flatnonzero(used) // len(rates)
