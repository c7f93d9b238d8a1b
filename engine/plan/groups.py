"""Composing Hydra's config groups, once for each choice of them."""

import os
import warnings
from typing import Any

import yaml
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_search_path_impl import ConfigSearchPathImpl
from hydra.core.plugins import Plugins
from hydra.core.utils import setup_globals
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from locant.instances.errors import InputError, unknown
from locant.plan.methods import look_in


class Groups:
    """locant's own groups and the user's.

    It holds a loader of its own, where `hydra.initialize` would take over the caller's Hydra.
    """

    def __init__(self, config_dir: str | None = None) -> None:
        path = ConfigSearchPathImpl()
        path.append("hydra", "pkg://hydra.conf")
        if config_dir is not None:
            if not os.path.isdir(config_dir):
                raise InputError(f"--config-dir {config_dir}: no such folder")
            look_in(config_dir)
            path.append("command-line", f"file://{os.path.abspath(config_dir)}")
        path.append("main", "pkg://locant.conf")
        path.append("schema", "structured://")
        Plugins.instance()  # registers the kinds of search path
        setup_globals()
        self._loader = ConfigLoaderImpl(path)
        self._composed: dict[tuple[tuple[str, str], ...], dict[str, Any]] = {}

    def options(self, group: str) -> list[str]:
        return self._loader.get_group_options(group)

    def compose(self, **choices: str | None) -> dict[str, Any]:
        """The resolved config for a choice of `experiment`, `problem` and `solver`.

        `solver._name_` holds the choice of solver, which may be the experiment's own.
        """
        given = tuple((group, name) for group, name in choices.items() if name is not None)
        if given not in self._composed:
            for group, name in given:
                if name not in self.options(group):
                    raise unknown(group, name, self.options(group))
            try:
                self._composed[given] = self._load(given)
            except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError) as error:
                place = " ".join(map("=".join, given)) or "locant"
                cause = " ".join(str(error).split("Config search path")[0].split())
                raise InputError(f"the config of {place} cannot be read: {cause}") from None
        return self._composed[given]

    def interpolate(self, key: str, text: str) -> Any:
        """Resolve the `${...}` in a value from the command line."""
        try:
            return OmegaConf.create({"value": text}).value
        except OmegaConfBaseException as error:
            raise InputError(f"{key}={text}: {str(error).splitlines()[0]}") from None

    def _load(self, choices: tuple[tuple[str, str], ...]) -> Any:
        overrides = [f"{'+' * (group == 'experiment')}{group}={name}" for group, name in choices]
        with warnings.catch_warnings(action="ignore"):
            config = self._loader.load_configuration("config", overrides, RunMode.RUN)
        solver = config.hydra.runtime.choices.solver
        OmegaConf.set_struct(config, False)
        del config["hydra"]
        if not OmegaConf.is_dict(config.solver):
            raise ValueError("an experiment file names its solvers under `grid:`")
        config.solver["_name_"] = solver
        return OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
