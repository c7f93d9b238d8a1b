"""Demands that are shared among centers."""

from typing import NamedTuple

import numpy as np

from locant.instances.model.arrays import Array
from locant.instances.model.instance import Instance


class Flows(NamedTuple):
    """A row for each share, by point and then the largest first. A point's shares add up to 1."""

    point: Array
    center: Array  # as a label: -1 for a share that is unserved
    share: Array

    @classmethod
    def whole(cls, labels: Array) -> "Flows":
        return cls(np.arange(len(labels)), labels, np.ones(len(labels)))

    def in_order(self) -> "Flows":
        order = np.lexsort((-self.share, self.point))
        return Flows(*(column[order] for column in self))

    @property
    def firsts(self) -> Array:
        """Each point's first row."""
        return np.flatnonzero(np.diff(self.point, prepend=-1))


def of_shares(instance: Instance, flows: Flows) -> Instance:
    """The instance in which each share is a whole point, whose label is `flows.center`."""
    point, share = flows.point, flows.share
    own: dict[str, object] = {
        "weights": instance.point_weights[point] * share,
        "demands": instance.terms.demands[point] * share,
    }
    if instance.points is not None:
        own |= {"points": instance.points[point], "candidates": instance.sites}
    elif instance.costs is not None and len(point) > instance.n:
        own["costs"] = instance.costs[point]
    if instance.network:
        own["network"] = instance.network.of_points(point)
    shares = object.__new__(Instance)  # its arrays need no second check
    vars(shares).update(vars(instance), **own, split=None, _known={})
    vars(shares).pop("terms", None)
    return shares
