"""The tuning of the searches that docs/auto.md describes under "The planner's questions"."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SitingParams:
    """The least total cost under a tariff."""

    # Distances, in pricing every site once, above which a trial gets only a sample of the sites.
    most_priced: float = 1.2e8
    # The size (a, b) of such a sample is ap + b: enough for each center to have near choices.
    sampled: tuple[int, int] = (40, 400)
    # The points that stand for all in such a trial, if they are far fewer than all.
    sampled_points: tuple[int, int] = (300, 3000)
    # The sites for the first descent, which only has to spread the centers.
    first_sampled: tuple[int, int] = (8, 600)
    # Turns that each likely site gets in a trial's annealing, doubled with effort.
    sweeps: int = 150
    # Under a time budget, the effort of that annealing goes on growing up to this.
    most_effort: int = 7
    # The most points that its turns may look at, doubled with effort.
    most_annealed: float = 3e7
    # Its first temperature, as a share of what a center saves. Each trial draws from this range.
    temperature: tuple[float, float] = (0.02, 0.25)
    # Its last temperature, as a share of the first.
    cooling: float = 0.15


@dataclass(frozen=True)
class CoverParams:
    """The search by weighting."""

    # Steps (a, b) in a trial: ap + b, doubled with effort.
    steps: tuple[int, int] = (60, 2000)
    # The share by which the first radius that is tried lies below the best.
    first_shrinking: float = 0.08
    # Steps (a, b) after which a radius is given up for a larger one. They double each time.
    patience: tuple[int, int] = (4, 100)
    # A radius gets at least the steps that this many listings count as.
    listings: int = 4
    # The relaxation is left out if pricing all the sites is more work than this many listings.
    priced_listings: int = 10
    # The share of the remaining time that one attempt at a bound may take.
    bound_share: float = 0.15


@dataclass(frozen=True)
class ProofParams:
    """When `auto` turns to HiGHS."""

    # The most pairs in a program. With more, its first node can take seconds.
    most_pairs: int = 5000
    # The same for all the programs of one attempt at a cover: without a time budget, and with one.
    covering_pairs: tuple[int, int] = (20_000, 300_000)
    # Its nodes: a limit that gives one answer on any machine.
    nodes: int = 200
    # The most points times sites for which the pairs are counted.
    most_counted: int = 1_000_000
    # Up to this p, a radius is decided by so few points that it is tried whatever the bound.
    few_centers: int = 30
    # Under a time budget it gets this share of the time so far, or these seconds if they are more;
    share: float = 0.3
    least_seconds: float = 1.0
    # but at most this share of what remains.
    most_share: float = 0.4


@dataclass(frozen=True)
class TieParams:
    """Shortening the trips among solutions that tie."""

    # The share of a time budget that is kept for it.
    share: float = 0.05
    # The most points for which trials follow its descent without a time budget.
    most_tried: int = 5000
    # Those trials.
    trials: int = 1
    # For a partial cover: what an uncovered point is charged, in mean distances, to find the least
    # charge that keeps enough covered.
    steps: tuple[float, ...] = (8, 2, 0.5, 0)


@dataclass(frozen=True)
class CountParams:
    """Choosing p where centers may stand anywhere."""

    # The two values of p from whose costs, on a sample, the first p is guessed.
    fitted: tuple[int, int] = (4, 32)
    # The first factor by which p changes until the total rises. It grows with each step.
    growth: float = 1.3
    # p is sought to within this share. The total is so flat there that more would only see noise.
    precision: float = 0.04
    # The share of a time budget that is kept for the p that is chosen.
    last_share: float = 0.5
    # Under capacities the first p is that of centers on the points, after so many trials.
    trials_on_points: int = 2
    # Its neighbours are tried too, up to this many points.
    most_stepped: int = 200
    # The most points for which each p gets trials, and the size of that sample.
    most_tried: int = 3000


SITING, COVER, PROOF = SitingParams(), CoverParams(), ProofParams()
TIES, COUNT = TieParams(), CountParams()
