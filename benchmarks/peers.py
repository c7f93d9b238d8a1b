"""The other tools, each set up as it runs fastest."""

import time
from collections.abc import Callable

import kmedoids
import numpy as np
from bkmeans import BKMeans
from k_means_constrained import KMeansConstrained
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans

from locant.instances.model import Array, Instance


def fasterpam_matrix(instance: Instance) -> Array:
    """float32 in Fortran order: in C order FasterPAM is five times slower."""
    if instance.costs is not None:
        return np.asfortranarray(instance.costs, np.float32)
    matrix = np.empty((instance.n, instance.n), np.float32)
    for start in range(0, instance.n, 1000):
        block = cdist(instance.points[start : start + 1000], instance.points)
        matrix[start : start + 1000] = np.floor(block) if "floor" in instance.metric else block
    return matrix.T


def fasterpam(matrix: Array, p: int, seed: int) -> float:
    found = kmedoids.fasterpam(matrix, p, max_iter=1000, init="random", random_state=seed, n_cpu=1)
    return float(found.loss)


def scikit_learn(points: Array, p: int, seed: int, **options: object) -> float:
    return float(KMeans(p, n_init=1, random_state=seed, **options).fit(points).inertia_)


def breathing(points: Array, p: int, seed: int) -> float:
    return float(BKMeans(n_clusters=p, n_init=1, random_state=seed).fit(points).inertia_)


def constrained(points: Array, p: int, seed: int, most: int) -> float:
    model = KMeansConstrained(p, size_max=most, n_init=1, random_state=seed, n_jobs=1)
    return float(model.fit(points).inertia_)


def restarts(
    peer: Callable[[Array, int, int], float], data: Array, p: int, seconds: float
) -> float:
    """The best cost of all the runs that start in time."""
    ends, costs = time.perf_counter() + seconds, []
    while time.perf_counter() < ends:
        costs.append(peer(data, p, len(costs)))
    return min(costs)
