"""Pan and Zhu's section 3: how local minima lie to each other and to the optima."""

import tempfile

import polars as pl

import locant
from benchmarks.measure import table


def main() -> None:
    with tempfile.TemporaryDirectory() as out:
        cases, intersections = locant.sweep("+experiment=landscape", out=out).landscape()
    three = intersections.filter(pl.col("minima") == 3).drop("minima")
    figures = pl.col("distance", "correlation", "shared", "optimal").round(2)
    rows = cases.join(three, "case", maintain_order="left").select("case", "optima", figures).rows()
    header = ("Case", "Optima found", "Distance / p", "Correlation", "Three share / p", "Optimal")
    table(header, rows)
