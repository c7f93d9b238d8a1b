"""Centers on the points, as a stand-in for centers that stand anywhere, under capacities."""

import numpy as np

from locant.instances.model import Array, Data, Instance
from locant.instances.model.distances import nearest_rows

_SAME = ("points", "weights", "demands", "min_load", "balanced", "split")


def on_points(instance: Instance) -> Instance:
    """The fixed centers stand on the points that are nearest to them."""
    arrays = {name: getattr(instance, name) for name in _SAME}
    for name in ("capacities", "opening_costs"):
        arrays[name] = None if (own := getattr(instance, name)) is None else own[:1]
    if instance.fixed is not None:
        arrays["fixed"] = points_at(instance, instance.fixed_positions)
    return Data(**arrays).pose("cpmp", *instance.question[1:])


def points_at(instance: Instance, positions: Array | None) -> Array:
    """One near each position, and all different."""
    assert instance.points is not None
    assert positions is not None
    points = nearest_rows(instance.metric, positions, instance.points)
    repeated = np.delete(np.arange(len(points)), np.unique(points, return_index=True)[1])
    points[repeated] = np.delete(np.arange(instance.n), points)[: len(repeated)]
    return points
