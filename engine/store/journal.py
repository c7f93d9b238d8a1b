"""Rows on their way into parts. One write commits the rows of every table.

A journal is a row of frames, each with its length and checksum. The first is JSON: the parts that
its rows replace. Each other is Arrow's stream format, and is marked with its table's name.
"""

import json
import struct
import uuid
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import pyarrow as pa

from locant.instances.errors import InputError
from locant.store.folder import Folder
from locant.store.schema import JOURNALS

_FRAME = struct.Struct("<16sQI")  # a name, a length and a checksum
_COMPRESSED = pa.ipc.IpcWriteOptions(compression="zstd", use_threads=False)


class Journal:
    """Its name is that of the parts that it becomes, whichever writer makes them."""

    def __init__(self, name: str, frames: list[tuple[str, bytes]]) -> None:
        self.name, self.frames = name, frames

    @classmethod
    def new(cls, number: int, replaces: Sequence[str] = ()) -> "Journal":
        return cls(f"{number:06}-{uuid.uuid4().hex[:8]}", [("", json.dumps(replaces).encode())])

    @property
    def file(self) -> str:
        return f"{JOURNALS}/{self.name}"

    @property
    def replaces(self) -> list[str]:
        return list(json.loads(self.frames[0][1]))

    def part(self, table: str) -> str:
        return f"{table}/part-{self.name}.parquet"

    def add(self, tables: Mapping[str, pa.Table]) -> None:
        for table, rows in tables.items():
            sink = pa.BufferOutputStream()
            with pa.ipc.new_stream(sink, rows.schema, options=_COMPRESSED) as stream:
                stream.write_table(rows.combine_chunks())
            self.frames.append((table, sink.getvalue().to_pybytes()))

    def rows(self, table: str) -> pa.Table | None:
        own = [pa.ipc.open_stream(data).read_all() for name, data in self.frames if name == table]
        return pa.concat_tables(own) if own else None

    def content(self) -> bytes:
        heads = (
            _FRAME.pack(name.encode(), len(data), zlib.crc32(data)) for name, data in self.frames
        )
        return b"".join(
            part for head, own in zip(heads, self.frames, strict=True) for part in (head, own[1])
        )


def journals_in(folder: Folder) -> list[Journal]:
    """Read them before listing any parts: one that has gone meanwhile has become parts."""
    found = []
    for name in folder.listing(JOURNALS):
        with suppress(FileNotFoundError):
            found.append(Journal(name, _read(folder, f"{JOURNALS}/{name}")))
    return found


def _read(folder: Folder, file: str) -> list[tuple[str, bytes]]:
    """In an object store, a read fails if the journal is replaced between its two requests."""
    for _ in range(3):
        with suppress(ValueError, struct.error):
            return [*_frames(folder.read(file))]
    content = folder.read(file)
    try:
        return [*_frames(content)]
    except (ValueError, struct.error) as error:
        raise damaged(folder, file, error) from None


def damaged(folder: Folder, name: str, error: Exception) -> InputError:
    cause = str(error).splitlines()[0].rstrip(".")
    return InputError(
        f"{folder.name}/{name} is damaged ({cause}). Move it away and repeat the command that "
        "made it: the runs that it held are then done again"
    )


def _frames(content: bytes) -> Iterator[tuple[str, bytes]]:
    start = 0
    while start < len(content) or not start:
        name, length, checksum = _FRAME.unpack_from(content, start)
        start += _FRAME.size + length
        if zlib.crc32(data := content[start - length : start]) != checksum:
            raise ValueError("a checksum is wrong")
        yield name.rstrip(b"\0").decode(), data
