"""Cutting points into p compact clusters of equal load, in time n log p."""

from locant.instances.model import Array
from locant.solvers.kernels.chance import uniform
from locant.solvers.kernels.jit import inline, inner, kernel

SAMPLED = 64  # points, to find the axis along which a piece is widest


@kernel
def bisect(
    points: Array, loads: Array, order: Array, starts: Array, keys: Array, chance: Array
) -> None:
    """Cut `points` (n, d) in two across their widest axis, again and again.

    Permutes `order` (n,) so that cluster k is order[starts[k]:starts[k + 1]]. `starts` (p + 1,)
    begins as 0, then -1s, then n. `loads` (n,) are above 0, and `keys` (n,) is scratch.
    """
    first, p = 0, len(starts) - 1
    while first < p:
        count = 1
        while starts[first + count] < 0:
            count += 1
        if count == 1:
            first += 1
            continue
        half, piece = count // 2, order[starts[first] : starts[first + count]]
        axis, total = _widest_axis(points, piece, chance), 0.0
        for index in range(len(piece)):
            keys[index], total = points[piece[index], axis], total + loads[piece[index]]
        cut = _split(piece, keys, loads, total * half / count)
        starts[first + half] = starts[first] + min(max(cut, half), len(piece) - count + half)


@kernel
def find_middles(points: Array, order: Array, starts: Array, means: Array, middles: Array) -> None:
    """Fill each cluster's `means` (p, d), which start at 0, and its nearest member in `middles`."""
    for cluster in range(len(middles)):
        members, mean = order[starts[cluster] : starts[cluster + 1]], means[cluster]
        for point in members:
            for axis in range(len(mean)):
                mean[axis] += points[point, axis] / len(members)
        least = -1.0
        for point in members:
            key = 0.0
            for axis in range(len(mean)):
                key += (points[point, axis] - mean[axis]) ** 2
            if key < least or least < 0.0:
                middles[cluster], least = point, key


@inline
def _widest_axis(points: Array, piece: Array, chance: Array) -> int:
    """With a little noise, so that each seed cuts in its own way."""
    sample, widest, most = piece[:: len(piece) // SAMPLED + 1], 0, -1.0
    for axis in range(points.shape[1]):
        total, squares = 0.0, 0.0
        for point in sample:
            gap = points[point, axis] - points[piece[0], axis]
            total, squares = total + gap, squares + gap * gap
        spread = (squares - total * total / len(sample)) * (0.8 + 0.4 * uniform(chance))
        if spread > most:
            widest, most = axis, spread
    return widest


@inner
def _split(piece: Array, keys: Array, loads: Array, need: float) -> int:
    """Move the points of least key to the front, and return how many come nearest to `need`."""
    low, high = 0, len(piece)
    while low < high:
        a, b = keys[low + (high - low) // 4], keys[high - 1 - (high - low) // 4]
        pivot = max(min(a, b), min(max(a, b), keys[(low + high) // 2]))
        equal, index, above, below = low, low, high, 0.0
        while index < above:
            if keys[index] < pivot:
                below += loads[piece[index]]
                _exchange(piece, keys, index, equal)
                equal, index = equal + 1, index + 1
            elif keys[index] > pivot:
                above -= 1
                _exchange(piece, keys, index, above)
            else:
                index += 1
        if need < below:
            high = equal
            continue
        need -= below
        for index in range(equal, above):
            if need < 0.5 * loads[piece[index]]:
                return index
            need -= loads[piece[index]]
        if need <= 0.0:
            return above
        low = above
    return low


@inline
def _exchange(piece: Array, keys: Array, one: int, other: int) -> None:
    piece[one], piece[other], keys[one], keys[other] = (
        piece[other],
        piece[one],
        keys[other],
        keys[one],
    )
