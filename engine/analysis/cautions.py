"""What makes a comparison of methods unfair."""

import polars as pl

from locant.instances.errors import some_of

_TERMS = {
    "Budgets": ("budget_seconds", "budget_iterations", "budget_target"),
    "Worker counts": ("workers",),
    "Thread counts": ("threads",),
    "Versions of locant": ("version",),
}


def unequal_terms(runs: pl.DataFrame) -> list[str]:
    cautions, solved = [], runs.filter(status="ok")
    for name, columns in _TERMS.items():
        unequal = solved.filter(pl.struct(columns).n_unique().over("case") > 1)
        if not (count := unequal["case"].n_unique()):
            continue
        cautions.append(f"{name} differ between the runs of {count} case{'s' * (count > 1)}.")
        key = columns[0]
        asked = unequal["inputs"].str.contains(f'"{key}"').all()  # as in a study of speed-up
        if key in ("workers", "threads") and not asked:
            groups = unequal.group_by(key).agg(pl.col("method").unique().sort()).sort(key)
            had = "; ".join(f"{some_of(methods)} had {own}" for own, methods in groups.rows())
            cautions[-1] += f" Of those, {had}. Set {key}=1 to compare on equal terms."
    return cautions


def unequal_outcomes(runs: pl.DataFrame) -> list[str]:
    cautions, done = [], runs.filter(pl.col("status") != "missing")
    times = done.group_by("case", "method").agg(pl.col("seconds").mean()).group_by("case")
    ratios = times.agg(pl.col("seconds").max() / pl.col("seconds").min())["seconds"]
    if count := (ratios > 2).sum():
        cautions.append(f"In {count} cases, one method took over twice as long as another.")
    if count := (runs["status"] != "ok").sum():
        cautions.append(f"{count} runs have no solution, and are in no mean.")
    return cautions
