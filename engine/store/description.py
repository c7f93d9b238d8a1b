"""The page by which a results folder explains itself to someone who has no locant."""

from locant.store.folder import Folder
from locant.store.schema import TABLES

FILE = "columns.md"
_TITLE = "# The tables of this folder, which locant has written\n"
_ROWS = {
    "runs": "a finished run",
    "conditions": "a run",
    "traces": "an improvement",
    "progress": "an iteration that improved the best cost",
    "solutions": "a run that has a solution",
    "curves": "another value of p that a run solved on its way",
    "flows": "a share of a point, if demands were split",
    "details": "a fact that only some runs have, such as a solver's own record",
    "operators": "an operator that a run of `auto` used",
    "logs": "a run that printed something or failed",
}
# By column, or by table and column.
_MEANINGS = {
    "run_id": "A hash of the data, the question, the solver, its settings, the budget and the seed",
    "instance": "The name as it was given",
    "problem": "Such as pmedian or kmeans",
    "metric": "How distances are measured",
    "n": "The number of points",
    "p": "The number of centers",
    "solver": "Its name",
    "settings": "The solver's, as JSON",
    "seed": "Of the run's random numbers",
    "inputs": "The other keys that were set, as JSON",
    "status": "ok, failed, infeasible or out_of_memory",
    "error": "Why there is no solution",
    "stop_reason": "seconds, iterations, target, memory, or finished by the method's own rule",
    "objective": "The cost",
    "runs.objective": "The final cost, recomputed. A late run's cost at its budget is in `traces`",
    "lower_bound": "A proved bound on the least cost",
    "best_known": "The published or given cost",
    "gap_pct": "100 (objective / best_known - 1)",
    "seconds": "Since the run's clock started",
    "runs.seconds": "All that the solver does; not queueing, reading or compiling",
    "operators.seconds": "Summed over all workers, without the operators that it called",
    "cpu_seconds": "Processor time, of all the run's processes",
    "seconds_to_best": "When the final cost was first reached",
    "iterations": "As the solver counts them",
    "iteration": "From 1, as the solver counts them; 0 is its start",
    "budget_seconds": "The limit on time",
    "budget_iterations": "The limit on iterations",
    "budget_target": "A cost that is good enough to stop at",
    "budget_memory": "The limit on peak_memory",
    "workers": "Tasks allowed at once",
    "tasks": "Tasks used",
    "node": "The machine that led the run",
    "task_nodes": "Where the tasks that it handed out ran",
    "digest": "A hash of the instance's content",
    "version": "Of locant",
    "sweep": "The command that did the run; its config and machine are in sweeps/",
    "started": "In UTC",
    "peak_memory": "The most bytes that the run added to its process",
    "processor": "Of the machine that led the run",
    "cores": "Of that machine",
    "versions": "Of Python and the libraries there",
    "labels": "Each point's center, from 0, in input order; -1 if it is unserved",
    "centers": "Their coordinates",
    "center_index": "The chosen sites, from 0",
    "point": "From 0, in input order",
    "center": "As a label",
    "share": "Its part of the point",
    "amount": "Its part of the point's demand",
    "name": "Of the fact",
    "integer": "Its value, if that is a whole number",
    "real": "Its value, if that is another number",
    "text": "Its value, if that is text or a whole number of over 63 bits",
    "operator": "Its name, or start for the first solution",
    "calls": "How often it ran",
    "gain": "The sum, over its calls, of the share by which it lowered the best cost",
    "log": "What was printed, and any traceback",
}


def describe(folder: Folder) -> None:
    """A file of that name that is somebody else's stays."""
    text, before = description().encode(), folder.read(FILE) if folder.exists(FILE) else None
    if before is None or (before != text and before.startswith(_TITLE.encode())):
        folder.write(FILE, text)


def description() -> str:
    lines = [
        _TITLE,
        "Each is a subfolder of Parquet files, and they join on `run_id`. `locant.load` and",
        "`locant query` add to `runs` the `case` and `method` that reports use, and",
        "`locant report --export` writes those to report/runs.csv, with each run's gap.",
    ]
    for table, row in _ROWS.items():
        lines += ["", f"## {table}", "", f"One row for {row}.", "", "| Column | Meaning |"]
        lines.append("|---|---|")
        for name in TABLES[table].names:
            lines.append(f"| `{name}` | {_MEANINGS.get(f'{table}.{name}') or _MEANINGS[name]} |")
    return "\n".join([*lines, ""])
