"""Reading a planner's CSV file of a million rows, and long tables of travel costs."""

import os
import tempfile

import numpy as np
import polars as pl

from benchmarks.measure import command, table, timed
from locant.instances.catalogue.names import load_source

N = 1_000_000
FORMS = {
    "Commas and decimal points": {},
    "Semicolons and decimal commas": {"separator": ";", "decimal_comma": True},
}


def main() -> None:
    rng = np.random.default_rng(0)
    customers = pl.DataFrame(
        {
            "id": [f"{row:07}" for row in range(N)],
            "name": [f"Customer {row}" for row in range(N)],
            "lat": rng.uniform(45, 55, N).round(6),
            "lon": rng.uniform(5, 15, N).round(6),
            "weight": rng.integers(1, 1000, N),
        }
    )
    rows = []
    for label, options in FORMS.items():
        with tempfile.NamedTemporaryFile(suffix=".csv") as file:
            customers.write_csv(file.name, **options)
            rows.append((label, f"{timed(load_source, file.name)[1]:.1f}"))
    table(("Form", "Seconds"), rows)
    table(("Pairs", "File MB", "Seconds", "Peak MB"), map(_long_table, (2000, 20_000)))


def _long_table(n: int, m: int = 1000) -> tuple[str, ...]:
    """The whole command, which reads and checks the file and then stops."""
    pairs = pl.int_range(n * m)
    minutes = np.random.default_rng(0).uniform(1, 120, n * m).round(2)
    trips = pl.select(
        customer=pl.format("C{}", pairs // m + 100_000),
        branch=pl.format("B{}", pairs % m),
        minutes=minutes,
    )
    with tempfile.NamedTemporaryFile(suffix=".csv") as file:
        trips.write_csv(file.name)
        seconds, megabytes = command("solve", file.name, "p=10", "--dry-run")
        return (
            f"{n * m:,}",
            f"{os.path.getsize(file.name) / 1e6:.0f}",
            f"{seconds:.1f}",
            f"{megabytes:.0f}",
        )
