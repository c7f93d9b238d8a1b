"""What `auto` can afford, by size, dimension and metric."""

from typing import NamedTuple

from locant.solvers.search.layout import Layout

FEW_DIMENSIONS = 4
MOST_SURVEYED = 4e7  # distances, in one look at every site
LEAST_SPLIT = 100_000  # points, of a continuous problem
POINTS_A_REGION = 3000


class Shape(NamedTuple):
    few_dimensions: bool
    condensed_to: int  # points; 0 if the problem is solved as it is
    region: int  # centers; 0 if the problem is solved whole


def shape_of(layout: Layout) -> Shape:
    space = layout.space
    n, d = space.points.shape
    return shape_for(space.discrete, n, len(space.sites), layout.p, d, space.tree.depth > 0)


def shape_for(discrete: bool, n: int, m: int, p: int, d: int, indexed: bool) -> Shape:
    """A matrix has d = 0."""
    few_dimensions = d <= FEW_DIMENSIONS
    small = max(40 * p, 2000)
    if not discrete:
        heavy = n > 150 * p
    elif indexed:
        heavy = n * m / p > MOST_SURVEYED
    else:
        heavy = d > 0 and n * m * (1 + d) / 16 > MOST_SURVEYED
    region = min(max(POINTS_A_REGION * p // n, 40), 300)
    split = p >= 5 * region and (heavy if discrete else n > LEAST_SPLIT)
    return Shape(few_dimensions, small if heavy and n > 2.5 * small else 0, region if split else 0)
