"""What makes an instance small, large or wide, as the table of strategies asks."""

import math

import numpy as np

from locant.instances.model import Instance
from locant.instances.model.problems import ANY_P, SITING
from locant.solvers.core.blocks import is_wide
from locant.solvers.core.landmarks import point_places
from locant.solvers.core.laying_out import has_tree, needs_cost_function
from locant.solvers.core.layout import Layout
from locant.solvers.core.matrices import MOST_TABULATED

# The most dimensions in which a few sites a center cover the space, as column pricing needs.
FEW_DIMENSIONS = 4
# Distances, in pricing every site once, above which a discrete problem is heavy. A trial prices
# them 10 times or more.
MOST_PRICED = 4e7
VECTORISED = 16  # without a tree, this many coordinates take as long as one distance with it
HEAVY_CLUSTER = 150  # points a center above which a continuous problem is heavy
AGGREGATE = (40, 2000)  # points a center, to give each cluster its shape; and the fewest in all
LEAST_SHRINKING = 2.5  # by which a subproblem must be smaller, since it loses detail
LEAST_CUT = 100_000  # points from which a continuous problem is cut into regions
REGION_POINTS = 3000  # a size at which trials do well
REGION_CENTERS = (40, 300)  # the fewest and most, so that most are away from the border
LEAST_REGIONS = 5  # with fewer, too much would lie at a border
SMALL = 5000  # the most points that get the full number of trials without a budget
TRIALS = 6
LEAST_WIDE_PAIRS = 1_000_000  # with fewer, wide k-medoids go straight to the relaxation
# Under capacities, clusters of up to this many points fit together, if they are of different
# solutions. So do any of up to this many points in all.
SMALL_CLUSTER, ALWAYS_SMALL = 40, 150
# With uneven demands, clusters are large beyond this many points, and this many in all.
LARGE_CLUSTER, NEVER_LARGE = 20, 600


def default_trials(layout: Layout) -> int:
    return TRIALS // 2 if len(layout.point_ids) > SMALL else TRIALS


def priced_distances(n: int, m: int, p: int, d: int, indexed: bool) -> float:
    """In pricing every site once. A matrix has d = 0, and needs none."""
    return n * m / p if indexed else bool(d) * n * m * (1 + d) / VECTORISED


def subproblem_sizes(
    discrete: bool, n: int, m: int, p: int, d: int, indexed: bool
) -> tuple[int, int]:
    """Without capacities: the points of an aggregate and the centers of a region, or 0 for none."""
    heavy = (
        priced_distances(n, m, p, d, indexed) > MOST_PRICED if discrete else n > HEAVY_CLUSTER * p
    )
    large = heavy if discrete else n > LEAST_CUT
    points = max(AGGREGATE[0] * p, AGGREGATE[1])
    centers = int(np.clip(REGION_POINTS * p // n, *REGION_CENTERS))
    return (
        points * (heavy and n > LEAST_SHRINKING * points),
        centers * (large and p >= LEAST_REGIONS * centers),
    )


def sizes_in(layout: Layout) -> tuple[int, int]:
    space, (n, d) = layout.space, layout.space.points.shape
    return subproblem_sizes(space.discrete, n, len(space.sites), layout.p, d, space.tree.depth > 0)


def sizes_of(instance: Instance) -> tuple[int, int]:
    n, d = (instance.n, 0) if instance.points is None else instance.points.shape
    indexed = has_tree(instance.metric, n, d)
    return subproblem_sizes(instance.discrete, n, instance.m, instance.p, d, indexed)


def has_few_dimensions(instance: Instance) -> bool:
    return instance.points is not None and instance.points.shape[1] <= FEW_DIMENSIONS


def has_wide_points(instance: Instance) -> bool:
    """Whether blocks of distances are the faster way to its centers or its sites."""
    if instance.points is None:
        return False
    n, d = instance.points.shape
    if instance.discrete:
        return n * instance.m >= LEAST_WIDE_PAIRS and is_wide(n, instance.m, d)
    return is_wide(n, instance.p, d)


def relaxing_seconds(instance: Instance) -> float:
    """The least budget with which wide k-medoids go on to the relaxation: three times what their
    matrix takes. It is infinite if they are too large."""
    assert instance.points is not None
    (n, d), m = instance.points.shape, instance.m
    whole = n * m <= MOST_TABULATED or not any(subproblem_sizes(True, n, m, instance.p, d, False))
    return n * m * (2.4e-8 + 9e-11 * d) if whole else math.inf


def is_best_solved_for_each_p(instance: Instance) -> bool:
    """Sites open and close within one search; but there is no such search for wide points."""
    if not instance.discrete or not instance.any_p:
        return instance.any_p
    plain = {*instance.constraints} <= {*SITING, ANY_P} and instance.problem == "pmedian"
    return plain and instance.n * instance.m > MOST_TABULATED and has_wide_points(instance)


def has_small_clusters(layout: Layout) -> bool:
    return len(layout.point_ids) <= max(SMALL_CLUSTER * layout.p, ALWAYS_SMALL)


def has_large_clusters(n: int, p: int) -> bool:
    return n > max(LARGE_CLUSTER * p, NEVER_LARGE)


def is_best_solved_by_flows(instance: Instance) -> bool:
    """Under capacities: with prices or shares, or if few points of a cluster would split."""
    if needs_cost_function(instance) or instance.split is not None:
        return True
    uneven = bool(np.ptp(instance.terms.demands))
    if instance.balanced is not None if uneven else not instance.discrete:
        return False  # a flow cannot count both, and free centers follow whole points better
    return has_large_clusters(instance.n, instance.p) and has_places(instance)


def has_places(instance: Instance) -> bool:
    """Whether near points can be found, and so be grouped."""
    if instance.points is not None:
        return has_tree(instance.metric, *instance.points.shape)
    return instance.costs is not None and point_places(instance.costs.T) is not None
