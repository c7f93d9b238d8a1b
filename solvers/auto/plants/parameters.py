"""The tuning of the search for plants. A tuple of four goes by a trial's effort."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PlantParams:
    """The search as a whole."""

    # Where p is free, the first sites have this share of room to spare, so that any packing fits.
    spare: float = 0.1
    # The most of the remaining time that a step towards the first solution gets.
    first_share: float = 0.2
    # Trials without a budget, and before `exact` turns to HiGHS.
    default_trials: int = 2
    exact_trials: int = 4
    # The most points for which the relaxation is solved unasked. Each site prices a whole cluster.
    most_relaxed: int = 6000
    # The most centers for trials on the whole. Each move is tried by a flow, which grows with them.
    most_centers: int = 150
    # Centers from which regions follow: for small clusters, and for those that are condensed.
    least_split: tuple[int, int] = (20, 70)
    # The share of the time that is left for them.
    regions_share: float = 0.7
    # The fewest and most centers in a region: one whose demands can be made whole exactly.
    region_centers: tuple[int, int] = (8, 12)
    # The most effort on one. More regions gain more than that would.
    region_effort: int = 1
    # Points times sites up to which HiGHS tries a proof at once; and later, in a long run.
    most_proved: tuple[int, int] = (400, 10_000)
    # The trials that make a run long.
    trials_before_proof: int = 8
    # Schedules of the relaxation before a proof.
    proving_schedules: int = 3
    # The share of the remaining time that choosing sites leaves for making demands whole.
    rounding_share: float = 0.3
    # The most choices that wait for that, and the most solutions that are kept.
    waiting: int = 200
    pool: int = 40
    # Choices that a trial makes whole.
    screened: tuple[int, ...] = (2, 6, 12, 20)
    # The chance that one is dropped if that fails. A close fit may be the best of all.
    giving_up: float = 0.4
    # Solutions whose allocation a trial improves.
    worked: tuple[int, ...] = (1, 3, 5, 8)
    # Their ranks are uniform numbers to this power, which favours the best.
    greed: float = 3


@dataclass(frozen=True)
class ChoosingParams:
    """How a trial chooses sites."""

    # Clusters are large with more points than this in all, and more than this many a center.
    most_uncondensed: int = 600
    least_cluster: int = 20
    # The fewest weighted points that then stand for the rest, in all and for each center.
    least_condensed: int = 400
    condensed_a_center: int = 15
    # How many of their best choices are tried on all the points.
    lifted: tuple[int, ...] = (1, 1, 1, 2)
    # The share of the remaining time that is left for that.
    lifting_share: float = 0.4
    # Single moves are tried there on a choice that costs less than this many times the best,
    hopeless: float = 1.01
    # and up to this many points. With more, moving all the centers at once does well enough.
    most_descended: int = 20_000
    # That goes on while it gains this share of the cost: up to that many points, and beyond.
    relocating_gain: tuple[float, float] = (1e-4, 3e-3)
    # Under a longest distance: the remote points that are added at once, the most times that this
    # is done, and the share of the time that is left for it.
    guards: int = 100
    mendings: int = 5
    mending_share: float = 0.3
    # The chance that a trial solves the relaxation anew, and the most of its time that this takes.
    relaxing_chance: float = 0.2
    relaxing_share: float = 0.5
    # Dives.
    dives: tuple[int, ...] = (2, 3, 4, 4)
    # The noise on their reduced costs, as a share of what one more center would save.
    noise: tuple[float, float] = (0.003, 0.1)
    # Random moves, each with a descent. They find what a relaxation with a wide gap does not.
    kicks: tuple[int, ...] = (2, 8, 16, 30)
    # With more centers than this, those of a condensed problem are fewer in proportion.
    kicked_centers: int = 24
    # One more of the first choices gets a descent for each this many.
    kicks_a_start: int = 8
    # Each starts from the best of this many local minima, drawn at random.
    rivals: int = 8
    # Where p is free, the chance that it changes p, and then that it closes a center.
    recounting_chance: float = 0.3
    closing_chance: float = 0.6
    # Otherwise, that a center jumps far: for small clusters, and for large ones.
    jumping_chance: tuple[float, float] = (0.2, 0.7)


@dataclass(frozen=True)
class MoveParams:
    """Which moves a descent tries."""

    # A center is offered the sites of this many of its nearest members, of this many that are drawn
    # at random, and of this many where room is cheapest.
    near: int = 12
    far: int = 4
    bargains: int = 6
    # And this many sites of least reduced cost: always, or by this chance where nearness says much.
    core: int = 100
    core_chance: float = 0.1
    # It does from this many points a center. A swap is then judged this far from its lower bound
    # to its upper.
    local_cluster: int = 10
    caution: float = 0.5
    # Moves are ranked by the flow's duals and, with this weight, by the relaxation's.
    trust: float = 0.5
    # How many of them a flow tries.
    tried: int = 3
    # A random move is one of this many best.
    kicked: int = 8


@dataclass(frozen=True)
class BoundingParams:
    """The relaxation of the whole problem."""

    # The most of the remaining time that it gets at once.
    share: float = 0.55
    # Quick schedules on the condensed problem.
    condensed_schedules: int = 2
    # It starts from there if that at once gives this share of the first cost.
    alike: float = 0.3
    # Otherwise another is drawn, up to this many: one unlucky group of points can spoil a start.
    condensings: int = 2
    # Its steps are then this share of the usual.
    followed_step: float = 0.3
    # While a schedule closes this share of the gap, another follows after each round of trials.
    progress: float = 0.15
    # It guides dives only if its bound is this share of the best cost.
    close: float = 0.985
    # They get at most this share of the remaining time.
    diving_share: float = 0.3
    # Cuts are added unless it is this share.
    uncut: float = 0.998
    # The first and last step size while the first cuts are found, and later.
    first_cutting_steps: tuple[float, float] = (0.05, 0.006)
    cutting_steps: tuple[float, float] = (0.009, 0.001)
    # The pairs of all those stages together, which take about 0.3 µs each.
    pairs: tuple[float, float] = (4e6, 1.5e6)
    # The share of the time that cutting a condensed problem leaves for the whole.
    lifting_share: float = 0.5
    # Dives on it, and how many of their local minima are tried on all the points.
    condensed_dives: int = 3
    lifted: int = 2


@dataclass(frozen=True)
class RoundingParams:
    """How demands are made whole."""

    # The most points times centers in a table of costs. With more, sweeps do the work.
    most_costs: int = 2_000_000
    # All the points are dealt exactly up to this many, this many a center, and this many centers.
    most_solved: int = 110
    small_cluster: int = 9
    most_centers: int = 24
    # Otherwise a part is: this many neighbouring centers, and this many points for each.
    neighbours: int = 12
    solved_a_center: int = 7
    # Parts that are solved, if whole demands cost this share more than shared ones.
    parts: tuple[int, ...] = (1, 1, 2, 3)
    close: tuple[float, ...] = (2e-3, 3e-4, 1e-4, 0.0)
    # None are in clusters of more points than this, where annealing comes as close.
    most_a_center: int = 60
    # The work of an exact search, about 3 ns each. It doubles with effort.
    work: int = 15_000_000
    # Temperatures of a quick annealing, and of another, which double with effort.
    quick_sweeps: int = 200
    sweeps: int = 400
    # The pairs of least reduced cost that it uses: for each center, or as a share of the points.
    pairs: float = 10
    moving: float = 0.03
    # If it finds nothing within the limits, it tries this often with three times as many.
    retries: int = 2


PLANTS, CHOOSING, MOVES = PlantParams(), ChoosingParams(), MoveParams()
BOUNDING, ROUNDING = BoundingParams(), RoundingParams()
