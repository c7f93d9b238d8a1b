"""What a node needs before its first run: the driver's versions, users' files, compiled kernels."""

import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np
import ray

import locant.version as release
from locant.cluster.luggage import Luggage, enter_worker
from locant.cluster.object_store import StoredData
from locant.cluster.post import post_of
from locant.instances.model import Instance
from locant.plan.run_spec import RunSpec
from locant.solvers.kernels.compiler import code_files, kind_of_code

Call = Callable[..., Any]  # runs a remote function on one node, and gives its result


def mismatch(call: Call) -> str | None:
    """What a node has in place of the driver's versions, which all decide a run's result."""
    own = {"locant": release.VERSION, "numpy": np.__version__, "numba": numba.__version__}
    found = call(_VERSIONS, [*own])
    if others := [name for name in own if found[name] != own[name]]:
        has = (f"{name} {found[name]}" if found[name] else f"no {name}" for name in others)
        wanted = (f"{name} {own[name]}" for name in others)
        return f"{' and '.join(has)}, and this machine has {' and '.join(wanted)}"
    return None


class Cargo:
    """For some kinds of run. One node of each kind of processor compiles, unless the driver has."""

    def __init__(
        self,
        job: str,
        luggage: Luggage,
        kinds: Iterable[tuple[Instance, RunSpec]],
        data: StoredData,
    ) -> None:
        self._job, self._luggage = job, luggage
        self._files = ray.put(luggage.contents())
        self._kinds = [(data.reference(instance), luggage.pack(spec)) for instance, spec in kinds]
        self._code = {kind_of_code(): _parcel(code_files.in_use())}
        self._turns: dict[str, threading.Lock] = {}

    def deliver(self, call: Call) -> None:
        """References go inside lists, so that a node fetches only what it lacks."""
        kind = call(_settle, self._job, self._luggage, [self._files])
        with self._turns.setdefault(kind, threading.Lock()):
            if kind not in self._code:
                self._code[kind] = _parcel(call(_compile, self._job, self._kinds))
        names, reference = self._code[kind]
        call(_install, names, [reference])


def _parcel(code: dict[str, bytes]) -> tuple[list[str], Any]:
    return [*code], ray.put(code)


def _nested_versions() -> Any:
    def versions(names: list[str]) -> dict[str, str | None]:  # it travels to a node without locant
        from contextlib import suppress

        found: dict[str, str | None] = dict.fromkeys(names)
        for name in names:
            with suppress(ImportError, AttributeError):
                found[name] = __import__(name).__version__
        return found

    return ray.remote(versions)


_VERSIONS = _nested_versions()


@ray.remote
def _settle(job: str, luggage: Luggage, files: list[Any]) -> str:
    (post := post_of(job)).open()
    if not luggage.is_here():
        luggage = luggage.copied_to(Path(post.root, "files"), ray.get(files[0]))
    post.keep("luggage", luggage)
    return kind_of_code()


@ray.remote
def _compile(job: str, kinds: list[tuple[Any, bytes]]) -> dict[str, bytes]:
    _, luggage = enter_worker(job)
    for data, packed in kinds:
        with suppress(Exception):  # its runs will meet the same fault, and record it
            spec = luggage.unpack(packed)
            spec.method.warm_up(spec.pose(ray.get(data)))
    return code_files.in_use()


@ray.remote
def _install(names: list[str], code: list[Any]) -> None:
    if lacking := code_files.lacking(names):
        content = ray.get(code[0])
        code_files.install({name: content[name] for name in lacking})
