"""The tables at the end of a sweep, and of `locant report`."""

import polars as pl

from locant.analysis import summaries
from locant.analysis.cautions import unequal_terms
from locant.analysis.runs import labelled
from locant.export.remarks import say
from locant.export.terminal import show_table
from locant.plan.request import Request
from locant.plan.run_sets import Plan
from locant.results import load
from locant.store.columns import CASE
from locant.store.opening import folder_at

MOST_ROWS = 100
MOST_CAUSES = 10
_LEFT_OUT = ("mean", "deviation", "gap_to", "seconds_to_best")


def show_sweep(plan: Plan, request: Request) -> int:
    """Summarise this command's runs, and return the exit status."""
    ids, out = pl.DataFrame({"run_id": list(plan.run_ids())}), folder_at(request.out).name
    results, digests = load(request.out), [*{one.spec.digest for one in plan.run_sets}]
    stored = results._bare_runs.filter(pl.col("digest").is_in(digests)).collect()
    runs = labelled(stored.join(ids, "run_id"), request.paper)
    show_summary(runs)
    # Earlier commands' runs of these cases will be compared with them.
    beside = runs if stored.height == runs.height else labelled(stored)
    show_cautions(beside.join(runs.select(CASE).unique(), CASE, nulls_equal=True))
    if logged := results.logs.select("run_id").collect().join(ids, "run_id").height:
        say(f"`locant logs {out}` shows what {logged:,} runs printed, and any tracebacks")
    print(f"\n{runs.height} runs in {out}")
    return int((runs["status"] != "ok").any())


def show_cautions(runs: pl.DataFrame) -> None:
    for caution in unequal_terms(runs):
        say(caution)


def show_summary(runs: pl.DataFrame) -> None:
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
    show_failures(runs)


def show_failures(runs: pl.DataFrame) -> None:
    causes = runs.drop_nulls("error").group_by("status", "solver", "error", maintain_order=True)
    for status, solver, error, count in causes.len().head(MOST_CAUSES).iter_rows():
        say(f"{count} {status} of {solver}: {error}")
