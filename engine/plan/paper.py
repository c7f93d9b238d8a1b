"""The figures that a paper reports for the runs of an experiment."""

import json
from dataclasses import asdict
from typing import Any

from locant.instances.errors import InputError
from locant.plan.cells import Cell


def cell_keys(cell: Cell) -> dict[str, Any]:
    """The value of each key that defines a cell."""
    recipe = cell.recipe
    return {
        "instance": cell.name,
        "problem": recipe.problem,
        "metric": recipe.metric,
        "p": recipe.p,
        **cell.given,
        "solver": recipe.solver,
        **{f"solver.{name}": value for name, value in json.loads(recipe.settings).items()},
        **{f"budget.{name}": value for name, value in asdict(recipe.budget).items()},
    }


def reported(paper: Any, keys: dict[str, Any], measure: str) -> float | None:
    """An experiment's `paper` lists `run`, some keys to match, and a measure by p or instance."""
    try:
        for entry in paper or ():
            if all(keys.get(key) == value for key, value in entry["run"].items()):
                values = entry.get(measure, {})
                found = values.get(keys["instance"], values.get(keys["p"]))
                if found is not None:
                    return float(found)
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(f"`paper` must be a list of entries with `run` and `{measure}`") from None
    return None
