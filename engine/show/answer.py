"""The result of `locant solve`."""

import json
import math
from typing import Any

from locant.export.answer import Answer
from locant.export.files import export
from locant.plan.cells import Cell
from locant.show.remarks import printable, say
from locant.show.terminal import number, show_table
from locant.store.rows import stored_solution
from locant.store.writer import Store

MOST_CENTER_ROWS = 30
MOST_CURVE_ROWS = 50
_STATUS = {"optimal": "the optimum", "best_known": "the best known", "reference": "the reference"}


def show_answer(cell: Cell, store: Store, run_id: str) -> int:
    """Also writes the user's files."""
    (run,) = store.find("runs", run_id)
    if run["status"] != "ok":
        say(run["error"] if run["status"] == "infeasible" else f"the run failed: {run['error']}")
        return 1
    answer = Answer(
        cell.pose(), stored_solution(run, *store.find("solutions", run_id)), cell.labels
    )
    show_centers(answer)
    for label, text in _lines(cell, run).items():
        print(f"{label:<10} {printable(text)}", flush=True)
    files = ", ".join(export(answer, store.folder, run_id))
    print(printable(f"{'results':<10} {store.folder.name}: {files}"))
    if curve := store.find("curves", run_id, ["p", "objective"]):
        _show_curve(curve, json.loads(run["settings"]).get("opening_cost"))
    return 0


def show_centers(answer: Answer) -> None:
    columns = {name: cells for name, cells in answer.centers.items() if any(cells) or name == "id"}
    if len(columns["id"]) > MOST_CENTER_ROWS:
        return
    for name in ("center", "capacity", *(answer.axes if len(answer.axes) > 2 else ())):
        columns.pop(name, None)
    if not answer.is_fixed.any():
        del columns["status"]
    if "utilisation" in columns:
        columns["utilisation"] = [f"{share:.0%}" for share in columns["utilisation"]]
    texts = (
        [number(c, 5) if isinstance(c, float) else str(c)[:24] for c in cells]
        for cells in columns.values()
    )
    header = [name.replace("_distance", " dist.") for name in columns]
    show_table(header, zip(*texts, strict=True), ("id", "name", "status"))
    print()


def _show_curve(curve: list[dict[str, Any]], price: float | None) -> None:
    shown = curve[:: math.ceil(len(curve) / MOST_CURVE_ROWS)]
    rows = [[step["p"], number(step["objective"])] for step in shown]
    for row, step in zip(rows, shown, strict=True) if price else ():
        row.append(number(step["objective"] + price * step["p"]))
    print()
    show_table(["p", "objective", *(["with opening costs"] if price else [])], rows)


def _lines(cell: Cell, run: dict[str, Any]) -> dict[str, str]:
    lines = {
        "instance": f"{cell.name}: {run['problem']}, {run['metric']}, n={run['n']}, p={run['p']}",
        "solver": f"{run['solver']}, seed {run['seed']}, {run['seconds']:.3f} s",
        "objective": number(run["objective"]),
    }
    if (bound := run["lower_bound"]) == run["objective"]:
        lines["bound"] = "optimal"
    elif bound:
        most = math.ceil(1e6 * (run["objective"] / bound - 1)) / 1e4
        lines["bound"] = f"{number(bound)}: at most {most:g}% above optimal"
    if (value := cell.published) and run["gap_pct"] is not None:
        lines["gap"] = (
            f"{run['gap_pct']:.3f}% to {_STATUS[value.status]}, {number(value.value)} "
            f"({value.source})"
        )
    return lines
