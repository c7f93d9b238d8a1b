"""Centers on the points, as a stand-in for centers that stand anywhere, under capacities."""

import numpy as np

from locant.instances.model import Array, Data, Instance
from locant.instances.model.distances import nearest_rows
from locant.solvers.auto.constraints import Kind, carried


def on_points(instance: Instance) -> Instance:
    """Fixed centers have sites of their own, so its solutions are the instance's too."""
    assert instance.points is not None
    sites, fixed = None, instance.fixed
    if fixed is not None and (fixed.ndim == 2 or instance.candidates is not None):
        sites = np.vstack([instance.fixed_positions, instance.points])  # type: ignore[list-item]
        fixed = np.arange(len(fixed))
    data = Data(
        **carried(instance, Kind.SAMPLE, np.zeros(1, int)),
        points=instance.points,
        candidates=sites,
        fixed=fixed,
        weights=instance.weights,
        demands=instance.demands,
    )
    return data.pose("cpmp", *instance.question[1:])


def sites_at(stand_in: Instance, positions: Array) -> Array:
    """One near each position, the fixed first, and all different."""
    assert stand_in.sites is not None
    sites = nearest_rows(stand_in.metric, positions, stand_in.sites)
    sites[: len(stand_in.fixed_sites)] = stand_in.fixed_sites
    repeated = np.delete(np.arange(len(sites)), np.unique(sites, return_index=True)[1])
    sites[repeated] = np.delete(np.arange(stand_in.m), sites)[: len(repeated)]
    return sites
