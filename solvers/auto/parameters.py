"""The tuning of `auto`. docs/auto.md describes the steps that these numbers belong to.

A trial's effort runs from 0 to 3, and a count that is "doubled with effort" is for effort 0. A pair
of floats is a range that each trial draws from: no value suits all instances, and varied trials
give the crossover more to work with. The relaxation's own are in `lagrangian/lagrangian_params.py`,
and those of the capacitated sweeps in `kernels/shifts.py`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class RoundParams:
    """How the budget is spent."""

    # Trial k, from 0, has the effort log2(k + 1) up to this: quick ones first, in case time is
    # short.
    most_effort: int = 3
    # Trials that start from one solution. It is fixed so that workers change no answer; only under
    # a time budget alone is it twice their number.
    width: int = 4
    # The share of centers that a pass over regions may miss. The last ones seldom fit together.
    pass_ends_at: float = 0.1
    # The share of a time budget for a bound that the search does not give on its way.
    bound_share: float = 0.4
    # Rounds of regions without a budget, which is about one pass.
    region_rounds: int = 4


@dataclass(frozen=True)
class SizeParams:
    """Which search an uncapacitated instance can afford."""

    # The most dimensions in which a few sites a center cover the space, as column pricing needs.
    few_dimensions: int = 4
    # Points a center above which a continuous problem is heavy, since a step's cost grows with
    # them.
    large_cluster: int = 150
    # Distances, in pricing every site once, above which a discrete problem is heavy. A trial prices
    # them 10 times or more.
    most_priced: float = 4e7
    # Without a tree, distances are computed in vectorised loops: this many coordinates then count
    # as one distance.
    vectorised: int = 16
    # Points a center in a condensed instance: enough to give each cluster its shape.
    condensed_a_center: int = 40
    # The fewest points in a condensed instance. Trials on so few are quick anyway.
    least_condensed: int = 2000
    # The factor by which condensing must shrink an instance, since it loses detail.
    least_shrinking: float = 2.5
    # Points above which a continuous problem is cut into regions, which workers can share.
    least_split: int = 100_000
    # The size of a region: one at which trials do well.
    points_a_region: int = 3000
    # The fewest and most centers in a region: enough that most are away from its border.
    region_centers: tuple[int, int] = (40, 300)
    # An instance is cut only if it makes this many regions, or too much would lie at a border.
    least_regions: int = 5
    # The most points of an instance that gets the first of `default_trials`.
    small: int = 5000
    # Trials without a budget, for a small instance and for a larger one, where each takes longer.
    default_trials: tuple[int, int] = (6, 3)
    # For wide medians, only as many as this is above their coordinates: each is a dozen descents.
    bred_values: int = 1_500_000
    # The most usable pairs, in a matrix that lacks others, for which HiGHS follows those trials.
    most_covering_pairs: int = 3000
    # The nodes that it gets: a limit that gives one answer on any machine.
    covering_nodes: int = 200


@dataclass(frozen=True)
class StartParams:
    """The first solution without capacities."""

    # The most points for a random start. A swap descent mends one only if it has time to try every
    # site.
    most_unseeded: int = 30_000
    # Rounds of location-allocation before the swaps that spread the centers, which undo much of its
    # work.
    first_rounds: int = 5
    # Those swaps are left out if there is time for fewer passes than this: location-allocation then
    # gains more.
    spreading_passes: int = 10
    # The share of the remaining time that those swaps leave for the location-allocation after them.
    settling_share: float = 0.3
    # For wide medians: the rounds after which a seeded start and one from means are compared.
    rounds_before_means: int = 3
    # The passes' time that must be left for the second of those.
    means_passes: int = 8


@dataclass(frozen=True)
class TrialParams:
    """A trial without capacities."""

    # Dives in a trial, by effort. Together they take about as long as the relaxation that they
    # share.
    dives: tuple[int, ...] = (2, 5, 10, 16)
    # The share of the remaining time that the relaxation leaves for dives. Rough multipliers give
    # good dives, and perfect ones without a dive give nothing.
    diving_share: float = 0.4
    # The noise on a dive's reduced costs, as a share of what one more center would save: enough to
    # break near ties.
    noise: tuple[float, float] = (0.0005, 0.015)
    # The chance that a dive is followed by annealed swaps, which more than double its time.
    hot_share: float = 0.35
    # Turns that each site gets in that annealing.
    hot_sweeps: int = 12
    # Its first temperature, as a share of what one more center would save.
    swap_temperature: tuple[float, float] = (0.004, 0.05)
    # With a bound above this share of the cost, dives do all that longer annealing could.
    tight: float = 0.9997
    # With over 10 blocks of this many sites, swaps go through one block after another, which keeps
    # to the cache.
    block: int = 4000
    # The chance that a trial for medians in many dimensions jumps. Otherwise it breeds; each wins
    # on some data.
    jumping_share: float = 0.5
    # The chance that a jumping trial starts anew, and not from the best solution.
    restart_share: float = 0.25
    # The most centers for such a new start. With more, it seldom catches up.
    most_restarted: int = 20
    # A jumping trial makes p and this many jumps, doubled with effort: each center gets a turn.
    spare_jumps: int = 20
    # The jumps that it makes however large the data is.
    least_jumps: int = 5
    # Beyond those, it makes only as many as read this many coordinates of their own clusters.
    jumped_values: int = 4_000_000
    # Small random moves of all medians, doubled with effort. Each costs a location-allocation.
    nudges: int = 4
    # Sweeps of k-means annealing after column pricing, doubled with effort.
    sweeps_after_dives: int = 60
    # The same after jumps: more, since annealing gains most in many dimensions.
    sweeps_after_jumps: int = 100
    # The same after a condensed trial: fewer, since each sweep is over a large instance.
    sweeps_after_condensing: int = 20
    # The first temperature of that annealing, as a share of a point's mean cost.
    point_temperature: tuple[float, float] = (0.15, 0.7)
    # Points a center above which it is lowered, since one point then moves its mean less.
    hottest_cluster: int = 200


@dataclass(frozen=True)
class LimitedParams:
    """The search under capacities."""

    # Points a center up to which clusters are small: those of different solutions then fit
    # together.
    small_cluster: int = 40
    # Points in all up to which clusters count as small, whatever p is.
    always_small: int = 150
    # How many of the last solutions are recombined. More would make HiGHS the slowest step.
    pool: int = 40
    # Centers from which regions have the size of `points_a_region`. Small clusters get no regions
    # before that.
    least_split: int = 100
    # With fewer centers than that and large clusters, the centers in a region.
    few_centers: int = 6
    # How many such regions an instance must make to be cut.
    least_regions: int = 3
    # The size of a region among many centers: one that a trial solves nearly exactly.
    points_a_region: int = 300
    # The fewest and most centers in such a region.
    region_centers: tuple[int, int] = (12, 50)
    # The share of the remaining time that the first local search leaves for regions, in case it
    # cannot finish.
    spare_share: float = 0.2
    # The share that trials on the whole leave for a few regions. Only those trials move centers
    # far.
    few_regions_share: float = 0.4
    # The share that they leave for many regions, which then gain more.
    many_regions_share: float = 0.6
    # Trials on the whole before many regions.
    whole_trials: int = 2
    # Sweeps of one annealing in their place, where the relaxation is too slow.
    whole_sweeps: int = 60
    # Its first temperature, as a share of a point's mean cost, over the root of the cluster size.
    whole_temperature: float = 0.5
    # Instances with fewer points get the first of `default_trials`.
    small: int = 300
    # Trials without a budget, for a small instance and for a larger one.
    default_trials: tuple[int, int] = (6, 4)
    # The same for a large one in many dimensions, and its rounds of regions.
    wide_trials: int = 1


@dataclass(frozen=True)
class PackedTrialParams:
    """A trial under capacities."""

    # Solutions that a trial makes and anneals, by effort.
    tries: tuple[int, ...] = (2, 5, 8, 12)
    # The most points for which a trial solves the relaxation, where clusters are small.
    most_relaxed: int = 20_000
    # The same for large clusters, whose knapsacks are slow.
    most_relaxed_large: int = 6000
    # The relaxation gets at most this effort. Large clusters use it only from this effort on, since
    # it needs a good solution to start from.
    relaxed_effort: int = 2
    # With more large clusters than this, the relaxation's time is limited.
    many_centers: int = 20
    # The share of the remaining time that it then gets.
    relaxing_share: float = 0.2
    # If its bound is below this share of the best cost, it goes again, with haste.
    stalled: float = 0.95
    # The chance that a try is a dive, if there is a relaxation.
    dive_chance: float = 0.7
    # The least noise on a dive's reduced costs, as a share of what one more center would save.
    least_noise: float = 0.001
    # The most noise is this many times that: more than without capacities, as the relaxation's gap
    # is wider.
    noise_span: float = 50
    # The chance that a try starts anew, if there is no relaxation.
    restart_share: float = 0.3
    # The most centers for such a new start. With more, it seldom catches up.
    most_restarted: int = 30
    # Any other try moves up to this many centers of the best solution.
    most_jumps: int = 2
    # A try with large clusters is not annealed if it costs this many times the best: it would gain
    # too little.
    hopeless: float = 1.002
    # The first temperature of the annealing, as a share of a point's mean cost.
    temperature: tuple[float, float] = (0.05, 0.4)
    # Points a center above which it is lowered, since one point then matters less.
    hottest_cluster: int = 10
    # The factor by which it falls, before the cold sweeps.
    cooling: float = 10
    # Sweeps of the annealing, doubled with effort; fewer in large clusters, where each is slower.
    sweeps: int = 60
    # Sweeps that are added to those, so that no annealing is too short to cool.
    least_sweeps: int = 10


@dataclass(frozen=True)
class GreenfieldParams:
    """The capacitated Weber problem, where demands split or clusters are large."""

    # The share of the time that the search on points leaves for centers that stand anywhere.
    own_share: float = 0.4
    # Trials without a budget.
    default_trials: int = 2
    # Tries in a trial, by effort.
    jumps: tuple[int, ...] = (2, 6, 12, 20)
    # The most centers that jump in one.
    most_jumps: int = 2
    # The alternation ends when a step gains less than this share of the cost,
    settled: float = 1e-9
    # or when this many such steps would not reach the best cost.
    patience: int = 10


ROUNDS, SIZES, START, TRIAL = RoundParams(), SizeParams(), StartParams(), TrialParams()
LIMITED, PACKED_TRIAL, GREENFIELD = LimitedParams(), PackedTrialParams(), GreenfieldParams()
