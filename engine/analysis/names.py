"""The names that a paper gives to methods and instances."""

import os
import re
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from locant.instances.errors import InputError, about, not_too_deep
from locant.plan.instance_lists import stem_of
from locant.plan.yaml_text import decoded, parsed, value_of
from locant.store.folder import Folder
from locant.store.schema import NAMES_FILE

Given = str | os.PathLike[str] | Mapping[str, Any]

_SECTIONS = ("methods", "instances")
_WORDS = re.compile(r" +(?=[\w.]+=|#)")  # a value may hold spaces


class Names:
    """By a method as reports call it, such as `lss starts=1`; by a solver; or by an instance."""

    def __init__(self, folders: Iterable[Folder] = (), given: Given | None = None) -> None:
        """Those that are `given` come before those of the folders."""
        self._names: dict[str, str] = {}
        self._used: set[str] = set()
        for folder in (one for one in [*folders][::-1] if one.exists(NAMES_FILE)):
            with about(f"{folder.name}/{NAMES_FILE}"):
                self._names |= _flat(_read(folder.read(NAMES_FILE)))
        if isinstance(given, str | os.PathLike):
            with about(f"names={os.fspath(given)}"):
                self._given = _flat(_read(_content(Path(given).expanduser())))
        else:
            with about("names"):
                self._given = _flat(given or {})
        self._names |= self._given

    @property
    def unused(self) -> list[str]:
        """Those that were given, and have named nothing."""
        return [name for name in self._given if name not in self._used]

    def of_instance(self, instance: str, short: str) -> str | None:
        forms = (instance, short, os.path.basename(instance), stem_of(instance))
        return next((self._take(form) for form in forms if form in self._names), None)

    def of_method(self, method: str, facts: Collection[str]) -> str:
        """The closest entry all of whose words are `facts` of it. Other words of its name stay."""
        solver, *words = _WORDS.split(method)
        fitting = [
            (len(told), entry, told)
            for entry in self._names
            for first, *told in [_WORDS.split(entry)]
            if first == solver and all(_plain(word) in map(_plain, facts) for word in told)
        ]
        if not fitting:
            return method
        _, entry, told = max(fitting)
        rest = (word for word in words if _plain(word) not in map(_plain, told))
        return " ".join([self._take(entry), *rest])

    def _take(self, entry: str) -> str:
        self._used.add(entry)
        return self._names[entry]


def refuse_merging(kind: str, before: Iterable[str], after: Iterable[str]) -> None:
    """Two under one name would be averaged as one."""
    first: dict[str, str] = {}
    for old, new in zip(before, after, strict=True):
        if first.setdefault(new, old) != old:
            raise InputError(f"the {kind} '{first[new]}' and '{old}' would both be called '{new}'")


def _plain(word: str) -> str:
    """So that solver.alpha=1 is alpha=1.0."""
    return re.sub(r"^(solver|budget)\.|(?<=\d)\.0$", "", word).casefold()


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(str(error.strerror).lower()) from None


def _read(content: bytes) -> Any:
    try:
        with not_too_deep("it"):
            return value_of(parsed(decoded(content)), None) or {}
    except (ValueError, yaml.YAMLError) as error:
        raise InputError(" ".join(str(error).split())) from None


def _flat(names: Any) -> dict[str, str]:
    if not isinstance(names, Mapping):
        raise InputError("it must be a mapping, with lines such as `mra: MRA`")
    flat: dict[str, str] = {}
    for old, new in names.items():
        if old in _SECTIONS and isinstance(new, Mapping):
            flat |= _flat(new)
        elif isinstance(new, str) and new.strip():
            flat[str(old).strip()] = new.strip()
        else:
            raise InputError(f"the name of '{old}' must be text, not {new!r:.40}")
    return flat
