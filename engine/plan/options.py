"""The keys that say how and where to run. None of them is part of a run's id."""

from dataclasses import dataclass
from typing import Literal

from locant.solvers.core.settings import require


@dataclass(frozen=True)
class RayOptions:
    address: str | None = None
    cpus: int | None = None

    def __post_init__(self) -> None:
        require(self.cpus is None or self.cpus >= 1, "cpus", "at least 1")
        require(None in (self.cpus, self.address), "cpus", "unset when ray.address is set")


@dataclass(frozen=True)
class Options:
    workers: int | Literal["auto"] = 1
    fail_fast: bool = False
    out: str | None = None
    ray: RayOptions = RayOptions()

    def __post_init__(self) -> None:
        require(self.workers == "auto" or self.workers >= 1, "workers", "auto or at least 1")
