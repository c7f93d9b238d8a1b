"""From a path or a URI to its results folder."""

import os

from locant.store.folder import Folder


def folder_at(out: str | os.PathLike[str]) -> Folder:
    """A path, or a URI such as `s3://bucket/study`."""
    name = os.fspath(out).removeprefix("file://")
    if "://" not in name:
        return Folder(name)
    from locant.store.remote import RemoteFolder

    return RemoteFolder(name)
