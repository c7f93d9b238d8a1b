"""One thread and two, on the same iterations of `locant solve`; and its memory."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.measure import solved, table
from benchmarks.wide_data import mixture

HEADER = ("Case", "One thread s", "Two s", "Speed-up", "Ceiling", "Same cost", "Peak MB")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := str(Path(folder, "points.npy")), mixture(1_000_000, 128))
        cases = (
            ("pcb3038 kmeans p=100", "pcb3038", "problem=kmeans", "p=100", "budget.iterations=24"),
            ("usa13509 pmedian p=1000", "usa13509", "p=1000", "budget.iterations=8"),
            (
                "1,000,000 x 128 kmeans p=1000",
                path,
                "problem=kmeans",
                "p=1000",
                "budget.iterations=1",
            ),
        )
        table(HEADER, (_compare(*case) for case in cases))


def _compare(title: str, *keys: str) -> tuple[str, ...]:
    """The ceiling is what the machine gains by making two separate runs at once."""
    one, two = solved(*keys), solved(*keys, "threads=2")
    with ThreadPoolExecutor(2) as pool:
        both = max(run["seconds"] for run in pool.map(lambda _: solved(*keys), range(2)))
    times = (f"{run['seconds']:.1f}" for run in (one, two))
    ratios = (f"{one['seconds'] / other:.2f}x" for other in (two["seconds"], both / 2))
    peak = max(one["megabytes"], two["megabytes"])
    return title, *times, *ratios, str(one["objective"] == two["objective"]), f"{peak:.0f}"
