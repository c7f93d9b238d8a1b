"""The limits on a cluster, spelled out from those that were given."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from locant.instances.model.arrays import Array


class Terms(NamedTuple):
    demands: Array  # (n,)
    capacities: Array  # (m,)
    min_load: float
    least_size: int
    most_size: int


def terms_of(data: Mapping[str, Any], n: int, p: int, sites: int) -> Terms:
    """`data` has the fields of `Data`. A single capacity is repeated for so many `sites`."""
    capacity, min_load = data["capacities"], data["min_load"]
    least, most = (0, n) if data["balanced"] is None else (n // p, -(-n // p))
    by_size = capacity is None and min_load is None
    demands = np.ones(n) if data["demands"] is None or by_size else data["demands"]
    if capacity is None:
        capacity = np.array([most if by_size else 2 * demands.sum()], np.float64)
    capacities = np.broadcast_to(capacity, sites if len(capacity) == 1 else len(capacity))
    return Terms(demands, capacities, 0.0 if min_load is None else float(min_load[0]), least, most)
