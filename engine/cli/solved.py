"""The result of `locant solve`."""

import json
import math
from typing import Any

from locant.export.answer import Answer, answer_of
from locant.export.answer_files import export
from locant.export.centers_table import show_centers
from locant.export.figures import figures_of
from locant.export.page.writing import Origin
from locant.export.remarks import printable, say
from locant.export.terminal import number, show_table
from locant.instances.model.flows import Flows
from locant.plan.run_sets import RunSet
from locant.run.outcome import Outcome
from locant.run.rows import run_row, stored_solution
from locant.solvers.core.solution import Solution
from locant.store.folder import Folder
from locant.store.opening import folder_at
from locant.store.schema import split_code
from locant.store.writer import Store

MOST_CURVE_ROWS = 50
_STATUS = {"optimal": "the optimum", "best_known": "the best known", "reference": "the reference"}


def show_answer(run_set: RunSet, store: Store, run_id: str, origin: Origin) -> int:
    """Also writes the user's files."""
    (run,) = store.find("runs", run_id)
    if run["status"] != "ok":
        say(run["error"] if run["status"] == "infeasible" else f"the run failed: {run['error']}")
        if split_code(run_set.spec.code)[0] and store.find("logs", run_id):
            say(f"`locant logs {store.folder.name} {run_id}` shows the traceback")
        return 1
    (row,), shares = store.find("solutions", run_id), store.find("flows", run_id)
    row |= {name: [one[name] for one in shares] for name in Flows._fields}
    _show(run_set, run, stored_solution(run, row), store.folder, origin)
    if curve := store.find("curves", run_id, ["p", "objective"]):
        _show_curve(curve, json.loads(run["settings"]).get("opening_cost"))
    return 0


def show_unfinished(run_set: RunSet, outcome: Outcome, out: str, origin: Origin) -> int:
    """The best solution of a run that was ended early. It has been checked, and is not stored."""
    if outcome.solution is None:
        raise KeyboardInterrupt("There was no solution yet.")
    origin = origin._replace(finished=False)
    _show(run_set, run_row(run_set, outcome), outcome.solution, folder_at(out), origin)
    raise KeyboardInterrupt("This is the best answer so far. The run does not count as finished.")


def _show(
    run_set: RunSet, run: dict[str, Any], solution: Solution, folder: Folder, origin: Origin
) -> None:
    answer = answer_of(run_set.pose(), solution, run_set.labels)
    lines = _lines(run_set, run, answer)
    origin = origin._replace(
        notes=[*origin.notes, lines["instance"], f"solver: {lines['solver']}"],
        assumed=run_set.assumed,
    )
    if run["problem"] == "maxcover":
        print(f"{'covered':<10} {printable(lines.pop('covered'))}\n")
    show_centers(answer)
    for label, text in lines.items():
        print(f"{label:<10} {printable(text)}", flush=True)
        for note in run_set.assumed if label == "objective" else ():
            print(f"{'assumed':<10} {printable(note)}")
    files = ", ".join(export(answer, folder, run["run_id"], origin))
    print(printable(f"{'results':<10} {folder.name}: {files}"))


def _show_curve(curve: list[dict[str, Any]], price: float | None) -> None:
    shown = curve[:: math.ceil(len(curve) / MOST_CURVE_ROWS)]
    rows = [[step["p"], number(step["objective"])] for step in shown]
    for row, step in zip(rows, shown, strict=True) if price else ():
        row.append(number(step["objective"] + price * step["p"]))
    print()
    show_table(["p", "objective", *(["with opening costs"] if price else [])], rows)


def _lines(run_set: RunSet, run: dict[str, Any], answer: Answer) -> dict[str, str]:
    metric = "network" if run_set.labels.on_roads else run["metric"]
    question = f"{run['problem']}, {metric}, n={run['n']}, p={run['p']}"
    lines = {
        "instance": f"{run_set.name}: {question}",
        "solver": f"{run['solver']}, seed {run['seed']}, {run['seconds']:.3f} s",
    } | figures_of(answer)
    if (value := run_set.published) and value.value and run_set.spec.p in (run["p"], None):
        lines["gap"] = (
            f"{100 * (run['objective'] / value.value - 1):.3f}% to {_STATUS[value.status]}, "
            f"{number(value.value)} ({value.source})"
        )
    return lines
