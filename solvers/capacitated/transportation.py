"""Exact allocation where all demands are equal, which makes it a transportation problem."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from locant.instances.model import Array
from locant.solvers.capacitated.allocation import Allocation
from locant.solvers.capacitated.potentials import steer
from locant.solvers.core.clock import OutOfTimeError, amounts
from locant.solvers.core.context import Context
from locant.solvers.kernels.bins import LEEWAY, recount
from locant.solvers.kernels.transport import BLOCKED, SOLVED, UNFINISHED, Flow, push

MOST_PAIRS = 30_000_000  # up to here, the result is checked against every center


def allocate_exactly(packing: Allocation, context: Context) -> bool:
    """Returns whether the allocation is now within the limits, and the best for these centers."""
    bins, space, limits = packing.bins, packing.layout.space, packing.limits
    n, p, unit = len(bins.label), len(bins.site), limits.demand[0]
    high = np.minimum(bins.bin["capacity"] * (1 + LEEWAY) // unit, limits.most).astype(np.int64)
    low = np.full(p, max(math.ceil(limits.floor * (1 - LEEWAY) / unit), limits.least))
    if high.sum() < n or low.sum() > n or (low > high).any():
        return False
    kept, solved = bins.label.copy(), False
    with suppress(OutOfTimeError):
        steer(packing, low, high, context)  # which leaves few shortest paths to find
        for _ in _flows(packing, low, high, context):
            kept, solved = packing.bins.label.copy(), True
    bins.label[:] = kept
    recount(space, bins, False)
    if not solved:
        bins.bin["potential"] = 0.0
        packing.list_options()
    return solved


def _flows(packing: Allocation, low: Array, high: Array, context: Context) -> Iterator[None]:
    """Yields each time that the points are allocated at least cost among their options."""
    bins, space, work = packing.bins, packing.layout.space, amounts()
    n, p, status, offered = len(bins.label), len(bins.site), BLOCKED, bins.options
    for _ in range(30):
        # Potentials bring other centers within a point's reach, so go on until none is preferred.
        packing.list_options(everywhere=n * p <= MOST_PAIRS)
        if status == SOLVED and (offered == bins.options[:, :1]).any(axis=1).all():
            return
        bins.label[:], offered = bins.options[:, 0], bins.options.copy()
        recount(space, bins, False)
        flow = _flow(bins.bin["potential"], bins.bin["size"], low, high)
        while (status := push(space, bins, flow, next(work))) == UNFINISHED:
            if context.expired():
                return
        if status == SOLVED:
            yield
        elif offered.shape[1] < min(p, MOST_PAIRS // n):
            wider = np.zeros((n, min(2 * offered.shape[1], p)), np.uint32)
            packing.bins = bins = bins._replace(options=wider)
        else:
            return


def _flow(potential: Array, size: Array, low: Array, high: Array) -> Flow:
    potential[np.abs(potential) < 1e-12 * np.abs(potential).max()] = 0.0
    flow, nodes = (
        np.where(potential > 0, high, np.where(potential < 0, low, size.clip(low, high))),
        len(low) + 1,
    )
    surplus = np.append(size - flow, flow.sum() - size.sum())
    scratch = (
        np.full(nodes, np.inf),
        np.zeros((nodes, 2), np.int64),
        *np.zeros((3, nodes), np.int64),
    )
    return Flow(low, high, flow, surplus, *scratch)
