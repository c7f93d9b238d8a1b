"""The instances that a folder or a pattern stands for."""

import fnmatch
import glob
import os
import re
from collections.abc import Callable, Collection
from pathlib import PurePath
from typing import Any

from locant.instances.catalogue.names import entries
from locant.instances.errors import InputError, some_of
from locant.instances.readers.content import plain_name

_NO_INSTANCE = re.compile(r"^(read_?me|licen[cs]e)\b|\.(md|pdf|py|ya?ml|png|shx|dbf|prj|cpg)$")


def instances_in(value: Any, others: Collection[str], note: Callable[[str], None]) -> list[Any]:
    """In natural order. `others` are the files that other keys name, which are no instances."""
    if not isinstance(value, str) or value in entries() or "${" in value:
        return [value]
    path = os.path.expanduser(value)
    if os.path.isdir(path):
        found = glob.glob(os.path.join(glob.escape(path), "*"))
    elif os.path.exists(path) or not re.search(r"[*?[]", re.sub(r":\d+$", "", value)):
        return [value]
    elif not (found := glob.glob(path, recursive=True)):
        if names := fnmatch.filter(entries(), value):
            return names
        raise InputError(f"instance={value} matches nothing")
    named = {os.path.realpath(os.path.expanduser(other)) for other in others}
    files, skipped = list[str](), list[str]()
    for name in sorted(found, key=_natural):
        own = os.path.realpath(name) not in named
        wanted = own and os.path.isfile(name) and not _NO_INSTANCE.search(_bare(name))
        (files if wanted else skipped).append(name)
    if not files:
        raise InputError(f"instance={value} holds no file of an instance")
    if skipped := [name for name in skipped if "**" not in value or os.path.isfile(name)]:
        note(f"instance={value} leaves out {some_of(skipped)}")
    return files


def stem_of(name: str) -> str:
    """A file's name without its folder and its suffixes of format and compression."""
    path, part = re.fullmatch(r"(.*?)(:\d+)?", name, re.DOTALL).groups("")  # type: ignore[union-attr]
    bare = PurePath(path).name[: len(_bare(path))]
    return re.sub(r"(?<=.)\.[A-Za-z]\w*$", "", bare) + part


def _bare(name: str) -> str:
    return plain_name(PurePath(name).name)


def _natural(name: str) -> list[Any]:
    return [int(part) if k % 2 else part for k, part in enumerate(re.split(r"([0-9]+)", name))]
