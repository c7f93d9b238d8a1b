"""The Lagrangian relaxation of the p-median problem, and primal-dual steps on it.

With c_ij the weighted cost of point i from site j, the problem is

    min Σ_ij c_ij x_ij   subject to   Σ_j x_ij = 1,   x_ij <= y_j,   Σ_j y_j = p,   x and y binary.

Relaxing Σ_j x_ij = 1 with the multipliers λ_i gives (Cornuéjols, Fisher and Nemhauser 1977)

    L(λ) = Σ_i λ_i + the sum of the p least ρ_j,      ρ_j = -Σ_i max(λ_i - c_ij, 0),

which is a lower bound for any λ. ρ_j is site j's reduced cost. With a capacity Q_j, -ρ_j is the
value of the knapsack max {Σ_i (λ_i - c_ij) x_ij : Σ_i q_i x_ij <= Q_j}.

Under a cost function, ρ_j includes the opening cost f_j, and λ_i is at most u_i. If the number
of centers is free, the sum is over all negative ρ_j.

A site lists only the points with c_ij below a ceiling on λ_i, so the memory grows with n, and not
with n times m.
"""

import math
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.solvers.kernels.cost_function import CostFunction, charge, key_of_charge
from locant.solvers.kernels.jit import inline, inner, int64, kernel, uint64
from locant.solvers.kernels.knapsack import Knapsack, pack
from locant.solvers.kernels.reach import SLACK, Hits, Reach, gather, gather_overhead, refit
from locant.solvers.kernels.residual_cuts import (
    ATOM,
    CUT,
    Cuts,
    aim_at,
    move_prices,
    note_loads,
    saving_under_cuts,
)
from locant.solvers.kernels.space import Space

LEAST_SUBGRADIENT = -2.0  # or a point that many sites serve would lose its multiplier at once


class Pairs(NamedTuple):
    """For each of k sites, the points within their limit of it."""

    start: Array  # (k + 1,)
    point: Array
    cost: Array  # c_ij, in single precision and in `unit`s
    unit: float  # a power of two near the multipliers, which keeps c_ij in that precision's range


class PrimalDual(NamedTuple):
    """The state of the steps on a working set of k sites. Costs are in the `unit` of its pairs."""

    p: int  # 0 if any number of sites may open
    multiplier: Array  # (n,) λ
    ceiling: Array  # (n,) the pairs are complete for λ up to this
    scale: Array  # (n,) s, the unit of a multiplier's steps
    mean_multiplier: Array  # (n,) a running mean of λ, which gives a better bound
    subgradient: Array  # (n,) scratch: g
    opening: Array  # (k,) y, from 0 to 1
    site_scale: Array  # (k,) τ, the unit of its steps
    bonus: Array  # (k,) b, taken off its reduced cost: -f, or to fix a site or perturb a dive
    goal: Array  # (k,) scratch
    cardinality: Array  # (1,) μ, the multiplier of Σ y = p
    capacity: Array  # (k,); empty if there are none, as are the next three
    price: Array  # (k,) of a unit of room, when the site's knapsack was last solved
    packed: Array  # (k,) scratch: whether that was in this step
    served: Array  # scratch, by pair: x_ij
    knapsack: Knapsack
    mean_opening: Array  # (k,) a sum of y over the steps, like the cuts' `flow`
    cuts: Cuts


_TABLE, _LIST, _INDICES = (
    np.empty((0, 0), np.float32),
    np.empty(0, np.float32),
    np.empty(0, np.uint32),
)
NO_CUTS = Cuts(
    1.0,
    np.empty(0, CUT),
    _TABLE,
    _INDICES,
    _TABLE,
    _TABLE,
    _LIST,
    np.empty(0, ATOM),
    _INDICES,
    _INDICES,
    _LIST,
    _LIST,
    0.0,
    0.0,
)


@kernel
def set_limits(
    space: Space, cost_function: CostFunction, reach: Reach, limits: Array, hits: Hits
) -> None:
    """Make each point reach all places where its weighted cost is below `limits` (n,)."""
    for point in range(len(limits)):
        key = key_of_charge(space, cost_function, point, limits[point])
        reach.point[point], hits.point[point] = SLACK * key, point
    refit(space, reach, hits.point[: len(limits)])


@kernel
def price_sites(
    space: Space,
    cost_function: CostFunction,
    reach: Reach,
    multipliers: Array,
    hits: Hits,
    sites: Array,
    reduced_costs: Array,
    pairs: Pairs,
    capacity: Array,
    knapsack: Knapsack | None,
    done: int,
    work: int,
) -> int:
    """Fill `reduced_costs` (k,) at `multipliers` (n,), for `sites` (k,) from `done` on.

    They leave out f. `capacity` is (m,), or empty; a problem that has none gives no `knapsack`, and
    so compiles none. Fills `pairs` too, if it has any room. Returns how many sites are done after
    about `work` points, or as soon as another might not fit.
    """
    n, listing = len(multipliers), len(pairs.point) > 0
    overhead = gather_overhead(space)
    while done < len(sites) and work > 0:
        end = pairs.start[done] if listing else 0
        if listing and end + n > len(pairs.point):
            break
        count, saving, items = gather(space, reach, space.sites, sites[done], hits), 0.0, 0
        for hit in range(count):
            point = hits.point[hit]
            cost = charge(space, cost_function, point, hits.key[hit])
            saving += max(multipliers[point] - cost, 0.0)
            if knapsack is not None and len(capacity):
                knapsack.gain[items] = multipliers[point] - cost
                knapsack.size[items] = knapsack.demand[point]
                items += cost < multipliers[point]
            if listing:
                pairs.point[uint64(end)], pairs.cost[uint64(end)] = point, cost / pairs.unit
                end += cost < multipliers[point]
        if knapsack is not None and items:
            saving = pack(knapsack, items, capacity[sites[done]])
        reduced_costs[done] = -saving
        done += 1
        if listing:
            pairs.start[done] = end
        work -= count + 16 * items + overhead
    return done


@kernel
def sum_scales(pairs: Pairs, scale: Array, sums: Array, first: int, last: int) -> None:
    """Fill `sums` (k,), for a range of sites, with the `scale` (n,) of their points."""
    for site in range(first, last):
        sums[site] = 0.0
        for point in pairs.point[pairs.start[site] : pairs.start[site + 1]]:
            sums[site] += scale[point]


@kernel
def take_steps(
    pairs: Pairs,
    state: PrimalDual,
    knapsack: Knapsack | None,
    first: int,
    last: int,
    step_size: float,
    balance: float,
    push: float,
) -> None:
    """Take the steps from `first` to `last`. Changes λ, y and μ.

    With the step size t and r = `balance` / t, a step of Chambolle and Pock (2011) is

        y'_j = clip(y_j - r τ_j (ρ_j - b_j - `push` (y_j - 1/2) + μ), 0, 1),   μ such that Σ y' = p
        g_i  = 1 - Σ_j (2 y'_j - y_j) x_ij,                                    x_ij = [c_ij < λ_i]
        λ_i <- clip(λ_i + t s_i g_i, 0, ceiling_i)

    `push` makes the objective concave in y, which drives it towards 0 and 1. `knapsack` is the
    state's, or None if there are no capacities: their code is then not compiled.
    """
    multiplier, opening, subgradient = state.multiplier, state.opening, state.subgradient
    rate = balance / step_size
    for step in range(first, last):
        for site in range(len(opening)):
            saving, extra = 0.0, state.bonus[site] + push * (opening[site] - 0.5)  # the first is -ρ
            if knapsack is None:
                for pair in range(uint64(pairs.start[site]), uint64(pairs.start[site + 1])):
                    saving += max(multiplier[pairs.point[pair]] - pairs.cost[pair], 0.0)
            elif len(state.cuts.cut):
                enough = -np.inf if opening[site] else state.cardinality[0] - extra
                saving = _saving_under_cuts(pairs, state, site, enough, step_size)
            else:
                # Most sites are closed, and a quick bound shows that they stay so.
                saving = np.inf if opening[site] else _saving_at_price(pairs, state, site)
                state.packed[site] = False
                if saving + extra > state.cardinality[0]:
                    saving = _saving_within_capacity(pairs, state, site)
            saving += extra
            state.goal[site] = opening[site] + rate * state.site_scale[site] * saving
        mu = state.cardinality[0] = _cardinality_multiplier(state, rate) if state.p else 0.0

        for point in range(len(multiplier)):
            subgradient[point] = 1.0
        for site in range(len(opening)):
            before = opening[site]
            opening[site] = min(
                max(state.goal[site] - rate * state.site_scale[site] * mu, 0.0), 1.0
            )
            ahead = 2.0 * opening[site] - before
            if knapsack is not None and ahead != 0.0:
                if not state.packed[site] and len(state.cuts.cut):
                    _saving_under_cuts(pairs, state, site, -np.inf, step_size)
                elif not state.packed[site]:
                    _saving_within_capacity(pairs, state, site)
                _tally(pairs, state, site, ahead, step + 1.0)
                for pair in range(uint64(pairs.start[site]), uint64(pairs.start[site + 1])):
                    subgradient[pairs.point[pair]] -= ahead * state.served[pair]
            elif ahead != 0.0:
                for pair in range(uint64(pairs.start[site]), uint64(pairs.start[site + 1])):
                    client = pairs.point[pair]
                    subgradient[client] -= ahead * (pairs.cost[pair] < multiplier[client])
        if knapsack is not None and len(state.cuts.cut):
            move_prices(state.cuts, multiplier, knapsack.demand, step_size, 2.0 / (step + 2))
        _move_multipliers(state, step_size, 2.0 / (step + 2))


@kernel
def refine_savings(
    pairs: Pairs,
    cuts: Cuts,
    knapsack: Knapsack,
    multiplier: Array,
    capacity: Array,
    enough: Array,
    served: Array,
    savings: Array,
    steps: int,
    first: int,
    last: int,
) -> None:
    """Lower the `savings` (k,) of a range of sites by steps on their t, until they are `enough`."""
    for site in range(first, last):
        own, reach = slice(pairs.start[site], pairs.start[site + 1]), 1.0
        for _ in range(steps):
            listed = (pairs.point[own], pairs.cost[own], multiplier, knapsack, capacity[site])
            saving = saving_under_cuts(cuts, site, *listed, 0.0, -np.inf, served[: len(listed[0])])[
                0
            ]
            reach *= 0.5 if saving > savings[site] else 1.0
            savings[site] = min(saving, savings[site])
            if saving <= enough[site] or not aim_at(
                cuts, site, reach * (saving - 0.98 * enough[site])
            ):
                break


@inline
def _saving_under_cuts(
    pairs: Pairs, state: PrimalDual, site: int, enough: float, step_size: float
) -> float:
    own = slice(pairs.start[site], pairs.start[site + 1])
    saving, state.packed[site] = saving_under_cuts(
        state.cuts,
        site,
        pairs.point[own],
        pairs.cost[own],
        state.multiplier,
        state.knapsack,
        state.capacity[site],
        state.price[site],
        enough,
        state.served[own],
    )
    if state.packed[site]:
        state.price[site] = state.knapsack.price[0]
        note_loads(state.cuts, site, step_size)
    return saving


@inline
def _tally(pairs: Pairs, state: PrimalDual, site: int, ahead: float, weight: float) -> None:
    """Add an open site to the cuts' usage, and to the mean solution."""
    cuts, weight = state.cuts, weight * state.opening[site]
    for c in range(len(cuts.cut)):
        cuts.cut[c].slack += ahead * cuts.usage[site, c]
    if len(cuts.flow):
        state.mean_opening[site] += weight
        for pair in range(uint64(pairs.start[site]), uint64(pairs.start[site + 1])):
            cuts.flow[pair] += weight * state.served[pair]


@inline
def _saving_at_price(pairs: Pairs, state: PrimalDual, site: int) -> float:
    """At least the value of its knapsack, by duality."""
    price, demand = state.price[site], state.knapsack.demand
    saving = price * state.capacity[site]
    for pair in range(uint64(pairs.start[site]), uint64(pairs.start[site + 1])):
        point = pairs.point[pair]
        saving += max(state.multiplier[point] - pairs.cost[pair] - price * demand[point], 0.0)
    return saving


@inner
def _saving_within_capacity(pairs: Pairs, state: PrimalDual, site: int) -> float:
    knapsack, items = state.knapsack, uint64(0)
    first, last = uint64(pairs.start[site]), uint64(pairs.start[site + 1])
    for pair in range(first, last):
        point = pairs.point[pair]
        knapsack.gain[items] = state.multiplier[point] - pairs.cost[pair]
        knapsack.size[items] = knapsack.demand[point]
        items += uint64(knapsack.gain[items] > 0.0)
    saving, items = pack(knapsack, int64(items), state.capacity[site]), uint64(0)
    state.price[site], state.packed[site] = knapsack.price[0], True
    for pair in range(first, last):
        is_item = state.multiplier[pairs.point[pair]] - pairs.cost[pair] > 0.0
        state.served[pair] = knapsack.share[items] if is_item else 0.0
        items += uint64(is_item)
    return saving


@inline
def _move_multipliers(state: PrimalDual, step_size: float, weight: float) -> None:
    own = state.multiplier
    for i in range(len(own)):
        moved = own[i] + step_size * state.scale[i] * max(state.subgradient[i], LEAST_SUBGRADIENT)
        own[i] = min(max(moved, 0.0), state.ceiling[i])
        state.mean_multiplier[i] += weight * (own[i] - state.mean_multiplier[i])


@inner
def _cardinality_multiplier(state: PrimalDual, rate: float) -> float:
    """The μ at which Σ y = p: Newton's method, kept inside a bracket."""
    mu, low, high, leap = state.cardinality[0], -np.inf, np.inf, 0.0
    for _ in range(60):
        total, slope, steepest = 0.0, 0.0, 0.0
        for site in range(len(state.opening)):
            own = rate * state.site_scale[site]
            opening = state.goal[site] - own * mu
            total += min(max(opening, 0.0), 1.0)
            slope += own if (opening > 0.0) & (opening < 1.0) else 0.0
            steepest += own
        excess = total - state.p
        if abs(excess) < 1e-3:
            break
        low, high = (mu, high) if excess > 0.0 else (low, mu)
        leap = max(2.0 * leap, len(state.opening) / steepest)
        mu += min(max(excess / slope, -leap), leap) if slope > 0.0 else math.copysign(leap, excess)
        if not low < mu < high:
            mu = 0.5 * (low + high) if high - low < np.inf else (low if excess > 0.0 else high)
    return mu
