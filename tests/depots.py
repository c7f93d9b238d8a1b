"""Seeded random questions with limits on loads, and their answers by enumeration."""

import itertools
import math

import numpy as np
from networks import random_network
from scipy.optimize import linprog


def drawn(seed, split, on_network=False):
    """The arguments of `solve` for a tiny case, and its distances (n, m)."""
    rng = np.random.default_rng(seed)
    n, m = int(rng.integers(2, 8)), int(rng.integers(1, 5))
    length, mass, load = 10.0 ** (rng.integers(-6, 7, 3) * (rng.random(3) < 0.3))
    points, sites = rng.random((n, 2)) * length, rng.random((m, 2)) * length
    keys = {"points": points, "candidates": sites}
    if rng.random() < 0.2 and n <= 5:
        m, sites, keys = n, points, {"points": points}
    distances = np.linalg.norm(points[:, None] - sites, axis=2)
    if rng.random() < 0.3:
        distances = rng.integers(0, 20, (n, m)) * length
        distances[:, 1:][rng.random((n, m - 1)) < 0.15] = math.inf
        keys = {"points": distances, "metric": "precomputed"}
    if on_network:
        keys, distances = random_network(rng, min(n, 5), m, rng.random() < 0.4, length)
        n, m = distances.shape
    demands = (rng.integers(0, 9, n) if rng.random() < 0.8 else np.full(n, 2)) * load
    demands[0] = max(demands[0], load)
    weights = np.append(1, rng.integers(0, 4, n - 1)) * mass
    capacity = demands.sum() * rng.uniform(0.2, 1.1, m if rng.random() < 0.6 else 1)
    keys |= {"weights": weights, "demands": demands, "capacity": capacity, "split": split}
    keys["p"] = int(rng.integers(1, m + 1)) if rng.random() < 0.5 else None
    if keys["p"] is None or rng.random() < 0.6:
        keys["opening_cost"] = rng.integers(0, 6, m if rng.random() < 0.7 else 1) * length * mass
    scale = distances[np.isfinite(distances)].max()
    optional = {
        "max_distance": scale * rng.uniform(0.4, 1),
        "unserved_cost": scale * rng.choice([0.3, 1, 5, 1e4]),
        "min_load": demands.sum() * rng.uniform(0.05, 0.45),
        "fixed": [int(rng.integers(m))],
    }
    return keys | {key: value for key, value in optional.items() if rng.random() < 0.3}, distances


def least_cost(keys, distances):
    """Over every choice of sites: by enumerating the labels, or by a linear program for shares."""
    m, best = distances.shape[1], math.inf
    weights, demands = keys["weights"], keys["demands"]
    usable = distances <= keys.get("max_distance", 1e99)
    costs = np.where(usable, weights[:, None] * np.where(usable, distances, 0), math.inf)
    if "unserved_cost" in keys:
        costs = np.column_stack([costs, weights * keys["unserved_cost"]])
    capacity, opening = (np.broadcast_to(keys.get(k, 0), m) for k in ("capacity", "opening_cost"))
    for count in [keys["p"]] if keys["p"] else range(1, m + 1):
        for sites in map(list, itertools.combinations(range(m), count)):
            if {*keys.get("fixed", [])} <= {*sites}:
                own = costs[:, [*sites, *range(m, costs.shape[1])]]
                limits = (demands, keys.get("min_load", 0), capacity[sites])
                serving = _by_shares if keys["split"] else _by_labels
                best = min(best, opening[sites].sum() + serving(own, *limits))
    return best


def _by_labels(costs, demands, floor, capacity):
    n, k = costs.shape
    labels = np.indices([k] * n).reshape(n, -1).T
    loads = np.stack([(labels == center) @ demands for center in range(len(capacity))], axis=1)
    fits = ((loads <= capacity) & (loads >= floor)).all(axis=1)
    return costs[np.arange(n), labels[fits]].sum(axis=1).min(initial=math.inf)


def _by_shares(costs, demands, floor, capacity):
    (n, k), p, usable = costs.shape, len(capacity), np.isfinite(costs).ravel()
    unit, total = np.median(costs[(costs > 0) & np.isfinite(costs)].tolist() or 1), demands.sum()
    loads = np.kron(demands / total, np.eye(p, k))
    found = linprog(
        np.where(usable, costs.ravel() / unit, 0),
        np.vstack([loads, -loads]),
        np.append(capacity, np.full(p, -floor)) / total,
        np.kron(np.eye(n), np.ones(k)),
        np.ones(n),
        np.column_stack([np.zeros(n * k), usable]),
    )
    return found.fun * unit if found.status == 0 else math.inf
