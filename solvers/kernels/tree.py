"""A balanced k-d tree over the points, stored as a heap.

Node 1 is the root, node k has the children 2k and 2k + 1, and the leaves are the nodes from
2**depth on. Points are stored in tree order, so a leaf is a range. Depth 0 means no index.
"""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.jit import inline, inner, kernel


class Tree(NamedTuple):
    depth: int
    axis: Array  # (leaves,) the coordinate that an inner node splits
    cut: Array  # (leaves,) the left child is at or below it, the right child at or above
    box: Array  # (2 * leaves, 2 * d) a node's lowest coordinates, then its highest


@inline
def leaf_start(leaf: int, n: int, depth: int) -> int:
    """The first point of a leaf, counting leaves from 0."""
    return (leaf * n) >> depth


@inline
def leaf_of(point: int, n: int, depth: int) -> int:
    return (((point + 1) << depth) - 1) // n


@inline
def skip(node: int) -> int:
    """The next node in depth-first order that is not below `node`; 1 after the last."""
    node += 1
    while node & 1 == 0:
        node >>= 1
    return node


@kernel
def build_tree(tree: Tree, columns: Array, order: Array) -> None:
    """Fill `tree`, and permute `columns` (d, n) and `order` (n,) into tree order."""
    d, n = columns.shape
    for level in range(tree.depth + 1):
        for rank in range(1 << level):
            node = (1 << level) + rank
            start, stop = leaf_start(rank, n, level), leaf_start(rank + 1, n, level)
            widest, width = level % d, 0.0  # coincident points are fenced in from every side
            for axis in range(d):
                low, high = np.inf, -np.inf
                values = columns[axis, start:stop]
                for i in range(len(values)):
                    low = values[i] if values[i] < low else low
                    high = values[i] if values[i] > high else high
                tree.box[node, axis], tree.box[node, d + axis] = low, high
                if high - low > width:
                    widest, width = axis, high - low
            if level < tree.depth:
                middle = leaf_start(2 * rank + 1, n, level + 1)
                _select(columns, order, widest, start, stop - 1, middle)
                tree.axis[node], tree.cut[node] = widest, columns[widest, middle]


@inner
def _select(columns: Array, order: Array, axis: int, low: int, high: int, rank: int) -> None:
    """Hoare's selection on low..high: no value before `rank` is above it, and none after below."""
    values = columns[axis]
    while low < high:
        a, b = values[low + (high - low) // 3], values[high - (high - low) // 5]
        pivot = max(min(a, b), min(max(a, b), values[rank]))
        i, j = low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                for k in range(len(columns)):
                    columns[k, i], columns[k, j] = columns[k, j], columns[k, i]
                order[i], order[j] = order[j], order[i]
                i, j = i + 1, j - 1
        if j < rank:
            low = i
        if rank < i:
            high = j
