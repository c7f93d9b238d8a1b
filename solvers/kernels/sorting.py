"""Sorting without allocating."""

from locant.instances.model import Array
from locant.solvers.kernels.jit import inner, uint64


@inner
def sort_by_key(items: Array, keys: Array, count: int) -> None:
    """Shell sort of the first `count` items and their keys; for a few it is an insertion sort."""
    gap = 1
    while 9 * gap < count:
        gap = 3 * gap + 1
    while gap:
        for index in range(gap, count):
            item, key, place = items[index], keys[index], index
            while place >= gap and keys[uint64(place - gap)] > key:
                items[uint64(place)] = items[uint64(place - gap)]
                keys[uint64(place)] = keys[uint64(place - gap)]
                place -= gap
            items[uint64(place)], keys[uint64(place)] = item, key
        gap //= 3
