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
    """The first figure of this measure that an experiment's `paper` has for runs with the keys."""
    try:
        for entry in (entry for table in tables_of(paper) for entry in table["entries"]):
            found = (
                figure_of(entry.get(measure, {}), keys) if fits(entry.get("run"), keys) else None
            )
            if found is not None:
                return float(found)
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(f"`paper` must be a list of entries with `run` and `{measure}`") from None
    return None


def tables_of(paper: Any) -> list[dict[str, Any]]:
    """Each has `entries`. Those that stand in `paper` by themselves make one more table."""
    loose = [one for one in paper or () if "table" not in one and "figure" not in one]
    tables = [one for one in paper or () if "table" in one]
    return tables + [{"table": "The paper's figures", "entries": loose}] * bool(loose)


def fits(run: dict[str, Any] | None, keys: dict[str, Any]) -> bool:
    """An entry without `run` is of a method that locant does not have."""
    return run is not None and all(keys.get(key) == value for key, value in run.items())


def figure_of(figures: dict[Any, Any], keys: dict[str, Any], default: Any = None) -> Any:
    """They go by instance or by p."""
    return figures.get(keys["instance"], figures.get(keys["p"], default))
