"""The winning settings as a solver's config file."""

import os
from pathlib import Path
from typing import Any

import yaml

from locant.instances.errors import InputError
from locant.store.folder import Folder
from locant.tuning.space import Space


class Preset:
    """It goes into the results folder, and into the config folder if there is one."""

    def __init__(self, space: Space, config_dir: str | None, folder: Folder) -> None:
        """It refuses at once a name that is taken, unless by this folder's own search."""
        self.name = space.tuning.name or f"{space.solver}_tuned"
        self._space, self._folder, self._file = space, folder, f"solver/{self.name}.yaml"
        self._copy = None if config_dir is None else Path(config_dir, self._file)
        self.path = os.fspath(self._copy or f"{folder.name.rstrip('/')}/{self._file}")
        earlier = folder.read(self._file) if folder.exists(self._file) else None
        ours = self._copy and self._copy.is_file() and self._copy.read_bytes() == earlier
        if self.name == space.solver or (
            self.name in space.request.groups.options("solver") and not ours
        ):
            raise InputError(f"there is a solver {self.name} already: add tune.name=<another>")

    def write(self, settings: dict[str, Any]) -> None:
        config = {"defaults": [self._space.solver, "_self_"], **self._space.given, **settings}
        text = yaml.safe_dump(config, sort_keys=False, allow_unicode=True)
        content = f"# The best settings that `locant tune` found.\n{text}".encode()
        self._folder.write(self._file, content)
        if self._copy:
            Folder(self._copy.parents[1]).write(self._file, content)
