"""Downloading the catalogue's files into the user's cache."""

import os
import tempfile
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from locant.instances.cache import cache_root
from locant.instances.catalogue.names import entries
from locant.instances.errors import InputError
from locant.instances.readers import read
from locant.instances.readers.content import read_content
from locant.instances.readers.points import read_points
from locant.instances.readers.text import decode, is_number


def download(name: str, progress: Any = False) -> Path:
    """A file is kept only if its parsed content is the catalogue's. `progress` is as for pooch."""
    import pooch

    entry = entries()[name]
    target, mirror = cache_root() / "data" / entry.file, os.environ.get("LOCANT_MIRROR")
    by_hand = f"Get {entry.file} ({entry.credit}) and put it in {target.parent}"
    if not (entry.url or mirror):
        raise InputError(f"{name} has no direct address. {by_hand}; see {entry.page}")
    url = f"{mirror.rstrip('/')}/{entry.file}" if mirror else str(entry.url).format(file=entry.file)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache_root()) as folder:
            fetched = Path(folder, entry.file)
            pooch.HTTPDownloader(progressbar=progress, timeout=20)(url, str(fetched), None)
            fetched.write_bytes(_unpacked(fetched, entry.file))
            if entry.grid:
                _restore_grid(fetched, entry.grid)
            if read(fetched, entry.format, entry.part).data.digest != entry.digest:
                raise InputError("other content")
            fetched.replace(target)
    except (InputError, EOFError, zipfile.BadZipFile, zlib.error):
        raise InputError(f"{url} does not hold the catalogue's {name}. {by_hand}") from None
    except OSError as error:
        status = getattr(getattr(error, "response", None), "status_code", None)
        cause = f"the server answers {status}" if status else error.strerror or "no connection"
        raise InputError(f"{url} cannot be fetched: {cause}. {by_hand}") from None
    return target


def _restore_grid(path: Path, spans: list[int]) -> None:
    """Turn a header and rows of `x y weight` in the unit square into whole numbers."""
    first, _, rest = decode(path.read_bytes(), None)[0].partition("\n")
    if not all(map(is_number, first.split())):  # a mirror may have the restored file
        rows = read_points(rest).data.points
        if rows is not None and rows.shape[1] == len(spans) + 1:
            np.savetxt(path, np.rint(rows * [*spans, 1]), "%d")


def _unpacked(path: Path, wanted: str) -> bytes:
    content = read_content(path)
    if not content.startswith(b"PK\3\4"):
        return content
    with zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            if PurePosixPath(member).name.lower() == wanted.lower():
                return archive.read(member)
    raise InputError("no such member")
