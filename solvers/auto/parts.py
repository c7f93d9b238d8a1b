"""Taking a subproblem out of a layout, and putting its solution back.

Regions, aggregates and samples are all some points, with new weights, and some sites.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from locant.instances.model import Array
from locant.instances.model.flows import Flows
from locant.solvers.core.embedding import frozen
from locant.solvers.core.layout import Layout, Placement, inverse
from locant.solvers.core.restricting import on_sites, restrict


class Subproblem(NamedTuple):
    layout: Layout  # its `point_ids` and `site_ids` are numbers in the whole
    sites: Array  # of the centers that it starts with

    def lifted(self, whole: Layout, found: Placement) -> tuple[Array, Array]:
        """The sites and the positions of a solution's centers, in the whole."""
        if not whole.space.discrete:
            return np.zeros_like(found.sites), found.positions
        sites = self.layout.site_ids[found.sites]
        return sites, whole.space.sites[sites]


def extract(
    whole: Layout,
    centers: tuple[Array, Array, int],
    points: Array | None = None,
    sites: Array | None = None,
    weights: Array | None = None,
    demands: Array | None = None,
    indexed: bool = True,
) -> Subproblem:
    """`centers` are their sites, their positions, and how many of the first are fixed.

    Without `points` it has all, and its `sites` must ascend. Without `sites` they are its points.
    `weights` and `demands` are for each of the `points`, by default their own.
    """
    own, positions, fixed = centers
    if points is None:
        assert sites is not None
        part = on_sites(whole, sites)._replace(p=len(own))
    else:
        part = restrict(whole, points, len(own), sites, indexed)
        part = part._replace(whole_costs=whole.whole_costs and weights is None)
    if weights is not None:
        assert points is not None
        order = places_in(points, part.point_ids)
        part = _weighed(part, weights[order], whole.dearest)
        if part.limits is not None and demands is not None:
            part = part._replace(limits=part.limits._replace(demand=frozen(demands[order])))
    own = places_in(part.site_ids, own) if whole.space.discrete else np.zeros_like(own)
    return Subproblem(
        part._replace(fixed_sites=own[:fixed], fixed_positions=positions[:fixed]), own
    )


def centers_of(layout: Layout, solution: Placement) -> tuple[Array, Array, int]:
    return solution.sites, solution.positions, layout.fixed


def places_in(among: Array, wanted: Array) -> Array:
    order = np.argsort(among)
    return order[np.searchsorted(among, wanted, sorter=order)]


class Piece(NamedTuple):
    """Some centers and what they serve, in the whole's numbering of sites and points."""

    sites: Array  # the fixed first
    positions: Array
    flows: Flows  # a center is a place in `sites`, and the one after the last stands for none


def put_back(best: Placement, fixed: int, replaced: Sequence[tuple[Array, Array, Piece]]) -> Piece:
    """The whole, with a new piece for each of some sets of its centers and of rows of its flows.

    Each set of centers ascends. A piece may have more or fewer of them, but for the fixed.
    """
    p, flows = len(best.sites), best.flows
    staying = np.delete(np.arange(p), np.concatenate([centers for centers, _, _ in replaced]))
    point, center, share = (
        np.delete(c, np.concatenate([r for _, r, _ in replaced])) for c in flows
    )
    number = np.full(p + 1, len(staying))
    number[staying] = np.arange(len(staying))
    pieces = [
        Piece(best.sites[staying], best.positions[staying], Flows(point, number[center], share))
    ]
    pieces += [piece for _, _, piece in replaced]
    olds = [staying, *(centers for centers, _, _ in replaced)]
    ranks = [
        np.append(old[old < fixed], np.full(len(new.sites), p))[: len(new.sites)]
        for old, new in zip(olds, pieces, strict=True)
    ]
    order = np.argsort(np.concatenate(ranks), kind="stable")
    places = np.split(inverse(order), np.cumsum([len(piece.sites) for piece in pieces])[:-1])
    rows = [
        piece.flows._replace(center=np.append(own, len(order))[piece.flows.center])
        for piece, own in zip(pieces, places, strict=True)
    ]
    sites, positions = (np.concatenate([piece[k] for piece in pieces])[order] for k in (0, 1))
    return Piece(sites, positions, Flows._make(map(np.concatenate, zip(*rows, strict=True))))


def _weighed(part: Layout, weights: Array, dearest: Array | None) -> Layout:
    """What a point costs without a center follows its weight; under capacities, a penalty stays."""
    costs, before = part.cost_function, part.space.weights
    factor = np.divide(weights, before, out=np.ones(len(before)), where=before > 0)
    if part.has_cost_function and part.limits is not None:
        price = part.limits.unserved
        costs = costs._replace(beyond=frozen(weights * price)) if price < np.inf else costs
    elif part.has_cost_function:
        costs = costs._replace(beyond=frozen(factor * costs.beyond))
    return part._replace(
        space=part.space._replace(weights=frozen(weights)),
        cost_function=costs,
        dearest=None if dearest is None else factor * dearest[part.point_ids],
    )
