"""HiGHS on the textbook programs, and spopt. Each returns the sites that it opens, or None."""

import multiprocessing
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array, eye_array, hstack, kron

from locant.instances.model import Array, Instance
from locant.instances.model.distances import distances

GRACE = 2  # a peer that has not answered after this many times its limit is ended


def matrix_of(instance: Instance) -> Array:
    if instance.costs is not None:
        return instance.costs
    return np.column_stack(
        [distances(instance.metric, instance.points, site[None]) for site in instance.sites]
    )


def objective_at(instance: Instance, sites: Array) -> float:
    near = matrix_of(instance)[:, sites].min(axis=1)
    if instance.problem == "pcenter":
        return near.max()
    if instance.problem == "maxcover":
        return instance.weights[near > instance.radius[0]].sum()
    if instance.problem == "setcover":
        return len(sites) if (near[instance.weights > 0] <= instance.radius[0]).all() else np.inf
    return near.sum() + instance.site_costs[sites].sum()


def highs(instance: Instance, seconds: float) -> Array | None:
    """The variables are the sites, and then the pairs or, for maxcover, the uncovered points."""
    costs, n, m = matrix_of(instance), instance.n, instance.m
    if instance.problem == "maxcover":
        cost = np.r_[np.zeros(m), instance.weights]
        rows = [(hstack([csr_array(1.0 * (costs <= instance.radius[0])), eye_array(n)]), 1, np.inf)]
    elif instance.problem == "setcover":
        covers = costs[instance.weights > 0] <= instance.radius[0]
        cost, rows = np.ones(m), [(csr_array(1.0 * covers), 1, np.inf)]
    else:
        cost, served = (
            np.r_[instance.site_costs, costs.ravel()],
            kron(eye_array(n), np.ones((1, m))),
        )
        rows = [
            (hstack([csr_array((n, m)), served]), 1, 1),
            (hstack([-kron(np.ones((n, 1)), eye_array(m)), eye_array(n * m)]), -np.inf, 0),
        ]
    most = np.ones(len(cost))
    if instance.problem == "pcenter":  # one more variable, the radius
        rows = [(hstack([row, csr_array((row.shape[0], 1))]), *sides) for row, *sides in rows]
        trips = served.multiply(costs.ravel()[None])
        rows.append((hstack([csr_array((n, m)), trips, -np.ones((n, 1))]), -np.inf, 0))
        cost, most = np.r_[0 * cost, 1], np.r_[most, np.inf]
    is_site = 1.0 * (np.arange(len(cost)) < m)
    rows += [] if instance.any_p else [(is_site, instance.p, instance.p)]
    found = milp(
        cost,
        integrality=is_site,
        bounds=(0, most),
        constraints=[LinearConstraint(*row) for row in rows],
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    return None if found.x is None else np.flatnonzero(found.x[:m] > 0.5)


def spopt(instance: Instance, seconds: float) -> Array | None:
    """With HiGHS behind PuLP. It has no model with opening costs."""
    import pulp
    from spopt.locate import LSCP, MCLP, PCenter

    costs = matrix_of(instance)
    if instance.problem == "pcenter":
        model = PCenter.from_cost_matrix(costs, instance.p)
    elif instance.problem == "setcover":
        model = LSCP.from_cost_matrix(costs[instance.weights > 0], instance.radius[0])
    else:
        model = MCLP.from_cost_matrix(costs, instance.weights, instance.radius[0], instance.p)
    model.problem.solve(pulp.HiGHS(msg=False, timeLimit=seconds, threads=1))
    sites = np.flatnonzero([(site.value() or 0) > 0.5 for site in model.fac_vars])
    return sites if 0 < len(sites) <= instance.p else None


def limited(
    peer: Callable[[Instance, float], Any], instance: Instance, seconds: float
) -> tuple[float | None, float]:
    """The cost of a peer's answer, and its time. Building the program counts."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.apply(_load)
        started = time.perf_counter()
        try:
            sites = pool.apply_async(peer, (instance, seconds)).get(GRACE * seconds)
        except multiprocessing.TimeoutError:
            sites = None
        spent = time.perf_counter() - started
    return None if sites is None else objective_at(instance, sites), spent


def _load() -> None:
    import spopt.locate  # noqa: F401
