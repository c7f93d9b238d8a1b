"""The part of a report that says on what, when and by which commands its runs were made."""

import json
from collections.abc import Iterator
from html import escape

import polars as pl

from locant.analysis.cautions import HOST
from locant.analysis.html_parts import Table
from locant.export.markup import html_text
from locant.instances.errors import some_of
from locant.store.sweeps import EARLIER, Sweep

MOST_CONFIGS, MOST_LETTERS = 50, 50_000
_TIMES = {
    "from (UTC)": pl.col("started").min().dt.strftime("%Y-%m-%d %H:%M:%S"),
    "to (UTC)": pl.col("started").max().dt.strftime("%Y-%m-%d %H:%M:%S"),
}


def set_up(runs: pl.DataFrame, sweeps: list[Sweep]) -> Iterator[str | Table]:
    done = runs.filter(pl.col("status") != "missing")
    kinds = (
        HOST.alias("machine"),
        "processor",
        "cores",
        "versions",
        "version",
        "workers",
        "threads",
    )
    peak = (pl.col("peak_memory").max() / 1e6).ceil().cast(pl.Int64).alias("peak MB")
    machines = done.drop_nulls("node").group_by(kinds).agg(pl.len().alias("runs"), peak, **_TIMES)
    yield "<h2>Set-up</h2>"
    machines = machines.sort(pl.all()).select("machine", "runs", pl.exclude("machine", "runs"))
    yield Table("machines", machines.rename({"version": "locant"}))
    counts = dict(done.group_by("sweep").len().rows())
    alike: dict[str, list[Sweep]] = {}
    for sweep in sweeps:
        if sweep.id in counts or (None in counts and sweep.id.startswith(f"{EARLIER}-")):
            alike.setdefault(sweep.config, []).append(sweep)
    if None in counts:
        yield html_text(
            f"{counts[None]:,} runs were stored by a release that kept only a folder's last "
            "command, and no run's machine or time."
        )
    for config, own in [*alike.items()][:MOST_CONFIGS]:
        made = sum(counts.get(sweep.id, 0) for sweep in own)
        names = some_of([f"sweeps/{sweep.id}" for sweep in own])
        title = f"{made:,} of {done.height:,} runs: {names}" if made else "That last command"
        text = f"{json.dumps(own[-1].facts, indent=1)}\n\n{config[:MOST_LETTERS]}"
        shown = " open" * (len(alike) == 1)
        yield f"<details{shown}><summary>{escape(title)}</summary>"
        yield f"<pre>{escape(text)}</pre></details>"
    if len(alike) > MOST_CONFIGS:
        yield html_text(f"The folder sweeps has {len(alike) - MOST_CONFIGS:,} more configs.")
