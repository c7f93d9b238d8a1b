"""The sentences that let a table stand alone: its budgets, seeds and machines, and its overruns."""

import polars as pl

from locant.analysis.cautions import HOST
from locant.instances.errors import some_of
from locant.instances.memory import as_size

MOST_LISTED = 3  # values; more are given as a range
_LIMITS = {
    "budget_seconds": ("{:.4g}".format, " s"),
    "budget_iterations": ("{:,}".format, " iterations"),
    "budget_memory": (as_size, ""),
}


def terms_of(runs: pl.DataFrame) -> str:
    done = runs.filter(pl.col("status") != "missing")
    return " ".join(tell(done) for tell in (_budget, _seeds, _machines)) if done.height else ""


def _budget(runs: pl.DataFrame) -> str:
    limits = []
    for column, (spelled, unit) in _LIMITS.items():
        if values := [*map(spelled, runs[column].drop_nulls().unique().sort())]:
            listed = " or ".join(values)
            text = listed if len(values) <= MOST_LISTED else f"{values[0]} to {values[-1]}"
            limits.append(text + unit + " for some runs" * runs[column].has_nulls())
    limits += ["a target cost"] * (runs["budget_target"].count() > 0)
    return f"Budget: {'; '.join(limits) or 'none, so each method ends by its own rule'}."


def _seeds(runs: pl.DataFrame) -> str:
    counts, seeds = runs.group_by("case", "method").len()["len"].to_list(), sorted({*runs["seed"]})
    each = f"{min(counts):,}" + f" to {max(counts):,}" * (max(counts) > min(counts))
    is_range = len(seeds) == seeds[-1] - seeds[0] + 1 > 2
    which = f"{seeds[0]} to {seeds[-1]}" if is_range else some_of([*map(str, seeds)])
    return f"Seeds: {which}, with {each} run{'s' * (max(counts) > 1)} of a method on a case."


def _machines(runs: pl.DataFrame) -> str:
    kinds = runs.drop_nulls("processor").group_by("processor", "cores").agg(HOST.n_unique())
    told = [
        f"{f'{hosts} of ' * (hosts > 1)}{processor}, {cores} cores"
        for processor, cores, hosts in kinds.sort(pl.all()).rows()
    ]
    told += ["not recorded" + " for some runs" * bool(told)] * runs["processor"].has_nulls()
    used = sorted({*(runs["workers"] * runs["threads"]).drop_nulls()})
    return f"Machine: {'; '.join(told)}. Cores of a run: {some_of([*map(str, used)])}."
