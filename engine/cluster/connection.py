"""Starting a private Ray, or joining one.

A Ray head asks cloud-metadata addresses where it is, and listens on the machine's network address.
Only its environment prevents that, so locant changes the environment while Ray starts, and puts
the user's back afterwards: in this process, and in each worker.
"""

import atexit
import json
import logging
import math
import os
import re
import secrets
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

from locant.cluster.callers_process import left_as_it_was
from locant.cluster.janitor import remove
from locant.cluster.ray_internals import leave_crashes_alone, make_private, send_messages_to_log
from locant.instances.errors import InputError
from locant.instances.memory import memory_limit
from locant.plan.options import RayOptions
from locant.run.signals import uninterrupted
from locant.solvers.core.threads import usable_cores

_CLOSED_PORT = "http://127.0.0.1:9"
_PROXIES = {
    "http_proxy": _CLOSED_PORT,
    "https_proxy": _CLOSED_PORT,
    "no_proxy": "127.0.0.1,localhost,::1",
}
PRIVATE_ENVIRONMENT = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "RAY_worker_niceness": "0",  # at Ray's 15, a worker gets 3% of a core that it shares
    **_PROXIES,
    **{name.upper(): value for name, value in _PROXIES.items()},
}
# Ray's limits on its own start, and how many of their unit make a second.
_WAITS = {
    "RAY_agent_register_timeout_ms": 1000,
    "RAY_gcs_server_port_wait_time_s": 1,
    "RAY_raylet_start_wait_time_s": 1,
    "RAY_worker_register_timeout_seconds": 1,
}
_USERS_ENVIRONMENT = "LOCANT_USERS_ENVIRONMENT"
_QUIET: dict[str, Any] = {"logging_level": logging.CRITICAL, "log_to_driver": False}
JOIN_SECONDS, LEAVE_SECONDS = 20, 5
START_SECONDS, START_ATTEMPTS = 240, 3  # Ray's own limits, of about 30 s, are short under load
WORKER_BYTES = 100_000_000  # of one that is idle
_LONGEST_TEMP = 40  # Ray adds about 65 bytes, and a socket's path may have 107
_LEAVING = "leaving Ray"  # a thread
_private: list[str] = []  # the folder of the private Ray, while it runs


class HeadLostError(InputError):
    def __init__(self, seconds: float) -> None:
        super().__init__(
            f"the cluster's head has been silent for {seconds:g} s, so the command ends. The "
            "finished runs are stored: repeat it to do the rest"
        )


@contextmanager
def connected(options: RayOptions) -> Iterator[bool]:
    """Ray for the length of the block, which is told whether that might have an autoscaler.

    A Ray that the caller has started is used, and left on.
    """
    if _is_still_leaving(JOIN_SECONDS):
        raise InputError("Ray still waits for a head that was lost: start Python again")
    if "ray" in sys.modules and sys.modules["ray"].is_initialized():
        yield not _private
        return
    with ExitStack() as stack:
        try:
            with left_as_it_was():
                key, address = _address_of(options)
                if address in (None, "local"):
                    # Ray would count the machine's cores, whichever this process may use.
                    cpus = options.cpus or usable_cores()
                    _start_private(min(cpus, options.max_cpus or cpus), stack)
                else:
                    _join(key, str(address), stack)
        except SystemExit:  # Ray's own answer to SIGTERM, while it starts
            raise KeyboardInterrupt from None
        yield not _private


def _address_of(options: RayOptions) -> tuple[str, str | None]:
    """`ray job submit` sets the variable. `ray.cpus` asks for a private Ray, whatever that says."""
    if options.address is None and options.cpus is None:
        return "RAY_ADDRESS", os.environ.get("RAY_ADDRESS") or None
    return "ray.address", options.address


def restore_users_environment() -> None:
    """Undo, in a worker, what it inherited from the private Ray."""
    _set_environment(json.loads(os.environ.pop(_USERS_ENVIRONMENT, "{}")))


def temporary_base() -> str:
    """For Ray's files. On Windows it makes no sockets there, so any length will do."""
    base = tempfile.gettempdir()
    return os.environ.get("RAY_TMPDIR") or (base if _is_short(base) else "/tmp")


def _is_short(base: str) -> bool:
    return len(os.path.abspath(base)) + 12 <= _LONGEST_TEMP or sys.platform == "win32"


def _new_folder() -> str:
    """One whose path is too long for Ray's sockets goes by a link."""
    base = os.path.abspath(temporary_base())
    try:
        os.makedirs(base, exist_ok=True)
        folder = tempfile.mkdtemp(prefix="ray", dir=base)
        if not _is_short(base):
            os.symlink(folder, folder := f"/tmp/{os.path.basename(folder)}")
    except OSError as error:
        raise InputError(f"Ray's files cannot be kept in {base}: {error.strerror}") from None
    return folder


def _start_private(cpus: int, stack: ExitStack) -> None:
    if cpus > (most := max(memory_limit() // WORKER_BYTES, usable_cores())):
        raise InputError(f"ray.cpus={cpus} starts as many workers, and memory holds {most} here")
    started, cause = time.monotonic(), ""
    for _ in range(START_ATTEMPTS):
        if (left := started + START_SECONDS - time.monotonic()) <= 0:
            break
        with ExitStack() as own:
            if not (cause := _try_to_start(cpus, left, own)):
                stack.enter_context(own.pop_all())
                return
    raise InputError(
        f"locant's own Ray did not start in {time.monotonic() - started:.0f} s ({cause}). The "
        f"machine may be overloaded, or {temporary_base()} full. No run was lost: repeat the "
        "command when it is less busy, or with a lower ray.cpus, or join a Ray with ray.address="
    )


def _try_to_start(cpus: int, seconds: float, stack: ExitStack) -> str:
    """Returns why it failed, if it did."""
    _private.append(folder := _new_folder())
    stack.callback(_private.clear)
    janitor = subprocess.Popen(
        [sys.executable, "-I", "-S", os.path.join(os.path.dirname(__file__), "janitor.py"), folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    starting: list[bool] = []  # if it is left so, there may be stray processes
    stack.callback(lambda: janitor.communicate(b"" if starting else b"tidy"))
    stack.callback(remove, folder)
    import ray

    options = make_private(folder, seconds, stack) | _QUIET
    leave_crashes_alone(stack)
    send_messages_to_log(stack)
    # A token of its own keeps other users out, and leaves the user's token file alone.
    private = PRIVATE_ENVIRONMENT | {"RAY_AUTH_TOKEN": secrets.token_hex(32)}
    private |= {name: str(math.ceil(seconds * unit)) for name, unit in _WAITS.items()}
    stack.callback(_shut_down)
    users = {name: os.environ.get(name) for name in private}
    _set_environment(private | {_USERS_ENVIRONMENT: json.dumps(users)})
    try:
        starting.append(True)
        ray.init("local", num_cpus=cpus, include_dashboard=False, **options)
        starting.clear()
    except Exception as error:
        return f"{type(error).__name__}: {str(error).strip()}".splitlines()[0].split(". ")[0]
    finally:
        restore_users_environment()
    return ""


def _join(key: str, address: str, stack: ExitStack) -> None:
    """Ray retries a silent address for minutes, so it tries where it can be left behind."""
    import ray

    leave_crashes_alone(stack)
    send_messages_to_log(stack)
    errors: list[BaseException] = []
    refusal = f"{key}={address} cannot be joined"
    advice = ". ray.address=local uses this machine alone" * (key != "ray.address")

    def join() -> None:
        try:
            if found := re.fullmatch(r"(?:ray://)?\[?([^\]]+)\]?:(\d+)", address):
                socket.create_connection((found[1], int(found[2])), timeout=10).close()
            elif address != "auto":
                raise ValueError("it is neither auto nor host:port")
            ray.init(address, **_QUIET)
        except Exception as error:
            errors.append(error)

    thread = threading.Thread(target=join, daemon=True)
    thread.start()
    thread.join(JOIN_SECONDS)
    if thread.is_alive():
        raise InputError(f"{refusal}: no Ray answers there{advice}")
    stack.callback(_leave)
    if errors:
        cause = str(errors[0]).strip().splitlines()[0]
        if isinstance(errors[0], ray.exceptions.AuthenticationError):
            cause = "the token is wrong or missing; set RAY_AUTH_TOKEN to the cluster's"
        raise InputError(f"{refusal}: {cause}{advice}")


def _shut_down() -> None:
    import ray

    with uninterrupted(), left_as_it_was():
        ray.shutdown()


def _leave() -> None:
    """Ray says goodbye to its head, and waits without end if that is out of reach."""
    import ray

    with uninterrupted(), left_as_it_was():
        threading.Thread(target=ray.shutdown, name=_LEAVING, daemon=True).start()
        if _is_still_leaving(LEAVE_SECONDS):
            atexit.unregister(ray.shutdown)


def _is_still_leaving(seconds: float) -> bool:
    for thread in (one for one in threading.enumerate() if one.name == _LEAVING):
        thread.join(seconds)
        return thread.is_alive()
    return False


def _set_environment(values: Mapping[str, str | None]) -> None:
    for name, value in values.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value
