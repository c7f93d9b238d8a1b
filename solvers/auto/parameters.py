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

    most_effort: int = 3
    """Trial k has the effort log2(k + 1), up to this: quick ones first, in case time is short."""
    width: int = 4
    """Trials that start from one solution. It is fixed, so that workers change no answer."""
    pass_ends_at: float = 0.1
    """The share of centers that a pass over regions may miss: the last ones seldom fit together."""
    region_rounds: int = 4
    """Without a budget. That is about one pass."""


@dataclass(frozen=True)
class SizeParams:
    """Which search an uncapacitated instance can afford."""

    few_dimensions: int = 4
    """Up to here a few sites a center can stand for all places, so column pricing works."""
    large_cluster: int = 150
    """Points a center, above which a continuous problem is heavy: a step's cost grows with it."""
    most_priced: float = 4e7
    """Distances in pricing every site once, above which a discrete one is. A trial does it 10 times
    or more."""
    vectorised: int = 16
    """Coordinates that cost as much as one distance, where no tree applies."""
    condensed_a_center: int = 40
    least_condensed: int = 2000
    """Points that stand for a heavy instance: enough to give each cluster its shape."""
    least_shrinking: float = 2.5
    """Condensing loses detail, so it must shrink the instance by this factor."""
    least_split: int = 100_000
    """Points, above which a continuous problem is cut into regions, which workers can share."""
    points_a_region: int = 3000
    region_centers: tuple[int, int] = (40, 300)
    """A region has the size at which trials do well, and enough centers that most are inside it."""
    least_regions: int = 5
    """With fewer, too much of the instance would lie at a border."""
    small: int = 5000
    default_trials: tuple[int, int] = (6, 3)
    """Without a budget: up to so many points, and above, where each takes longer."""


@dataclass(frozen=True)
class StartParams:
    """The first solution without capacities."""

    most_unseeded: int = 30_000
    """Points. A swap descent mends a random start, but only if it has time to try every site."""
    first_rounds: int = 5
    """Of location-allocation, before swaps that will undo much of its work."""
    spreading_passes: int = 10
    """With time for fewer passes, those swaps are left out: location-allocation gains more."""
    settling_share: float = 0.3
    """Of the time that remains, kept from those swaps for the location-allocation after them."""


@dataclass(frozen=True)
class TrialParams:
    """A trial without capacities."""

    dives: tuple[int, ...] = (2, 5, 10, 16)
    """By effort. They take about as long as the multipliers that they share."""
    diving_share: float = 0.4
    """Of the time that remains: rough multipliers are of use, and unused ones are not."""
    noise: tuple[float, float] = (0.0005, 0.015)
    """On the reduced costs, in units of the cardinality multiplier μ: enough to break near ties."""
    hot_share: float = 0.35
    hot_sweeps: int = 12
    swap_temperature: tuple[float, float] = (0.004, 0.05)
    """So many dives are followed by annealed swaps, in units of μ. They double a dive's time."""
    block: int = 4000
    """Over ten times so many sites take turns block by block, which keeps to the cache."""
    jumping_share: float = 0.5
    """Of the trials for a median in many dimensions. The others breed; each wins on some data."""
    restart_share: float = 0.25
    most_restarted: int = 20
    """Of the jumping trials start anew, up to so many centers; with more, that seldom wins."""
    spare_jumps: int = 20
    least_jumps: int = 5
    jumped_values: int = 4_000_000
    """p + 20 jumps, doubled with effort; fewer where they would read more coordinates than this."""
    nudges: int = 4
    """Doubled with effort. Each costs a location-allocation."""
    sweeps_after_dives: int = 60
    sweeps_after_jumps: int = 100
    sweeps_after_condensing: int = 20
    """Of k-means annealing, doubled with effort: most in many dimensions, where it gains most."""
    point_temperature: tuple[float, float] = (0.15, 0.7)
    hottest_cluster: int = 200
    """In units of a point's mean cost; lower in larger clusters, where one point moves less."""


@dataclass(frozen=True)
class LimitedParams:
    """The search under capacities."""

    small_cluster: int = 40
    always_small: int = 150
    """Points a center, or in all, up to which clusters of different solutions fit together."""
    pool: int = 40
    """The last solutions, whose clusters are recombined. More would make HiGHS the slowest step."""
    least_split: int = 100
    """Centers from which regions take over, where clusters are small."""
    few_centers: int = 6
    least_regions: int = 3
    """In a region of large clusters, and how many such regions make it worth cutting."""
    points_a_region: int = 300
    region_centers: tuple[int, int] = (12, 50)
    """With many centers, a region has the size at which a trial is nearly exact."""
    spare_share: float = 0.2
    few_regions_share: float = 0.4
    many_regions_share: float = 0.6
    """Of the time that remains, kept for regions: from the first solution, and from trials on the
    whole. Only those move centers far, but the more regions there are, the less that matters."""
    whole_trials: int = 2
    whole_sweeps: int = 60
    whole_temperature: float = 0.5
    """Before many regions: trials or, where multipliers are too slow, one short annealing."""
    small: int = 300
    default_trials: tuple[int, int] = (6, 4)
    """Without a budget: below so many points, and from there on."""


@dataclass(frozen=True)
class PackedTrialParams:
    """A trial under capacities."""

    tries: tuple[int, ...] = (2, 5, 8, 12)
    """By effort: solutions that it makes, each annealed."""
    most_relaxed: int = 20_000
    most_relaxed_large: int = 6000
    """Points up to which it finds multipliers: fewer in large clusters, with slow knapsacks."""
    relaxed_effort: int = 2
    """The most that multipliers get. Large clusters wait for it, since they need a good start."""
    many_centers: int = 20
    relaxing_share: float = 0.2
    """With more large clusters than that, multipliers get only this share of the time left."""
    diving_share: float = 0.7
    least_noise: float = 0.001
    noise_span: float = 50
    """Of the tries are dives, with noise up to 50 times the least: knapsacks leave a wider gap."""
    restart_share: float = 0.3
    most_restarted: int = 30
    """Without multipliers, so many tries start anew, if there are few enough centers to win so."""
    most_jumps: int = 2
    """The other tries move up to so many centers of the best solution."""
    hopeless: float = 1.002
    """Large clusters gain little from annealing, so a try this far behind the best is left."""
    temperature: tuple[float, float] = (0.05, 0.4)
    hottest_cluster: int = 10
    cooling: float = 10
    """In units of a point's mean cost, lower in larger clusters; it falls by this factor."""
    sweeps: int = 60
    least_sweeps: int = 10
    """Doubled with effort, and fewer in large clusters."""


ROUNDS, SIZES, START, TRIAL = RoundParams(), SizeParams(), StartParams(), TrialParams()
LIMITED, PACKED_TRIAL = LimitedParams(), PackedTrialParams()
