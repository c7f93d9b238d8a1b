"""Taking runs out of a folder, in a way that can be undone and that a kill cannot spoil.

Removal N first copies its runs into `.removed/N`, a results folder of its own. Then it writes
`.removed/N.json`, and only then takes them out. A copy without that file holds nothing that the
folder lacks, and is dropped.
"""

import json
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from locant.instances.errors import InputError
from locant.store.copying import copy_runs
from locant.store.folder import Folder
from locant.store.schema import REMOVED
from locant.store.writer import Store


class Removal(NamedTuple):
    number: int
    keys: str  # that chose its runs
    finished: bool

    @property
    def place(self) -> str:
        return f"{REMOVED}/{self.number}"

    def record(self, folder: Folder) -> None:
        facts = {"keys": self.keys, "finished": self.finished}
        folder.write(f"{self.place}.json", json.dumps(facts).encode())


def removals_in(folder: Folder) -> list[Removal]:
    """The oldest first."""
    found = []
    for name in (name for name in folder.listing(REMOVED) if name.endswith(".json")):
        try:
            facts = json.loads(folder.read(f"{REMOVED}/{name}"))
            found.append(Removal(int(name.removesuffix(".json")), **facts))
        except (TypeError, ValueError):
            raise InputError(f"{folder.name}/{REMOVED}/{name} is damaged: move it away") from None
    return sorted(found)


def unfinished(folder: Folder, keys: str) -> Removal | None:
    """The last removal, if it had these keys and was cut short. They go on with it."""
    last = removals_in(folder)[-1:]
    return next((one for one in last if one.keys == keys and not one.finished), None)


def remove(store: Store, ids: pa.ChunkedArray, keys: str) -> None:
    """The caller is the store's writer, as for the other steps here."""
    folder = store.folder
    if (removal := unfinished(folder, keys)) is None:
        number = max((one.number for one in removals_in(folder)), default=0) + 1
        folder.delete_folder((removal := Removal(number, keys, finished=False)).place)
    # Of a run that has left the table `runs` already, the copy may have the only rows.
    copy = Store(folder.inside(removal.place))
    with copy.writing():
        gone = _without(copy.finished_ids(), store.finished_ids())
        copy_runs(folder, copy, _without(ids, gone))
    removal.record(folder)
    store.announce([], ids)
    store.clear(ids)
    removal._replace(finished=True).record(folder)


def undo(store: Store, removal: Removal) -> int:
    """Returns how many runs are back. One that has been done again since stays as it is now."""
    copy = Store(store.folder.inside(removal.place))
    ids = _without(copy.known_ids(), store.finished_ids())
    copy_runs(copy.folder, store, ids)
    _drop(store.folder, removal)
    return len(ids)


def purge(folder: Folder) -> None:
    for removal in removals_in(folder):
        _drop(folder, removal)
    folder.delete_folder(REMOVED)


def _drop(folder: Folder, removal: Removal) -> None:
    folder.delete(f"{removal.place}.json")
    folder.delete_folder(removal.place)


def _without(ids: pa.ChunkedArray, others: pa.ChunkedArray) -> pa.ChunkedArray:
    return ids.filter(pc.invert(pc.is_in(ids, others)))
