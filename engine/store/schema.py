"""The stored tables. Every part has its table's schema, since a scan takes the first it meets."""

import pyarrow as pa

FORMAT = 1
FORMAT_FILE = "format.json"
CONFIG_FILE = "config.yaml"
MACHINE_FILE = "machine.json"
PLANNED_FILE = "planned.parquet"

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

# In the order of writing: a run's row comes last, and commits the others.
TABLES = {"traces": TRACES, "solutions": SOLUTIONS, "curves": CURVES, "flows": FLOWS, "runs": RUNS}
