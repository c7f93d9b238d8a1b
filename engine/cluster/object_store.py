"""Each instance's data in Ray's object store: put there once, for all who need it."""

from typing import Any

import ray

from locant.instances.model import Data


class StoredData:
    def __init__(self) -> None:
        self._references: dict[str, Any] = {}

    def reference(self, data: Data) -> Any:
        if data.digest not in self._references:
            self._references[data.digest] = ray.put(data)
        return self._references[data.digest]

    def release(self, digest: str) -> None:
        self._references.pop(digest, None)
