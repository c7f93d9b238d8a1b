"""Seeded random questions with every key, and their answers by enumeration."""

import itertools
import math

import numpy as np
from cases import random_points
from networks import random_network

from locant.instances.model.distances import distances
from locant.instances.model.metrics import METRICS

SCALES = [1e-9, 1e-3, 1, 1, 1, 1e4, 1e12]
ON_SITES = ["pmedian", "pcenter", "maxcover", "setcover"]
_METRICS = [name for name in METRICS if name != "gower"] + ["precomputed"] * 5


def random_question(seed, problem, n=9, m=7, on_network=False):
    """Arguments of `solve`, and the (n, m) distances, infinite where a pair cannot be used."""
    rng = np.random.default_rng([seed, ON_SITES.index(problem)])
    metric, (length, mass) = str(rng.choice(_METRICS)), rng.choice(SCALES, 2)
    tied, keys = rng.random() < 0.4, {"metric": metric, "problem": problem}
    if on_network:
        keys["metric"] = metric = "precomputed"
        own, apart = random_network(rng, n, m, tied, length)
        keys |= own
    elif metric == "precomputed":
        apart = length * (rng.integers(0, 9, (n, m)) if tied else rng.random((n, m)))
        apart[rng.random((n, m)) < rng.choice([0, 0.4])] = np.inf
        keys["points"] = apart
    else:
        places = random_points(rng, metric, n + m, 2)
        places = np.round(places / 10) * 10 + (metric in ("angular", "cosine")) if tied else places
        places = places * (length if metric in ("euclidean", "sqeuclidean", "manhattan") else 1)
        keys["points"] = sites = places[rng.integers(n, size=n) if seed % 5 == 0 else slice(n)]
        if rng.random() < 0.5:
            keys["candidates"] = sites = places[n:]
        apart = np.column_stack([distances(metric, keys["points"], site[None]) for site in sites])
    m, usable = apart.shape[1], apart[np.isfinite(apart)]
    weights = mass * (rng.integers(1, 4, n) if tied else rng.lognormal(size=n))
    weights[1:] *= rng.random(n - 1) > rng.choice([0, 0.3])
    keys["weights"], typical = weights, usable.mean()

    def some_distance(low, high):
        value = np.quantile(usable, rng.uniform(low, high), method="lower")
        return float(math.sqrt(value) if METRICS[metric].unsquared else value)

    price = {"pmedian": typical * mass, "pcenter": typical / 5}.get(problem, mass)
    if rng.random() < 0.6:
        own = rng.integers(0, 4, m) if tied else 2 * rng.random(m)
        keys["opening_cost"] = price * (own if rng.random() < 0.7 else own.max())
    if problem != "setcover" and ("opening_cost" not in keys or rng.random() < 0.4):
        keys["p"] = int(rng.integers(1, 5))
    if rng.random() < 0.4:
        keys["max_distance"] = some_distance(0.3, 0.8)
    if problem != "setcover" and rng.random() < 0.4:
        keys["unserved_cost"] = price / mass * rng.choice([0, 0.5, 1, 3])
    if problem.endswith("cover") or rng.random() < 0.2:
        keys["radius"] = some_distance(0.15, 0.6)
    if problem == "setcover" and rng.random() < 0.5:
        keys["coverage"] = rng.choice([0.5, 0.8, 0.95, 1])
    if rng.random() < 0.25:
        keys["fixed"] = [2]
    return keys, apart


def value_of(keys, apart, sites):
    """The objective of some sites, infinite if they will not do; and the total distance."""
    problem, weights, price = keys["problem"], keys["weights"], keys.get("unserved_cost")
    power = 2 if METRICS[keys["metric"]].unsquared else 1
    near = apart[:, sites].min(axis=1)

    def within(key):
        return np.isfinite(near) & (near <= keys.get(key, math.inf) ** power * (1 + 1e-10) + 0.0)

    served, default = within("max_distance"), float(problem == "setcover")
    value = np.broadcast_to(keys.get("opening_cost", default), apart.shape[1])[sites].sum()
    optional = price is not None or (problem.endswith("cover") and "max_distance" not in keys)
    if not (optional or served.all()):
        return math.inf, math.inf
    uncovered = weights[~(served & within("radius"))].sum()
    total = weights @ near if served.all() else math.inf
    if problem == "setcover":
        enough = uncovered <= (1 - keys.get("coverage", 1)) * weights.sum() * (1 + 1e-12)
        return value if enough else math.inf, total
    price = math.inf if price is None else price

    def leaving(left):
        return price * weights[left].sum() if left.any() and price < math.inf else 0.0

    if problem == "maxcover":
        return value + uncovered + leaving(~served), total
    if problem == "pmedian":
        served &= near <= price
        return value + weights[served] @ near[served] + leaving(~served), total
    radii = [near.max()] if price == math.inf else [0.0, *near[served]]
    return value + min(r + leaving(~served | (near > r)) for r in radii), total


def every_value(keys, apart):
    """(k, 2) `value_of` each set of sites."""
    m, fixed = apart.shape[1], set(keys.get("fixed", ()))
    sizes = [keys["p"]] if "p" in keys else range(1, m + 1)
    choices = (list(sites) for k in sizes for sites in itertools.combinations(range(m), k))
    return np.array([value_of(keys, apart, sites) for sites in choices if fixed <= set(sites)])
