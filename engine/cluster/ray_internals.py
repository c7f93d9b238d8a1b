"""All that leans on Ray's internals: what it takes to start a Ray that is private.

No public option does that, so a version that was not tested is never started.
"""

from contextlib import ExitStack
from typing import Any

from locant.instances.errors import InputError

TESTED_RAY = "2.61."
_SWITCHES = ("ENABLE_RAY_CLUSTER", "RAY_ENABLE_UV_RUN_RUNTIME_ENV")


def make_private(folder: str, stack: ExitStack) -> dict[str, Any]:
    """Until `stack` closes, have Ray forget what it read from the user's environment.

    Returns the options of `ray.init` that put its files in `folder`.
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
        from ray._private import ray_constants

        switches = {name: getattr(ray_constants, name) for name in _SWITCHES}
        tokens = ray._raylet.AuthenticationTokenLoader.instance()  # type: ignore[attr-defined]
        tokens.reset_cache()
    except (ImportError, AttributeError):
        raise refusal from None
    stack.callback(tokens.reset_cache)
    for name, value in switches.items():
        stack.callback(setattr, ray_constants, name, value)
        setattr(ray_constants, name, False)
    return {"_temp_dir": folder}
