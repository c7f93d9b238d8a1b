"""Residual capacity cuts in the Lagrangian relaxation (Magnanti, Mirchandani and Vachani 1993).

Loads are in units of the largest capacity. A set K of points with the demand k - 1 + r, where
0 < r <= 1, needs k centers. With z_j the load that site j takes from K, every solution has

    Σ_j min(r, z_j) >= r k,

while a fractional one can do with k - 1 + r sites. For any t_j from 0 to 1, min(r, z_j) is at most
t_j r + (1 - t_j) z_j. With a multiplier π for each cut, and Λ_i = λ_i + q_i Σ_{K has i} π,

    L = Σ_i Λ_i - Σ π (k - 1)(1 - r) - the p largest savings,
    saving_j = Σ π t_j r + the knapsack with the gains Λ_i - c_ij - q_i Σ_{K has i} π t_j.

So Λ stands in for λ, and the plain knapsack, which has t = 0, still bounds a site's saving.
Points that are in the same sets make an *atom*.
"""

from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.jit import inline, inner, int64, uint64
from locant.solvers.kernels.knapsack import Knapsack, pack

CUT = np.dtype(
    [
        ("rest", np.float64),  # r
        ("centers", np.float64),  # k
        ("scale", np.float64),  # the unit of the steps of π
        ("crowd", np.float64),  # k times the sets that a point of it is in: all move at once
        ("price", np.float64),  # π
        ("mean_price", np.float64),
        ("slack", np.float64),  # scratch
    ]
)
ATOM = np.dtype([("charge", np.float64), ("load", np.float64)])


class Cuts(NamedTuple):
    """For c cuts, k sites and a atoms. Without cuts, c is 0."""

    unit: float  # the largest capacity
    cut: Array  # (c,) of CUT
    member: Array  # (a, c) 1 or 0
    atom_of: Array  # (n,)
    inside: Array  # (k, c) t
    usage: Array  # (k, c) t r + (1 - t) z, when the site's knapsack was last solved
    flow: Array  # by pair: a sum of x_ij over the steps; empty if it is not wanted
    atom: Array  # (a,) of ATOM, scratch; a charge below 0 is not known
    touched: Array  # (a,) scratch
    item: Array  # (n + 1,) scratch: each item's pair
    charge: Array  # (c,) scratch: π t
    load: Array  # (c,) scratch: z
    mix_rate: float  # of t, as a multiple of the step size
    price_rate: float  # the same of π


@inner
def saving_under_cuts(
    cuts: Cuts,
    site: int,
    points: Array,
    costs: Array,
    multiplier: Array,
    knapsack: Knapsack,
    capacity: float,
    price: float,
    enough: float,
    served: Array,
) -> tuple[float, bool]:
    """A site's saving from its pairs, and True; then `served` and the cuts' `load` are filled.

    If at a `price` for its room it saves less than `enough`, that bound on it and False.
    """
    saving, quick, items, atoms, per_load = 0.0, price * capacity, uint64(0), 0, 1.0 / cuts.unit
    for c in range(len(cuts.cut)):
        cuts.charge[c], cuts.load[c] = cuts.cut[c].price * cuts.inside[site, c], 0.0
        saving += cuts.charge[c] * cuts.cut[c].rest
    for pair in range(uint64(len(points))):
        point, at = points[pair], cuts.atom_of[points[pair]]
        if cuts.atom[at].charge < 0.0:
            charge = np.float32(0.0)
            for c in range(len(cuts.cut)):
                charge += cuts.member[at, c] * cuts.charge[c]
            cuts.atom[at].charge, cuts.touched[atoms], atoms = charge * per_load, at, atoms + 1
        demand = knapsack.demand[point]
        gain = multiplier[point] - costs[pair] - demand * cuts.atom[at].charge
        knapsack.gain[items], knapsack.size[items], cuts.item[items] = gain, demand, pair
        quick, items = quick + max(gain - price * demand, 0.0), items + uint64(gain > 0.0)
    solved = saving + quick >= enough
    if solved:
        quick, served[:] = pack(knapsack, int64(items), capacity), 0.0
        for item in range(items):
            served[cuts.item[item]] = knapsack.share[item]
            own = cuts.atom[cuts.atom_of[points[cuts.item[item]]]]
            own.load += knapsack.share[item] * knapsack.size[item]
    for at in cuts.touched[:atoms]:
        load = np.float32(cuts.atom[at].load * per_load)
        for c in range(len(cuts.cut) if load else 0):
            cuts.load[c] += load * cuts.member[at, c]
        cuts.atom[at].charge, cuts.atom[at].load = -1.0, 0.0
    return saving + quick, solved


@inline
def note_loads(cuts: Cuts, site: int, step_size: float) -> None:
    """Keep a site's usage, and move its t towards the lesser of r and z."""
    for c in range(len(cuts.cut)):
        own, t, load = cuts.cut[c], cuts.inside[site, c], cuts.load[c]
        cuts.usage[site, c] = load + t * (own.rest - load)
        t += cuts.mix_rate * step_size * own.scale * (load - own.rest) / (own.price + 1e-30)
        cuts.inside[site, c] = min(max(t, 0.0), 1.0)


@inline
def aim_at(cuts: Cuts, site: int, excess: float) -> bool:
    """Polyak's step on a site's t, for a saving that is `excess` too high. False at a minimum."""
    length = 0.0
    for c in range(len(cuts.cut)):
        t, slope = cuts.inside[site, c], cuts.load[c] - cuts.cut[c].rest
        free = (cuts.cut[c].price > 0.0) & (t < 1.0 if slope > 0.0 else t > 0.0)
        cuts.load[c] = slope if free else 0.0
        length += cuts.load[c] * cuts.load[c]
    for c in range(len(cuts.cut) if length > 1e-12 else 0):
        t = cuts.inside[site, c] + excess / length * cuts.load[c] / (cuts.cut[c].price + 1e-30)
        cuts.inside[site, c] = min(max(t, 0.0), 1.0)
    return length > 1e-12


@inline
def move_prices(
    cuts: Cuts, multiplier: Array, demand: Array, step_size: float, weight: float
) -> None:
    """A step on π, after each cut's `slack` has been summed. It leaves λ as it is, and not Λ."""
    for c in range(len(cuts.cut)):
        own = cuts.cut[c]
        short = (own.rest * own.centers - own.slack) / own.crowd
        price = max(own.price + cuts.price_rate * step_size * own.scale * short, 0.0)
        cuts.charge[c], own.price, own.slack = price - own.price, price, 0.0
        own.mean_price += weight * (price - own.mean_price)
    for at in range(len(cuts.atom)):
        change = np.float32(0.0)
        for c in range(len(cuts.cut)):
            change += cuts.member[at, c] * cuts.charge[c]
        cuts.atom[at].load = change / cuts.unit
    for point in range(len(multiplier)):
        multiplier[point] += demand[point] * cuts.atom[cuts.atom_of[point]].load
    for own in cuts.atom:
        own.load = 0.0
