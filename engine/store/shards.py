"""Several shards of a grid that write to one folder at once.

Each writes a results folder of its own under `.shards`, so every folder still has one writer. As it
ends it waits for its turn, copies its runs into the shared folder, and deletes its own. Until then,
readers of the shared folder read that one too, and a later writer takes in whatever was left.
"""

import json
import logging
import random
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import pyarrow.compute as pc

from locant.store import leases
from locant.store.copying import copy_runs, copy_side_files
from locant.store.folder import Folder
from locant.store.leases import BusyError, is_over, living
from locant.store.schema import FORMAT, FORMAT_FILE, SHARDS
from locant.store.sweeps import Sweep, sweeps_in
from locant.store.writer import Store

TURN_SECONDS = 300  # that a shard waits for the shared folder


@contextmanager
def writing_whole(store: Store, sweep: Sweep | None = None) -> Iterator[Store]:
    """Be the only writer of a folder and of its shards, which are taken in first."""
    with store.writing():
        shards = store.folder.shards()
        for writer in living(shards, leases.LEASE_SECONDS).values():
            raise BusyError(store.folder.name, writer)
        _take_in(store, shards)
        if sweep:
            store.begin(sweep)
        yield store


@contextmanager
def writing_share(shared: Store, share: str, sweep: Sweep) -> Iterator[Store]:
    """The block gets a store for the runs of one share. The shared one has its earlier runs."""
    folder, ending = shared.folder, f"-{share.replace('/', '-of-')}"
    if not folder.holds_results():
        folder.put(FORMAT_FILE, json.dumps({"format": FORMAT}).encode())
    earlier = [one for one in folder.shards() if one.name.endswith(ending)]
    for writer in living(earlier, leases.LEASE_SECONDS).values():
        raise BusyError(f"shard {share} of {folder.name}", writer)
    names = {one.name for one in earlier}

    def is_done(shard: Folder) -> bool:
        return shard.name in names or all(map(is_over, shard.writers().values()))

    _hand_in(shared, is_done)
    with (own := Store(folder.inside(f"{SHARDS}/{sweep.id}{ending}"))).writing():
        own.begin(sweep)
        yield own
    try:
        _hand_in(shared, is_done)
    except BusyError as error:
        logging.getLogger("locant").warning(
            f"{error}, so this shard's runs stay in {own.folder.name}. locant reads them there, "
            "and the folder's next writer takes them in"
        )


def _hand_in(shared: Store, is_done: Callable[[Folder], bool]) -> None:
    """Whoever has the turn takes in every shard that is done, so those that wait have no work."""
    ends, chance = time.monotonic() + TURN_SECONDS, random.Random()
    waiting = [*filter(is_done, shared.folder.shards())]
    while waiting := [one for one in waiting if one.exists(FORMAT_FILE)]:
        with ExitStack() as stack:
            try:
                stack.enter_context(shared.writing())
            except BusyError:
                if time.monotonic() > ends:
                    raise
                time.sleep(chance.uniform(0.1, 1.0))
            else:
                _take_in(shared, [*filter(is_done, shared.folder.shards())])


def _take_in(store: Store, shards: list[Folder]) -> None:
    """A later run replaces an earlier one of its id, unless only the later has failed."""
    folder = store.folder
    for shard in shards:
        ids = (own := Store(shard)).known_ids()
        worse = pc.and_not(pc.is_in(ids, store.settled_ids()), pc.is_in(ids, own.settled_ids()))
        copy_side_files(shard, store)
        for last in sweeps_in(shard)[-1:]:
            last.show_as_last(folder)
        copy_runs(shard, store, ids.filter(pc.invert(worse)))
        folder.delete(f"{SHARDS}/{shard.name.rpartition('/')[2]}/{FORMAT_FILE}")
    for name in (f"{SHARDS}/{name}" for name in folder.subfolders(SHARDS)):
        # In this order, since a shard that is just starting writes its format first.
        if folder.exists(f"{name}/runs") and not folder.exists(f"{name}/{FORMAT_FILE}"):
            folder.delete_folder(name)
