"""What a worker process knows of where it is."""

import platform
from functools import cache, lru_cache
from pathlib import Path

import ray

from locant.cluster.connection import restore_users_environment
from locant.run.output import left_in


@cache
def enter_worker() -> str:
    """What a worker does once. Returns its host and its node, since a host can run several."""
    restore_users_environment()
    return f"{platform.node()}/{ray.get_runtime_context().get_node_id()[:8]}"


def spool_file(name: str) -> Path:
    """On this node, for what a task prints."""
    return Path(_temporary_folder(ray.get_runtime_context().get_node_id()), f"locant-{name}.log")


def last_words(name: str) -> str:
    """What a task that died had printed, if it ran on this machine."""
    return left_in(spool_file(name))


@lru_cache(maxsize=1)
def _temporary_folder(node: str) -> str:
    """Ray's, which is cleared with a private Ray however that ends."""
    return str(ray.get_runtime_context().get_temp_dir())
