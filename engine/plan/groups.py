"""Composing Hydra's config groups, and remembering which file set each value."""

import os
import warnings
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from hydra.core.utils import setup_globals
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import GrammarParseError, OmegaConfBaseException

from locant.conf.keys import KEYS, defaults
from locant.instances.errors import InputError, not_too_deep, unknown
from locant.plan.config_files import SUFFIXES, ConfigFiles, Layer
from locant.plan.formulas import deferred
from locant.plan.methods import look_again
from locant.plan.users_code import look_in
from locant.plan.values import Interpolated, Lacking

Place = tuple[Any, ...]  # the names on the way to an entry of a config

_REQUIRED = "???"  # Hydra's mark for a value that something later must give


class Config(NamedTuple):
    tree: dict[str, Any]  # `solver._name_` holds the name of the solver
    layers: list[Layer]  # the first is the defaults
    setters: dict[Place, list[int]]  # the layers that have set each entry

    def setters_of(self, place: Place) -> list[int]:
        """What is in a list, or comes from an interpolation, was set with that."""
        while place and place not in self.setters:
            place = place[:-1]
        return self.setters.get(place, [0])


class Groups:
    """locant's own groups and the user's. It leaves the caller's Hydra alone."""

    def __init__(self, config_dir: str | None = None) -> None:
        look_again()
        if config_dir is not None:
            if not os.path.isdir(config_dir):
                raise InputError(f"--config-dir {config_dir}: no such folder")
            look_in(config_dir)
        setup_globals()  # Hydra's resolvers
        self.config_dir, self._files = config_dir, ConfigFiles(config_dir)
        self._experiments: dict[str, str] = {}  # those that were named by a path
        self._composed: dict[tuple[tuple[str, str], ...], Config] = {}
        self.given: Mapping[str, Any] = {}  # by the command line, for interpolations to see

    def options(self, group: str) -> list[str]:
        return self._files.get_group_options(group)

    def compose(
        self, experiment: str | None = None, problem: str | None = None, solver: str | None = None
    ) -> Config:
        """In Hydra's order, but that a chosen problem or solver beats any file's name for one."""
        named = {"problem": problem, "solver": solver, "experiment": experiment}
        choices = {group: name for group, name in named.items() if name is not None}
        if (key := tuple(choices.items())) not in self._composed:
            options = {group: self._option(group, name) for group, name in choices.items()}
            try:
                with not_too_deep("a value"), warnings.catch_warnings(action="ignore"):
                    self._composed[key] = self._load(options)
            except (HydraException, OmegaConfBaseException, ValueError) as error:
                cause = " ".join(str(error).split("Config search path")[0].split())
                place = " ".join(map("=".join, key)) or "locant"
                raise InputError(f"the config of {place} cannot be read: {cause}") from None
        return self._composed[key]

    def _option(self, group: str, name: str) -> str:
        bare, suffix = os.path.splitext(name)
        if name in (options := self.options(group)):
            return name
        if group == "experiment" and suffix in SUFFIXES:
            if name not in self._experiments and os.path.isfile(path := os.path.expanduser(name)):
                self._experiments[name] = self._files.add_experiment(path)
            if name in self._experiments:
                return self._experiments[name]
            if bare in options:
                return name
            raise InputError(f"experiment={name}: no such file")
        raise unknown(group, name, options)

    def _load(self, choices: dict[str, str]) -> Config:
        first = defaults() | {"solver": {"_name_": KEYS["solver"].default}}
        config = Config({}, [Layer("the defaults", first, []), *self._files.layers(choices)], {})
        for number, layer in enumerate(config.layers):
            _merge(config.tree, layer.tree, (), number, config.setters)
        if "problem" in choices:
            trees = (one.tree for one in config.layers[::-1] if one.name.startswith("problem/"))
            named = (tree["problem"] for tree in trees if "problem" in tree)
            config.tree["problem"] = next(named, config.tree["problem"])
        if "solver" in choices:
            config.tree["solver"]["_name_"] = choices["solver"]
        if "${" not in (text := repr(config.tree)) and _REQUIRED not in text:
            return config
        seen = OmegaConf.create(_deferring("", config.tree))
        if isinstance(config.tree.get("hydra", {}), dict):  # what Hydra would say of its job
            runtime = {"cwd": os.getcwd(), "choices": choices}
            own = {"job": {"name": "locant"}, "runtime": runtime}
            seen.hydra = OmegaConf.merge(own, seen.get("hydra", {}))
        for key, value in self.given.items():
            OmegaConf.update(seen, key, value, merge=False)
        return config._replace(tree=_resolved(config.tree, seen))


def interpolated(key: str, text: Any) -> Any:
    """Resolve the `${...}` in a value from the command line, but for a run's own keys."""
    if not isinstance(text, str) or "${" not in text:
        return text
    try:
        value = OmegaConf.create({"value": deferred(key, text)}).value
    except GrammarParseError:
        raise InputError(f"{key}={text}: each ${{ must hold one name and be closed") from None
    except OmegaConfBaseException as error:
        raise InputError(f"{key}={text}: {str(error).splitlines()[0]}") from None
    return _plain(value)


def leaves(tree: Mapping[str, Any], place: Place = ()) -> Iterator[tuple[Place, Any]]:
    """The values in nested mappings. A solver's setting is one value, even if it is a mapping."""
    for name, value in tree.items():
        own = (*place, name)
        if isinstance(value, Mapping) and not dotted(own).startswith("solver."):
            yield from leaves(value, own)
        else:
            yield own, value


def dotted(place: Place) -> str:
    return ".".join(map(str, place))


def _merge(
    tree: dict[str, Any],
    layer: dict[str, Any],
    place: Place,
    number: int,
    setters: dict[Place, list[int]],
) -> None:
    """As Hydra does: mappings are joined, and any other value is replaced."""
    for name, value in layer.items():
        if value == _REQUIRED and name in tree:
            continue
        setters.setdefault(own := (*place, name), []).append(number)
        if isinstance(value, dict):
            if not isinstance(tree.get(name), dict):
                tree[name] = {}
            _merge(tree[name], value, own, number, setters)
        else:
            tree[name] = value


def _deferring(key: str, value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _deferring(f"{key}.{name}", own) for name, own in value.items()}
    if isinstance(value, list):
        return [_deferring(key, own) for own in value]
    return deferred(key, value.replace("${hydra:", "${hydra.")) if isinstance(value, str) else value


def _resolved(tree: Any, seen: Any) -> Any:
    """A value that cannot be had is refused only if it is used, since another may replace it."""
    own = tree.copy()
    for name, value in tree.items() if isinstance(tree, dict) else enumerate(tree):
        try:
            if isinstance(value, dict | list):
                if OmegaConf.is_config(seen[name]) and len(seen[name]) >= len(value):
                    own[name] = _resolved(value, seen[name])
            elif value == _REQUIRED:
                own[name] = Lacking("its file has ???, so it must be given")
            elif isinstance(value, str) and "${" in value:
                own[name] = _plain(seen[name])
        except OmegaConfBaseException as error:
            own[name] = Lacking(f"{value}: {str(error).splitlines()[0]}")
    return own


def _plain(value: Any) -> Any:
    if OmegaConf.is_config(value):
        return OmegaConf.to_container(value, resolve=True)
    return Interpolated(value) if isinstance(value, str) else value
