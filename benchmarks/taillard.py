"""Taillard's tables: mean gaps beside the paper's, over the same rows."""

from collections.abc import Iterator
from statistics import mean

from benchmarks.measure import swept, table
from locant.plan.expand import expand
from locant.plan.paper import reported, run_set_keys
from locant.plan.request import read_request

# The experiments themselves have all of the paper's seeds and rows.
TABLES = (
    (4, "seed=range(5)"),
    (6, "seed=range(3)"),
    (3, "seed=range(5)"),
    (7, "seed=range(2)"),
    (5, "seed=0"),
    (1, "seed=0"),
    (8, "seed=0", "instance=brd14051", "p=100,500,1000,2000,5000"),
    (8, "seed=0", "instance=pla85900", "p=3000,15000"),
)


def main() -> None:
    header = ("Table", "Method", "Rows", "Seeds", "Gap %", "Paper's %", "Mean s", "Farthest row")
    table(header, (row for number, *keys in TABLES for row in _rows(number, keys)))


def _rows(number: int, keys: list[str]) -> Iterator[tuple[object, ...]]:
    overrides = (f"+experiment=taillard_table{number}", *keys)
    request = read_request(overrides)
    runs, methods = swept(*overrides)[0].rows_by_key("run_id", named=True, unique=True), {}
    for run_set in expand(request).run_sets:
        values, own = (
            run_set_keys(run_set),
            [runs[run_set.spec.run_id(seed)] for seed in run_set.seeds],
        )
        letters = (f"{k}={v}" for k in "qvrs" if (v := values.get(f"solver.{k}")))
        methods.setdefault(" ".join([run_set.spec.solver, *letters]), []).append(
            (
                mean(run["gap_pct"] for run in own),
                reported(request.paper, values, "gap_pct"),
                mean(run["seconds"] for run in own),
                f"{run_set.name} p={run_set.spec.p}",
            )
        )
    for method, rows in methods.items():
        gap, paper, seconds = (f"{mean(row[k] for row in rows):.2f}" for k in range(3))
        worst = max(rows, key=lambda row: row[0] - row[1])
        farthest = f"{worst[3]}: {worst[0]:.2f} against {worst[1]:.2f}"
        yield number, f"`{method}`", len(rows), len(run_set.seeds), gap, paper, seconds, farthest
