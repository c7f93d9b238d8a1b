"""Choosing the node for each batch of a sweep."""

import time
from collections import Counter

from locant.cluster.nodes import Node


class Places:
    """How many tasks each node has. One that Ray would place could wait on a silent node."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._tasks: Counter[Node] = Counter()
        self._slow: dict[Node, float] = {}  # when a task was last taken away from it

    def take(self, nodes: list[Node], memory: int, deep: int) -> Node | None:
        """The least loaded that can hold the task, if it has under `deep` for each of its slots."""
        if node := min(self._with_room(nodes, memory, deep), key=self._load, default=None):
            self._tasks[node] += 1
        return node

    def free(self, node: Node, was_slow: bool = False) -> None:
        self._tasks[node] -= 1
        if was_slow:
            self._slow[node] = time.monotonic()

    def idle_slots(self, nodes: list[Node], memory: int) -> int:
        return sum(self._slots(one) - self._tasks[one] for one in self._with_room(nodes, memory, 1))

    def _with_room(self, nodes: list[Node], memory: int, deep: int) -> list[Node]:
        return [n for n in nodes if self._tasks[n] < deep * self._slots(n) and n.memory >= memory]

    def _slots(self, node: Node) -> int:
        return node.cores // self._threads

    def _load(self, node: Node) -> tuple[int, float, float]:
        full, rest = divmod(self._tasks[node] / self._slots(node), 1)
        return int(full), self._slow.get(node, 0.0), rest
