"""The tools for wide points, each as it runs fastest on one core. Each returns its centers."""

import faiss
import kmedoids
import numpy as np
from k_means_constrained import KMeansConstrained
from onebatch import OneBatchPAM
from sklearn.cluster import KMeans
from superkmeans import SuperKMeans

from locant.instances.model import Array

ITERATIONS = 25


def scikit_learn(points: Array, p: int, seed: int) -> Array:
    return KMeans(p, n_init=1, random_state=seed).fit(points).cluster_centers_


def super_k_means(points: Array, p: int, seed: int) -> Array:
    options = {"hierarchical": False, "iters": ITERATIONS, "sampling_fraction": 1.0}
    return SuperKMeans(p, points.shape[1], n_threads=1, seed=seed, **options).train(points)


def faiss_k_means(points: Array, p: int, seed: int) -> Array:
    options = {"niter": ITERATIONS, "max_points_per_centroid": len(points)}
    model = faiss.Kmeans(points.shape[1], p, seed=seed + 1, **options)
    model.train(points)
    return model.centroids


def fasterpam(points: Array, p: int, seed: int) -> Array:
    """With its matrix, which is made by a symmetric product in single precision."""
    matrix, sizes = points @ points.T, np.einsum("ij,ij->i", points, points)
    for start in range(0, len(points), 16):  # rows that stay in the cache
        rows = matrix[start : start + 16]
        rows *= -2
        rows += sizes
        rows += sizes[start : start + 16, None]
        np.sqrt(np.maximum(rows, 0, out=rows), out=rows)
    np.fill_diagonal(matrix, 0)
    found = kmedoids.fasterpam(matrix.T, p, 1000, init="random", random_state=seed, n_cpu=1)
    return points[found.medoids]


def one_batch_pam(points: Array, p: int, seed: int) -> Array:
    return points[OneBatchPAM(p, random_state=seed).fit(points).medoid_indices_]


def balanced_cost(points: Array, p: int, seed: int) -> float:
    """k-means-constrained's."""
    sizes = {"size_min": len(points) // p, "size_max": -(-len(points) // p)}
    return KMeansConstrained(p, n_init=1, random_state=seed, **sizes).fit(points).inertia_
