"""Pan and Zhu's Table 1, with 10 seeds."""

import polars as pl

from benchmarks.measure import swept, table


def main() -> None:
    runs = swept("+experiment=pan_zhu", "seed=range(10)", "ray.cpus=1")[0]
    rows = runs.group_by("solver", "instance", "p")
    means = rows.agg(pl.col("gap_pct", "seconds").mean(), longest=pl.col("seconds").max())
    summary = means.group_by("solver").agg(
        pl.len(),
        pl.col("gap_pct").mean().round(3),
        pl.col("gap_pct").max().round(3).alias("worst"),
        pl.col("seconds").mean().round(3),
        pl.col("longest").max().round(3),
    )
    header = ("Solver", "Rows", "Mean error %", "Worst row %", "Mean s", "Longest run s")
    table(header, summary.sort("solver").rows())
