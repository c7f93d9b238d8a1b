"""What makes a comparison of methods unfair."""

import polars as pl

from locant.conf.keys import CORES
from locant.instances.errors import some_of
from locant.store.schema import ASSUMED

_TERMS = {
    "Budgets": ("budget_seconds", "budget_iterations", "budget_target", "budget_memory"),
    "Worker counts": ("workers",),
    "Thread counts": ("threads",),
    "Versions of locant": ("version",),
}
HOST = pl.col("node").str.split("/").list.first()
MOST_ASSUMED = 10  # inputs
STARVED_SHARE = 0.7  # of a core
LEAST_TIMED = 0.2  # seconds of a run that counts. Without a time budget a stall changes no answer.


def unequal_terms(runs: pl.LazyFrame) -> list[str]:
    share = pl.col("cpu_seconds") / pl.col("seconds")
    is_timed = pl.col("budget_seconds").is_not_null() & (pl.col("seconds") > LEAST_TIMED)
    starved = is_timed & (share < STARVED_SHARE)
    terms = ("case", "method", "inputs", *(column for own in _TERMS.values() for column in own))
    kinds = (
        runs.filter(status="ok").with_columns(share=pl.when(starved).then(share)).group_by(terms)
    )
    sums = kinds.agg(starved=pl.col("share").count(), share=pl.col("share").sum())
    cautions, solved = [], sums.collect(engine="streaming")
    if count := solved["starved"].sum():
        methods = solved.filter(pl.col("starved") > 0)["method"].unique().sort().to_list()
        cautions.append(
            f"{count:,} runs of {some_of(methods)} had on average only "
            f"{float(solved['share'].sum()) / float(count):.0%} of a core (cpu_seconds / seconds). "
            "Unless the solver waits, they shared cores, and their costs cannot be compared."
        )
    for name, columns in _TERMS.items():
        unequal = solved.filter(pl.struct(columns).n_unique().over("case") > 1)
        if not (count := unequal["case"].n_unique()):
            continue
        key = columns[0]
        if key in CORES and unequal["inputs"].str.contains(f'"{key}"').all():
            continue  # a study of speed-up, whose methods' names say so
        cautions.append(f"{name} differ between the runs of {count} case{'s' * (count > 1)}.")
        if key in CORES:
            groups = unequal.group_by(key).agg(pl.col("method").unique().sort()).sort(key)
            had = "; ".join(f"{some_of(methods)} had {own}" for own, methods in groups.rows())
            cautions[-1] += f" Of those, {had}. Set {key}=1 to compare on equal terms."
    cautions += _unequal_machines(runs)
    told = runs.filter(pl.col(ASSUMED).is_not_null()).select("instance", ASSUMED).unique()
    for name, assumed in told.sort(pl.all()).head(MOST_ASSUMED).collect().rows():
        cautions += [f"Assumed of {name}: {own}." for own in assumed.splitlines()]
    return cautions


def _unequal_machines(runs: pl.LazyFrame) -> list[str]:
    """Under a time budget, a faster machine finds better solutions."""
    timed = runs.filter(pl.col("budget_seconds").is_not_null(), status="ok")
    kinds = timed.select("case", HOST, "processor", "cores", "versions").unique()
    found = kinds.collect(engine="streaming")
    machines = found.drop("case").unique().sort(pl.all())
    if machines["node"].n_unique() < 2 and machines.drop_nulls().height < 2:
        return []
    mixed = found.filter(pl.len().over("case") > 1)["case"].n_unique()
    start = (
        f"Timed runs were made on different machines, within {mixed} of "
        f"{found['case'].n_unique()} cases"
    )
    known = machines.drop_nulls()
    unlike = [name for name in known.columns[1:] if known[name].n_unique() > 1]
    if not unlike:
        alike = ", though of one kind" * (known.height == machines.height)
        return [f"{start}{alike}: {some_of(machines['node'].unique().sort().to_list())}."]
    groups = known.group_by(unlike, maintain_order=True).agg(pl.col("node").unique().sort())
    told = [
        f"{some_of(row.pop('node'))}: {', '.join(f'{key} {own}' for key, own in row.items())}"
        for row in groups.head(MOST_ASSUMED).iter_rows(named=True)
    ]
    return [f"{start}, so their costs cannot be compared. {'; '.join(told)}."]


def unequal_outcomes(runs: pl.DataFrame) -> list[str]:
    cautions, done = [], runs.filter(pl.col("status") != "missing")
    times = done.group_by("case", "method").agg(pl.col("seconds").mean()).group_by("case")
    ratios = times.agg(pl.col("seconds").max() / pl.col("seconds").min())["seconds"]
    if count := (ratios > 2).sum():
        cautions.append(f"In {count} cases, one method took over twice as long as another.")
    if count := (runs["status"] != "ok").sum():
        cautions.append(f"{count} runs have no solution, and are in no mean.")
    return cautions
