"""The figures that a paper reports for the runs of an experiment."""

import json
from dataclasses import asdict
from typing import Any

from locant.instances.errors import InputError
from locant.plan.run_sets import RunSet


def run_set_keys(run_set: RunSet) -> dict[str, Any]:
    """The value of each key that defines a set of runs."""
    spec = run_set.spec
    return {
        **run_set.case_keys,
        "solver": spec.solver,
        **{f"solver.{name}": value for name, value in json.loads(spec.settings).items()},
        **{f"budget.{name}": value for name, value in asdict(spec.budget).items()},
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
