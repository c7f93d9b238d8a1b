"""Asking an autoscaler for cores, and giving them back.

Ray keeps one request for the whole cluster, and keeps it after its driver has died. So an actor
that outlives the drivers adds up what each has lately asked for, and withdraws the rest.
"""

import threading
import time
import uuid
from contextlib import suppress
from typing import Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

ASK_SECONDS, VALID_SECONDS = 2.0, 15.0
MOST_CORES = 10_000  # unless `ray.max_cpus` says otherwise


class Demand:
    def __init__(self, elastic: bool, most: int | None) -> None:
        self._elastic, self._most = elastic, most or MOST_CORES
        self._token, self._next = uuid.uuid4().hex, 0.0
        self._keeper: Any = None

    def withdraw(self) -> None:
        if self._keeper:
            with suppress(ray.exceptions.RayError):
                ray.get(self._keeper.ask.remote(self._token, 0), timeout=5)

    @property
    def due(self) -> bool:
        return self._elastic and time.monotonic() >= self._next

    def ask(self, cores: int, present: int) -> None:
        """Nothing is asked of a cluster that has always had enough."""
        self._next, cores = time.monotonic() + ASK_SECONDS, min(cores, self._most)
        if self._keeper or cores > present:
            here = NodeAffinitySchedulingStrategy(ray.get_runtime_context().get_node_id(), True)
            shared = {"name": "demand", "namespace": "locant", "get_if_exists": True}
            own = _Keeper.options(**shared, lifetime="detached", scheduling_strategy=here)  # type: ignore[attr-defined]
            with suppress(ray.exceptions.RayError, ValueError):  # it may just be ending
                self._keeper = own.remote()
                self._keeper.ask.remote(self._token, cores)


@ray.remote(num_cpus=0)
class _Keeper:
    def __init__(self) -> None:
        self._asked: dict[str, tuple[int, float]] = {}  # by driver: cores, and until when
        self._lock, self._requested = threading.Lock(), -1
        threading.Thread(target=self._watch, daemon=True).start()

    def ask(self, token: str, cores: int) -> None:
        with self._lock:
            self._asked[token] = cores, time.monotonic() + VALID_SECONDS
            self._request()

    def _watch(self) -> None:
        time.sleep(VALID_SECONDS)
        while True:
            with self._lock:
                now = time.monotonic()
                self._asked = {token: own for token, own in self._asked.items() if own[1] > now}
                self._request()
                if not self._asked:
                    ray.kill(ray.get_runtime_context().current_actor)
            time.sleep(1)

    def _request(self) -> None:
        from ray.autoscaler.sdk import request_resources

        if (total := sum(cores for cores, _ in self._asked.values())) != self._requested:
            request_resources(num_cpus=total)
            self._requested = total
