"""A set of small integers in one array, with constant-time insertion and clearing by size.

Row 0 lists the members and ends with their count. Row 1 holds 1 + their place in it, or 0.
"""

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.jit import inline, int64, view


def new_set(capacity: int) -> Array:
    return np.zeros((2, capacity + 1), np.uint32)


def full_set(capacity: int) -> Array:
    return np.arange(capacity + 1, dtype=np.uint32) + np.array([[0], [1]], np.uint32)


def is_empty(members: Array) -> bool:
    return not members[0, -1]


@inline
def size(members: Array) -> int:
    return int64(members[0, -1])


@inline
def add(members: Array, item: int) -> None:
    if not members[1, item]:
        members[0, members[0, -1]] = item
        members[0, -1] += 1
        members[1, item] = members[0, -1]


@inline
def discard(members: Array, item: int) -> None:
    """The last member takes the item's place."""
    place = members[1, item]
    if place:
        members[0, -1] -= 1
        last = members[0, members[0, -1]]
        members[0, place - 1], members[1, last] = last, place
        members[1, item] = 0


@inline
def has(members: Array, item: int) -> bool:
    return members[1, item] != 0


@view
def listed(members: Array) -> Array:
    """A view of the members so far; later insertions do not lengthen it."""
    return members[0, : members[0, -1]]


@inline
def clear(members: Array) -> None:
    for item in listed(members):
        members[1, item] = 0
    members[0, -1] = 0
