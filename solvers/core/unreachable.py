"""Pairs that cannot be used, as costs that no solution which reaches every point could bear."""

import numpy as np

from locant.instances.model import Array, Instance


def penalised(costs: Array, weights: Array, mark: float) -> tuple[Array, Array, Array]:
    """New `costs` (m, n) and `weights` (n,), where costs from `mark` up stand for such pairs; and
    each point's dearest usable pair (n,), weighted.

    Each has the same weighted cost, however light its point is. A point of no weight must be
    reached too, so it gets a weight, and its other costs become 0. Whole costs stay whole.
    """
    usable = costs < mark
    dearest = costs.max(axis=0, where=usable, initial=0.0)
    penalty = 4 * float(weights @ dearest) or 1.0
    weightless, dearest = (weights == 0) & ~usable.all(axis=0), weights * dearest
    weights = np.where(weightless, weights.max(), weights)
    own = penalty / np.where(weights > 0, weights, 1.0)
    costs = np.where(usable, costs, np.where(own >= 1, np.ceil(own), own))
    costs[:, weightless] *= ~usable[:, weightless]
    return costs, weights, dearest


def nearest_for_weightless(instance: Instance, sites: Array, labels: Array) -> None:
    """Give the points of no weight their nearest of `sites` (p,), which `penalised` has hidden."""
    if instance.weights is not None and instance.costs is not None:
        points = np.flatnonzero(instance.weights == 0)
        labels[points] = instance.costs[np.ix_(points, sites)].argmin(axis=1)
