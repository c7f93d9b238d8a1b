"""All that leans on Ray's internals: what it takes to start a Ray that is private.

No public option does that, so a version that was not tested is never started.
"""

import logging
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any

from locant.instances.errors import InputError
from locant.instances.memory import memory_limit

TESTED_RAY = "2.61."
# Of the memory, for the object store: Ray's share, its least, and the most without shared memory.
OBJECT_SHARE, LEAST_OBJECTS, MOST_OBJECTS = 0.3, 80_000_000, 9_000_000_000
_CRASHES = "RAY_DISABLE_FAILURE_SIGNAL_HANDLER"
_SWITCHES = ("ENABLE_RAY_CLUSTER", "RAY_ENABLE_UV_RUN_RUNTIME_ENV")


def make_private(folder: str, seconds: float, stack: ExitStack) -> dict[str, Any]:
    """Until `stack` closes, have Ray forget what it read from the user's environment.

    Its start may take `seconds`. Returns the options of `ray.init` that put its files in `folder`.
    """
    import ray

    refusal = InputError(
        f"Ray {ray.__version__} is not the version that locant was tested with, and might not stay "
        f"private to this machine: install 'ray=={TESTED_RAY}*', or start Ray yourself and give "
        "ray.address="
    )
    if not ray.__version__.startswith(TESTED_RAY):
        raise refusal
    try:
        from ray._common.utils import get_system_memory
        from ray._private import ray_constants, services

        get_node = services.get_node
        switches = {name: getattr(ray_constants, name) for name in _SWITCHES}
        tokens = ray._raylet.AuthenticationTokenLoader.instance()  # type: ignore[attr-defined]
        tokens.reset_cache()
    except (ImportError, AttributeError):
        raise refusal from None
    stack.callback(tokens.reset_cache)
    for name, value in switches.items():
        stack.callback(setattr, ray_constants, name, value)
        setattr(ray_constants, name, False)
    stack.callback(setattr, services, "get_node", get_node)
    services.get_node = partial(_patiently, get_node, time.monotonic() + seconds)
    options: dict[str, Any] = {"_temp_dir": folder}
    if (limit := memory_limit()) < 0.9 * get_system_memory():  # Ray does not see a Slurm job's
        objects = min(max(int(OBJECT_SHARE * limit), LEAST_OBJECTS), MOST_OBJECTS)
        options |= {"object_store_memory": objects, "_memory": max(limit - objects, 1)}
    return options


def send_messages_to_log(stack: ExitStack) -> None:
    """Ray prints what befalls its nodes and workers, at length, and has no option against it."""
    (logger := logging.getLogger("locant.ray")).setLevel(logging.INFO)

    def log(message: dict[str, Any], *arguments: Any, **keys: Any) -> None:
        logger.info("\n".join(message.get("lines", ())))

    with suppress(ImportError, AttributeError):
        from ray._private import worker

        stack.callback(setattr, worker, "print_to_stdstream", worker.print_to_stdstream)
        worker.print_to_stdstream = log  # type: ignore[assignment]


def leave_crashes_alone(stack: ExitStack) -> None:
    """Ray would take SIGSEGV and its kin from this process, and on leaving give them to nobody."""
    with suppress(ImportError, AttributeError):
        from ray._private import ray_constants

        stack.callback(setattr, ray_constants, _CRASHES, getattr(ray_constants, _CRASHES))
        setattr(ray_constants, _CRASHES, True)


def _patiently(get_node: Callable[..., Any], ends: float, *arguments: Any) -> Any:
    """No option changes the 30 s that Ray gives its node to register."""
    import psutil  # Ray brings it

    while True:
        try:
            return get_node(*arguments)
        except RuntimeError:
            children = psutil.Process().children()
            if not any(one.name() == "raylet" and one.status() != "zombie" for one in children):
                raise ChildProcessError("its raylet ended") from None
            if time.monotonic() > ends:
                raise TimeoutError("its node did not register") from None
            time.sleep(0.1)
