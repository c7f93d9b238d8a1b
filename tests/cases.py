"""Seeded random instances, and plain answers to compare solvers with."""

import itertools
import os
import sys

import numpy as np
import pytest

from locant.instances.model import Instance
from locant.instances.model.distances import distances
from locant.instances.model.metrics import ON_GLOBE
from locant.instances.model.problems import PROBLEMS, UNCAPACITATED
from locant.solvers.core.budget import Budget
from locant.solvers.core.context import Context

PROGRAM = os.path.join(os.path.dirname(sys.executable), "locant")
KINDS = [(name, metric) for name in UNCAPACITATED for metric in PROBLEMS[name].metrics]
DIRECTIONAL = ("angular", "cosine")
WIDE_METRICS = ["euclidean", "sqeuclidean", "manhattan", *DIRECTIONAL, "hamming", "jaccard"]
WIDE_KINDS = ["plain", "single", "whole", "far", "outlier", "repeated", "tiny", "huge"]

needs_data = pytest.mark.skipif(
    not os.environ.get("LOCANT_DATA"), reason="needs benchmark files: set LOCANT_DATA"
)


def new_context(seed=0, **budget):
    return Context(np.random.SeedSequence(seed), Budget(**budget))


def random_points(rng, metric, n, d):
    if metric in ON_GLOBE:
        return np.column_stack([rng.uniform(-90, 90, n), rng.uniform(-180, 180, n)])
    if metric in ("hamming", "jaccard"):
        return rng.integers(0, 3, (n, d + 3)).astype(float)
    return rng.normal(0.3, 1, (n, max(d, 2) if metric in DIRECTIONAL else d)) * 20


def random_instance(seed, problem, metric, n=None, p=None, plain=False):
    """By chance it has weights, duplicates, ties, candidates and fixed sites, unless `plain`."""
    rng = np.random.default_rng(seed)
    n = n or int(rng.choice([1, 2, 7, 30, 130, 400]))
    d, discrete = int(rng.choice([1, 2, 2, 3, 9])), PROBLEMS[problem].discrete
    m = int(rng.integers(1, 2 * n + 1)) if discrete and not plain and rng.random() < 0.3 else n
    fields = {}
    if metric == "precomputed":
        fields["costs"] = rng.integers(0, 50, (n, m)).astype(float)
        if m == n and rng.random() < 0.7:
            np.fill_diagonal(fields["costs"], 0)
    else:
        points = random_points(rng, metric, n, d)
        if rng.random() < 0.3:
            points = np.round(points / 10) * 10 + (metric in DIRECTIONAL)
        if rng.random() < 0.3:
            points = points[rng.integers(0, max(n // 3, 1), n)]
        fields["points"] = points
        if m != n:
            fields["candidates"] = random_points(rng, metric, m, d)
    if rng.random() < 0.5:
        fields["weights"] = rng.lognormal(0, 1, n) * (rng.random(n) < 0.9)
        fields["weights"][0] = 1
    p = min(p or int(rng.choice([1, 2, 3, 5, 30, 60, m])), m)
    if not plain and rng.random() < 0.3:
        fields["fixed"] = rng.choice(m, rng.integers(1, p + 1), replace=False)
    return Instance(**fields, problem=problem, metric=metric, p=p)


def capacitated_instance(seed, problem, metric, n, p, spare):
    """By chance it has zero or equal demands, twins, own capacities, floors and fixed sites."""
    rng = np.random.default_rng(seed)
    points = random_points(rng, metric, n, 2)[rng.integers(n, size=n) if seed % 3 else slice(n)]
    fields = (
        {"costs": rng.integers(0, 40, (n, n))} if metric == "precomputed" else {"points": points}
    )
    demands = rng.integers(0, 9, n) * rng.choice([1, 0.37]) if rng.random() < 0.7 else np.ones(n)
    capacity = max(demands.sum() / p * rng.uniform(*spare), 1.0)
    own = problem == "cpmp" and rng.random() < 0.4
    fields["capacities"] = capacity * rng.uniform(0.9, 1.4, n) if own else capacity
    for name, value in (
        ("weights", rng.lognormal(size=n)),
        ("min_load", 0.6 * demands.sum() / p),
        ("balanced", 1),
        ("fixed", [1]),
    ):
        if rng.random() < 0.25:
            fields[name] = value
    return Instance(**fields, demands=demands, problem=problem, metric=metric, p=p)


def costs_from(instance, centers):
    """(n, k) the weighted cost of each point from each of some positions."""
    points = instance.points
    columns = [
        distances(instance.metric, points, np.broadcast_to(c, points.shape)) for c in centers
    ]
    return weighted(instance, np.column_stack(columns))


def site_costs(instance):
    if instance.costs is not None:
        return weighted(instance, instance.costs)
    return costs_from(instance, instance.sites)


def weighted(instance, costs):
    return costs if instance.weights is None else costs * instance.weights[:, None]


def center_costs(instance, solution):
    if instance.discrete:
        return site_costs(instance)[:, solution.center_index]
    return costs_from(instance, solution.centers)


def enumerated_optimum(instance):
    """The p-median optimum, by trying every set of sites."""
    costs, fixed = site_costs(instance), instance.fixed_sites.tolist()
    free = [site for site in range(instance.m) if site not in fixed]
    choices = itertools.combinations(free, instance.p - len(fixed))
    return min(costs[:, [*fixed, *sites]].min(axis=1).sum() for sites in choices)


def close_to(value, instance=None):
    """Equality up to rounding. On a sphere, coincident points are a rounding error apart."""
    sphere = instance is not None and instance.metric in (*ON_GLOBE, "angular")
    return pytest.approx(value, rel=1e-9, abs=1e-6 if sphere else 1e-9)


def wide_points(rng, kind, metric, n, d):
    """Clustered points, in a form that single precision finds easy or hard."""
    points = rng.normal(size=(n, d)) + 2 * rng.normal(size=(12, d))[rng.integers(12, size=n)]
    if metric in ("hamming", "jaccard") or kind == "whole":
        points = np.round(points).clip(0, 2 if metric == "jaccard" else None)
        points[:, 0] += metric != "jaccard"
    if kind == "far":
        points += 1e7 * (metric != "jaccard") * rng.integers(3, size=(n, 1))
    if kind == "outlier":
        points[rng.integers(n, size=3), 1] = 1e30, -1e18, 2e30
    if kind == "repeated":
        points = points[rng.integers(n // 20 + 1, size=n)]
    points *= {"tiny": 1e-60, "huge": 1e60}.get(kind, 1)
    return points.astype(np.float32 if kind == "single" else float)
