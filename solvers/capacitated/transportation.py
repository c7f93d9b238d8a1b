"""Exact allocation where all demands are equal, which makes it a transportation problem."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from locant.instances.model import Array
from locant.solvers.capacitated.allocation import Allocation
from locant.solvers.capacitated.potentials import option_costs, steer, surplus_of
from locant.solvers.core.clock import OutOfTimeError, amounts
from locant.solvers.core.context import Context
from locant.solvers.kernels.bins import LEEWAY, recount
from locant.solvers.kernels.space import SQEUCLIDEAN
from locant.solvers.kernels.transport import BLOCKED, SOLVED, UNFINISHED, Flow, push

MOST_PAIRS = 30_000_000  # up to here, the result is checked against every center
MOST_STEERINGS = 6
FEW_PATHS = 6  # a center: they take less time than steering again
MOST_ROUGH_ROUNDS = 100
PATIENCE = 6  # such rounds that neither level the sizes nor move less: the steering then swings
ROUGH_SLACK = 0.004  # the share of the points that a rough round may leave beyond the limits
SETTLED = 2e-5  # rough rounds end when the centroids' squared moves are this share of the points'
EXACT_SHARE = 0.5  # of the remaining time, which they leave for the exact rounds


def alternate_roughly(packing: Allocation, context: Context) -> None:
    """Bring centroids near a local minimum by steered choices, which nearly keep the limits.

    Such a round needs no shortest paths, which take most of an exact one's time.
    """
    if (sizes := _size_limits(packing)) is None:
        return
    least, last = math.inf, 0
    with context.leaving(EXACT_SHARE):
        for turn in range(MOST_ROUGH_ROUNDS):
            if context.expired() or turn > last + PATIENCE:
                return
            bins, before = packing.bins, packing.bins.position.copy()
            packing.list_options()
            bins.label[:] = steer(packing, *sizes, context, ROUGH_SLACK * len(bins.label))
            packing.locate()
            moves = bins.bin["mass"] @ ((bins.position - before) ** 2).sum(axis=1)
            surplus = np.abs(surplus_of(packing, bins.bin["size"], *sizes)).sum()
            if moves < least or surplus <= len(before) + ROUGH_SLACK * len(bins.label):
                least, last = min(moves, least), turn
            mean = packing.cost / bins.bin["mass"].sum()
            usual = mean if packing.layout.space.metric == SQEUCLIDEAN else mean**2
            if moves <= SETTLED * usual * bins.bin["mass"].sum():
                return


def allocate_exactly(packing: Allocation, context: Context) -> bool:
    """Returns whether the allocation is now within the limits, and the best for these centers."""
    if (sizes := _size_limits(packing)) is None:
        return False
    bins, space, (low, high) = packing.bins, packing.layout.space, sizes
    kept, solved = bins.label.copy(), False
    with suppress(OutOfTimeError):
        _nearly_level(packing, low, high, context)
        for _ in _flows(packing, low, high, context):
            kept, solved = packing.bins.label.copy(), True
    bins.label[:] = kept
    recount(space, bins, False)
    if not solved:
        bins.bin["potential"] = 0.0
        packing.list_options()
    return solved


def _size_limits(packing: Allocation) -> tuple[Array, Array] | None:
    """The fewest and the most members of each cluster; None if these do not fit the points."""
    bins, limits = packing.bins, packing.limits
    n, p, unit = len(bins.label), len(bins.site), limits.demand[0]
    high = np.minimum(bins.bin["capacity"] * (1 + LEEWAY) // unit, limits.most).astype(np.int64)
    low = np.full(p, max(math.ceil(limits.floor * (1 - LEEWAY) / unit), limits.least))
    return None if high.sum() < n or low.sum() > n or (low > high).any() else (low, high)


def _nearly_level(packing: Allocation, low: Array, high: Array, context: Context) -> None:
    """Steer, and list the options anew, until few shortest paths are left to find."""
    n, p = len(packing.bins.label), len(low)
    for _ in range(MOST_STEERINGS):
        steer(packing, low, high, context)
        packing.list_options(everywhere=n * p <= MOST_PAIRS)
        loads = np.bincount(packing.bins.options[:, 0], minlength=p)
        left = np.abs(surplus_of(packing, loads, low, high)).sum()
        if left <= FEW_PATHS * p:
            return


def _flows(packing: Allocation, low: Array, high: Array, context: Context) -> Iterator[None]:
    """Yields each time that the points are allocated at least cost among their options."""
    bins, space, work = packing.bins, packing.layout.space, amounts()
    n, p, status, offered = len(bins.label), len(bins.site), BLOCKED, bins.options
    for turn in range(30):
        # Potentials bring other centers within a point's reach, so go on until none is preferred.
        if turn:
            packing.list_options(everywhere=n * p <= MOST_PAIRS)
        if status == SOLVED and (offered == bins.options[:, :1]).any(axis=1).all():
            return
        bins.label[:], offered = bins.options[:, 0], bins.options.copy()
        recount(space, bins, False)
        flow = _flow(
            option_costs(packing, context), bins.bin["potential"], bins.bin["size"], low, high
        )
        while (status := push(bins, flow, next(work))) == UNFINISHED:
            if context.expired():
                return
        if status == SOLVED:
            yield
        elif offered.shape[1] < min(p, MOST_PAIRS // n):
            wider = np.zeros((n, min(2 * offered.shape[1], p)), np.uint32)
            packing.bins = bins = bins._replace(options=wider)
        else:
            return


def _flow(costs: Array, potential: Array, size: Array, low: Array, high: Array) -> Flow:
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
    return Flow(costs, low, high, flow, surplus, *scratch)
