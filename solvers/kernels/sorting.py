"""Sorting without allocating."""

from locant.instances.model import Array
from locant.solvers.kernels.jit import inline, inner, uint64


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


@inline
def keep_least(items: Array, keys: Array, item: int, key: float) -> None:
    """Put an item in its place among `keys`, which ascend, if it is below the last."""
    place = len(keys) - 1
    if key < keys[place]:
        while place and keys[place - 1] > key:
            keys[place], items[place] = keys[place - 1], items[place - 1]
            place -= 1
        keys[place], items[place] = key, item


@inline
def keep_two(
    found: tuple[int, float, int, float], center: int, key: float
) -> tuple[int, float, int, float]:
    """`found` holds the nearest center so far and its key, and then the second's."""
    if key >= found[3]:
        return found
    if key < found[1]:
        return (center, key, found[0], found[1])
    return (found[0], found[1], center, key)


@inline
def weighted_select(values: Array, weights: Array, count: int, need: float) -> float:
    """The least of the first `count` values that has `need` weight at or below it."""
    while True:
        a, b = values[0], values[count - 1]
        pivot = max(min(a, b), min(max(a, b), values[count // 2]))
        below, upto = 0.0, 0.0
        for i in range(count):
            below += weights[i] if values[i] < pivot else 0.0
            upto += weights[i] if values[i] <= pivot else 0.0
        lower, kept = need <= below, 0
        if not lower:
            if need <= upto:
                return pivot
            need -= upto
        for i in range(count):
            value = values[i]
            values[kept], weights[kept] = value, weights[i]
            kept += value < pivot if lower else value > pivot
        if kept == 0:  # rounding left a sliver of `need`
            return pivot
        count = kept
