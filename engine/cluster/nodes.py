"""Getting a cluster's nodes ready: the right locant, the user's code and compiled kernels."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import ray
from ray import cloudpickle
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

import locant.version as release
from locant.cluster.object_store import StoredData
from locant.instances.errors import InputError
from locant.instances.model import Data, Instance
from locant.plan.run_spec import RunSpec
from locant.plan.users_code import users_modules


@contextmanager
def ready(kinds: Iterable[tuple[Instance, RunSpec]], stored: StoredData) -> Iterator[None]:
    """Within the block, users' solvers travel inside the tasks. `kinds` are runs to compile for."""
    modules = users_modules()
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        here = ray.get_runtime_context().get_node_id()
        nodes = [n for n in ray.nodes() if n["Alive"] and n["Resources"].get("CPU")]
        if others := [node for node in nodes if node["NodeID"] != here]:
            _check_versions(others)
            for instance, spec in kinds:
                shared = stored.reference(instance)
                tasks = [_on(node, _compile).remote(shared, spec) for node in others]
                ray.wait(tasks, num_returns=len(tasks))
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _check_versions(nodes: list[dict[str, Any]]) -> None:
    def version() -> str | None:  # nested, so that it travels to a node that has no locant
        from importlib import import_module

        try:
            return str(import_module("locant").__version__)
        except ImportError:
            return None

    for node, task in [(node, _on(node, version).remote()) for node in nodes]:
        try:
            found = ray.get(task)
        except ray.exceptions.RayError:
            continue  # the node has gone, and gets no work
        if found != release.VERSION:
            has = f"locant {found}" if found else "no locant"
            raise InputError(
                f"the node {node['NodeManagerHostname']} ({node['NodeManagerAddress']}) has {has}, "
                f"and this is locant {release.VERSION}: install the same version on every node"
            )


def _on(node: dict[str, Any], function: Any) -> Any:
    strategy = NodeAffinitySchedulingStrategy(node["NodeID"], soft=False)
    return ray.remote(function).options(num_cpus=0, max_retries=0, scheduling_strategy=strategy)


def _compile(data: Data, spec: RunSpec) -> None:
    spec.method.warm_up(spec.pose(data))
