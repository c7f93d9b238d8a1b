"""The stored tables. Every part has its table's schema, since a scan takes the first it meets."""

import pyarrow as pa

FORMAT = 1
FORMAT_FILE = "format.json"
CONFIG_FILE = "config.yaml"
MACHINE_FILE = "machine.json"
PLANNED_FILE = "planned.parquet"
JOURNALS = ".journal"
VERSIONS = ".versions"  # of the files that commands replace
SWEEPS = "sweeps"
SHARDS = ".shards"  # a results folder in this for each shard, until it is taken in
INPUTS = "inputs"  # the arrays and frames that sweeps were given
NAMES_FILE = "names.yaml"
REMOVED = ".removed"  # a results folder in this for each removal, until it is purged
BEST_KNOWN_FILE = "best_known.parquet"

_TEXT, _INTEGER, _REAL = pa.string(), pa.int64(), pa.float64()

RUNS = pa.schema(
    {
        "run_id": _TEXT,
        "instance": _TEXT,
        "problem": _TEXT,
        "metric": _TEXT,
        "n": _INTEGER,
        "p": _INTEGER,
        "solver": _TEXT,
        "settings": _TEXT,
        "seed": _INTEGER,
        "inputs": _TEXT,
        "status": _TEXT,
        "error": _TEXT,
        "stop_reason": _TEXT,
        "objective": _REAL,
        "lower_bound": _REAL,
        "best_known": _REAL,
        "gap_pct": _REAL,
        "seconds": _REAL,
        "cpu_seconds": _REAL,
        "seconds_to_best": _REAL,
        "iterations": _INTEGER,
        "budget_seconds": _REAL,
        "budget_iterations": _INTEGER,
        "budget_target": _REAL,
        "workers": _INTEGER,
        "tasks": _INTEGER,
        "node": _TEXT,
        "task_nodes": pa.large_list(_TEXT),
        "digest": _TEXT,
        "version": _TEXT,
    }
)
PLANNED = pa.schema(
    field
    for field in RUNS
    if field.name
    in (
        "run_id",
        "instance",
        "problem",
        "metric",
        "p",
        "solver",
        "settings",
        "seed",
        "inputs",
        "best_known",
        "digest",
    )
    or field.name.startswith("budget_")
)
TRACES = pa.schema({"run_id": _TEXT, "seconds": _REAL, "objective": _REAL})
PROGRESS = pa.schema({"run_id": _TEXT, "iteration": _INTEGER, "objective": _REAL})
SOLUTIONS = pa.schema(
    {
        "run_id": _TEXT,
        "labels": pa.large_list(pa.int32()),
        "centers": pa.large_list(pa.large_list(_REAL)),
        "center_index": pa.large_list(_INTEGER),
    }
)
CURVES = pa.schema(
    [SOLUTIONS.field(0), ("p", _INTEGER), ("objective", _REAL), *list(SOLUTIONS)[2:]]
)
FLOWS = pa.schema(
    {"run_id": _TEXT, "point": _INTEGER, "center": _INTEGER, "share": _REAL, "amount": _REAL}
)
# What only some runs have, a row for each fact. One of the last three columns holds its value;
# a whole number of over 63 bits is in `text`, and rounded in `real`.
DETAILS = pa.schema(
    {"run_id": _TEXT, "name": _TEXT, "integer": _INTEGER, "real": _REAL, "text": _TEXT}
)
LOGS = pa.schema({"run_id": _TEXT, "log": _TEXT})
OPERATORS = pa.schema(
    {"run_id": _TEXT, "operator": _TEXT, "calls": _INTEGER, "seconds": _REAL, "gain": _REAL}
)
# When and on what each run was made. Memory is in bytes.
CONDITIONS = pa.schema(
    {
        "run_id": _TEXT,
        "sweep": _TEXT,
        "started": pa.timestamp("us", "UTC"),
        "peak_memory": _INTEGER,
        "budget_memory": _INTEGER,
        "processor": _TEXT,
        "cores": _INTEGER,
        "versions": _TEXT,
    }
)
OUT_OF_MEMORY = "out_of_memory"  # a status
SETTLED = ("ok", "infeasible", OUT_OF_MEMORY)  # the statuses of runs that are not tried again
CODE, THREADS, ASSUMED = "code", "threads", "assumed"  # the details that are locant's own
STRATEGY = "strategy"  # which `auto` records, as any solver may
SETTING = "solver_"  # before the name of a setting's column
CASE_VALUES = pa.schema(
    {"digest": _TEXT, "problem": _TEXT, "metric": _TEXT, "given_p": _INTEGER, "value": _REAL}
)

# In the order of sealing, so that a reader who sees a run's row finds the others.
TABLES = {
    "traces": TRACES,
    "progress": PROGRESS,
    "solutions": SOLUTIONS,
    "curves": CURVES,
    "flows": FLOWS,
    "details": DETAILS,
    "logs": LOGS,
    "operators": OPERATORS,
    "conditions": CONDITIONS,
    "runs": RUNS,
}
FIRST_TABLES = ("traces", "solutions", "curves", "runs")  # which every release has written
_TAKEN = {CODE, THREADS, ASSUMED, *RUNS.names, *SOLUTIONS.names}


def split_code(code: str | None) -> tuple[str, str]:
    """The hash of the user's code and the release of the solver's revision. Either may be empty."""
    users, _, revision = (code or "").partition("@")
    return users, revision


def record_column(name: str) -> str:
    """For a figure that a solver has recorded."""
    return f"record_{name}" if name in _TAKEN or name.startswith((SETTING, "record_")) else name
