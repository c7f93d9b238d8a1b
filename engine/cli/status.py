"""`locant status`."""

import shlex
import time
from typing import Any

import polars as pl

from locant.analysis.shares import lacking_shares
from locant.export.remarks import printable
from locant.export.terminal import duration
from locant.store.folder import Folder, when_tidy
from locant.store.leases import BEAT, Writer, has_died, is_here, living
from locant.store.schema import SETTLED
from locant.store.stored_tables import StoredTables

WATCH_SECONDS = 3 * BEAT  # for a sign of life from another machine


def show_status(out: str) -> None:
    tables = StoredTables(out)
    (folder,) = tables._folders
    counts, missing = when_tidy(lambda: _counts(tables))
    shards = folder.shards()
    alive = living([folder, *shards], WATCH_SECONDS)
    each = [writer["progress"] for writer in alive.values() if writer["progress"]]
    progress = {key: _total(each, key) for key in ("running", "cores", "rate", "left")}
    failed, stored, running = (
        counts.get("failed", 0),
        sum(counts.values()),
        progress["running"] or 0,
    )
    missing = max(missing, running)
    unsolved = (f", {counts[one]:,} of them {one}" for one in SETTLED[1:] if one in counts)
    lines = {
        "driver": _driver(folder, alive.get(folder.name), missing + failed),
        "done": f"{stored - failed:,} of {stored + missing:,}{''.join(unsolved).replace('_', ' ')}",
        "failed": f"{failed:,}",
        "running": f"{running:,}" + _where(progress["cores"], len(alive)),
        "waiting": f"{missing - running:,}",
    }
    if shards:
        stopped = [
            one.name.rpartition("/")[2].split("-")[2] for one in shards if one.name not in alive
        ]
        lines["driver"] = f"shards running: {len(shards) - len(stopped)}" + (
            f"; stopped: {', '.join(stopped)}. Repeat their commands" * bool(stopped)
        )
    if missing and not alive:
        lines["waiting"] += f". `locant rm {shlex.quote(folder.name)} status=waiting` gives them up"
    if rate := progress["rate"]:
        lines["rate"] = f"{rate:,.3g} runs a second" if 1 <= rate < 1000 else _slow_or_fast(rate)
        lines["time left"] = f"about {duration(progress['left'] / rate)}"
    for label, text in lines.items():
        print(f"{label:<10} {printable(text)}")
    for text in lacking_shares(tables._of_sweeps(configs=False)):
        print(f"{'shards':<10} {text}")


def _counts(tables: StoredTables) -> tuple[dict[str, int], int]:
    """The stored runs by status, and how many are planned beyond them."""
    with tables._explaining("the results cannot be read"):
        planned, runs = tables._planned.select("run_id"), tables._scan("runs")
        missing = planned.join(runs, "run_id", how="anti").select(pl.len()).collect().item()
        return dict(runs.group_by("status").len().collect().rows()), missing


def _total(progress: list[dict[str, Any]], key: str) -> Any:
    known = [own[key] for own in progress if own.get(key) is not None]
    return sum(known) if known else None


def _driver(folder: Folder, alive: Writer | None, undone: int) -> str:
    advice = ". Repeat its command to do the rest" * bool(undone)
    *_, last = None, *folder.writers().values()
    writer = alive or last
    if writer is None or writer["ended"]:
        return f"not running{advice}"
    who = f"process {writer['pid']} on {writer['host']}"
    if is_here(writer):
        who += f", last heard {duration(max(time.time() - writer['time'], 0))} ago"
    elif not alive:
        who += f", silent for the {WATCH_SECONDS:g} s that it was watched"
    if alive:
        return f"alive: {who}"
    return f"dead: {who}{advice}" if has_died(writer) else f"dead or paused: {who}"


def _where(cores: int | None, drivers: int) -> str:
    if cores is None:
        return ""
    if drivers > 1:
        return f", on {cores:,} cores"
    return f", on a Ray of {cores:,} cores" if cores else ": the cluster has no cores yet"


def _slow_or_fast(rate: float) -> str:
    return f"{rate:,.0f} runs a second" if rate > 1 else f"{3600 * rate:,.1f} runs an hour"
