"""The nodes that a job may use: those that are ready for it, and that answer.

Ray takes over a minute to give up a silent node, and sends it tasks meanwhile. So the driver asks
each node itself, in a thread of its own, and names the nodes that a task may run on.
"""

import logging
import math
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from queue import SimpleQueue
from typing import Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from locant.cluster.capacity import Capacity
from locant.cluster.cargo import Cargo, mismatch
from locant.cluster.connection import HeadLostError, connected
from locant.cluster.demand import Demand
from locant.cluster.luggage import Luggage, travelling
from locant.cluster.object_store import StoredData
from locant.cluster.post import Agent, Post
from locant.instances.errors import InputError
from locant.instances.model import Instance
from locant.plan.options import RayOptions
from locant.plan.run_spec import RunSpec

LOOK_SECONDS, STEP_SECONDS = 1.0, 0.2
QUIET_SECONDS = 5  # of silence, after which a node gets no more work
LOST_SECONDS = 20  # after which its runs go elsewhere
HEAD_SECONDS = 30  # after which the job ends; at 60, Ray would end the whole process
TRIES = 3  # to get a node ready
SLOW_SECONDS = 120  # after which the user hears of one that is not; compiling takes less

_log = logging.getLogger("locant")
_open: list["Nodes"] = []


class _EndedError(Exception):
    """The job has ended, or the node has left the cluster."""


class Node:
    def __init__(self, facts: dict[str, Any]) -> None:
        self.id, resources = facts["NodeID"], facts["Resources"]
        self.name = f"{facts['NodeManagerHostname']} ({facts['NodeManagerAddress']})"
        self.cores, self.memory = int(resources["CPU"]), int(resources.get("memory", 0))
        self.only_here = NodeAffinitySchedulingStrategy(self.id, soft=False)
        self.silence, self.is_gone = 0.0, False
        self.refusal: str | None = None  # why it cannot be used
        self.is_ready, self.preparing = False, 0.0  # for so many seconds
        self.started: set[str] = set()  # its tasks, at the last look
        self.agent: Any = None

    @property
    def is_usable(self) -> bool:
        return self.is_ready and self.silence < QUIET_SECONDS and not self.is_gone

    @property
    def is_lost(self) -> bool:
        return self.is_gone or self.silence >= LOST_SECONDS


@contextmanager
def nodes_of(options: RayOptions) -> Iterator["Nodes"]:
    """Start or join Ray. A block within another shares its nodes."""
    if _open:
        yield _open[0]
        return
    with connected(options) as is_shared, travelling(), ExitStack() as stack:
        _open.append(nodes := Nodes(is_shared, options.max_cpus))
        stack.callback(_open.clear)
        stack.callback(nodes.close)
        yield nodes


class Nodes:
    def __init__(self, is_shared: bool, most_cores: int | None) -> None:
        """Unless Ray `is_shared`, its one node is this machine, and needs nothing."""
        self.post, self.luggage = Post(uuid.uuid4().hex[:12]), Luggage.of_users()
        self.data, self.wanted = StoredData(), 0  # the cores to ask an autoscaler for
        self.pieces: SimpleQueue[tuple[str, int, Any]] = SimpleQueue()
        self._is_shared, self._demand = is_shared, Demand(is_shared, most_cores)
        self._nodes: dict[str, Node] = {}
        self._cargo: Cargo | None = None
        self._ended, self._threads = threading.Event(), list[threading.Thread]()
        self._head_silence, self._checked, self._has_begun = 0.0, time.monotonic(), False
        self.post.open()
        self.post.keep("luggage", self.luggage)

    def begin(self, kinds: Iterable[tuple[Instance, RunSpec]]) -> None:
        """Start to get the nodes ready. `kinds` are runs to compile for; the first call's count."""
        if not self._threads:
            if self._is_shared:
                self._cargo = Cargo(self.post.job, self.luggage, kinds, self.data)
            self._count_nodes()
            self._start(self._watch_head, joined=False)

    def is_settled(self) -> bool:
        """Whether no node is worth waiting for. One of another version is refused by then."""
        self.check()
        nodes = [*self._nodes.values()]
        for node in (node for node in nodes if node.refusal and not self._has_begun):
            raise InputError(f"the node {node.name} {node.refusal}")
        patience = LOST_SECONDS if self.usable() else math.inf
        self._has_begun |= all(n.is_ready or n.is_lost or n.preparing > patience for n in nodes)
        return self._has_begun

    def check(self) -> None:
        """A pause of this process is no silence of the head's, so a call adds at most a second."""
        before, self._checked = self._checked, time.monotonic()
        self._head_silence += min(self._checked - before, 1.0)
        if self._head_silence > HEAD_SECONDS:
            raise HeadLostError(HEAD_SECONDS)

    def usable(self) -> list[Node]:
        return [node for node in [*self._nodes.values()] if node.is_usable]

    def capacity(self) -> Capacity:
        return Capacity.of((node.cores, node.memory) for node in self.usable())

    def roster(self) -> frozenset[str] | None:
        self.check()
        return frozenset(node.id for node in self.usable()) if self._is_shared else None

    def last_words(self, node: Node, task: str) -> str:
        with suppress(TimeoutError, ray.exceptions.RayError):
            return str(self._ask(node, Post.last_words, task).result(2)) if node.is_usable else ""
        return ""

    def close(self) -> None:
        self._ended.set()
        for thread in self._threads:
            thread.join(LOOK_SECONDS if thread.name == "head" else None)
        if self._head_silence < QUIET_SECONDS:
            self._demand.withdraw()
            wait([self._ask(node, Post.close) for node in self.usable()], timeout=2)
        self.post.close()

    def _start(self, work: Callable[..., None], *arguments: Any, joined: bool = True) -> None:
        def run() -> None:
            with suppress(_EndedError):
                work(*arguments)

        thread = threading.Thread(target=run, name=None if joined else "head", daemon=True)
        thread.start()
        self._threads.append(thread)

    def _watch_head(self) -> None:
        while not self._ended.wait(STEP_SECONDS if self._demand.due else LOOK_SECONDS):
            with suppress(ray.exceptions.RayError, OSError):
                self._count_nodes()
                self._head_silence = 0.0
                if self._demand.due and not self._ended.is_set():
                    present = (one.cores for one in [*self._nodes.values()] if not one.is_lost)
                    self._demand.ask(self.wanted, sum(present))

    def _count_nodes(self) -> None:
        for facts in ray.nodes() if not self._ended.is_set() else ():
            if node := self._nodes.get(facts["NodeID"]):
                was_idle = "idle" in (facts.get("DeathReasonMessage") or "").lower()
                if not (facts["Alive"] or node.is_lost or node.refusal or was_idle):
                    _log.warning(f"the node {node.name} has left; its runs go to other nodes")
                node.is_gone = not facts["Alive"]
            elif facts["Alive"] and facts["Resources"].get("CPU") and not self._ended.is_set():
                self._nodes[facts["NodeID"]] = node = Node(facts)
                node.is_ready = not self._is_shared
                self._start(self._attend, node)

    def _attend(self, node: Node) -> None:
        if self._is_shared:
            self._trying(node, self._examine)
            self._start(self._trying, node, self._prepare)
        told: list[str] | None = None
        while not node.refusal:
            roster = sorted(one.id for one in self.usable()) if self._is_shared else None
            try:
                asked = self._ask(node, Post.look, None if roster == told else roster)
                node.started, pieces = self._awaited(node, asked, counts=True)
            except ray.exceptions.RayError:
                self._note_silence(node, LOOK_SECONDS)
            else:
                if node.is_lost:
                    _log.warning(f"the node {node.name} answers again, and gets runs again")
                node.silence, told = 0.0, roster
                for piece in pieces:
                    self.pieces.put(piece)
            if self._ended.wait(LOOK_SECONDS) or node.is_gone:
                return

    def _examine(self, node: Node) -> None:
        if found := mismatch(partial(self._call, node, True)):
            node.refusal = f"has {found}: install the same version on every node"
        else:
            node.agent = Agent.options(scheduling_strategy=node.only_here).remote(self.post.job)  # type: ignore[attr-defined]

    def _prepare(self, node: Node) -> None:
        assert self._cargo
        self._cargo.deliver(partial(self._call, node, False))
        self._awaited(node, self._ask(node, Post.look, [node.id]), counts=False)
        node.is_ready = True

    def _trying(self, node: Node, step: Callable[[Node], None]) -> None:
        if node.refusal:
            return
        for attempt in range(1, TRIES + 1):
            try:
                step(node)
                break
            except ray.exceptions.RayError as error:
                if self._ended.wait(2 * LOOK_SECONDS) or node.is_gone:
                    raise _EndedError from None
                if attempt == TRIES:
                    cause = str(getattr(error, "cause", error)).strip().partition("\n")[0]
                    node.refusal = f"cannot be got ready: {cause}"
        if node.refusal and self._has_begun:
            _log.warning(f"the node {node.name} is left out, since it {node.refusal}")

    def _ask(self, node: Node, method: Callable[..., Any], *arguments: Any) -> Future[Any]:
        if node.agent:
            return node.agent.call.remote(method, *arguments).future()
        future: Future[Any] = Future()
        future.set_result(method(self.post, *arguments))
        return future

    def _call(self, node: Node, counts: bool, function: Any, *arguments: Any) -> Any:
        own = function.options(num_cpus=0, max_retries=0, scheduling_strategy=node.only_here)
        return self._awaited(node, own.remote(*arguments).future(), counts)

    def _awaited(self, node: Node, future: Future[Any], counts: bool) -> Any:
        """The time that it takes `counts` as the node's silence, or else as getting it ready."""
        while not wait([future], STEP_SECONDS).done:
            if self._ended.is_set() or node.is_gone:
                raise _EndedError
            (self._note_silence if counts else self._note_preparing)(node, STEP_SECONDS)
        return future.result()

    def _note_preparing(self, node: Node, seconds: float) -> None:
        before, node.preparing = node.preparing, node.preparing + seconds
        if before < SLOW_SECONDS <= node.preparing and not node.is_lost:
            _log.warning(
                f"the node {node.name} is not ready after {SLOW_SECONDS} s, and gets no runs until "
                "it is. It may still be compiling, or a firewall may keep it from this machine"
            )

    def _note_silence(self, node: Node, seconds: float) -> None:
        was_lost = node.is_lost
        node.silence += seconds
        if node.is_lost and not was_lost and self._head_silence < QUIET_SECONDS:
            _log.warning(
                f"the node {node.name} has been silent for {LOST_SECONDS} s; its runs go to other "
                "nodes"
            )
