"""Turning each point's nearest sites into each site's points."""

from locant.instances.model import Array
from locant.solvers.kernels.jit import kernel


@kernel
def list_by_site(
    costs: Array, sites: Array, ends: Array, points: Array, keys: Array, start: int, stop: int
) -> None:
    """Append some points to the lists of their `sites` (n, k), with their `costs` (m, n).

    The lists lie in `points` and `keys` (n * k,), and end at `ends` (m,). Changes those three.
    """
    for point in range(start, stop):
        for site in sites[point]:
            points[ends[site]], keys[ends[site]] = point, costs[site, point]
            ends[site] += 1
