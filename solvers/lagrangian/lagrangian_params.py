"""The tuning of the Lagrangian relaxation. The symbols are those of `kernels/primal_dual.py`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class AscentParams:
    """How the multipliers are improved. A stage is some steps of one size on a working set."""

    # Steps in a stage. Pricing all the sites between stages costs as much as several steps.
    steps: int = 40
    # By effort: the number of stages, and the last step size, which limits how close the bound
    # comes.
    schedules: tuple[tuple[int, float], ...] = ((10, 2e-3), (20, 6e-4), (30, 3e-4), (45, 1e-4))
    # The range of the first step size. It is drawn, so that each trial ends elsewhere.
    first_step: tuple[float, float] = (0.025, 0.05)
    # The product of the step sizes of λ and y. At 0.2 they diverge where clusters are large.
    balance: float = 0.04
    # λ starts this far from the cost of a point's nearest center to its second's. Optimal ones lie
    # between.
    start: float = 0.3
    # s for a point with two centers on it, as a share of the usual s. With 0 its λ could never
    # move.
    idle_scale: float = 0.1
    # Once weights have shown which points are hard to cover: s is a times the usual, and b times
    # the first λ.
    followed_scale: tuple[float, float] = (0.3, 3.0)
    # τ is 1 over the sum of s over a site's points. That sum counts as at least this share of a
    # cluster's, so that τ stays finite.
    least_load: float = 0.01
    # By how many step sizes λ may rise in a stage. More means more pairs to list.
    margin: float = 10
    # The same, at least, as a share of s.
    least_margin: float = 0.01
    # With adaptive steps, if λ moves this many in a stage, its s grows by a factor, to a limit.
    far: float = 8
    boosting: float = 2.0
    most_boost: float = 30
    # Otherwise it falls back by this one.
    calming: float = 1.4
    # Sites in the working set for each center: room for those partly open, and for their rivals.
    sites_a_center: int = 6
    # Sites that are added to those, for a small p.
    spare_sites: int = 60


@dataclass(frozen=True)
class DiveParams:
    """How a fractional y is made whole."""

    # The first and last weight of the concave term, as a share of μ, and how many there are. Slow
    # growth lets λ follow.
    pushes: tuple[float, float, int] = (0.001, 0.3, 8)
    # Steps for each weight.
    steps: int = 20
    # Their size: from the middle of a schedule, since λ has to move again.
    step_size: float = 0.008
    # By how much λ may rise, as a share of s. It is wide, as all of a trial's dives share one list
    # of pairs.
    margin: float = 0.3


@dataclass(frozen=True)
class ColumnParams:
    """How sites are renewed where centers may stand anywhere. A count (a, b) means ap + b."""

    # Points that are the first sites: enough for swaps to move centers across the map.
    sampled: tuple[int, int] = (10, 100)
    # Sites of least reduced cost that move in each stage.
    kept: tuple[int, int] = (4, 50)
    # New sites that move with them. Together they fill a working set.
    fresh: tuple[int, int] = (2, 50)
    # The most steps of such a move. Few keep the sites varied, and more find deeper minima.
    most_climbs: int = 3


@dataclass(frozen=True)
class CuttingParams:
    """Residual capacity cuts. Demands are in units of the largest capacity."""

    # They are used if the mean capacity is this share of the largest.
    alike: float = 0.9
    # The step sizes of t and of π, as multiples of that of λ. At twice the second they diverge.
    rates: tuple[float, float] = (30.0, 3.0)
    # If L falls below this share of the bound, that of π is multiplied by this, down to this.
    diverging: float = 0.95
    damping: float = 0.8
    least_rate: float = 1.5
    # The fewest and most stages at a time, and the pairs that take as long as finding cuts.
    stages: tuple[int, int] = (4, 60)
    overhead: int = 15_000
    # Λ rises with π too, so it gets this many times the margin, on this share of the sites.
    widening: float = 2.5
    core_share: float = 0.7
    # A site is priced with the cuts unless it is this share of a center's worth from opening.
    margin: float = 0.02
    # That takes up to this many steps on its t, and so many sites list their pairs at once.
    refinements: int = 6
    sites_at_once: int = 1000
    # A cut is dropped if its π is below this share of its scale.
    idle: float = 1e-4
    # The most cuts that a stage adds, and the most in all.
    new_cuts: int = 20
    most_cuts: int = 256
    # The sites from which groups grow after a stage, and the most sites in a group.
    seeds: int = 30
    largest_group: int = 24
    # The range of the share of a point that a group must serve.
    thresholds: tuple[float, float] = (0.2, 0.95)
    # A set is of no use unless it has this breach, and differs so much from the others.
    least_breach: float = 0.02
    least_difference: float = 0.02


ASCENT, DIVE, COLUMNS, CUTTING = AscentParams(), DiveParams(), ColumnParams(), CuttingParams()


def count_for(rule: tuple[int, int], p: int) -> int:
    return rule[0] * p + rule[1]
