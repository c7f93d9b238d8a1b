"""Reading a planner's CSV file of a million rows."""

import tempfile

import numpy as np
import polars as pl

from benchmarks.measure import table, timed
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
