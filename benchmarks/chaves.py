"""Chaves, Correa and Lorena's Table 1, with 10 seeds on pmedcap and 1 on sjc."""

from collections.abc import Iterator

import polars as pl

from benchmarks.measure import swept, table


def main() -> None:
    header = ("Instances", "Solver", "Mean gap %", "Paper's %", "Optima found", "Mean s")
    table(header, (*_rows("pmedcap", 10), *_rows("sjc", 1)))


def _rows(family: str, seeds: int) -> Iterator[tuple[object, ...]]:
    cases = swept("+experiment=chaves", f"instance=glob({family}*)", f"seed=range({seeds})")[1]
    for (method,), own in cases.sort("method").group_by("method", maintain_order=True):
        gap, paper, seconds = own.select(pl.mean("mean_gap", "paper_gap", "seconds")).row(0)
        optima = f"{(own['best_gap'] < 1e-4).sum()} of {own.height}"  # published to 2 decimals
        yield family, f"`{method}`", f"{gap:.3f}", f"{paper:.3f}", optima, f"{seconds:.1f}"
