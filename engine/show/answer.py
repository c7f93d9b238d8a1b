"""The result of `locant solve`."""

from typing import Any

from locant.plan.cells import Cell
from locant.show.terminal import number, printable, say
from locant.store.writer import Store

_STATUS = {"optimal": "the optimum", "best_known": "the best known", "reference": "the reference"}


def show_answer(cell: Cell, store: Store, run_id: str) -> int:
    run = store.find("runs", run_id)
    assert run is not None
    if run["status"] != "ok":
        say(f"the run {run['status']}: {run['error']}")
        return 1
    for label, text in (_lines(cell, run) | {"results": store.folder.name}).items():
        print(f"{label:<10} {printable(text)}")
    return 0


def _lines(cell: Cell, run: dict[str, Any]) -> dict[str, str]:
    lines = {
        "instance": f"{cell.name}: {run['problem']}, {run['metric']}, n={run['n']}, p={run['p']}",
        "solver": f"{run['solver']}, seed {run['seed']}, {run['seconds']:.3f} s",
        "objective": number(run["objective"]),
    }
    if value := cell.published:
        lines["gap"] = (
            f"{run['gap_pct']:.3f}% to {_STATUS[value.status]}, {number(value.value)} "
            f"({value.source})"
        )
    return lines
