"""A binary heap in two arrays, with the least key at 1. Its user keeps the size."""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.jit import inline, uint64


class Heap(NamedTuple):
    key: Array
    item: Array


def new_heap(capacity: int) -> Heap:
    return Heap(np.empty(capacity + 2), np.empty(capacity + 2, np.int64))


@inline
def push(heap: Heap, size: int, key: float, item: int) -> int:
    """Returns the new size."""
    _rise(heap, size + 1, key, item)
    return size + 1


@inline
def pop(heap: Heap, size: int) -> tuple[float, int, int]:
    """The least key, its item, and the new size.

    The hole sinks to a leaf without a branch to predict, and the last entry rises from there.
    """
    key, item, hole = heap.key[1], heap.item[1], 1
    while 2 * hole < size:
        child = 2 * hole + (heap.key[uint64(2 * hole + 1)] < heap.key[uint64(2 * hole)])
        heap.key[uint64(hole)], heap.item[uint64(hole)] = (
            heap.key[uint64(child)],
            heap.item[uint64(child)],
        )
        hole = child
    if hole < size:
        _rise(heap, hole, heap.key[uint64(size)], heap.item[uint64(size)])
    return key, item, size - 1


@inline
def _rise(heap: Heap, hole: int, key: float, item: int) -> None:
    while hole > 1 and key < heap.key[uint64(hole >> 1)]:
        parent = uint64(hole >> 1)
        heap.key[uint64(hole)], heap.item[uint64(hole)] = heap.key[parent], heap.item[parent]
        hole >>= 1
    heap.key[uint64(hole)], heap.item[uint64(hole)] = key, item
