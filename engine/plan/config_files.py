"""Finding config files, and the order in which Hydra's lists of defaults put them."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from hydra._internal.config_repository import ConfigRepository
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra._internal.core_plugins.structured_config_source import StructuredConfigSource
from hydra._internal.defaults_list import create_defaults_list
from hydra.plugins.config_source import ConfigResult
from omegaconf import OmegaConf

from locant.plan.yaml_text import decoded, parsed, value_of

SUFFIXES = (".yaml", ".yml")
CHOSEN = ("problem", "solver")  # the groups that are keys too

_TOP = "_locant_"  # the config that lists all others
_PLAIN_COMMENT = re.compile(r"^\s*#(?!\s*@).*$", re.MULTILINE)
_GROUP = re.compile(r"(?:(?:override|optional) +)*(/?)(.*)")


class Layer(NamedTuple):
    """One file's part of a config."""

    name: str  # such as experiment/base
    tree: dict[str, Any]
    unused: list[str]  # its choices among Hydra's own groups, such as a launcher


class _File(NamedTuple):
    nodes: Any  # as `parsed` gives them, without the list of defaults
    package: str | None
    defaults: Any


class _Folder(FileConfigSource):
    """Hydra is shown only a file's list of defaults, since it would misread some values."""

    def __init__(self, path: str, group: str = "") -> None:
        """With a `group`, the folder is that group's own."""
        super().__init__("locant", f"file://{os.path.abspath(path)}")
        self._group, self._files = group, dict[str, _File]()

    def is_config(self, config_path: str) -> bool:
        return self._found(config_path) is not None

    def is_group(self, config_path: str) -> bool:
        return not self._group and super().is_group(config_path)

    def load_config(self, config_path: str) -> ConfigResult:
        file = self.file(config_path)
        config = OmegaConf.create({"defaults": _sorted_out(config_path, file.defaults)[0]})
        return ConfigResult(self.provider, self.path, config, {"package": file.package})

    def file(self, name: str) -> _File:
        if name not in self._files:
            path = self._found(name)
            assert path is not None
            with _naming(name):
                self._files[name] = self._read(decoded(path.read_bytes()))
        return self._files[name]

    def _read(self, text: str) -> _File:
        package = self._get_header_dict(_PLAIN_COMMENT.sub("", text))["package"]
        if (nodes := parsed(text)) is None:
            return _File(None, package, [])
        if not isinstance(nodes, yaml.MappingNode):
            raise ValueError("it must be a mapping of keys to values")
        lists = [value for name, value in nodes.value if name.value == "defaults"]
        nodes.value = [entry for entry in nodes.value if entry[0].value != "defaults"]
        return _File(nodes, package, value_of(lists[-1], None) if lists else [])

    def _found(self, name: str) -> Path | None:
        if not name.startswith(prefix := self._group and f"{self._group}/"):
            return None
        ends = ("",) if name.endswith(SUFFIXES) else SUFFIXES
        paths = (Path(self.path, name.removeprefix(prefix) + end) for end in ends)
        return next(filter(os.path.isfile, paths), None)


class ConfigFiles(ConfigRepository):
    """The user's, then locant's own, then those that a program has put in Hydra's store."""

    def __init__(self, config_dir: str | None) -> None:
        folders = [*filter(None, [config_dir]), str(files("locant.conf"))]
        self.sources = [*map(_Folder, folders), StructuredConfigSource("schema", "structured://")]
        self._primary = ["config"] if config_dir and self._holds_defaults() else []
        self._top: list[Any] = []

    def add_experiment(self, path: str) -> str:
        """Let a file anywhere be an experiment, with those beside it. Returns its name."""
        self.sources.insert(0, _Folder(os.path.dirname(path), "experiment"))
        return os.path.basename(path)

    def layers(self, choices: dict[str, str]) -> list[Layer]:
        """For an option of some groups. The last one wins."""
        self._top = ["_self_", *self._primary, *({k: name} for k, name in choices.items())]
        found = create_defaults_list(self, _TOP, [], prepend_hydra=False, skip_missing=False)
        return [self._layer(str(one.config_path), one.package or "") for one in found.defaults[1:]]

    def load_config(self, config_path: str) -> ConfigResult | None:
        if config_path != _TOP:
            return super().load_config(config_path)
        entries = self._create_defaults_list(_TOP, OmegaConf.create(self._top))
        return ConfigResult("locant", "", OmegaConf.create(), {"package": None}, entries)

    def config_exists(self, config_path: str) -> bool:
        return config_path == _TOP or super().config_exists(config_path)

    def _layer(self, name: str, package: str) -> Layer:
        source = next(source for source in self.sources if source.is_config(name))
        tree: Any
        if isinstance(source, _Folder):
            file = source.file(name)
            _, chosen, unused = _sorted_out(name, file.defaults)
            with _naming(name):
                tree = value_of(file.nodes, package) or {}
        else:
            tree, chosen, unused = OmegaConf.to_container(source.load_config(name).config), {}, []
            tree.pop("defaults", None)
        for part in reversed(package.split(".") if package else ()):
            tree = {part: tree}
        if isinstance(tree.get("solver", {}), dict | None):  # otherwise it is a name
            tree["solver"] = (tree.get("solver") or {}) | (
                {"_name_": chosen["solver"]} if "solver" in chosen else {}
            )
        else:
            tree["solver"] = {"_name_": tree["solver"]}
        if tree.get("problem") is None and "problem" in chosen:
            tree["problem"] = chosen["problem"]
        return Layer(name, tree, unused)

    def _holds_defaults(self) -> bool:
        """Whether the user's config.yaml is a copy of locant's defaults, and no other program's."""
        folder = self.sources[0]
        assert isinstance(folder, _Folder)
        with suppress(OSError, RecursionError, ValueError):
            if folder.is_config("config") and (file := folder.file("config")).defaults:
                return {"instance", "grid", "paper"} <= {*value_of(file.nodes, "")}
        return False


def _sorted_out(name: str, defaults: Any) -> tuple[Any, dict[str, Any], list[str]]:
    """The entries for Hydra to follow, the choices of a problem and a solver, and Hydra's own.

    Such a choice is a value of its key like any other, so one order of precedence serves both.
    """
    if not isinstance(defaults, list):
        return defaults, {}, []  # which Hydra refuses
    kept, chosen, unused = [], {}, []
    for entry in defaults:
        word, option = (
            next(iter(entry.items()), ("", "")) if isinstance(entry, dict) else (entry, "")
        )
        root, group = _GROUP.fullmatch(str(word)).groups()  # type: ignore[union-attr]
        if group.startswith("hydra/"):
            unused.append(group)
        elif group in CHOSEN and isinstance(entry, dict) and (root or "/" not in name):
            chosen[group] = option
        else:
            kept.append(entry)
    return kept, chosen, unused


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, yaml.YAMLError) as error:
        cause = re.sub(
            r'in "<unicode string>", (line \d+, column \d+):\n.*\n *\^', r"at \1", str(error)
        )
        raise ValueError(f"in {name}, {cause}") from None
