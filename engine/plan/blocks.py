"""A grid as a union of blocks, each the product of its axes."""

from collections.abc import Mapping
from itertools import product
from typing import Any

from locant.instances.errors import InputError
from locant.plan.grammar import Names, parse_values

Block = dict[str, list[Any]]  # a dotted key, and the values that it takes

# On the command line these keys choose among an experiment's rows. Others replace its values.
_SELECTING = ("instance", "problem", "solver", "p")


def read_grid(grid: Any, names: Names, prefix: str = "") -> list[Block]:
    """A mapping is a product of its entries, and a list of mappings is a union."""
    if grid is None:
        return [{}]
    if isinstance(grid, list):
        return [block for part in grid for block in read_grid(part, names, prefix)]
    if not isinstance(grid, Mapping):
        raise InputError(f"a grid is a mapping or a list of them, not {grid!r}")
    factors = [_read_entry(f"{prefix}{key}", value, names, prefix) for key, value in grid.items()]
    return [{k: v for part in parts for k, v in part.items()} for parts in product(*factors)]


def overlay(blocks: list[Block], given: Block) -> list[Block]:
    """The blocks with the command line's axes in place of their own."""
    for key in _SELECTING:
        if key in given:
            listed = [value for block in blocks for value in block.get(key, ())]
            blocks = [part for block in blocks for part in _select(block, key, given[key], listed)]
    others = {key: values for key, values in given.items() if key not in _SELECTING}
    return [block | others for block in blocks]


def flatten(config: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested mappings as dotted keys."""
    flat: dict[str, Any] = {}
    for key, value in config.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def _select(block: Block, key: str, values: list[Any], listed: list[Any]) -> list[Block]:
    """The block for those `values` that it has, and those that are not `listed` by any."""
    kept = [value for value in values if value in block.get(key, values) or value not in listed]
    if key != "solver" or key not in block:
        return [block | {key: kept}] if kept else []
    # A row's settings are meant for its own solvers.
    bare = {name: axis for name, axis in block.items() if not name.startswith("solver.")}
    own, new = [v for v in kept if v in listed], [v for v in kept if v not in listed]
    return [row | {key: solvers} for row, solvers in ((block, own), (bare, new)) if solvers]


def axis_of(key: str, value: Any, names: Names) -> list[Any]:
    """Text is in the sweep grammar, and a list holds the values."""
    if isinstance(value, str) and value:
        return parse_values(key, value, names)
    listing = key in ("fixed", "columns.features") and isinstance(value, list)
    if not isinstance(value, list) or (listing and not any(isinstance(v, list) for v in value)):
        return [value]
    if not value:
        raise InputError(f"the grid's {key} is an empty list")
    return value


def _read_entry(key: str, value: Any, names: Names, prefix: str) -> list[Block]:
    if isinstance(value, Mapping):
        return read_grid(value, names, f"{key}.")
    if isinstance(value, list) and any(isinstance(item, Mapping) for item in value):
        return read_grid(value, names, prefix)
    return [{key: axis_of(key, value, names)}]
