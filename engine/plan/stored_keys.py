"""From a run's stored row back to its keys."""

import json
from collections.abc import Mapping
from dataclasses import fields
from itertools import chain
from typing import Any

from locant.conf.keys import CORES
from locant.plan.run_spec import RunSpec
from locant.solvers.core.budget import Budget
from locant.store.schema import RUNS

# The columns of `runs`. Any other budget is among a run's `inputs`.
BUDGET = {name.replace("_", "."): name for name in RUNS.names if name.startswith("budget_")}


def keys_of(run: Mapping[str, Any], formulas: bool = True) -> dict[str, Any]:
    """All but the seed. With `formulas`, a setting or a budget is the one that it came from."""
    method = {f"solver.{name}": value for name, value in json.loads(run["settings"]).items()}
    method |= {key: run[column] for key, column in BUDGET.items()}
    keys = {key: run[key] for key in ("instance", "problem", "metric")}
    keys |= {"p": run["given_p"], "solver": run["solver"], **method, **json.loads(run["inputs"])}
    return keys if formulas else keys | method


def repeating(run: Mapping[str, Any], formulas: bool = True) -> dict[str, Any]:
    """The keys that give its id again, but for the seed, and without those that are unset.

    Where a solver took p as the most to open, the row has the number that it chose. The id tells
    which was given.
    """
    keys = keys_of(run, formulas)
    if keys["p"] is not None and "initial" not in keys and run.get("n"):
        budget = Budget(*(run.get(f"budget_{field.name}") for field in fields(Budget)))
        cores = (run["workers"], run["threads"]) if keys.keys() & {*CORES} else None
        for p in chain([keys["p"]], range(run["n"], keys["p"], -1)):
            question = (run["digest"], run["problem"], run["metric"], p, run["solver"])
            spec = RunSpec(*question, "", run["settings"], budget, cores=cores)
            if spec.run_id(run["seed"]) == run["run_id"]:
                keys["p"] = p
                break
    return {k: v for k, v in keys.items() if v is not None or k.startswith("solver.")}
