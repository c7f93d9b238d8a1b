"""Copying runs from one results folder into another."""

from collections.abc import Iterator
from pathlib import PurePath

import pyarrow as pa

from locant.store.folder import Folder
from locant.store.parts import Parts
from locant.store.planned import planned_in
from locant.store.schema import INPUTS, NAMES_FILE, TABLES
from locant.store.sealing import FULL_BYTES
from locant.store.sweeps import copy_sweeps
from locant.store.writer import Store, best_known_in


def copy_runs(source: Folder, target: Store, ids: pa.ChunkedArray) -> None:
    """Finished or only planned, in place of any that the target has. The caller is its writer.

    The table `runs` comes last, so a kill leaves no run there that lacks some of its rows.
    """
    target.clear(ids)
    for table in TABLES:
        for rows in _lots(Parts.of(source, table), ids):
            target.append({table: rows}, seal=True)
    if planned := [*planned_in(source, ids)]:
        target.announce(planned, ids)


def copy_side_files(source: Folder, target: Store, instances: set[str] | None = None) -> None:
    """What reports need beside the tables. Of the kept inputs, only any that are named."""
    target.keep_best_known(best_known_in(source))
    copy_sweeps(source, target.folder)
    files = (
        f for f in source.listing(INPUTS) if instances is None or PurePath(f).stem in instances
    )
    names = [NAMES_FILE] * (source.exists(NAMES_FILE) and not target.folder.exists(NAMES_FILE))
    for name in (*names, *(f"{INPUTS}/{file}" for file in files)):
        target.folder.write(name, source.read(name))


def _lots(parts: Parts, ids: pa.ChunkedArray) -> Iterator[pa.Table]:
    """The rows of these runs, in pieces that fill a part. A run's rows are never divided."""
    lot: list[pa.Table] = []
    for rows in parts.rows_of(ids):
        lot.append(rows)
        if sum(own.nbytes for own in lot) >= FULL_BYTES:
            yield pa.concat_tables(lot)
            lot = []
    if lot:
        yield pa.concat_tables(lot)
