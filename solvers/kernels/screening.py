"""What the best swap to each of a block of sites would gain, judged by a sample of the points."""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.jit import kernel, uint64
from locant.solvers.kernels.lanes import LANES, bits, load, lowest_bit
from locant.solvers.kernels.space import cost_of


class Jury(NamedTuple):
    """The s points of the sample. Their costs are not weighted."""

    metric: int
    unit: float  # of the cloud
    site: Array  # (s,) at the point, which it does not judge; or -1
    weight: Array  # (s,)
    nearest: Array  # (s,) center
    nearest_cost: Array  # (s,)
    second_cost: Array  # (s,)
    reach: Array  # (1, s padded) the key to the second center, as in a block; -inf for padding
    loss: Array  # (p,) what closing a center would cost


@kernel
def judge(
    jury: Jury, sites: Array, keys: Array, refund: Array, changes: Array, homes: Array
) -> None:
    """From `keys` (sites, s padded or more), fill in each site's best change, as `swap` finds it.

    Its entry in `homes` is the center whose members it would serve best. `refund` (p,) is all 0.
    """
    to_key = 1.0 / jury.unit
    for row in range(len(sites)):
        gain = 0.0
        for first in range(0, jury.reach.shape[1], LANES):
            mask = bits(load(keys, row, first) < load(jury.reach, 0, first))
            while mask:
                point, mask = uint64(first + lowest_bit(mask)), mask & (mask - 1)
                cost, own = (
                    cost_of(jury.metric, keys[row, point] * to_key),
                    jury.nearest_cost[point],
                )
                weight = jury.weight[point] if jury.site[point] != sites[row] else 0.0
                gain += weight * max(own - cost, 0.0)
                refund[jury.nearest[point]] += weight * (jury.second_cost[point] - max(cost, own))
        least, home, most = np.inf, 0, 0.0
        for center in range(len(refund)):
            least = min(least, jury.loss[center] - refund[center])
            home, most = (center, refund[center]) if refund[center] > most else (home, most)
            refund[center] = 0.0
        changes[sites[row]], homes[sites[row]] = least - gain, home
