"""Finished runs as rows of the tables."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

import locant.version as release
from locant.instances.model.flows import Flows
from locant.plan.run_sets import Pending, RunSet
from locant.run.machine import Machine
from locant.run.outcome import Outcome
from locant.solvers.core.solution import Solution, count_of
from locant.store.arrow_tables import table_of, texts_of
from locant.store.schema import (
    ASSUMED,
    CODE,
    CONDITIONS,
    CURVES,
    DETAILS,
    FLOWS,
    LOGS,
    OPERATORS,
    PLANNED,
    PROGRESS,
    RUNS,
    SOLUTIONS,
    TABLES,
    THREADS,
    TRACES,
    record_column,
)

Finished = tuple[RunSet, Outcome]

PIECE = 50_000  # planned runs in a table


class Rows(NamedTuple):
    """Some runs as they travel from a worker: ready to store, and counted."""

    tables: dict[str, bytes]  # Arrow's record batches
    runs: int
    failed: int
    remark: str  # on the first that passed its budget, if any did

    @classmethod
    def of(cls, finished: Sequence[Finished]) -> "Rows":
        tables = {
            name: rows.combine_chunks().to_batches()[0].serialize().to_pybytes()
            for name, rows in _tables(finished).items()
            if len(rows)
        }
        failed = sum(outcome.status == "failed" for _, outcome in finished)
        remarks = (outcome.remark for _, outcome in finished if outcome.remark)
        return cls(tables, len(finished), failed, next(remarks, ""))


def joined(pieces: Sequence[Rows], sweep: str | None = None) -> dict[str, pa.Table]:
    """The tables that have rows. The runs were made for the `sweep` with that id."""
    batches: dict[str, list[pa.RecordBatch]] = {}
    for name, content in (item for piece in pieces for item in piece.tables.items()):
        batch = pa.ipc.read_record_batch(pa.py_buffer(content), TABLES[name])
        batches.setdefault(name, []).append(batch)
    tables = {name: pa.Table.from_batches(own).combine_chunks() for name, own in batches.items()}
    if sweep and (rows := tables.get("conditions")):
        place = CONDITIONS.get_field_index("sweep")
        tables["conditions"] = rows.set_column(place, "sweep", texts_of([sweep] * len(rows)))
    return tables


def _tables(finished: Sequence[Finished]) -> dict[str, pa.Table]:
    rows = [run_row(run_set, outcome) for run_set, outcome in finished]
    ids = [row["run_id"] for row in rows]
    outcomes = [outcome for _, outcome in finished]
    return {
        "runs": table_of(RUNS, [[row[name] for row in rows] for name in RUNS.names]),
        "traces": _steps(TRACES, ids, [outcome.trace for outcome in outcomes]),
        "progress": _steps(PROGRESS, ids, [outcome.progress for outcome in outcomes]),
        "solutions": _solutions(ids, outcomes),
        "curves": _curves(ids, outcomes),
        "flows": _flows(ids, finished),
        "details": _details(ids, finished),
        "conditions": _conditions(ids, finished),
        "logs": _logs(ids, outcomes),
        "operators": _operators(ids, outcomes),
    }


def run_row(run_set: RunSet, outcome: Outcome) -> dict[str, Any]:
    spec, solution = run_set.spec, outcome.solution
    p = count_of(solution) if solution else spec.p
    best_known = run_set.published.value if run_set.published and spec.p in (p, None) else None
    gap = 100 * (solution.objective / best_known - 1) if solution and best_known else None
    return {
        "run_id": spec.run_id(outcome.seed),
        "instance": run_set.name,
        "problem": spec.problem,
        "metric": spec.metric,
        "n": run_set.data.n,
        "p": p,
        "solver": spec.solver,
        "settings": spec.settings,
        "seed": outcome.seed,
        "inputs": run_set.inputs,
        "status": outcome.status,
        "error": outcome.error,
        "stop_reason": outcome.stop_reason,
        "objective": solution.objective if solution else None,
        "lower_bound": solution.lower_bound if solution else None,
        "best_known": best_known,
        "gap_pct": gap,
        "seconds": outcome.seconds,
        "cpu_seconds": outcome.cpu_seconds,
        "seconds_to_best": outcome.trace[-1][0] if outcome.trace else None,
        "iterations": outcome.iterations,
        "budget_seconds": spec.budget.seconds,
        "budget_iterations": spec.budget.iterations,
        "budget_target": spec.budget.target,
        "workers": outcome.workers,
        "tasks": outcome.tasks,
        "node": outcome.node,
        "task_nodes": outcome.helpers,
        "digest": spec.digest,
        "version": release.VERSION,
    }


def planned_rows(pending: Pending, ids: pa.ChunkedArray) -> Iterator[pa.Table]:
    """What says which runs are missing, if a sweep does not end."""
    rows = [run_row(run_set, Outcome(0)) for run_set in pending]
    run_sets = table_of(PLANNED, [[row[name] for row in rows] for name in PLANNED.names])
    owners = np.repeat(np.arange(len(pending)), [len(seeds) for seeds in pending.values()])
    seeds = np.fromiter(chain(*pending.values()), np.int64)
    for start in range(0, len(seeds), PIECE):
        piece = slice(start, start + PIECE)
        shared = run_sets.take(pa.array(owners[piece]))
        own = {"run_id": ids[piece], "seed": pa.array(seeds[piece])}
        yield pa.table([own.get(name, shared[name]) for name in PLANNED.names], schema=PLANNED)


def stored_solution(run: Mapping[str, Any], row: dict[str, Any]) -> Solution:
    """`row` is from `solutions`. If the run has flows, it holds their columns too, as lists."""
    centers, index, *shares = (
        np.array(row[name]) if row.get(name) else None
        for name in ("centers", "center_index", *Flows._fields)
    )
    flows = Flows._make(shares) if row.get("share") else None
    labels, assumed = np.array(row["labels"]), tuple(str(run.get(ASSUMED) or "").splitlines())
    return Solution(
        run["objective"], labels, centers, index, run["lower_bound"], flows=flows, assumed=assumed
    )


def _steps(schema: pa.Schema, ids: list[str], runs: list[list[Any]]) -> pa.Table:
    """Of each run, pairs of a moment and a cost."""
    steps = np.array([step for run in runs for step in run]).reshape(-1, 2)
    owners = [run_id for run_id, run in zip(ids, runs, strict=True) for _ in run]
    return table_of(schema, [owners, steps[:, 0], steps[:, 1]])


def _solutions(ids: list[str], outcomes: list[Outcome]) -> pa.Table:
    solved = {i: run.solution for i, run in zip(ids, outcomes, strict=True) if run.solution}
    solutions = solved.values()
    columns = [
        list(solved),
        [solution.labels for solution in solutions],
        [solution.centers for solution in solutions],
        [solution.center_index for solution in solutions],
    ]
    return table_of(SOLUTIONS, columns)


def _flows(ids: list[str], finished: Sequence[Finished]) -> pa.Table:
    tables = [table_of(FLOWS)]
    for run_id, (run_set, outcome) in zip(ids, finished, strict=True):
        if outcome.solution and (flows := outcome.solution.flows):
            demands = run_set.data.demands
            amounts = flows.share * (1.0 if demands is None else demands[flows.point])
            tables.append(table_of(FLOWS, [[run_id] * len(amounts), *flows, amounts]))
    return pa.concat_tables(tables)


def _details(ids: list[str], finished: Sequence[Finished]) -> pa.Table:
    rows: list[tuple[str, str, Any]] = []
    for run_id, (run_set, outcome) in zip(ids, finished, strict=True):
        if run_set.spec.code:
            rows.append((run_id, CODE, run_set.spec.code))
        if run_set.assumed:
            rows.append(
                (run_id, ASSUMED, "\n".join(" ".join(own.splitlines()) for own in run_set.assumed))
            )
        if outcome.threads > 1:
            rows.append((run_id, THREADS, outcome.threads))
        if outcome.records:
            rows += [(run_id, record_column(name), v) for name, v in outcome.records.items()]
    return table_of(DETAILS, [*zip(*((*row[:2], *_cells(row[2])) for row in rows), strict=True)])


def _cells(value: int | float | str) -> tuple[Any, ...]:
    """For `integer`, `real` and `text`. A whole number too wide for the first has both others."""
    if isinstance(value, int) and abs(value) >= 2**63:
        return None, float(value), str(value)
    return tuple(value if isinstance(value, kind) else None for kind in (int, float, str))


def _conditions(ids: list[str], finished: Sequence[Finished]) -> pa.Table:
    rows = [
        (
            run_id,
            None,
            run.started and round(1e6 * run.started),
            run.peak_memory,
            run_set.spec.budget.memory,
            *(run.machine or [None] * len(Machine._fields)),
        )
        for run_id, (run_set, run) in zip(ids, finished, strict=True)
    ]
    return table_of(CONDITIONS, [*zip(*rows, strict=True)])


def _logs(ids: list[str], outcomes: list[Outcome]) -> pa.Table:
    logs = {run_id: run.log for run_id, run in zip(ids, outcomes, strict=True) if run.log}
    return table_of(LOGS, [list(logs), list(logs.values())])


def _operators(ids: list[str], outcomes: list[Outcome]) -> pa.Table:
    rows = [
        (run_id, name, count.calls, count.seconds, count.gain)
        for run_id, run in zip(ids, outcomes, strict=True)
        for name, count in run.operators.items()
    ]
    return table_of(OPERATORS, [*zip(*rows, strict=True)])


def _curves(ids: list[str], outcomes: list[Outcome]) -> pa.Table:
    curves = [run.solution.curve if run.solution else () for run in outcomes]
    steps = [step for curve in curves for step in curve]
    columns = [
        [run_id for run_id, curve in zip(ids, curves, strict=True) for _ in curve],
        [count_of(step) for step in steps],
        [step.objective for step in steps],
        [step.centers for step in steps],
        [step.center_index for step in steps],
    ]
    return table_of(CURVES, columns)
