"""A checked list of runs."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

from locant.instances.errors import InputError
from locant.instances.model import Data, Instance
from locant.instances.published import Published
from locant.instances.source import Labels
from locant.plan.recipe import Recipe

LARGEST_SEED = 2**63 - 1


@dataclass(frozen=True, eq=False)
class Cell:
    """The runs that differ only in their seed."""

    name: str  # the instance, as the user named it
    data: Data
    recipe: Recipe
    published: Published | None
    labels: Labels
    given: dict[str, Any] = field(default_factory=dict)  # keys that a recipe holds only by content
    seeds: dict[int, None] = field(default_factory=dict)  # an ordered set

    def pose(self) -> Instance:
        return self.recipe.pose(self.data)


@dataclass(frozen=True)
class Plan:
    cells: list[Cell]
    notes: list[str]  # what was skipped and why, and warnings about files

    def __len__(self) -> int:
        return sum(len(cell.seeds) for cell in self.cells)

    def run_ids(self) -> Iterator[str]:
        return (cell.recipe.run_id(seed) for cell in self.cells for seed in cell.seeds)


def check_seed(seed: Any) -> int:
    if (
        isinstance(seed, bool)
        or not isinstance(seed, Integral)
        or not 0 <= int(seed) <= LARGEST_SEED
    ):
        raise InputError(f"seed must be a whole number from 0 to 2^63 - 1, not {seed!r}")
    return int(seed)
