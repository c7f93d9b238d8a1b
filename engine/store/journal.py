"""Rows on their way into parts. One write commits the rows of every table.

A journal is a row of frames, each with its length and checksum. The first is JSON: the parts that
its rows replace. Each other is Arrow's stream format, and is marked with its table's name.

Each commit adds a file, NAME.K-K, and no file is ever written twice. To keep them few, every
`JOINED` files of one length are joined into one, such as NAME.0-15, and then deleted. A file that
is only called NAME is a whole journal.
"""

import json
import re
import struct
import uuid
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import pyarrow as pa

from locant.instances.errors import InputError
from locant.store.folder import LOOKS, Folder, TidyingError
from locant.store.schema import JOURNALS

Frame = tuple[str, bytes]

_FRAME = struct.Struct("<16sQI")  # a name, a length and a checksum
_SPAN = re.compile(r"(.*?)(?:\.(\d+)-(\d+))?")
_PACKED = "packed"  # a frame that holds others, compressed together
JOINED = 16


class Journal:
    """Its name is that of the parts that it becomes, whichever writer makes them."""

    def __init__(self, name: str, frames: list[Frame], files: Sequence[str] = ()) -> None:
        self.name, self.frames, self.files = name, frames, [*files]
        self._starts: list[tuple[int, int]] = []  # of each file: its first commit and frame
        self._commits = 0

    @classmethod
    def new(cls, number: int, replaces: Sequence[str] = ()) -> "Journal":
        return cls(f"{number:06}-{uuid.uuid4().hex[:8]}", [("", json.dumps(replaces).encode())])

    @property
    def replaces(self) -> list[str]:
        return [part for name, data in self.frames if not name for part in json.loads(data)]

    def part(self, table: str) -> str:
        return f"{table}/part-{self.name}.parquet"

    def rows(self, table: str) -> pa.Table | None:
        return _rows(self.frames, table)

    def commit(self, folder: Folder, tables: Mapping[str, pa.Table]) -> None:
        """If it fails, the journal is as it was."""
        start, count, last = len(self.frames) if self.files else 0, self._commits + 1, self._commits
        frames, first, kept = [*self.frames[start:], *_frames_of(tables)], last, len(self.files)
        while count % JOINED == 0:
            count, kept = count // JOINED, kept - (JOINED - 1)
        if replaced := self.files[kept:]:
            first, start = self._starts[kept]
            frames = self.frames[start:] + frames
            names = dict.fromkeys(name for name, _ in frames if name)
            whole = _frames_of({name: _rows(frames, name) for name in names})
            frames = [frame for frame in frames if not frame[0]] + whole
        folder.write(file := f"{JOURNALS}/{self.name}.{first}-{last}", _content(frames))
        self.frames[start:], self._starts[kept:], self.files[kept:] = (
            frames,
            [(first, start)],
            [file],
        )
        self._commits += 1
        with suppress(InputError):  # readers pass over them, and a later writer deletes them
            for file in replaced:
                folder.delete(file)


def journals_in(folder: Folder) -> list[Journal]:
    """Read them before listing any parts: one that has gone meanwhile has become parts."""
    read: dict[str, list[Frame]] = {}
    for _ in range(10 * LOOKS):
        with suppress(FileNotFoundError):
            return [*_journals(folder, read)]
    raise TidyingError(folder.name)


def _journals(folder: Folder, read: dict[str, list[Frame]]) -> Iterator[Journal]:
    """`read` keeps each file's frames, for the next try."""
    spans: dict[str, list[tuple[int, int, str]]] = {}
    for file in folder.listing(JOURNALS):
        name, first, last = _SPAN.fullmatch(file).groups("0")  # type: ignore[union-attr]
        spans.setdefault(name, []).append((int(first), -int(last), f"{JOURNALS}/{file}"))
    for name, own in spans.items():
        frames, reached = [], -1
        for _, minus_last, file in sorted(own):
            if -minus_last > reached:
                read[file], reached = read.get(file) or _read(folder, file), -minus_last
                frames += read[file]
        yield Journal(name, frames, [file for *_, file in sorted(own)])


def _read(folder: Folder, file: str) -> list[Frame]:
    """Release 0.2.0 replaces its journal. In an object store, a read then fails."""
    for _ in range(3):
        with suppress(_DamageError, struct.error):
            return [*_frames(folder.read(file))]
    try:
        return [*_frames(folder.read(file))]
    except (_DamageError, struct.error) as error:
        raise damaged(folder, file, error) from None


def damaged(folder: Folder, name: str, error: Exception) -> InputError:
    cause = str(error).splitlines()[0].rstrip(".")
    return InputError(
        f"{folder.name}/{name} is damaged ({cause}). Move it away and repeat the command that "
        "made it: the runs that it held are then done again"
    )


class _DamageError(Exception):
    pass


def _frames_of(tables: Mapping[str, pa.Table]) -> list[Frame]:
    frames = []
    for table, rows in tables.items():
        with pa.ipc.new_stream(sink := pa.BufferOutputStream(), rows.schema) as stream:
            stream.write_table(rows.combine_chunks())
        frames.append((table, sink.getvalue().to_pybytes()))
    return frames


def _rows(frames: list[Frame], table: str) -> pa.Table | None:
    own = [pa.ipc.open_stream(data).read_all() for name, data in frames if name == table]
    return pa.concat_tables(own) if own else None


def _content(frames: list[Frame]) -> bytes:
    with pa.CompressedOutputStream(sink := pa.BufferOutputStream(), "zstd") as stream:
        stream.write(b"".join(_framed(*frame) for frame in frames))
    return _framed(_PACKED, sink.getvalue().to_pybytes())


def _framed(name: str, data: bytes) -> bytes:
    return _FRAME.pack(name.encode(), len(data), zlib.crc32(data)) + data


def _frames(content: bytes) -> Iterator[Frame]:
    start = 0
    while start < len(content) or not start:
        padded, length, checksum = _FRAME.unpack_from(content, start)
        start += _FRAME.size + length
        if zlib.crc32(data := content[start - length : start]) != checksum:
            raise _DamageError("a checksum is wrong")
        if (name := padded.rstrip(b"\0").decode()) == _PACKED:
            yield from _frames(pa.CompressedInputStream(pa.BufferReader(data), "zstd").read())
        else:
            yield name, data
