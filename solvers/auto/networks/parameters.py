"""The tuning of the searches that docs/auto.md describes under "Networks".

A count (a, b) means ap + b, for the p centers that it concerns.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class CondensingParams:
    """A trial on groups of points."""

    # Points a center from which groups are worth making.
    least_cluster: int = 60
    # The most centers in a region, whose matrix holds the cost of each group at each site.
    region: int = 100
    # The groups. With fewer, too many points at the borders of clusters go to the wrong center.
    groups: tuple[int, int] = (40, 1000)
    # The sites. Their searches are most of a trial's time.
    sites: tuple[int, int] = (20, 200)
    # They are rated at multipliers this far from the cost of a point's center to its second's.
    multiplier: float = 0.5
    # A point lists the sites up to this many times as far as its second center.
    reach: float = 1.2
    # At the others it counts as this many times as far, so that few solutions rely on them.
    beyond: float = 1.5
    # The most effort of the dives, whose result is only a start.
    most_effort: int = 1
    # Under a time budget, the groups and sites are so few that their searches take this share;
    searching_share: float = 0.4
    # but the groups are at least so many.
    least_groups: tuple[int, int] = (3, 15)
    # What a search takes for each arc of a cluster. One from a site counts three times.
    arc_seconds: float = 4e-8


@dataclass(frozen=True)
class FavouringParams:
    """The sites that covers are sought among. Here p balls of the radius fill the map."""

    # The most of the time that finding them takes.
    share: float = 0.25
    # Points whose searches estimate p.
    probes: int = 20
    # Points whose searches rate the sites.
    points: tuple[int, int] = (30, 50)
    # The sites that are kept.
    sites: tuple[int, int] = (50, 300)
    # They are denser where the points are thin, down to this share of the mean density.
    thinnest: float = 0.1


@dataclass(frozen=True)
class LimitedParams:
    """The search under limits on loads."""

    # The most costs of an instance that is solved whole, as a matrix.
    most_tabulated: int = 50_000_000
    # The costs in the matrix of a region. The centers are always in.
    costs: int = 3_000_000
    # The fewest and most centers in a region.
    region_centers: tuple[int, int] = (6, 30)
    # The sites of a region, if its matrix has room for so many.
    sites: tuple[int, int] = (20, 20)
    # They are at least so many.
    least_sites: tuple[int, int] = (3, 5)
    # A region lists the pairs up to this many times its longest trip.
    reach: float = 2.0
    # Descents that draw the first centers to where the loads are too high, and their share of time.
    evenings: int = 2
    evening_share: float = 0.12
    # The most of the time for a first allocation. One that is cut short is far worse.
    allocating_share: float = 0.9
    # Attempts at that, each with more sites and trials.
    attempts: int = 3
    # Trials in a region.
    trials: int = 1
    # Passes over the regions without a budget.
    default_passes: int = 2


CONDENSING, FAVOURING, LIMITED = CondensingParams(), FavouringParams(), LimitedParams()
