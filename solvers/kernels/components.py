"""Connected components by union-find."""

from locant.instances.model import Array
from locant.solvers.kernels.jit import inline, kernel


@kernel
def connect(one: Array, other: Array, root: Array) -> None:
    """Join the nodes one[i] and other[i]. `root` starts as 0, 1, 2, ..., and names the result."""
    for edge in range(len(one)):
        root[_find(root, one[edge])] = _find(root, other[edge])
    for node in range(len(root)):
        root[node] = _find(root, node)


@inline
def _find(root: Array, node: int) -> int:
    while root[node] != node:
        root[node] = root[root[node]]
        node = root[node]
    return node
