"""Limits that no solution can meet, found by counting and explained with their numbers."""

from collections.abc import Callable

import numpy as np

from locant.instances.errors import InfeasibleError
from locant.instances.model.arrays import Array
from locant.instances.model.distances import distances_to_sites
from locant.instances.model.instance import Instance
from locant.instances.model.problems import SPLIT, UNSERVED, find_problem

MOST_NAMED = 5
_LEEWAY = 1 + 1e-9


def check_feasibility(instance: Instance, name_of: Callable[[int], str] = str) -> None:
    """Passing proves nothing: packing can still be impossible. `name_of` gives a point's id."""
    reason = _out_of_reach(instance, name_of)
    if reason or (instance.capacitated and (reason := _obstacle(instance, name_of))):
        raise InfeasibleError(f"proved infeasible: {reason}")


def _out_of_reach(instance: Instance, name_of: Callable[[int], str]) -> str | None:
    """With every site open."""

    def some(marked: Array) -> str:
        points = np.flatnonzero(marked)
        more = f" and {len(points) - MOST_NAMED:,} more" * (len(points) > MOST_NAMED)
        return (
            f"point{'s' * (len(points) > 1)} {', '.join(map(name_of, points[:MOST_NAMED]))}{more}"
        )

    farthest = instance.farthest(instance.max_distance) if instance.serves_all else np.inf
    if farthest == np.inf and instance.problem != "setcover":
        return None
    nearest = distances_to_sites(instance)
    if (beyond := nearest > farthest).any():
        limit = " within max_distance" * (instance.max_distance is not None)
        return f"no site reaches the {some(beyond)}{limit}"
    if instance.problem == "setcover":
        weights = instance.point_weights
        beyond = (nearest > instance.farthest(instance.radius)) & (weights > 0)
        if weights[beyond].sum() > instance.most_uncovered:
            share = np.floor(1e4 * (1 - weights[beyond].sum() / weights.sum())) / 1e4
            return (
                f"no site reaches the {some(beyond)} within the radius, so the most that can be "
                f"asked is coverage={share:g}"
            )
    return None


def _obstacle(instance: Instance, name_of: Callable[[int], str]) -> str | None:
    terms = instance.terms
    fixed = instance.fixed_sites if instance.discrete else np.empty(0, np.int64)
    free = np.sort(np.delete(terms.capacities, fixed))[::-1]
    ranked = np.concatenate([terms.capacities[fixed], free])  # the most that p sites can be
    if not instance.serves_all:
        return _too_little_demand(instance, ranked)
    return (
        _too_little_room(instance, ranked, name_of)
        or _too_little_demand(instance, ranked)
        or (_too_coarse(instance, ranked) if instance.split is None else None)
    )


def _too_little_room(
    instance: Instance, ranked: Array, name_of: Callable[[int], str]
) -> str | None:
    demands, p, taken = (
        instance.terms.demands,
        instance.p,
        find_problem(instance.problem).constraints,
    )
    largest, heaviest, total = ranked[:p].max(), int(demands.argmax()), demands.sum()
    if demands[heaviest] > largest * _LEEWAY and instance.split is None:
        return (
            f"point {name_of(heaviest)} has demand {demands[heaviest]:,.10g}, and the largest "
            f"capacity is {largest:,.10g}{'; split=true would share it' * (SPLIT in taken)}"
        )
    if total > ranked[:p].sum() * _LEEWAY:
        enough = np.flatnonzero(np.cumsum(ranked) * _LEEWAY >= total)
        remedy = f"p must be at least {enough[0] + 1}" if len(enough) else "no p is enough"
        remedy += ". With unserved_cost=, the rest is left unserved" * (UNSERVED in taken)
        return (
            f"the total demand is {total:,.10g}, and {p} centers hold at most "
            f"{ranked[:p].sum():,.10g}; {remedy}"
        )
    return None


def _too_little_demand(instance: Instance, ranked: Array) -> str | None:
    demands, floor, p = instance.terms.demands, instance.terms.min_load, instance.fewest
    if floor > ranked[:p].min() * _LEEWAY:
        return (
            f"min_load is {floor:,.10g}, and one of {p} centers holds only {ranked[:p].min():,.10g}"
        )
    usable = np.minimum(demands, floor if instance.split is None else np.inf).sum()
    if usable * _LEEWAY < p * floor:
        return (
            f"{p} centers with min_load {floor:,.10g} need a demand of {p * floor:,.10g}, and the "
            f"points can give them {usable:,.10g}"
        )
    return None


def _too_coarse(instance: Instance, ranked: Array) -> str | None:
    """Whole demands leave room unused."""
    demands, floor, p = instance.terms.demands, instance.terms.min_load, instance.p
    largest, fewest = ranked[:p].max(), instance.fewest
    # However the k largest points are spread, no center takes more than fit at the k-th's size.
    sizes = np.sort(demands[demands > 0])[::-1]
    if len(sizes) and sizes[0] == sizes[-1]:
        held = int(np.floor(ranked[:p] * _LEEWAY / sizes[0]).sum())
        if held < len(sizes):
            return f"{p} centers hold {held} points of demand {sizes[0]:,.10g}, not {len(sizes)}"
        if fewest * np.ceil(floor / _LEEWAY / sizes[0]) > len(sizes):
            points = f"{len(sizes)} points of demand {sizes[0]:,.10g}"
            return f"{points} cannot give {fewest} centers a min_load of {floor:,.10g} each"
    room = p * np.floor(largest * _LEEWAY / sizes)
    if len(tight := np.flatnonzero(np.arange(1, len(sizes) + 1) > room)):
        size = sizes[tight[0]]
        return (
            f"{(sizes >= size).sum()} points have demand {size:,.10g} or more, and {p} centers of "
            f"capacity {largest:,.10g} hold {room[tight[0]]:.0f} such points"
        )
    return None
