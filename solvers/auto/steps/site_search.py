"""Opening, closing and swapping sites as if demands could split: a flow tries each move."""

import math
from itertools import islice

import numpy as np

from locant.instances.model import Array
from locant.solvers.auto.steps.locating import alternated
from locant.solvers.auto.steps.site_areas import areas_between
from locant.solvers.auto.steps.site_moves import Move, Moves
from locant.solvers.capacitated.allocation import Allocation
from locant.solvers.capacitated.shares import Split, split_among
from locant.solvers.core.clock import check_time
from locant.solvers.core.context import Context
from locant.solvers.kernels.bins import NOWHERE

# The most points for which single moves are tried. With more, moving all the centers at once does
# well enough.
MOST_DESCENDED = 20_000
MOST_CENTERS = 150  # likewise: each move is tried by a flow, which grows with them
# All the centers move again while that gains this share of the cost: up to that many points, and
# with more.
RELOCATING_GAIN = (1e-4, 3e-3)
TRIED = 3  # of a center's most promising moves, each by a flow
KICKED = 8  # a random move is one of this many best
LEAST_GAIN = 1e-9  # as a share of the cost

Choice = tuple[int, ...]  # of sites: the fixed, and then the others in order


def choice_of(sites: Array, fixed: int) -> Choice:
    own = sites.tolist()
    return (*own[:fixed], *sorted(own[fixed:]))


class SiteSearch:
    """`costs` remembers every choice that was tried. The arguments are as for `Moves`."""

    def __init__(
        self, allocation: Allocation, core: Array, reduced: Array | None, context: Context
    ) -> None:
        self._allocation, self._layout, self._context = allocation, allocation.layout, context
        self._moves = Moves(allocation, core, reduced, context)
        self.costs: dict[Choice, float] = {}

    def split_at(
        self, sites: Array, potentials: Array | float = 0.0, checked: bool = True
    ) -> Split:
        self._allocation.stand(sites, self._layout.space.sites[sites], potentials)
        split = split_among(self._allocation, self._context, checked)
        self.costs[choice_of(sites, self._layout.fixed)] = split.cost
        return split

    def descend(self, split: Split, first: set[int] | None = None) -> Split:
        """Try moves about the `first` sites or all, and then about those whose points change."""
        if len(split.potentials) > MOST_CENTERS and first is None:
            return split
        waiting = set(split.placement.sites.tolist() if first is None else first)
        while waiting and split.cost < math.inf:
            check_time(self._context)
            waiting.remove(site := sorted(waiting)[self._context.rng.integers(len(waiting))])
            for center in np.flatnonzero(split.placement.sites == site).tolist():
                for move in self._untried(split, center, -LEAST_GAIN * split.cost, TRIED):
                    found = self.split_at(*move, checked=False)
                    if found.cost < split.cost * (1 - LEAST_GAIN):
                        waiting, split = waiting | stirred(split, found), found
                        break
        return split

    def relocated(self, split: Split) -> Split:
        """Move all the centers at once, while that gains enough."""
        if len(split.potentials) > MOST_CENTERS:
            split = alternated(self._allocation, split, self._context)
            self.costs[choice_of(split.placement.sites, self._layout.fixed)] = split.cost
            return split
        least = RELOCATING_GAIN[len(split.least) > MOST_DESCENDED]
        gain = math.inf
        while gain > least * split.cost and (move := self._moves.all_at_once(split)):
            found = self.split_at(*move)
            gain, split = split.cost - found.cost, min(split, found, key=lambda one: one.cost)
        return split

    def crossed(self, one: Split, other: Split) -> Split:
        """The better of the two, with the other's sites in each area where those gain."""
        one, other = sorted((one, other), key=lambda own: own.cost)
        layout, demand = self._layout, self._allocation.limits.demand
        if other.cost == math.inf:
            return one
        rng, free = self._context.rng, layout.cost_function.free
        prices = dict(zip(other.placement.sites.tolist(), other.potentials, strict=True))
        for closing, opening in areas_between(one.placement, other.placement, demand, free, rng):
            check_time(self._context)
            kept = ~np.isin(one.placement.sites, closing)
            sites = np.append(one.placement.sites[kept], opening)
            known = self.costs.get(choice_of(sites, layout.fixed), -math.inf) >= one.cost
            if (~kept).sum() < len(closing) or not 0 < len(sites) == len({*sites}) or known:
                continue
            potentials = np.append(one.potentials[kept], [prices[site] for site in opening])
            found = self.split_at(sites, potentials, checked=False)
            one = found if found.cost < one.cost * (1 - LEAST_GAIN) else one
        return one

    def kicked(self, split: Split) -> Split:
        """After a move that is drawn among the less harmful of some center's."""
        rng, p, fixed = self._context.rng, len(split.potentials), self._layout.fixed
        center = int(rng.integers(fixed if fixed < p else 0, p))
        moves = self._untried(split, center, math.inf, KICKED) if split.cost < math.inf else []
        return self.split_at(*moves[rng.integers(len(moves))]) if moves else split

    def jumped(self, split: Split, closing: bool, opening: bool) -> Split:
        move = self._moves.jump(split, closing, opening)
        return self.relocated(self.split_at(*move)) if move else split

    def barred_in(self, split: Split) -> set[int]:
        """The sites of the centers that serve a point which is too far."""
        barred = split.labels[split.least >= self._allocation.limits.barred / 2]
        return set(np.append(split.placement.sites, NOWHERE)[barred].tolist())

    def _untried(self, split: Split, center: int, allowance: float, count: int) -> list[Move]:
        """The first moves that are not known to add more than `allowance`."""
        moves = islice(self._moves.about(split, center, allowance), 4 * count)
        fixed = self._layout.fixed
        most = split.cost + allowance
        new = (one for one in moves if self.costs.get(choice_of(one[0], fixed), -math.inf) < most)
        return [*islice(new, count)]


def stirred(before: Split, after: Split) -> set[int]:
    """The sites that gain or lose a point, or are new."""
    old, new = (np.append(one.placement.sites, NOWHERE) for one in (before, after))
    here, there = old[before.labels], new[after.labels]
    moved = here != there
    return {*here[moved].tolist(), *there[moved].tolist(), *{*new.tolist()} - {*old.tolist()}}
