"""A set of small integers in one array, with constant-time insertion and clearing by size.

Row 0 lists the members in order of insertion and ends with their count; row 1 flags them.
"""

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.jit import inline, int64, view


def new_set(capacity: int) -> Array:
    return np.zeros((2, capacity + 1), np.uint32)


@inline
def size(members: Array) -> int:
    return int64(members[0, -1])


@inline
def add(members: Array, item: int) -> None:
    if not members[1, item]:
        members[1, item] = 1
        members[0, members[0, -1]] = item
        members[0, -1] += 1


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
