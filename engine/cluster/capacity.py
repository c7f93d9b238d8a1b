"""What a cluster has, as nodes come and go, and what a task needs of it."""

import time
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import ray

from locant.instances.model import Data
from locant.plan.run_sets import RunSet

MEMORY_SHARE = 0.9  # of a node's, that one task may declare


class Capacity(NamedTuple):
    cores: int
    node_cores: int  # of the largest node that has any
    node_memory: int

    @classmethod
    def of(cls, nodes: Iterable[tuple[float, float]]) -> "Capacity":
        """From each node's cores and memory."""
        cores, memory = zip((0, 0), *nodes, strict=True)
        return cls(int(sum(cores)), int(max(cores)), int(MEMORY_SHARE * max(memory)))

    def memory_for(self, data: Data) -> int:
        """Bytes for a task: a power of two, and never too much for the largest node."""
        width = 0 if data.points is None else data.points.shape[1]
        need = 64_000_000 + (600 + 32 * width) * (data.n + data.m)
        if data.network and data.is_sparse:  # its arcs both ways, and the matrices of its regions
            need += 200 * len(data.network.cost) + 1000 * data.n
        return min(
            1 << (need + 8 * min(data.n * data.m, 25_000_000)).bit_length(), self.node_memory
        )

    def memory_of(self, run_set: RunSet, leads: bool) -> int:
        """A run that `leads` leaves room for a task beside all the leaders that there can be."""
        need = self.memory_for(run_set.data)
        if limit := run_set.spec.budget.memory:
            return min(int(limit), self.node_memory)
        return min(need, (self.node_memory - need) // max(self.node_cores, 1)) if leads else need


def capacity() -> Capacity:
    return _capacity(int(time.monotonic()), ray.get_runtime_context().get_node_id())


@lru_cache(maxsize=1)
def _capacity(second: int, node: str) -> Capacity:
    nodes = [
        one["Resources"] for one in ray.nodes() if one["Alive"] and one["Resources"].get("CPU")
    ]
    return Capacity.of((one["CPU"], one.get("memory", 0)) for one in nodes)
