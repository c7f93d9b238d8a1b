"""The figures that a paper reports for the runs of an experiment."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from typing import Any

from locant.instances.errors import InputError, unknown
from locant.plan.run_sets import RunSet

PLOTS = ("map", "progress")
_KEYS_OF_RUNS = ("run", "against")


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
    with well_formed():
        for entry in (entry for table in tables_of(paper) for entry in table["entries"]):
            figures = entry.get(measure, {}) if fits(entry.get("run"), keys) else {}
            if (found := figure_of(figures, keys)) is not None:
                return float(found)
    return None


def check_paper(paper: Any) -> None:
    """Before any run is made for it. An entry outside a table may hold notes of any form."""
    with well_formed():
        tables = tables_of(paper)
        for entry in (entry for table in tables for entry in table["entries"]):
            fits(entry.get("run"), {})
            fits(entry.get("against"), {})
        for entry in (entry for one in paper or () if "table" in one for entry in one["entries"]):
            given = {name for name, own in entry.items() if isinstance(own, dict)}
            if odd := given - {*measures_of(entry), *_KEYS_OF_RUNS}:
                raise ValueError(f"{min(odd)} has a value that is no number")
        for figure in (one for one in paper or () if "figure" in one):
            fits(figure["run"], {})
            if figure["plot"] not in PLOTS:
                raise unknown("plot of a paper", figure["plot"], PLOTS)
            int(figure.get("up_to", 0))


def measures_of(entry: dict[str, Any]) -> dict[str, dict[Any, float | None]]:
    """Its figures, by measure. None is one that the paper's method did not reach."""
    measures = {}
    for name, own in entry.items():
        with suppress(TypeError, ValueError):
            if isinstance(own, dict) and name not in _KEYS_OF_RUNS:
                measures[str(name)] = {k: v if v is None else float(v) for k, v in own.items()}
    return measures


@contextmanager
def well_formed() -> Iterator[None]:
    """For code that reads `paper` as the user wrote it."""
    try:
        yield
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(
            "`paper` must be a list of tables, figures, or entries with `run` and numbers by "
            f"instance or p: {cause}"
        ) from None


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
