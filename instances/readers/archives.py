"""The files in a zip archive, and in the archives within it, under one limit on their size."""

import io
import zipfile
import zlib
from pathlib import PurePosixPath

from locant.instances.errors import InputError
from locant.instances.readers.content import size_limit, too_large, unpacked

ZIP = b"PK\3\4"
DEEPEST = 3  # archives within archives
MOST_MEMBERS = 10_000
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)


def checked_archive(content: bytes, room: int | None = None) -> zipfile.ZipFile:
    """Python never unpacks more than a member's stated size, so those sizes can be trusted."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except DAMAGE:
        raise InputError("the file is damaged: it starts as a zip archive, and is none") from None
    entries = archive.infolist()
    if sum(entry.file_size for entry in entries) > (size_limit() if room is None else room):
        raise too_large(len(content))
    if len(entries) > MOST_MEMBERS:
        raise InputError(f"it holds {len(entries):,} files, and the limit is {MOST_MEMBERS:,}")
    if any(entry.flag_bits & 1 for entry in entries):
        raise InputError("the archive is encrypted: unpack it, and name one of its files")
    return archive


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "[Content_Types].xml" in archive.namelist()


def members(content: bytes, room: int | None = None, depth: int = 1) -> dict[str, bytes]:
    """By path. Compressed members are unpacked, and an inner archive counts as a folder."""
    room = size_limit() if room is None else room
    archive, found = checked_archive(content, room), dict[str, bytes]()
    room -= sum(entry.file_size for entry in archive.infolist())
    for entry in archive.infolist():
        path = PurePosixPath(entry.filename)
        if entry.is_dir() or path.name.startswith(".") or "__MACOSX" in path.parts:
            continue
        try:
            packed = archive.read(entry)
        except DAMAGE:
            raise InputError(f"its file {path} is damaged") from None
        own = {str(path): (inner := unpacked(packed, room + len(packed)))}
        if inner.startswith(ZIP) and not is_workbook(checked_archive(inner, room)):
            if depth == DEEPEST:
                raise InputError(f"it has archives {DEEPEST} deep: unpack it, and name one file")
            own = {f"{path}/{name}": v for name, v in members(inner, room, depth + 1).items()}
        room -= max(sum(map(len, own.values())) - len(packed), 0)
        found |= own
    return found
