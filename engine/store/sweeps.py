"""The record of each command that has set out to do runs: its config, its machine and Ray's log."""

import hashlib
import json
import time
import uuid
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from locant.store import versions
from locant.store.folder import Folder
from locant.store.schema import CONFIG_FILE, MACHINE_FILE, SWEEPS

EARLIER = "0"  # starts the id of what a release up to 0.2.0 left, which was its last command's


class Sweep(NamedTuple):
    id: str
    config: str
    facts: dict[str, Any]  # as in machine.json

    @classmethod
    def new(cls, config: str, facts: Mapping[str, Any]) -> "Sweep":
        now = time.strftime("%Y%m%dT%H%M%SZ", time.gmtime())
        return cls(f"{now}-{uuid.uuid4().hex[:8]}", config, dict(facts))

    def store_in(self, folder: Folder) -> None:
        folder.write(f"{SWEEPS}/{self.id}.yaml", self.config.encode())
        folder.write(f"{SWEEPS}/{self.id}.json", self._json())

    def show_as_last(self, folder: Folder) -> None:
        versions.replace(folder, CONFIG_FILE, self.config.encode())
        versions.replace(folder, MACHINE_FILE, self._json())

    def _json(self) -> bytes:
        return json.dumps(self.facts, indent=1).encode()


def sweeps_in(folder: Folder, configs: bool = True) -> list[Sweep]:
    """The oldest first."""
    files, found = folder.listing(SWEEPS), []
    for own in (file.removesuffix(".json") for file in files if file.endswith(".json")):
        with suppress(FileNotFoundError):
            config = folder.read(f"{SWEEPS}/{own}.yaml") if configs else b""
            facts = _facts(folder.read(f"{SWEEPS}/{own}.json"))
            found.append(Sweep(own, config.decode("utf-8", "replace"), facts))
    return found or unrecorded(folder)


def logs_in(folder: Folder) -> dict[str, str]:
    """By sweep, for those to which something has happened."""
    files = (file for file in folder.listing(SWEEPS) if file.endswith(".log"))
    return {f[:-4]: folder.read(f"{SWEEPS}/{f}").decode("utf-8", "replace") for f in files}


def unrecorded(folder: Folder) -> list[Sweep]:
    """The last command of a folder that has no records."""
    if folder.listing(SWEEPS) or not (machine := versions.current(folder, MACHINE_FILE)):
        return []
    config = versions.text_of(folder, CONFIG_FILE)
    digest = hashlib.sha256(config.encode() + machine[1]).hexdigest()[:8]
    return [Sweep(f"{EARLIER}-{digest}", config, _facts(machine[1]))]


def copy_sweeps(source: Folder, target: Folder) -> None:
    for sweep in (*unrecorded(target), *unrecorded(source)):
        sweep.store_in(target)
    if not versions.current(target, MACHINE_FILE) and (
        last := versions.current(source, MACHINE_FILE)
    ):
        versions.replace(target, MACHINE_FILE, last[1])
    for file in sorted(source.listing(SWEEPS).keys() - target.listing(SWEEPS).keys(), reverse=True):
        target.write(f"{SWEEPS}/{file}", source.read(f"{SWEEPS}/{file}"))


def _facts(content: bytes) -> dict[str, Any]:
    with suppress(ValueError, TypeError):
        return dict(json.loads(content))
    return {}
