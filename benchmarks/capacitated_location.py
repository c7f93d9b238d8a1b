"""`auto` with capacities and opening costs, beside the published values."""

from collections.abc import Iterator

import numpy as np

from benchmarks.measure import gaps, start, table, widest_gap
from locant.instances.catalogue.names import entries, load_source
from locant.instances.catalogue.published import published
from locant.instances.model import Instance

CAPACITIES = {
    "capa": (8000, 10000, 12000, 14000),
    "capb": (5000, 6000, 7000, 8000),
    "capc": (5000, 5750, 6500, 7250),
}
FAMILIES = (  # label, the start of its names, split, seconds
    ("Holmberg", "holmberg", False, 5),
    ("Díaz", "diaz", False, 5),
    ("Yang", "yang", False, 30),
    ("i300", "i300", False, 30),
    ("OR-Library, split", "cap", True, 10),
)
HIT = 1e-5  # percent: the published values are rounded


def main() -> None:
    header = ("Instances", "Budget", "Hits", "Proved", "Mean gap %", "Worst gap %", "Last gain s")
    table((*header, "Widest proved gap %"), _rows())


def _instances(prefix: str, split: bool) -> list[Instance]:
    sources = (
        load_source(name).limited(capacity, split=split)
        for name in entries()
        if name.startswith(prefix)
        for capacity in CAPACITIES.get(name, [None])
    )
    return [instance for source in sources if published(instance := source.pose("cpmp"))]


def _rows() -> Iterator[tuple[object, ...]]:
    started = [
        [(one, start(one, "auto", [1], seconds)) for one in _instances(prefix, split)]
        for _, prefix, split, seconds in FAMILIES
    ]
    for (label, *_, seconds), cases in zip(FAMILIES, started, strict=True):
        found, runs = np.ravel([gaps(*case) for case in cases]), [own[0] for _, own in cases]
        proved = sum(widest_gap([run]) <= 0 for run in runs)
        counts = (f"{(found < HIT).sum()} of {len(found)}", proved)
        figures = (f"{round(gap, 3) + 0:.3f}" for gap in (found.mean(), found.max()))
        last = np.median([run.result().trace[-1][0] for run in runs])
        yield label, f"{seconds} s", *counts, *figures, f"{last:.2f}", f"{widest_gap(runs):.1f}"
