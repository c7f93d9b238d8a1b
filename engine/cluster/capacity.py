"""What a cluster has, as nodes come and go, and what a task needs of it."""

import time
from functools import lru_cache
from typing import NamedTuple

import ray

from locant.instances.model import Data

MEMORY_SHARE = 0.9  # of a node's, that one task may declare


class Capacity(NamedTuple):
    cores: int
    node_cores: int  # of the largest node that has any
    node_memory: int

    def memory_for(self, data: Data) -> int:
        """Bytes for a task: a power of two, and never too much for the largest node."""
        width = 0 if data.points is None else data.points.shape[1]
        need = 64_000_000 + (600 + 32 * width) * (data.n + data.m)
        if data.network and data.is_sparse:  # its arcs both ways, and the matrices of its regions
            need += 200 * len(data.network.cost) + 1000 * data.n
        return min(
            1 << (need + 8 * min(data.n * data.m, 25_000_000)).bit_length(), self.node_memory
        )

    def memory_to_lead(self, data: Data) -> int:
        """As much, if that leaves room for a task beside all the leaders that there can be."""
        need = self.memory_for(data)
        return min(need, (self.node_memory - need) // max(self.node_cores, 1))


def capacity() -> Capacity:
    return _capacity(int(time.monotonic()), ray.get_runtime_context().get_node_id())


@lru_cache(maxsize=1)
def _capacity(second: int, node: str) -> Capacity:
    nodes = [
        one["Resources"] for one in ray.nodes() if one["Alive"] and one["Resources"].get("CPU")
    ]
    memory = max((one.get("memory", 0) for one in nodes), default=0)
    cores = [one["CPU"] for one in nodes]
    return Capacity(int(sum(cores)), int(max([0, *cores])), int(MEMORY_SHARE * memory))
