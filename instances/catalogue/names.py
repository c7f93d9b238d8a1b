"""The named instances, and the way from a name or a path to its data."""

import os
import re
import tomllib
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import NoReturn

from locant.instances.cache import cache_root
from locant.instances.catalogue.generators import generate
from locant.instances.errors import InputError, unknown
from locant.instances.readers import read, with_sites
from locant.instances.readers.content import plain_name
from locant.instances.readers.notes import Assumed, Caution
from locant.instances.readers.reading import Reading
from locant.instances.readers.source import Source

_SHIPPED = Path(__file__).parents[1] / "data"


@dataclass(frozen=True)
class Entry:
    file: str
    format: str
    credit: str
    n: int
    digest: str
    problem: str = "pmedian"
    metric: str | None = None
    p: int | None = None
    radius: float | None = None
    part: int | None = None  # which problem, in a file of several
    url: str | None = None  # with {file} for the file's name
    page: str | None = None  # where to look, if there is no direct address
    grid: list[int] | None = None  # its spans, if the public copy is scaled to the unit square


@cache
def entries() -> dict[str, Entry]:
    families = tomllib.loads((_SHIPPED / "catalogue.toml").read_text("utf-8"))["family"]
    found = {}
    for family in families:
        for name, own in family.pop("instances").items():
            found[name] = Entry(**(family | own))
    return found


def load_source(name: str, reading: Reading | None = None) -> Source:
    """Read a catalogue name, a generator's name, a path, or `path:N` for a file's Nth problem."""
    reading = reading or Reading()
    if name in entries():
        return _load_entry(name, reading)
    if generated := generate(name):
        return with_sites(generated, reading)
    path, part = Path(name).expanduser(), None
    if not os.path.exists(path) and (match := re.fullmatch(r"(.+):(\d+)", str(path))):
        path, part = Path(match[1]), int(match[2])
    if not os.path.exists(path) and not path.suffix and path.name == name:
        raise unknown("instance", name, entries(), "`locant list instances` shows the catalogue.")
    return _load_path(path, part, reading)


def file_of(name: str) -> Path | None:
    """The file that holds that instance and no other, if there is one."""
    if entry := entries().get(name):
        return None if entry.part else _path_of(name, entry)
    path = Path(name).expanduser()
    return path.absolute() if os.path.isfile(path) else None


def available_files() -> dict[str, Path]:
    """The shipped files, those under LOCANT_DATA and the downloads, by their plain names."""
    files: dict[str, Path] = {}
    for root in filter(
        None, (str(_SHIPPED), os.environ.get("LOCANT_DATA"), str(cache_root() / "data"))
    ):
        for folder, subfolders, names in os.walk(os.path.expanduser(root), followlinks=True):
            subfolders.sort()
            for name in sorted(names):
                files.setdefault(plain_name(name), Path(folder, name))
    return files


def _path_of(name: str, entry: Entry) -> Path:
    if (path := _SHIPPED / entry.file).exists():
        return path
    return (available_files().get(entry.file.lower()) or _report_missing(name, entry)).absolute()


def _load_entry(name: str, reading: Reading) -> Source:
    entry = entries()[name]
    source = read(path := _path_of(name, entry), entry.format, entry.part)
    if source.data.n != entry.n:
        raise InputError(
            f"{path}: {name} has {entry.n} points and this file {source.data.n}; is it cut off?"
        )
    notes: tuple[str, ...] = ()
    if source.data.digest != entry.digest:
        notes = (f"{path} differs from the catalogue's file, so no published value applies",)
    if reading.changes_data:
        source = read(path, entry.format, entry.part, reading)
    notes += tuple(note for note in source.notes if isinstance(note, Assumed | Caution))
    return _with_defaults(
        replace(source, notes=notes, known=(*source.known, *source.accounts)), entry
    )


def _report_missing(name: str, entry: Entry) -> NoReturn:
    folder = os.environ.get("LOCANT_DATA")
    if not folder:
        raise InputError(
            f"{name} needs the file {entry.file}: run `locant fetch {name}`, or set LOCANT_DATA"
        )
    raise InputError(
        f"{name} needs the file {entry.file}, which is not in LOCANT_DATA ({folder}): "
        f"try `locant fetch {name}`"
    )


def _load_path(path: Path, part: int | None, reading: Reading) -> Source:
    """A copy of a catalogue file is read as the catalogue reads it; any other by its content."""
    for entry in entries().values():
        if entry.file.lower() == plain_name(path.name) and entry.part == part:
            try:
                source = read(path, entry.format, part)
            except InputError:
                break
            if source.data.digest == entry.digest:
                return _with_defaults(read(path, entry.format, part, reading), entry)
            break
    return read(path, None, part, reading)


def _with_defaults(source: Source, entry: Entry) -> Source:
    metric, p = entry.metric or source.metric, entry.p or source.p
    problem = entry.problem if source.problem == "pmedian" else source.problem
    asked = {} if entry.radius is None else {"radius": entry.radius}
    return replace(source, problem=problem, metric=metric, p=p, asked=asked)
