"""`locant rm` and `locant copy`."""

import shlex
import sys
from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl
import pyarrow.compute as pc

from locant.analysis.selection import selected
from locant.export.remarks import printable, say
from locant.export.terminal import show_table
from locant.instances.errors import InputError
from locant.plan.grammar import split_override
from locant.plan.kept_inputs import KeptInputs
from locant.plan.resolved import config_of
from locant.plan.stored_keys import repeating
from locant.results import Results
from locant.store import removals, versions
from locant.store.arrow_tables import texts_of
from locant.store.copying import copy_runs, copy_side_files
from locant.store.folder import Folder
from locant.store.opening import folder_at
from locant.store.schema import CONFIG_FILE
from locant.store.shards import writing_whole
from locant.store.writer import Store

MOST_ROWS = 40
DECLINED = 1


def keys_in(words: Sequence[str]) -> dict[str, str]:
    """A key that is given twice has the values of both."""
    keys: dict[str, str] = {}
    for key, text in map(split_override, words):
        keys[key] = f"{keys[key]},{text}" if key in keys else text
    return keys


def remove_runs(out: str, words: Sequence[str], sure: bool) -> int:
    if not words:
        raise InputError("name the runs to remove, as in solver=lss, seed=3 or status=waiting")
    results, keys = Results(out), shlex.join(words)
    store, every = Store(results._folders[0]), results._labelled
    resuming = removals.unfinished(store.folder, keys)
    try:
        runs = _chosen(every, words, store.folder)
    except InputError:
        if not resuming:
            raise
        runs = every.clear()  # they are out, and rows of theirs may be left in other tables
    _list(runs)
    what = f"{counted(runs.height)} of {every.height:,}"
    if not sure and not _agrees(f"Remove {what} from {store.folder.name}?"):
        return DECLINED
    with writing_whole(store):
        removals.remove(store, texts_of(runs["run_id"]), keys)
    place = shlex.quote(store.folder.name)
    print(printable(f"Removed {what}. `locant rm {place} --undo` brings them back."))
    if store.folder.exists("report.html"):
        say(f"report.html still has them: `locant report {place}` writes it anew")
    return 0


def undo_removal(out: str) -> int:
    store = Store(Results(out)._folders[0])
    with writing_whole(store):
        if not (every := removals.removals_in(store.folder)):
            raise InputError(f"{store.folder.name} has no removal to undo")
        held = len(Store(store.folder.inside(every[-1].place)).known_ids())
        back = removals.undo(store, every[-1])
    print(printable(f"Brought back {counted(back)}, which `{every[-1].keys}` had removed."))
    if back < held:
        say(f"{store.folder.name} has {held - back:,} more of them already, and keeps its own")
    return 0


def purge_removals(out: str, sure: bool) -> int:
    store = Store(folder := Results(out)._folders[0])
    every = removals.removals_in(folder)
    counts = [len(Store(folder.inside(one.place)).known_ids()) for one in every]
    if every:
        rows = zip((one.keys for one in every), counts, strict=True)
        show_table(("removed by", "runs"), rows, ["removed by"])
        if not sure and not _agrees(f"Delete {counted(sum(counts))} for good?"):
            return DECLINED
    with writing_whole(store):
        if removals.removals_in(folder) != every:
            raise InputError(f"another command has changed {folder.name} meanwhile: try again")
        removals.purge(folder)
    print(f"Deleted {counted(sum(counts))} that had been removed.")
    return 0


def copy_to(out: str, new: str, words: Sequence[str]) -> int:
    """Repeating it finishes a copy that was cut short."""
    results, store = Results(out), Store(folder_at(new))
    (source,) = results._folders
    if source.is_same(store.folder):
        raise InputError(f"{store.folder.name} is the folder to copy from: name a new one")
    runs = _chosen(results._labelled, words, source)
    if store.folder.holds_results() and not {*runs["run_id"]} >= {*store.known_ids().to_pylist()}:
        raise InputError(f"{store.folder.name} holds other runs: name a new folder")
    kept, ids = KeptInputs([source]), texts_of(runs["run_id"])
    inputs = {name for keys, _ in _blocks(runs) for name in kept.among(keys).values()}
    config = config_for(results, runs, store.folder.name)
    with writing_whole(store):
        for folder in (source, *source.shards()):
            copy_side_files(folder, store, inputs)
            copy_runs(folder, store, ids.filter(pc.is_in(ids, Store(folder).known_ids())))
        versions.replace(store.folder, CONFIG_FILE, config.encode())
    _list(runs)
    print(printable(f"Copied {counted(runs.height)} to {store.folder.name}."))
    return 0


def config_for(results: Results, runs: pl.DataFrame, out: str) -> str:
    """One that plans just these of its runs, into `out`."""
    kept = KeptInputs(results._folders)
    located = [(kept.located(keys, out), seeds) for keys, seeds in _blocks(runs)]
    return config_of({"out": out}, located, results._paper)


def _blocks(runs: pl.DataFrame) -> Iterator[tuple[dict[str, Any], list[int]]]:
    for own in runs.partition_by("place", "p"):
        yield repeating(own.sort("n", nulls_last=True).row(0, named=True)), own["seed"].to_list()


def _chosen(runs: pl.DataFrame, words: Sequence[str], folder: Folder) -> pl.DataFrame:
    if runs.is_empty():
        raise InputError(f"{folder.name} holds no runs")
    if (runs := selected(runs, keys_in(words))).is_empty():
        raise InputError(f"no run in {folder.name} has {shlex.join(words)}")
    return runs


def _list(runs: pl.DataFrame) -> None:
    status = pl.col("status").replace("missing", "waiting")
    groups = runs.group_by("case", "method", status, maintain_order=True)
    lines = groups.agg(runs=pl.len(), seeds=pl.col("seed").unique().sort(), first="run_id")
    rows = [
        (*own, _spans(seeds), ids[0] if len(ids) == 1 else "")
        for *own, seeds, ids in lines.head(MOST_ROWS).iter_rows()
    ]
    header = ("case", "method", "status", "runs", "seeds", "run_id")
    if rows:
        show_table(header, rows, {*header} - {"runs"})
    if lines.height > MOST_ROWS:
        print(f"and {counted(int(lines['runs'][MOST_ROWS:].sum()))} more")


def _spans(seeds: list[int]) -> str:
    if len(seeds) > 2 and seeds[-1] - seeds[0] == len(seeds) - 1:
        return f"{seeds[0]} to {seeds[-1]}"
    return ", ".join(map(str, seeds[:5])) + ", ..." * (len(seeds) > 5)


def counted(runs: int) -> str:
    return f"{runs:,} run{'s' * (runs != 1)}"


def _agrees(question: str) -> bool:
    print(printable(f"{question} [y/N] "), end="", flush=True)
    answer = sys.stdin.readline() if sys.stdin else ""
    print(end="" if answer and sys.stdin.isatty() else "\n")
    if not answer:
        raise InputError("nothing is changed, since no answer came: add --yes")
    if not (agreed := answer.strip().lower() in ("y", "yes")):
        say("nothing is changed")
    return agreed
