"""The centers that a run starts from: a stored solution, a file of centers, or an array."""

import os
from typing import Any

import numpy as np

from locant.instances.catalogue.names import load_source
from locant.instances.errors import InputError
from locant.instances.model import Array, Data, Instance
from locant.instances.model.distances import distances, nearest_rows


def initial_centers(instance: Instance, given: Any) -> Array:
    """(p,) sites for a discrete problem, or else (p, d) positions; the fixed centers first."""
    try:
        if isinstance(given, str | os.PathLike):
            given = _read(instance, os.fspath(given))
        array = _checked(instance, given)
    except InputError as error:
        raise InputError(f"initial: {error}") from None
    if instance.discrete:
        chosen = array if array.ndim == 1 else _nearest_sites(instance, array)
        fixed: Any = instance.fixed_sites
    else:
        assert instance.sites is not None
        chosen = array if array.ndim == 2 else instance.sites[array.astype(np.int64)]
        fixed = instance.fixed_positions
    known = {repr(center) for center in np.asarray(fixed, np.float64).tolist()}
    free = [repr(center) not in known for center in chosen.astype(np.float64).tolist()]
    centers = np.concatenate([fixed, chosen[free]], dtype=np.float64)
    if len(centers) != instance.p and not (instance.any_p and 0 < len(centers) < instance.p):
        among = ", counting the fixed ones" if len(fixed) else ""
        raise InputError(f"initial: there are {len(centers)} centers{among}, and p={instance.p}")
    return centers


def _checked(instance: Instance, given: Any) -> Array:
    """Initial centers obey the same rules as fixed ones."""
    try:
        data = Data(
            points=instance.points,
            costs=instance.costs,
            network=instance.network,
            candidates=instance.candidates,
            fixed=given,
        )
        assert data.fixed is not None
        if data.fixed.ndim == 2:
            Data(points=data.fixed).pose("pmedian", instance.metric, 1)
    except InputError as error:
        text = str(error).replace("fixed site", "site").replace("fixed", "centers")
        raise InputError(text) from None
    return data.fixed


def _nearest_sites(instance: Instance, positions: Array) -> Array:
    assert instance.sites is not None
    if len(positions) > instance.m:
        raise InputError(f"initial: there are {len(positions)} centers, and p={instance.p}")
    sites = nearest_rows(instance.metric, positions, instance.sites)
    taken = np.zeros(instance.m, np.bool_)
    for center, site in enumerate(sites):
        if taken[site]:
            apart = distances(instance.metric, instance.sites, positions[center][None])
            sites[center] = np.where(taken, np.inf, apart).argmin()
        taken[sites[center]] = True
    return sites


def _read(instance: Instance, name: str) -> Any:
    folder, _, run_id = (name, "", "") if os.path.exists(name) else name.rpartition(":")
    if not os.path.isdir(folder):
        points = load_source(name).data.points
        if points is None:
            raise InputError(f"{name} holds no coordinates")
        return points
    import polars as pl

    from locant.store.stored_tables import StoredTables

    results = StoredTables(folder)
    runs = results._bare_runs.filter(
        pl.col("run_id").str.starts_with(run_id), digest=instance.digest
    )
    runs = runs.filter(status="ok", **({} if instance.any_p else {"p": instance.p}))
    # A run on the same problem comes first, and then the cheapest.
    other = (pl.col("problem") != instance.problem) | (pl.col("metric") != instance.metric)
    best = (
        runs.sort(other, "objective", "run_id").head(1).join(results.solutions, "run_id").collect()
    )
    if best.is_empty():
        raise InputError(f"{name} holds no solution of this instance with p={instance.p}")
    row = best.row(0, named=True)
    return row["center_index"] if instance.discrete and row["center_index"] else row["centers"]
