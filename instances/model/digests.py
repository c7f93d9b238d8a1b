"""The hash of an instance's data. Run ids rest on it, so it never changes."""

import hashlib
from collections.abc import Iterable, Mapping
from typing import Any

from locant.instances.model.arrays import Array, row_blocks


def digest_of(fields: Mapping[str, Any]) -> str:
    """A network has the same whether or not its costs are in a matrix."""
    content, arrays = hashlib.sha256(), dict(fields)

    def add(name: str, shape: tuple[int, ...], blocks: Iterable[Array]) -> None:
        content.update(f"{name}{shape}".encode())
        for values in (block.ravel("K") for block in blocks):
            for part in row_blocks(len(values), 1):
                content.update(values[part].astype("<f8", copy=False).data)

    if network := arrays.pop("network"):
        del arrays["costs"], arrays["unreachable"]
        if network.identity:
            content.update(network.identity.encode())
        else:
            add("costs", (len(network.point_nodes), len(network.sites)), network.columns())
    for name, array in arrays.items():
        if array is not None:
            add(name, array.shape, [array])
    return content.hexdigest()[:20]
