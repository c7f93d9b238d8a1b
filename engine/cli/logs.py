"""`locant logs`."""

import polars as pl

from locant.export.remarks import printable, say
from locant.instances.errors import InputError
from locant.store.stored_tables import StoredTables
from locant.store.sweeps import logs_in

MOST_LOGS = 20


def show_logs(out: str, start_of_id: str) -> None:
    """Those of failed runs come first, and those of whole sweeps last."""
    tables = StoredTables(out)
    with tables._explaining("the logs cannot be read"):
        runs = tables._bare_runs.filter(pl.col("run_id").str.starts_with(start_of_id)).collect()
        if start_of_id and runs.is_empty():
            raise InputError(f"no run has an id that starts with '{start_of_id}'")
        logged = tables.logs.select("run_id").collect()["run_id"].implode()
        runs = runs.filter(pl.col("run_id").is_in(logged) | (pl.col("status") == "failed"))
        shown = runs.sort(pl.col("status") != "failed", maintain_order=True).head(MOST_LOGS)
        logs = dict(tables.logs.join(shown.lazy().select("run_id"), "run_id").collect().rows())
    for run in shown.iter_rows(named=True):
        what = f"{run['solver']} on {run['instance']}, p={run['p']}, seed {run['seed']}"
        ending = f"{run['status']}: {run['error']}" if run["error"] else run["status"]
        print(printable(f"== {run['run_id']}  {what}: {ending}"))
        for line in logs.get(run["run_id"], "").splitlines():
            print(printable(line.expandtabs()))
    events = (
        {} if start_of_id else {k: v for own in tables._of_each(logs_in) for k, v in own.items()}
    )
    for sweep in sorted(events)[-MOST_LOGS:]:
        print(printable(f"== the sweep {sweep}"))
        print(*map(printable, events[sweep].expandtabs().splitlines()), sep="\n")
    if runs.is_empty() and not events:
        say("nothing was printed, and nothing failed")
    elif runs.height > MOST_LOGS:
        say(
            f"these are {MOST_LOGS} of {runs.height:,} logs. Name a run's id for another, or query "
            "the table `logs`"
        )
