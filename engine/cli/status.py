"""`locant status`."""

import shlex
import time
from typing import Any

import polars as pl

from locant.export.remarks import printable
from locant.export.terminal import duration
from locant.store.leases import has_died, holds_lease, writers_of
from locant.store.schema import PLANNED_FILE
from locant.store.stored_tables import StoredTables


def show_status(out: str) -> None:
    tables = StoredTables(out)
    (folder,) = tables._folders
    *_, writer = None, *writers_of(folder).values()
    with tables._explaining("the results cannot be read"):
        runs, missing = tables._scan("runs"), 0
        counts = dict(runs.group_by("status").len().collect().rows())
        if folder.exists(PLANNED_FILE):
            planned = pl.read_parquet(folder.read(PLANNED_FILE), columns=["run_id"]).lazy()
            missing = planned.join(runs, "run_id", how="anti").select(pl.len()).collect().item()
    alive = writer is not None and holds_lease(writer) and not has_died(writer)
    progress = writer["progress"] if writer and alive else {}
    failed, stored, running = (
        counts.get("failed", 0),
        sum(counts.values()),
        progress.get("running", 0),
    )
    missing = max(missing, running)
    infeasible = f", {counts['infeasible']:,} of them infeasible" if "infeasible" in counts else ""
    lines = {
        "driver": _driver(writer, alive, missing + failed),
        "done": f"{stored - failed:,} of {stored + missing:,}{infeasible}",
        "failed": f"{failed:,}",
        "running": f"{running:,}" + _where(progress.get("cores")),
        "waiting": f"{missing - running:,}",
    }
    if missing and not alive:
        lines["waiting"] += f". `locant rm {shlex.quote(folder.name)} status=waiting` gives them up"
    if rate := progress.get("rate"):
        lines["rate"] = f"{rate:,.3g} runs a second" if 1 <= rate < 1000 else _slow_or_fast(rate)
        lines["time left"] = f"about {duration(progress['left'] / rate)}"
    for label, text in lines.items():
        print(f"{label:<10} {printable(text)}")


def _driver(writer: dict[str, Any] | None, alive: bool, undone: int) -> str:
    advice = ". Repeat its command to do the rest" * bool(undone)
    if writer is None or writer["ended"]:
        return f"not running{advice}"
    who = f"process {writer['pid']} on {writer['host']}"
    heard = f"last heard {duration(max(time.time() - writer['time'], 0))} ago"
    if alive:
        return f"alive: {who}, {heard}"
    return (
        f"dead: {who}, {heard}{advice}" if has_died(writer) else f"dead or paused: {who}, {heard}"
    )


def _where(cores: int | None) -> str:
    if cores is None:
        return ""
    return f", on a Ray of {cores:,} cores" if cores else ": the cluster has no cores yet"


def _slow_or_fast(rate: float) -> str:
    return f"{rate:,.0f} runs a second" if rate > 1 else f"{3600 * rate:,.1f} runs an hour"
