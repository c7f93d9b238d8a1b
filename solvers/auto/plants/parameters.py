"""The tuning of the search for plants."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PlantParams:
    spare: float = 0.1
    core: int = 100
    near: int = 12
    far: int = 4
    tried: int = 3
    dives: tuple[int, ...] = (2, 3, 4, 4)
    noise: tuple[float, float] = (0.003, 0.1)
    kicks: tuple[int, ...] = (2, 8, 16, 30)
    screened: tuple[int, ...] = (2, 6, 12, 20)
    worked: tuple[int, ...] = (1, 3, 5, 8)
    greed: float = 3
    giving_up: float = 0.4
    pool: int = 40
    waiting: int = 200
    trust: float = 0.5
    least_split: tuple[int, int] = (20, 50)
    region_centers: tuple[int, int] = (8, 12)
    most_centers: int = 150
    default_trials: int = 2
    exact_trials: int = 4
    most_proved: tuple[int, int] = (400, 10_000)
    trials_before_proof: int = 8
    region_effort: int = 1
    regions_share: float = 0.7
    rounding_share: float = 0.3
    relaxing_share: float = 0.5
    relaxing_chance: float = 0.2
    most_relaxed: int = 6000
    first_share: float = 0.2
    guards: int = 100
    mendings: int = 5
    mending_share: float = 0.3
    kicks_a_start: int = 8
    relocating_gain: float = 1e-4


PLANTS = PlantParams()


@dataclass(frozen=True)
class RoundingParams:
    most_costs: int = 2_000_000
    quick_sweeps: int = 200
    work: int = 15_000_000
    sweeps: int = 400
    parts: tuple[int, ...] = (1, 1, 2, 3)
    most_solved: int = 110
    close: tuple[float, ...] = (2e-3, 3e-4, 1e-4, 0.0)
    small_cluster: int = 9
    most_centers: int = 24
    neighbours: int = 12
    solved_a_center: int = 7
    scale_rank: float = 2
    pairs: float = 10
    temperatures: tuple[float, float] = (1.0, 0.3)
    moves: int = 3
    step: float = 0.1
    growth: float = 0.07
    broken: float = 0.8


ROUNDING = RoundingParams()
