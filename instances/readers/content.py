"""A file's bytes, unpacked if it is compressed, and refused if there are too many."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from locant.instances.errors import InputError
from locant.instances.memory import memory_limit

LARGEST_FILE = 2_000_000_000  # bytes
READING_FACTOR = 12  # reading takes up to this many times a file's size
TABLE_SUFFIXES: tuple[str, ...] = (
    ".csv",
    ".tsv",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".parquet",
    ".npy",
    ".arff",
    ".json",
)
TABLE_SUFFIXES += (".geojson", ".geoparquet", ".shp", ".gpkg", ".fgb", ".kml", ".kmz", ".zip")

# By their first bytes, so a wrong suffix does no harm.
_OPENERS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}


def plain_name(name: str) -> str:
    """A file's name in lower case, without the suffix of its compression."""
    return re.sub(r"\.(gz|bz2|xz)$", "", name.lower())


def is_network(name: str) -> bool:
    """By a file's name."""
    return plain_name(name).endswith((".graphml", ".osm", ".pbf"))


def size_limit() -> int:
    """The bytes of a file, or of all in an archive, once unpacked."""
    return min(LARGEST_FILE, memory_limit() // READING_FACTOR)


def too_large(packed: int) -> InputError:
    return InputError(f"its {packed / 1e6:,.1f} MB unpack to too much: {_stated_limit()}")


def read_content(path: Path, most: int | None = None) -> bytes:
    most = size_limit() if most is None else most
    try:
        if (size := path.stat().st_size) > most:
            raise InputError(f"it has {size / 1e6:,.0f} MB, and {_stated_limit()}")
        content = unpacked(path.read_bytes(), most)
    except FileNotFoundError:
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if content[257:262] == b"ustar" and b"\0" in content[:257]:
        raise InputError("this is a tar archive: unpack it, and name one of its files")
    return content


def unpacked(content: bytes, most: int) -> bytes:
    """It stops soon after `most` bytes."""
    opener = next((own for magic, own in _OPENERS.items() if re.match(magic, content)), None)
    if opener is None:
        return content
    pieces, size = [], 0
    try:
        with opener(io.BytesIO(content)) as file:
            while size <= most and (piece := file.read(1 << 22)):
                pieces.append(piece)
                size += len(piece)
    except (EOFError, OSError, lzma.LZMAError, zlib.error):
        raise InputError("the compressed file is cut off or damaged") from None
    if size > most:
        raise too_large(len(content))
    return b"".join(pieces)


def _stated_limit() -> str:
    return f"the limit here is {size_limit() / 1e6:,.0f} MB"
