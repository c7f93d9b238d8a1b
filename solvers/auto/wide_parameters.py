"""The tuning of `auto` in many dimensions. docs/auto.md describes the steps.

A trial's effort runs from 0 to `most_effort`. A pair (a, b) that is "a center" means a p + b.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class WideParams:
    """Which instances take this path, and how their budget is spent."""

    # Trial k, from 0, has the effort log2(k + 1) up to this.
    most_effort: int = 4
    # Trials without a budget. The run then takes 2 to 4 times as long as its first solution.
    default_trials: int = 2
    # Multiplications in a pass below which each thread makes its own trials. Above, they share one.
    least_shared: float = 3e8
    # A discrete problem with fewer pairs of a point and a site goes straight to the relaxation.
    least_pairs: int = 1_000_000
    # With more, it goes on to that if it has this many times the seconds that its matrix takes.
    matrices_in_time: float = 3.0
    # Those seconds, for a pair and for each of its coordinates.
    matrix_seconds: tuple[float, float] = (8e-9, 3e-11)
    # The share of the time that this search then leaves for the relaxation.
    relaxing_share: float = 0.75


@dataclass(frozen=True)
class WideMeansParams:
    """k-means. A round is some sweeps, then moves of whole centers, and a pass."""

    # Points in the first sample, a center: enough for k-means++ to find the clusters.
    first_sample: tuple[int, int] = (16, 1000)
    # Each sample is this many times the last, so that all together cost less than the whole.
    growth: int = 4
    # A sample must be this many times smaller than the whole.
    least_shrinking: float = 2.5
    # Points a center in a later trial's sample, doubled with effort.
    trial_sample: int = 100
    # The share of the time that all the samples may take.
    samples_share: float = 0.55
    # The share of what is left of that for seeding, and for a sample that is not the last.
    sample_share: float = 0.35
    # A sample gets its rounds only if there is time for this many passes over it.
    passes_a_sample: float = 8.0
    # The passes' time that a first pass over all the points and one round need.
    passes_a_round: float = 2.6
    # If a pass fills the budget, the samples still get this share of one; or half of one, up to
    # these seconds. Random points as centers can cost 70% more than their means.
    overtime: tuple[float, float] = (0.08, 0.1)
    # Rounds on each sample and on the whole; in a trial, doubled with effort.
    rounds: int = 6
    # Sweeps in a round: from the first, one more for each 100 centers, up to the second. They then
    # take about as long as the pass, without which their options would go stale.
    sweeps: tuple[int, int] = (4, 9)
    # The first temperature of the first solution, as a share of a point's usual gap between its
    # two nearest centers.
    first_heat: float = 0.4
    # The same for a trial, which is longer and so gains from more.
    heat: tuple[float, float] = (0.5, 1.6)
    # The most, as a share of a point's mean cost: far clusters have gaps that no move should cross.
    hottest: float = 0.5
    # The share of the rounds by which the temperature has fallen to 0.
    cooling_share: float = 0.85
    # While it is warm, a center moves if it gains 1 / this of what it loses. The neighbours make up
    # the rest; at 2 they no longer do.
    boldness: float = 1.3
    # A trial begins by moving one center, and up to this share of the others, whatever it costs.
    forced_share: float = 0.04


@dataclass(frozen=True)
class WideMedoidsParams:
    """k-medoids. A round picks a pool of sites, swaps among them, and ends with a pass."""

    # Rounds on each sample for the means that guide the first solution, which need not be good.
    guide_rounds: int = 3
    # Sites in the first pool, a center: those nearest to the means.
    first_pool: tuple[int, int] = (5, 300)
    # Sites of each kind in a later pool, a center: kept from the last, near means, best in their
    # own cluster, and best of all.
    share_of_pool: tuple[int, int] = (3, 30)
    # Sites that are screened, a center and doubled with effort: those nearest to the means.
    screened: tuple[int, int] = (80, 1000)
    # Points that they are judged by, likewise.
    jurors: tuple[int, int] = (30, 300)
    # The share of the remaining time that screening may take, and so may new means.
    screening_share: float = 0.35
    # The share that listing a pool may take. The swaps need the rest.
    listing_share: float = 0.6
    # The share that the means leave for the first pool, which gains more than their last rounds.
    first_pool_share: float = 0.4
    # The passes' time that a round needs at least.
    passes_a_round: int = 5
    # Points a center that a pool is priced on, doubled with effort. More would change little.
    priced: int = 2000
    # The chance that a trial's means are sought anew. Otherwise they are the clusters' own.
    new_means_share: float = 0.5
    # Kicks in a trial, doubled with effort. The pool limits a trial more than they do.
    kicks: int = 2
    # A kick moves up to this many centers.
    most_jumps: int = 4


WIDE, WIDE_MEANS, WIDE_MEDOIDS = WideParams(), WideMeansParams(), WideMedoidsParams()
