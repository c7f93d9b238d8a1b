"""Parts of a network's capacitated instance as matrices, and their solutions.

Points go by the instance's numbers, and sites by the layout's.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from locant.instances.errors import NotFoundError
from locant.instances.model import Array, Data, Instance
from locant.instances.model.flows import Flows
from locant.solvers.core.context import Context
from locant.solvers.core.layout import Layout, inverse, restrict
from locant.solvers.core.path_tables import path_keys
from locant.solvers.core.solution import Solution

_SAME = ("min_load", "balanced", "split", "max_distance", "unserved_cost", "unreachable")


class Part(NamedTuple):
    sites: Array  # first the centers, and first among those the fixed
    p: int
    fixed: int
    points: Array  # they ascend
    shares: Array  # of each
    limit: float  # the longest trip that is looked for


class Served(NamedTuple):
    """A solution, or that of a part: its centers, and a row for each share of a point."""

    sites: Array
    opening: Array  # the cost of each
    point: Array
    center: Array  # in `sites`, or -1
    share: Array
    apart: Array
    costs: Array

    @property
    def cost(self) -> float:
        return float(self.costs.sum() + self.opening.sum())

    def among(self, centers: Array, rows: Array) -> "Served":
        """The `centers` ascend."""
        own = Served(self.sites[centers], self.opening[centers], *(one[rows] for one in self[2:]))
        return own._replace(
            center=np.where(own.center < 0, -1, np.searchsorted(centers, own.center))
        )


def joined(parts: list[Served], fixed: Array) -> Served:
    """With the `fixed` sites first, and one row for all of a point that is unserved."""
    offsets = np.cumsum([0] + [len(part.sites) for part in parts])
    centers = [
        np.where(own.center < 0, -1, own.center + k) for own, k in zip(parts, offsets, strict=False)
    ]
    whole = Served._make(map(np.concatenate, zip(*parts, strict=True)))
    order = np.argsort(~np.isin(whole.sites, fixed), kind="stable")
    center = np.append(inverse(order), -1)[np.concatenate(centers)]
    _, firsts, rows = np.unique(
        whole.point * (len(order) + 1) + center, return_index=True, return_inverse=True
    )
    share, costs = (np.bincount(rows, values) for values in (whole.share, whole.costs))
    own = (whole.point[firsts], center[firsts], share, whole.apart[firsts], costs)
    return Served(whole.sites[order], whole.opening[order], *own)


def solved_part(
    instance: Instance,
    layout: Layout,
    part: Part,
    solve: Callable[[Instance, Context, int | None], Solution],
    trials: int,
    context: Context,
) -> Served:
    """From its present centers. Raises `NotFoundError`, unless it keeps to the limits."""
    space = restrict(layout, inverse(layout.point_ids)[part.points], part.p, part.sites)
    columns = np.searchsorted(part.points, layout.point_ids[space.point_ids])
    costs = path_keys(space.space, context, part.limit, columns).T
    costs[costs > part.limit] = 2 * part.limit + 1e-300
    costs.flags.writeable = False
    small, own = _posed(instance, layout, part, costs), context.aside()
    own.initial = np.arange(part.p)
    found = solve(small, own, trials)
    assert found.center_index is not None
    point, center, share = found.flows or Flows.whole(found.labels)
    apart = np.where(center < 0, 0.0, costs[point, found.center_index[center]])
    if apart.max() > min(part.limit, instance.farthest(instance.max_distance)):
        raise NotFoundError
    sites, share = part.sites[found.center_index], share * part.shares[point]
    price = 0.0 if instance.unserved_cost is None else instance.unserved_cost[0]
    paid = share * instance.point_weights[part.points[point]] * np.where(center < 0, price, apart)
    opening = instance.site_costs[layout.site_ids[sites]]
    return Served(sites, opening, part.points[point], center, share, apart, paid)


def _posed(instance: Instance, layout: Layout, part: Part, costs: Array) -> Instance:
    sites, weights = layout.site_ids[part.sites], instance.point_weights[part.points] * part.shares
    arrays = {name: getattr(instance, name) for name in _SAME}
    for name in ("capacities", "opening_costs"):
        if (values := getattr(instance, name)) is not None:
            arrays[name] = values[sites] if len(values) > 1 else values
    data = Data(
        **arrays,
        costs=costs,
        weights=weights if weights.any() else None,
        demands=instance.terms.demands[part.points] * part.shares,
        fixed=np.arange(part.fixed) if part.fixed else None,
    )
    return data.pose("cpmp", "precomputed", None if instance.any_p else part.p)
