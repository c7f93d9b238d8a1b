"""The keys that say how and where to run. Only where a grid varies one is it part of an id."""

import re
import sys
from dataclasses import dataclass, replace
from typing import Literal

from locant.instances.errors import InputError
from locant.solvers.core.budget import Budget
from locant.solvers.core.settings import require

MOST_THREADS, MOST_WORKERS = 1024, 10_000  # of one run: more than any machine, or cluster, repays
MOST_SHARDS = 100_000


@dataclass(frozen=True)
class RayOptions:
    address: str | None = None
    cpus: int | None = None
    max_cpus: int | None = None

    def __post_init__(self) -> None:
        require(self.cpus is None or self.cpus >= 1, "cpus", "at least 1")
        require(self.max_cpus is None or self.max_cpus >= 1, "max_cpus", "at least 1")
        require(None in (self.cpus, self.address), "cpus", "unset when ray.address is set")


@dataclass(frozen=True)
class Options:
    workers: int | Literal["auto"] = 1
    fail_fast: bool = False
    out: str | None = None
    ray: RayOptions = RayOptions()
    threads: int | Literal["auto"] = 1
    stale: Literal["redo", "keep"] | None = None
    best_known: str | None = None
    strict: bool = False
    shard: str | None = None

    def __post_init__(self) -> None:
        require(self.workers == "auto" or self.workers >= 1, "workers", "auto or at least 1")
        require(self.threads == "auto" or self.threads >= 1, "threads", "auto or at least 1")
        for key, most in (("workers", MOST_WORKERS), ("threads", MOST_THREADS)):
            require((own := getattr(self, key)) == "auto" or own <= most, key, f"at most {most:,}")
        share = self.share or (1, 1)
        fits = (self.shard is None) == (self.share is None) and share[0] <= share[1] <= MOST_SHARDS
        require(
            fits, "shard", f"i/n, such as 3/8, with i at most n and n from 1 to {MOST_SHARDS:,}"
        )

    @property
    def share(self) -> tuple[int, int] | None:
        """The index, from 1, and the number of shards. 0 is the last, so arrays may start at 0."""
        found = re.fullmatch(r"\s*([0-9]{1,9})/([0-9]{1,9})\s*", self.shard or "")
        return (int(found[1]) or int(found[2]), int(found[2])) if found and int(found[2]) else None

    def under(self, budget: Budget) -> "Options":
        """A limit on memory is watched on one machine, so such a run has one worker."""
        if budget.memory is None:
            return self
        if sys.platform != "linux":
            raise InputError("budget.memory works only on Linux")
        if self.workers not in (1, "auto"):
            raise InputError("a run with budget.memory has one worker: give it threads instead")
        return replace(self, workers=1)

    def with_cores(self, cores: tuple[int, int] | None) -> "Options":
        """For a run that has its own workers and threads."""
        return replace(self, workers=cores[0], threads=cores[1]) if cores else self


def cores_of_a_run(options: Options, runs: int, cores: int, on_a_node: int) -> tuple[int, int]:
    """The workers and the threads of each run of a sweep, of which one is 1.

    `runs` are those of the whole grid and not what is left, so that a resumed run gets the same.
    """
    spare = max(cores // runs, 1)
    if options.threads == 1:
        return spare if options.workers == "auto" else options.workers, 1
    if options.workers != "auto" and options.workers > 1:
        if options.threads == "auto":
            return options.workers, 1
        raise InputError("a sweep gives each run either workers or threads: set one of them to 1")
    # Ray would wait for ever with a task that fits on no node.
    return 1, min(spare if options.threads == "auto" else options.threads, on_a_node)
