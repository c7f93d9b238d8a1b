"""The files of a user's solver: finding them, hashing them, and importing what they hold now."""

import ast
import hashlib
import re
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib import import_module, invalidate_caches
from importlib.util import cache_from_source, find_spec, resolve_name
from pathlib import Path
from types import ModuleType

from locant.instances.errors import InputError

_folders: dict[Path, None] = {}  # where users' code has been found
_files: dict[Path, None] = {}  # that their solvers depend on, since `forget_files`
_imported: dict[str, str] = {}  # by module, the hash of its text when it was imported


def look_in(config_dir: str) -> None:
    """A user's solver may be in the config folder, beside its YAML, or in the current folder."""
    for folder in (Path(config_dir), Path(config_dir, "solver"), Path()):
        if str(folder.absolute()) not in sys.path:
            sys.path.append(str(folder.absolute()))


def imported_as_written(name: str) -> tuple[ModuleType, str]:
    """The module and its `text_of`. One that was edited since it was imported is imported anew."""
    invalidate_caches()
    files = _sources(name)
    digest = digest_of(text := _joined(files))
    if _imported[name] != digest if name in _imported else any(map(_is_edited, files.values())):
        for own in (own for own, path in files.items() if path.suffix == ".py"):
            sys.modules.pop(own, None)
    # Python would take a cached file for that of an edit of equal length in the same second.
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        module = import_module(name)
    finally:
        sys.dont_write_bytecode = before
    _imported[name] = digest
    remember(module)
    return module, text


def text_of(module: str) -> str:
    """Its code, and that of the user's modules that it imports, without comments or layout."""
    return _joined(_sources(module))


def text_of_files(names: Iterable[str], beside: Path) -> str:
    """The hashes of files that a solver depends on, such as a program that it runs."""
    paths = [(beside / name).absolute() for name in names]
    _files.update(dict.fromkeys(paths))
    try:
        return " ".join(hashlib.sha256(path.read_bytes()).hexdigest() for path in paths)
    except OSError as error:
        raise InputError(f"its file {error.filename} cannot be read: {error.strerror}") from None


def digest_of(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:12]


def mentions(text: str, name: str) -> bool:
    """Whether some code uses one of locant's public names."""
    return bool(re.search(rf"\blocant\.{name}\b|\bfrom locant import .*\b{name}\b", text))


def is_users(module: ModuleType | None) -> bool:
    """Whether it is neither locant's nor installed. A notebook's has no file."""
    if module is None or module.__name__.partition(".")[0] == "locant":
        return False
    file = vars(module).get("__file__")
    return not _is_installed(Path(file)) if file else module.__name__ == "__main__"


def remember(module: ModuleType | None) -> None:
    """Count the modules beside this one among `users_modules`."""
    if module and (file := vars(module).get("__file__")):
        parents = Path(file).absolute().parents
        _folders[parents[min(module.__name__.count("."), len(parents) - 1)]] = None


def users_modules() -> list[ModuleType]:
    """The imported modules that live with users' solvers, and so are not installed on nodes."""
    found = []
    for module in list(sys.modules.values()) if _folders else ():
        path = Path((isinstance(module, ModuleType) and vars(module).get("__file__")) or "")
        if path.suffix == ".py" and any(map(path.is_relative_to, _folders)) and is_users(module):
            found.append(module)
    return [*dict.fromkeys(found)]  # a script is there under two names


def users_folders() -> list[Path]:
    return [*_folders]


def users_files() -> list[Path]:
    """What a node needs of users' solvers: their modules, imported or not, and their `files`."""
    return [*dict.fromkeys([*_files, *(Path(str(one.__file__)) for one in users_modules())])]


def bring_along(file: Path) -> None:
    _files[file] = None


def forget_files() -> None:
    _files.clear()


def _sources(name: str) -> dict[str, Path]:
    """By module. Of installed packages only the module's own counts."""
    found: dict[str, Path] = {}
    waiting, package = [name], name.partition(".")[0]
    while waiting:
        for own, path in _files_on_the_way(waiting.pop()):
            top = own.partition(".")[0]
            if own not in found and top != "locant" and (top == package or not _is_installed(path)):
                found[own] = path
                waiting += _imports(own, path)
    _files.update(dict.fromkeys(path for path in found.values() if not _is_installed(path)))
    return found


def _files_on_the_way(name: str) -> Iterator[tuple[str, Path]]:
    """Those of `a`, `a.b` and `a.b.c`, without importing any."""
    own, *parts = name.split(".")
    try:
        spec = find_spec(own)
    except (ImportError, ValueError):
        return
    if spec and spec.has_location and spec.origin and Path(spec.origin).is_file():
        yield own, Path(spec.origin)
    folders = [*map(Path, (spec and spec.submodule_search_locations) or ())]
    for part in parts:
        own, folders = f"{own}.{part}", [folder / part for folder in folders]
        files = (f for folder in folders for f in (folder / "__init__.py", Path(f"{folder}.py")))
        if file := next(filter(Path.is_file, files), None):
            yield own, file


def _imports(name: str, path: Path) -> Iterator[str]:
    package = name if path.stem == "__init__" else name.rpartition(".")[0]
    for node in ast.walk(_parsed(path) or ast.Pass()):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                base = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{base}.{alias.name}" for alias in node.names)


def _parsed(path: Path) -> ast.Module | None:
    """None for a compiled extension. Importing will tell of a syntax error."""
    with suppress(SyntaxError, ValueError):
        return ast.parse(path.read_bytes()) if path.suffix == ".py" else None
    return None


def _joined(files: dict[str, Path]) -> str:
    def text(path: Path) -> str:
        tree = _parsed(path)
        return ast.unparse(tree) if tree else text_of_files([path.name], path.parent)

    return "\n".join(f"# {name}\n{text(files[name])}" for name in sorted(files))


def _is_edited(path: Path) -> bool:
    """Since Python last compiled it."""
    with suppress(OSError):
        return path.stat().st_mtime_ns > Path(cache_from_source(str(path))).stat().st_mtime_ns
    return False


def _is_installed(path: Path) -> bool:
    packaged = bool({"site-packages", "dist-packages"} & {*path.parts})
    return packaged or path.is_relative_to(sysconfig.get_path("stdlib"))
