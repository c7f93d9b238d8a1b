"""Composing Hydra's config groups, once for each choice of them."""

import os
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_search_path_impl import ConfigSearchPathImpl
from hydra.core.plugins import Plugins
from hydra.core.utils import setup_globals
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import OmegaConf
from omegaconf.errors import GrammarParseError, OmegaConfBaseException

from locant.instances.errors import InputError, not_too_deep, unknown
from locant.plan.formulas import deferred
from locant.plan.methods import look_again
from locant.plan.users_code import look_in

DEFAULTS = "locant_defaults"  # a name that nothing in a user's config folder is likely to hide


class Groups:
    """locant's own groups and the user's.

    It holds a loader of its own, where `hydra.initialize` would take over the caller's Hydra.
    """

    def __init__(self, config_dir: str | None = None) -> None:
        look_again()
        path = ConfigSearchPathImpl()
        self._primary = "config" if config_dir and _holds_defaults(config_dir) else DEFAULTS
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
            place = " ".join(map("=".join, given)) or "locant"
            try:
                with not_too_deep("a value"):
                    self._composed[given] = self._load(given)
            except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError) as error:
                cause = " ".join(str(error).split("Config search path")[0].split())
                raise InputError(f"the config of {place} cannot be read: {cause}") from None
        return self._composed[given]

    def interpolate(self, key: str, text: Any) -> Any:
        """Resolve the `${...}` in a value from the command line, but for a run's own keys."""
        if not isinstance(text, str) or "${" not in text:
            return text
        try:
            return OmegaConf.create({"value": deferred(key, text)}).value
        except GrammarParseError:
            raise InputError(f"{key}={text}: each ${{ must hold one name and be closed") from None
        except OmegaConfBaseException as error:
            raise InputError(f"{key}={text}: {str(error).splitlines()[0]}") from None

    def _load(self, choices: tuple[tuple[str, str], ...]) -> Any:
        overrides = [f"{'+' * (group == 'experiment')}{group}={name}" for group, name in choices]
        with warnings.catch_warnings(action="ignore"):
            config = self._loader.load_configuration(self._primary, overrides, RunMode.RUN)
        solver = config.hydra.runtime.choices.solver
        OmegaConf.set_struct(config, False)
        del config["hydra"]
        if not OmegaConf.is_dict(config.solver):
            raise ValueError("an experiment file names its solvers under `grid:`")
        config.solver["_name_"] = solver
        plain: Any = OmegaConf.to_container(config, throw_on_missing=True)
        if "${" in repr(plain):
            plain = OmegaConf.to_container(OmegaConf.create(_deferring("", plain)), resolve=True)
        if self._primary != DEFAULTS:
            return Groups().compose() | plain
        return plain


def _deferring(key: str, value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _deferring(f"{key}.{name}", own) for name, own in value.items()}
    if isinstance(value, list):
        return [_deferring(key, own) for own in value]
    return deferred(key, value) if isinstance(value, str) else value


def _holds_defaults(config_dir: str) -> bool:
    """Whether its config.yaml is an edited copy of locant's defaults, and not another program's."""
    with (
        suppress(OSError, RecursionError, yaml.YAMLError),
        open(Path(config_dir, "config.yaml"), "rb") as file,
    ):
        config = yaml.safe_load(file)
        return isinstance(config, dict) and {"defaults", "instance", "grid", "paper"} <= {*config}
    return False
