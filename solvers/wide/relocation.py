"""Moving means far: one that is little missed goes to a cluster that is better cut in two."""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.core.blocks import Block, Places
from locant.solvers.core.clock import in_parts
from locant.solvers.core.context import Context
from locant.solvers.core.embedding import frozen
from locant.solvers.core.partitioning import stable_order
from locant.solvers.kernels.halving import halve
from locant.solvers.kernels.locate import SHORTEST_MEAN
from locant.solvers.kernels.space import SPHERICAL
from locant.solvers.wide.means import Means

MOST_JUDGED = 256  # members of a cluster that is halved
PART_WORK = 1_000_000  # coordinates in one thread's turn at halving
MOST_MOVED = 0.125  # the share of the centers that move at once
NOISE = 0.5  # on the logarithms of gains and losses, when moves are forced


class Prospects(NamedTuple):
    """By center, in weighted keys."""

    loss: Array  # (p,) at most this, if it closes
    heir: Array  # (p,) the nearest other center
    gain: Array  # (p,) about this, if it gets a second center
    halves: Array  # (p, 2, d) where the two then stand


def prospects_of(means: Means, context: Context) -> Prospects:
    state, ranking, p = means.state, means.ranking, means.problem.p
    # As of the last pass: the sweeps since then have changed it little.
    orphaned = np.bincount(state.label, state.weights * (ranking.second - ranking.key), p)
    means.locate(context)
    heir, apart = _neighbours(means, context)
    mass, other = state.total, state.total[heir]
    # Ward's cost of a merger, which a fixed heir does not share.
    share = np.where(heir < state.fixed, 1.0, other / np.maximum(mass + other, 1e-300))
    loss = np.minimum(orphaned, mass * share * apart)
    loss[: state.fixed] = np.inf
    return Prospects(loss, heir, *_halved(means, context))


def relocate(means: Means, boldness: float, forced: int, context: Context) -> int:
    """Make the moves whose gain, times `boldness`, is above their loss. Returns how many.

    The first `forced` are made in any case, and chosen partly by chance. A pass must follow.
    """
    (loss, heir, gain, halves), state = prospects_of(means, context), means.state
    if forced:
        loss, gain = (v * context.rng.lognormal(0, NOISE, len(v)) for v in (loss, gain))
    positions, busy = state.position, np.zeros(len(loss), np.bool_)
    most = forced or int(MOST_MOVED * len(loss)) + 1
    closing, moves = iter(np.argsort(loss).tolist()), 0
    for full in np.argsort(-gain)[: 3 * most].tolist():
        if busy[full]:
            continue
        spare = next((c for c in closing if not busy[c] and c != full), None)
        if spare is None or moves == most or spare < state.fixed or not gain[full]:
            break
        if not forced and boldness * gain[full] <= loss[spare]:
            break
        busy[[full, spare, heir[spare]]], moves = True, moves + 1
        if full >= state.fixed:
            positions[[full, spare]] = halves[full]
        else:
            positions[spare] = halves[full, np.abs(halves[full] - positions[full]).sum(1).argmax()]
    return moves


def _neighbours(means: Means, context: Context) -> tuple[Array, Array]:
    cloud, positions = means.problem.points, means.state.position
    heir, apart = np.empty(len(positions), np.int64), np.empty(len(positions))

    def use(block: Block) -> None:
        block.keys[np.arange(len(block.points)), block.points] = np.inf
        heir[block.points] = block.keys[:, : len(heir)].argmin(axis=1)
        apart[block.points] = block.keys.min(axis=1)

    own = cloud._replace(rows=frozen(positions), factor=cloud.factor[:0])
    Places(cloud, positions).visit(own, None, use, context)
    return heir, apart / cloud.unit


def _halved(means: Means, context: Context) -> tuple[Array, Array]:
    state, cloud, (p, d) = means.state, means.problem.points, means.state.position.shape
    members = stable_order(state.label, p)
    starts = np.append(0, np.cumsum(np.bincount(state.label, minlength=p)))
    gains, halves, salt = np.empty(p), np.empty((p, 2, d)), int(context.rng.integers(1 << 62))
    parts = min(min(len(members), MOST_JUDGED * p) * d // PART_WORK + 1, p)

    def take(part: int) -> None:
        first, stop = part * p // parts, (part + 1) * p // parts
        scratch = np.zeros((MOST_JUDGED + 4, state.loaded.shape[1]), np.float32)
        clusters = (members, starts[first : stop + 1], state.position[first:stop])
        halve(cloud, state.weights, *clusters, salt, scratch, halves[first:stop], gains[first:stop])

    in_parts(take, parts, context)
    if cloud.metric & SPHERICAL:
        lengths = np.linalg.norm(halves, axis=2, keepdims=True)
        gains[(lengths < SHORTEST_MEAN).any(axis=(1, 2))] = 0.0
        halves /= np.maximum(lengths, SHORTEST_MEAN)
    return gains, halves
