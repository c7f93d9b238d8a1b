"""Which search `auto` can afford without capacities, by size, dimension and metric."""

from enum import Enum, auto
from typing import NamedTuple

from locant.solvers.auto.parameters import SIZES
from locant.solvers.core.layout import Layout
from locant.solvers.kernels.space import MEANS


class Kind(Enum):
    """Of trial."""

    DIVES = auto()  # centers stand on sites
    COLUMNS = auto()  # anywhere, in few dimensions
    JUMPS = auto()  # means, in many
    BREEDING = auto()  # medians, in many


class Shape(NamedTuple):
    kind: Kind
    few_dimensions: bool
    condensed_to: int  # points; 0 if the problem is solved as it is
    region: int  # centers; 0 if the problem is solved whole

    @property
    def gives_bound(self) -> bool:
        return self.kind is Kind.DIVES and not (self.condensed_to or self.region)


def shape_of(layout: Layout) -> Shape:
    space, (n, d) = layout.space, layout.space.points.shape
    sizes = (n, len(space.sites), layout.p, d)
    return shape_for(space.discrete, bool(space.metric & MEANS), *sizes, space.tree.depth > 0)


def shape_for(discrete: bool, means: bool, n: int, m: int, p: int, d: int, indexed: bool) -> Shape:
    """A matrix has d = 0."""
    few_dimensions = d <= SIZES.few_dimensions
    if discrete:
        distances = n * m / p if indexed else bool(d) * n * m * (1 + d) / SIZES.vectorised
        kind, heavy = Kind.DIVES, distances > SIZES.most_priced
        large = heavy
    else:
        kind = Kind.COLUMNS if few_dimensions else Kind.JUMPS if means else Kind.BREEDING
        heavy, large = n > SIZES.large_cluster * p, n > SIZES.least_split
    small = max(SIZES.condensed_a_center * p, SIZES.least_condensed)
    fewest, most = SIZES.region_centers
    region = min(max(SIZES.points_a_region * p // n, fewest), most)
    return Shape(
        kind,
        few_dimensions,
        condensed_to=small if heavy and n > SIZES.least_shrinking * small else 0,
        region=region if large and p >= SIZES.least_regions * region else 0,
    )
