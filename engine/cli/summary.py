"""The tables at the end of a sweep, and of `locant report`."""

from functools import partial
from itertools import islice

import polars as pl

from locant.analysis import summaries
from locant.analysis.cautions import unequal_terms
from locant.analysis.edited import ASKED, edited_inputs
from locant.analysis.runs import with_labels
from locant.export.remarks import say
from locant.export.terminal import show_table
from locant.plan.request import Request
from locant.plan.run_sets import Plan
from locant.results import Results, load
from locant.store.columns import CASE, KEY
from locant.store.opening import folder_at

MOST_ROWS = 100
MOST_CAUSES = 10
_LEFT_OUT = ("mean", "deviation", "gap_to", "seconds_to_best")


def show_sweep(plan: Plan, request: Request) -> int:
    """Summarise this command's runs, and return the exit status."""
    results, out = load(request.out), folder_at(request.out).name
    every = iter(plan.run_ids())
    pieces = iter(lambda: [*islice(every, 50_000)], [])
    ours = KEY.is_in(pl.concat(pl.Series(piece).hash() for piece in pieces).implode())
    beside = pl.col("digest").is_in([*{one.spec.digest for one in plan.run_sets}])
    kinds = results._scan("runs").filter(beside).group_by("status", ours.alias("ours")).len()
    counts = (found := kinds.collect(engine="streaming")).filter("ours")["status", "len"]
    alone, fine = found["ours"].all(), (counts["status"] == "ok").all()
    stored = results._bare_runs  # all of them, so that a method has the name that a report gives it
    labelled = partial(with_labels, stored, request.paper, results._names, results.traces)
    show_summary(runs := labelled(beside if alone else ours), failures=not fine)
    # Earlier commands' runs of these cases will be compared with them.
    cases = runs.select(CASE).unique()
    show_cautions(runs if alone else labelled(beside).join(cases, CASE, "semi", nulls_equal=True))
    asked = {(one.name, one.spec.problem, one.spec.metric, one.inputs) for one in plan.run_sets}
    others = (
        results._scan("runs").filter(~beside).select(ASKED).unique().collect(engine="streaming")
    )
    if edited := [name for name, *rest in others.rows() if (name, *rest) in asked]:
        theirs = results._scan("runs").filter(pl.col("instance").is_in(edited))
        for text in edited_inputs(theirs, results._answers, results._folders):
            say(text)
    if results.logs.filter(ours).select(pl.len()).collect().item():
        say(f"`locant logs {out}` shows what was printed, and any tracebacks")
    if not alone:
        say(f"{out} holds other runs of these instances; `locant report` measures gaps among all")
    print(f"\n{counts['len'].sum()} runs in {out}")
    return int(not fine)


def show_cautions(runs: pl.LazyFrame) -> None:
    for caution in unequal_terms(runs):
        say(caution)


def show_summary(runs: pl.LazyFrame, failures: bool = True) -> None:
    cases = summaries.by_case(runs)
    methods = summaries.by_method(cases)
    frames = [cases] * (cases.height <= MOST_ROWS)
    frames += [methods.head(MOST_ROWS)] * (cases.height > methods.height or not frames)
    for index, frame in enumerate(frames):
        print(end="\n" * index)
        frame = frame.with_columns(hits=pl.format("{}/{}", "hits", "runs"))
        show_table(
            *summaries.shown(frame.drop("runs", *_LEFT_OUT, strict=False)), ("case", "method")
        )
    if (cases["gap_to"] != "published").any():
        print("\nWhere no value is published, gaps are to the best of these runs.")
    for remark in summaries.remarks_on(methods):
        print(f"\n{remark}")
    if failures:
        show_failures(runs)


def show_reproduction(results: Results) -> None:
    """The tables of the experiment's paper, if it has any."""
    from locant.analysis.reproduction_sections import LEGEND

    tables = paper.tables if (paper := results._reproduction) else []
    for name, _, frame in tables:
        print(f"{name}\n")
        show_table(*summaries.shown(frame), ("case", "row"))
        print()
    print(end=f"{LEGEND}\n\n" * bool(tables))


def show_failures(runs: pl.LazyFrame) -> None:
    causes = runs.drop_nulls("error").group_by("status", "solver", "error")
    first = causes.agg(pl.len(), pl.col("place").min()).sort("place", "error").head(MOST_CAUSES)
    for status, solver, error, count, _ in first.collect(engine="streaming").iter_rows():
        say(f"{count} {status} of {solver}: {error}")
