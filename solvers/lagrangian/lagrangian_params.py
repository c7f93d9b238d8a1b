"""The tuning of the Lagrangian relaxation. The symbols are those of `kernels/primal_dual.py`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class AscentParams:
    """How the multipliers are improved. A stage is some steps of one size on a working set."""

    steps: int = 40
    """In a stage. Pricing all the sites between stages costs as much as several steps."""
    schedules: tuple[tuple[int, float], ...] = ((10, 2e-3), (20, 6e-4), (30, 3e-4), (45, 1e-4))
    """By effort: the stages, and the last step size, which limits how close the bound comes."""
    first_step: tuple[float, float] = (0.025, 0.05)
    """The range of the first step size. It is drawn, so that each trial ends elsewhere."""
    tiny_cluster: int = 4
    tiny_factor: float = 3
    """With at most so many points a center, λ ends far from its start: first steps are larger."""
    balance: float = 0.04
    """The product of the step sizes of λ and y. At 0.2 they diverge where clusters are large."""
    start: float = 0.3
    """λ starts this far from a point's nearest center to its second; optimal ones lie between."""
    idle_scale: float = 0.1
    """s for a point with two centers on it, of the usual s. Otherwise its λ could never move."""
    least_load: float = 0.01
    """τ is 1 over a site's sum of s, but over at least this much of a cluster's, to stay finite."""
    margin: float = 10
    least_margin: float = 0.01
    """λ may rise in a stage by so many steps, or so much of s. More means more pairs to list."""
    sites_a_center: int = 6
    spare_sites: int = 60
    """The working set has 6p + 60 sites: room for those partly open, and for their rivals."""


@dataclass(frozen=True)
class DiveParams:
    """How a fractional y is made whole."""

    pushes: tuple[float, float, int] = (0.001, 0.3, 8)
    """The first, the last and their number, in units of μ. Slow growth lets λ follow."""
    steps: int = 20
    step_size: float = 0.008
    """For each push. The size is from the middle of a schedule, since λ has to move again."""
    margin: float = 0.3
    """Of s, by which λ may rise. All of a trial's dives share one list of pairs."""


@dataclass(frozen=True)
class ColumnParams:
    """How sites are renewed where centers may stand anywhere. A count (a, b) means ap + b."""

    sampled: tuple[int, int] = (10, 100)
    """Points to begin with: enough for swaps to move centers across the map."""
    kept: tuple[int, int] = (4, 50)
    fresh: tuple[int, int] = (2, 50)
    """Sites of least reduced cost, and new ones, that climb. Together they fill a working set."""
    most_climbs: int = 3
    """Steps of a climb, drawn from 1 up. Few keep the sites varied, and more find deeper ones."""


ASCENT, DIVE, COLUMNS = AscentParams(), DiveParams(), ColumnParams()


def count_for(rule: tuple[int, int], p: int) -> int:
    return rule[0] * p + rule[1]
