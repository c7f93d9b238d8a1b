"""Pan and Zhu's section 3: how local minima lie to each other and to the optima."""

import tempfile

import polars as pl

import locant
from benchmarks.measure import table


def main() -> None:
    with tempfile.TemporaryDirectory() as out:
        results = locant.sweep("+experiment=landscape", out=out)
        runs = results.runs.join(results.solutions, "run_id").collect()
        rest = runs.filter(pl.col("solver") == "lss", pl.col("gap_pct") > 0)
        distinct = rest.with_columns(pl.col("center_index").list.sort()).unique(
            ["case", "center_index"], keep="first", maintain_order=True
        )
        ids = [*distinct["run_id"], *runs.filter(solver="exact")["run_id"]]
        for own in (results, results.select(keys={"run_id": ids})):
            _show(*own.landscape())
            print(
                "The second table is without minima that repeat or are optimal.\n"
                * (own is results)
            )


def _show(cases: pl.DataFrame, intersections: pl.DataFrame) -> None:
    three = intersections.filter(pl.col("minima") == 3).drop("minima")
    figures = pl.col("distance", "correlation", "correlation_to_one", "shared", "optimal").round(2)
    rows = cases.join(three, "case", maintain_order="left").select(
        "case", "minima", "optima", figures
    )
    header = ("Case", "Minima", "Optima", "Distance / p", "Correlation", "To one")
    table((*header, "Three share / p", "Optimal"), rows.rows())
