"""A job's folder on one node, through which its workers and its driver hear of each other.

Workers leave there what they print and the runs that they have finished. The driver looks every
second, through an actor on the node, and so also learns whether the node still answers.
"""

import os
import pickle
import platform
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import ray

from locant.run.output import left_in

_SPOOL, _PIECE = ".log", ".rows"


class Sight(NamedTuple):
    started: set[str]  # the tasks that are running
    pieces: list[tuple[str, int, Any]]  # a task, a count from 0, and what it has left


class Post:
    def __init__(self, job: str) -> None:
        context = ray.get_runtime_context()
        # Ray's folder, which is cleared with a private Ray however that ends.
        self.root = Path(context.get_temp_dir(), f"locant-{job}")
        self.job, self.node = job, context.get_node_id()
        self._own = self.root / self.node[:8]  # a host can run several nodes

    def open(self) -> None:
        self._own.mkdir(parents=True, exist_ok=True)

    def close(self) -> None:
        shutil.rmtree(self.root, ignore_errors=True)

    def spool(self, task: str) -> Path:
        """For what it prints."""
        return self._own / f"{task}{_SPOOL}"

    def last_words(self, task: str) -> str:
        """What a task that died had printed."""
        return left_in(self.spool(task))

    @contextmanager
    def leaving(self, task: str) -> Iterator[Callable[[Any], None]]:
        """The block can leave pieces of its result. It returns them too, so they may be lost."""
        names: list[str] = []

        def leave(piece: Any) -> None:
            names.append(f"{task}.{len(names):06}{_PIECE}")
            with suppress(OSError):
                self.keep(names[-1], piece)

        try:
            yield leave
        finally:
            for name in names:
                (self._own / name).unlink(missing_ok=True)

    def look(self, roster: list[str] | None) -> Sight:
        """Take the pieces, and tell the node's workers which nodes they may use."""
        sight = Sight(set(), [])
        with suppress(OSError):
            if roster is not None:
                self.keep("roster", roster)
            for name in sorted(os.listdir(self._own)):
                if name.endswith(_SPOOL):
                    sight.started.add(name.removesuffix(_SPOOL))
                elif name.endswith(_PIECE) and (piece := self.kept(name)) is not None:
                    task, count, _ = name.split(".")
                    sight.pieces.append((task, int(count), piece))
                    (self._own / name).unlink(missing_ok=True)
        return sight

    def roster(self) -> frozenset[str] | None:
        """None on a private Ray, which has one node."""
        nodes = self.kept("roster")
        return None if nodes is None else frozenset([*nodes, self.node])

    def keep(self, name: str, value: Any) -> None:
        (unfinished := self._own / f"{name}.new").write_bytes(pickle.dumps(value))
        unfinished.replace(self._own / name)

    def kept(self, name: str) -> Any:
        with suppress(FileNotFoundError):
            return pickle.loads((self._own / name).read_bytes())
        return None


@ray.remote(num_cpus=0, max_restarts=-1)
class Agent:
    """The driver's way to a node's post. It needs no core, so it answers while all are busy."""

    def __init__(self, job: str) -> None:
        self._post = Post(job)
        self._post.open()

    def call(self, method: Callable[..., Any], *arguments: Any) -> Any:
        return method(self._post, *arguments)

    def __ray_shutdown__(self) -> None:
        self._post.close()


@lru_cache(maxsize=1)
def post_of(job: str) -> Post:
    """In a worker."""
    return Post(job)


@cache
def node_name() -> str:
    """In a worker: its host and its node."""
    return f"{platform.node()}/{ray.get_runtime_context().get_node_id()[:8]}"
