"""From any arcs to a `Network`: as few nodes as keep the costs, all joined, near ones together."""

import hashlib
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra, reverse_cuthill_mckee

from locant.instances.model.arrays import Array
from locant.instances.model.instance import Data
from locant.instances.model.network import Network

MOST_TABULATED = 25_000_000  # costs
MOST_WORK = 50_000_000  # arcs that are looked at to find them: a few seconds
MOST_BYPASSED = 16  # ways through a node that is taken out: enough for a crossroads
LEAST_GAIN = 0.01  # the share of the arcs that a round must take out, or it is the last


class Arcs(NamedTuple):
    nodes: int
    tail: Array
    head: Array
    cost: Array

    def distinct(self) -> "Arcs":
        """Without loops, with the cheapest of parallel arcs, and sorted by head and then tail."""
        keys = self.head.astype(np.int64) * self.nodes + self.tail
        order = np.flatnonzero(self.head != self.tail)
        order = order[np.argsort(keys[order], kind="stable")]
        firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        cost = np.minimum.reduceat(self.cost[order], firsts)
        return Arcs(self.nodes, self.tail[order[firsts]], self.head[order[firsts]], cost)

    def plus(self, tail: Array, head: Array, cost: Array) -> "Arcs":
        return Arcs(self.nodes, *map(np.append, self[1:], (tail, head, cost))).distinct()

    def where(self, kept: Array) -> "Arcs":
        return Arcs(self.nodes, self.tail[kept], self.head[kept], self.cost[kept])

    @property
    def backwards(self) -> Any:
        """Of distinct arcs, as SciPy takes a graph. An arc may cost nothing."""
        start = np.searchsorted(self.head, np.arange(self.nodes + 1)).astype(np.int32)
        return csr_array((self.cost, self.tail.astype(np.int32), start), (self.nodes,) * 2)

    def parts(self) -> Array:
        """(nodes,) of distinct arcs: each node's strongly connected part. 0 is the largest."""
        parts = connected_components(self.backwards, connection="strong")[1]
        largest = np.bincount(parts).argmax()
        return np.where(parts == largest, 0, np.where(parts == 0, largest, parts))


def data_on(
    arcs: Arcs, points: Array, sites: Array | None, hashed: bool = True, **fields: Any
) -> Data:
    """With its costs in a matrix too, if that is small and soon found."""
    network = network_of(arcs, points, sites, hashed)
    data = Data(network=network, unreachable=network.unreachable, **fields)  # type: ignore[arg-type]
    small = data.n * data.m <= MOST_TABULATED and network.tabulating_work <= MOST_WORK
    return data.tabulated() if small else data


def network_of(arcs: Arcs, points: Array, sites: Array | None, hashed: bool = True) -> Network:
    """The `arcs` are distinct. The `points` and the `sites` are nodes."""
    used = np.union1d(points, points if sites is None else sites)
    identity = _identity(arcs, points, sites) if hashed else None
    parts = arcs.parts()
    if not np.ptp(parts[used]):  # no shortest path leaves a part
        arcs = arcs.where(
            (parts[arcs.tail] == parts[used[0]]) & (parts[arcs.head] == parts[used[0]])
        )
    arcs = _bypassed(arcs, used)
    kept = np.union1d(used, np.append(arcs.tail, arcs.head))
    order = reverse_cuthill_mckee(_renumbered(arcs, kept)[0].backwards)
    arcs, numbers = _renumbered(arcs, kept[order])
    arcs, unreachable = _joined(arcs)
    graph = arcs.backwards
    longest = float(sum(dijkstra(own, indices=0).max() for own in (graph, graph.T)))
    nodes = numbers[points], None if sites is None else numbers[sites]
    return Network(graph.indptr, graph.indices, graph.data, *nodes, longest, unreachable, identity)


def _identity(arcs: Arcs, points: Array, sites: Array | None) -> str:
    content = hashlib.sha256()
    for array in (*arcs[1:], points, np.empty(0) if sites is None else sites):
        content.update(f"{len(array)}".encode() + array.astype("<f8").tobytes())
    return content.hexdigest()


def _renumbered(arcs: Arcs, nodes: Array) -> tuple[Arcs, Array]:
    """With only these `nodes`, in their order; and each old node's new number."""
    numbers = np.full(arcs.nodes, -1)
    numbers[nodes] = np.arange(len(nodes))
    return Arcs(len(nodes), numbers[arcs.tail], numbers[arcs.head], arcs.cost).distinct(), numbers


def _bypassed(arcs: Arcs, used: Array) -> Arcs:
    """Replace nodes that are not `used` by arcs past them, where that makes no more arcs.

    Bends, dead ends and forks go, which are most of a map. No two neighbours go in one round.
    """
    rng = np.random.default_rng(0)
    while True:
        ins, outs = (np.bincount(ends, minlength=arcs.nodes) for ends in (arcs.head, arcs.tail))
        hopeful = (ins * outs <= MOST_BYPASSED) & (ins + outs > 0)
        hopeful[used] = False
        # Each arc out of a hopeful node, with each arc into it.
        leaving = np.flatnonzero(hopeful[arcs.tail])
        counts = ins[arcs.tail[leaving]]
        firsts = (np.cumsum(ins) - ins)[arcs.tail[leaving]] - (np.cumsum(counts) - counts)
        second, first = (
            np.repeat(leaving, counts),
            np.repeat(firsts, counts) + np.arange(counts.sum()),
        )
        onward = arcs.tail[first] != arcs.head[second]
        first, second = first[onward], second[onward]
        going = hopeful & (np.bincount(arcs.tail[second], minlength=arcs.nodes) <= ins + outs)
        ranks, rivals = rng.random(arcs.nodes) + ins + outs, going[arcs.tail] & going[arcs.head]
        going[np.where(ranks[arcs.tail] > ranks[arcs.head], arcs.tail, arcs.head)[rivals]] = False
        gone, taken = going[arcs.tail] | going[arcs.head], going[arcs.tail[second]]
        if np.count_nonzero(gone) <= LEAST_GAIN * len(gone):
            return arcs
        first, second = first[taken], second[taken]
        cost = arcs.cost[first] + arcs.cost[second]
        arcs = arcs.where(~gone).plus(arcs.tail[first], arcs.head[second], cost)


def _joined(arcs: Arcs) -> tuple[Arcs, float | None]:
    """Join each part to the largest by arcs that are longer than any path; and their cost."""
    parts = arcs.parts()
    if not parts.any():
        return arcs, None
    main, *others = np.unique(parts, return_index=True)[1]
    within = (parts[arcs.tail] == 0) & (parts[arcs.head] == 0)
    graph = arcs.where(within).backwards
    across = sum(dijkstra(own, indices=main)[parts == 0].max() for own in (graph, graph.T))
    cost, hubs = (
        float(np.ceil(2 * (across + arcs.cost[~within].sum()))) or 1.0,
        [main] * len(others),
    )
    ends = np.array(others + hubs), np.array(hubs + others)
    return arcs.plus(*ends, np.full(len(ends[0]), cost)), cost
