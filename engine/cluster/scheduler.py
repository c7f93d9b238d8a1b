"""Feeding a sweep's runs to Ray, in batches that grow with the cluster."""

import logging
import math
import time
import uuid
from collections import Counter, deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

import ray

from locant.cluster.backlog import Backlog, Segment
from locant.cluster.batches import Batch, Piece, packed, patience, run_batch
from locant.cluster.capacity import Capacity
from locant.cluster.losses import ATTEMPTS, NODE_ERRORS, death_of
from locant.cluster.nodes import LOOK_SECONDS, Node, Nodes
from locant.cluster.placing import Places
from locant.plan.run_sets import RunSet
from locant.run.outcome import Outcome
from locant.run.output import traceback_of
from locant.run.rows import Rows
from locant.run.runner import describe

# A task costs the driver the same whatever its length. So a batch takes as long as keeps their rate
# down, within these seconds.
TASKS_A_SECOND, LEAST_SECONDS, MOST_SECONDS = 3, 0.15, 30.0
WORTH_A_CORE = 10.0  # seconds of the remaining work, for each core that is asked for
POLL_SECONDS = 0.2
WAIT_SECONDS = 4.0  # after which a task that has not started moves to a node with an idle core


class Step(NamedTuple):
    rows: list[Rows]  # of the runs that have just ended
    running: int
    cores: int | None  # None while the nodes are got ready


@dataclass(eq=False)
class _Task:
    name: str
    batch: deque[Segment]  # the runs that it has yet to deliver
    node: Node
    memory: int
    reference: Any
    submitted: float
    pieces: int = 0  # that it has delivered
    has_started: bool = False


class Scheduler:
    def __init__(
        self,
        pending: dict[RunSet, list[int]],
        cores: tuple[int, int],
        most_cores: int | None,
        nodes: Nodes,
    ) -> None:
        """`cores` are the workers and the threads of a run, of which one is 1."""
        (self._workers, self._threads), self._most_cores = cores, most_cores or math.inf
        self._backlog, self._nodes, self._places = Backlog(pending), nodes, Places(self._threads)
        self._deaths: Counter[tuple[RunSet, int]] = Counter()
        self._flying: dict[str, _Task] = {}  # a result counts only while its task is here
        # `ray.wait` looks at every task.
        self._ended: SimpleQueue[tuple[str, Future[Any]]] = SimpleQueue()
        self._packed: dict[RunSet, bytes] = {}
        self._remotes: dict[tuple[Node, int], Any] = {}  # by memory too
        self._wait, self._told = WAIT_SECONDS, set[str]()

    def steps(self) -> Generator[Step, None, None]:
        """One as runs finish, and one now and then while none does."""
        width, due = self._workers * self._threads, 0.0
        try:
            while self._backlog.left:
                self._nodes.check()
                rows, usable = [*self._left_on_nodes()], self._nodes.usable()
                if (now := time.monotonic()) >= due:
                    due, self._nodes.wanted = now + LOOK_SECONDS, cores_for(self._backlog, width)
                    rows += self._look_after(usable)
                nodes = [node for node in usable if node.cores >= self._threads]
                cluster = Capacity.of((node.cores, node.memory) for node in nodes)
                slots = max(int(min(cluster.cores, self._most_cores)) // width, 1)
                self._fill(nodes, cluster, slots)
                running, ended = min(len(self._flying), slots, cluster.cores), []
                with suppress(Empty):
                    ended.append(self._ended.get(timeout=0 if rows else POLL_SECONDS))
                    while True:
                        ended.append(self._ended.get_nowait())
                rows += [one for own in ended for one in self._collect(*own)]
                yield Step(rows, running, cluster.cores)
        finally:
            self._nodes.wanted = 0
            for task in self._flying.values():
                ray.cancel(task.reference, force=True)

    def _fill(self, nodes: list[Node], cluster: Capacity, slots: int) -> None:
        # A second task waits for each core, unless Ray would then want more than it may. A run that
        # fans out lends its core to its tasks, and only as many are admitted as those keep busy.
        deep = 2 if self._workers == 1 and 2 * cluster.cores <= self._most_cores else 1
        seconds = min(max((slots - 1) / TASKS_A_SECOND, LEAST_SECONDS), MOST_SECONDS)
        room = slots * deep - sum(task.node.is_usable for task in self._flying.values())
        while self._backlog and room > 0 and nodes:
            # Batches shrink towards the end, so that all cores finish together.
            batch = self._backlog.take(seconds, self._backlog.left / (2 * slots * deep))
            sets = dict.fromkeys(run_set for run_set, _ in batch)
            memory = max(cluster.memory_of(one, leads=self._workers > 1) for one in sets)
            if (node := self._places.take(nodes, memory, deep)) is None:
                self._backlog.put_back(batch)
                return
            self._send(batch, node, memory, seconds)
            room -= 1

    def _send(self, batch: list[Segment], node: Node, memory: int, seconds: float) -> None:
        if (node, memory) not in self._remotes:
            self._remotes[node, memory] = run_batch.options(
                num_cpus=self._threads, memory=memory, scheduling_strategy=node.only_here
            )
        for run_set in (run_set for run_set, _ in batch if run_set not in self._packed):
            self._packed[run_set] = packed(run_set, self._nodes.luggage)
        work = [(self._packed[run_set], seeds) for run_set, seeds in batch]
        stored = {one.spec.digest: self._nodes.data.reference(one.data) for one, _ in batch}
        name, cores = uuid.uuid4().hex, (self._workers, self._threads)
        lent = stored if len(stored) > 1 or self._workers > 1 else {}  # Ray must track each
        order = Batch(work, lent, cores, seconds, self._nodes.post.job, name)
        reference = self._remotes[node, memory].remote(order, next(iter(stored.values())))
        self._flying[name] = _Task(name, deque(batch), node, memory, reference, time.monotonic())
        reference.future().add_done_callback(lambda future: self._ended.put((name, future)))

    def _left_on_nodes(self) -> Iterator[Rows]:
        while not self._nodes.pieces.empty():
            name, count, piece = self._nodes.pieces.get()
            if (task := self._flying.get(name)) and count == task.pieces:
                yield self._accept(task, piece)

    def _look_after(self, usable: list[Node]) -> Iterator[Rows]:
        """Take back the tasks of lost nodes, and those that wait while other nodes have room."""
        now, moved, idle = time.monotonic(), 0, dict[tuple[Node, int], int]()
        for task in [*self._flying.values()]:
            task.has_started |= task.name in task.node.started
            if task.node.is_lost:
                yield from self._after_loss(self._withdrawn(task), None)
            elif not task.has_started and now - task.submitted > self._wait:
                if (key := (task.node, task.memory)) not in idle:
                    others = [node for node in usable if node is not task.node]
                    idle[key] = self._places.idle_slots(others, task.memory)
                if moved < idle[key]:
                    self._backlog.put_back([*self._withdrawn(task).batch])
                    moved += 1
        self._wait *= 2 if moved else 1  # starting may be slow everywhere

    def _withdrawn(self, task: _Task) -> _Task:
        del self._flying[task.name]
        self._places.free(task.node, was_slow=True)
        ray.cancel(task.reference, force=True)
        return task

    def _collect(self, name: str, future: Future[Any]) -> Iterator[Rows]:
        if task := self._flying.pop(name, None):
            self._places.free(task.node)
            try:
                pieces = future.result()
            except ray.exceptions.RayError as error:
                yield from self._after_loss(task, error)
            else:
                self._wait = WAIT_SECONDS
                yield from [self._accept(task, piece) for piece in pieces[task.pieces :]]
                self._backlog.put_back([*task.batch])

    def _accept(self, task: _Task, piece: Piece) -> Rows:
        task.pieces += 1
        for count, seconds in piece.lengths:
            run_set, seeds = task.batch.popleft()
            if count < len(seeds):
                task.batch.appendleft((run_set, seeds[count:]))
            self._backlog.ended(run_set, count, seconds)
            if not self._backlog.needs(run_set.spec.digest):
                self._nodes.data.release(run_set.spec.digest)
        return piece.rows

    def _after_loss(self, task: _Task, error: Exception | None) -> Iterator[Rows]:
        """Its runs are tried again, or its one run is recorded as failed. None is a lost node."""
        log = self._nodes.last_words(task.node, task.name)
        is_alone = len(task.batch) == 1 and len(task.batch[0][1]) == 1
        if error is None or isinstance(error, NODE_ERRORS):
            if not (is_alone and task.has_started):  # nothing says that the run was the cause
                self._backlog.put_back([*task.batch])
                return
        elif not isinstance(error, ray.exceptions.RayTaskError):
            self._tell(f"a worker on {task.node.name} died {death_of(error, log)}")
        if is_alone and (outcome := self._verdict(task, error, log)):
            outcome.log = log + outcome.log
            yield self._accept(task, Piece(Rows.of([(task.batch[0][0], outcome)]), [(1, None)]))
        else:
            self._backlog.put_back_singly([*task.batch])

    def _verdict(self, task: _Task, error: Exception | None, log: str) -> Outcome | None:
        """What a lost task's one run ends as, or None if it is to be tried again."""
        run_set, (seed,) = task.batch[0]
        self._deaths[run_set, seed] += 1
        limit, waited = patience(run_set.spec), time.monotonic() - task.submitted
        crashed = isinstance(error, ray.exceptions.WorkerCrashedError)
        # A worker ends itself when its run hangs. A task may also have waited that long for a
        # core and then died by chance, so only a second such end is believed.
        if crashed and limit and waited >= limit and self._deaths[run_set, seed] > 1:
            return Outcome(seed, error=f"it hung, and was cancelled after {limit:g} s")
        if isinstance(error, ray.exceptions.RayTaskError):
            return Outcome(seed, error=describe(error), log=traceback_of(error))
        if self._deaths[run_set, seed] >= ATTEMPTS:
            return Outcome(seed, error=f"its worker died {ATTEMPTS} times {death_of(error, log)}")
        return None

    def _tell(self, loss: str) -> None:
        if loss not in self._told:
            self._told.add(loss)
            logging.getLogger("locant").warning(f"{loss}. Its runs get up to {ATTEMPTS} tries")


def cores_for(backlog: Backlog, width: int) -> int:
    """That the remaining runs could use, with `width` cores each."""
    return width * min(backlog.left, math.ceil(backlog.seconds() / WORTH_A_CORE))
