"""A checked list of runs."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

from locant.instances.catalogue.published import Published
from locant.instances.errors import InputError
from locant.instances.model import Data, Instance
from locant.instances.readers.source import Labels
from locant.plan.kept_inputs import KeptInputs
from locant.plan.run_spec import RunSpec

LARGEST_SEED = 2**63 - 1


@dataclass(frozen=True, eq=False)
class RunSet:
    """The runs that differ only in their seed."""

    name: str  # the instance, as the user named it
    data: Data
    spec: RunSpec
    published: Published | None
    labels: Labels
    given: dict[str, Any] = field(default_factory=dict)  # keys that a spec holds only by content
    seeds: dict[int, None] = field(default_factory=dict)  # an ordered set
    assumed: tuple[str, ...] = ()  # about how its input was read

    @property
    def case(self) -> tuple[str, str, str, int | None]:
        return self.spec.digest, self.spec.problem, self.spec.metric, self.spec.p

    @property
    def case_keys(self) -> dict[str, Any]:
        asked = zip(("problem", "metric", "p"), self.case[1:], strict=True)
        return {"instance": self.name, **dict(asked), **self.given}

    @property
    def inputs(self) -> str:
        """As a run's row holds them."""
        return json.dumps(self.given, sort_keys=True)

    def pose(self) -> Instance:
        return self.spec.pose(self.data)


Pending = dict[RunSet, list[int]]  # the seeds still to run


@dataclass(frozen=True)
class Plan:
    run_sets: list[RunSet]
    notes: list[str]  # what was skipped and why, and warnings about files
    best_known: dict[Any, float] = field(default_factory=dict)  # the user's, by case
    kept: KeptInputs = field(default_factory=KeptInputs)
    config_dir: str | None = None
    grid: "Plan | None" = None  # if this is one shard's share of it

    @property
    def whole(self) -> "Plan":
        return self if self.grid is None else self.grid

    @property
    def digest(self) -> str:
        """Of its runs, in whatever order they were asked for."""
        runs = sorted((one.spec.run_id(0), sorted(one.seeds)) for one in self.run_sets)
        return hashlib.sha256(repr(runs).encode()).hexdigest()[:12]

    def __len__(self) -> int:
        return sum(len(run_set.seeds) for run_set in self.run_sets)

    def run_ids(self) -> Iterator[str]:
        return (run_set.spec.run_id(seed) for run_set in self.run_sets for seed in run_set.seeds)


def check_seed(seed: Any) -> int:
    if (
        isinstance(seed, bool)
        or not isinstance(seed, Integral)
        or not 0 <= int(seed) <= LARGEST_SEED
    ):
        raise InputError(f"seed must be a whole number from 0 to 2^63 - 1, not {seed!r}")
    return int(seed)
