"""Files that commands replace, kept as safely as the runs.

Each content gets a name of its own, which starts with its writer's number, and locant reads the
highest. So a write that lands after another writer has taken over changes nothing. The file under
the plain name is a copy of the highest, for people and other programs.
"""

from contextlib import suppress

from locant.store.folder import Folder, TidyingError
from locant.store.leases import number_of
from locant.store.schema import VERSIONS

TRIES = 5  # of a read, since a version goes as soon as there is a later one


def replace(folder: Folder, name: str, content: bytes | memoryview) -> None:
    """The caller is the folder's writer."""
    assert folder.lease
    earlier, number = _versions(folder, name), folder.lease.number
    count = max((int(f.split("-")[1]) for f in earlier if number_of(f) == number), default=0) + 1
    folder.write(copied := f"{VERSIONS}/{number:09}-{count:06}-{name}", content)
    folder.write(name, content)
    # That write may have landed after a successor's, and then this one puts the copy right.
    while (later := _latest(folder, name)) and later[0] > copied:
        folder.put(name, later[1])
        copied = later[0]
    for file in (file for file in earlier if number_of(file) <= number):
        folder.delete(file)


def current(folder: Folder, name: str) -> tuple[str, bytes] | None:
    """Its file and its content. Releases up to 0.2.0 wrote only the plain name."""
    if found := _latest(folder, name):
        return found
    with suppress(FileNotFoundError):
        return (name, folder.read(name)) if folder.exists(name) else None
    return None


def text_of(folder: Folder, name: str) -> str:
    found = current(folder, name)
    return found[1].decode("utf-8", "replace") if found else ""


def _latest(folder: Folder, name: str) -> tuple[str, bytes] | None:
    for _ in range(TRIES):
        with suppress(FileNotFoundError):
            files = _versions(folder, name)
            return (files[-1], folder.read(files[-1])) if files else None
    raise TidyingError(folder.name)


def _versions(folder: Folder, name: str) -> list[str]:
    return [f"{VERSIONS}/{file}" for file in folder.listing(VERSIONS) if file.endswith(f"-{name}")]
