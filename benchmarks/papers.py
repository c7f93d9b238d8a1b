"""The papers' experiments: mean gaps beside the published ones, over the same rows.

The runs stay in outputs/papers, so that the benchmark resumes, and `locant report` shows any table.
"""

from collections.abc import Iterator

import polars as pl

import locant
from benchmarks.measure import table
from locant.analysis.reproduction import EXPONENTS, MEAN_ROW, ROUNDING_PCT
from locant.analysis.reproduction_sections import cell_text

OUT = "outputs/papers"
FIVE, TEN = "seed=range(5)", "seed=range(10)"
ON_BIRCH3 = (  # the methods that finish there in the paper
    ("solver=alt,ga_ghfp,gh_adaptive,gh_deterministic,ibc",),
    ("solver=ga_mix", "solver.population=15", "solver.keeps_shared=null"),
    ("solver=gh", "solver.beta=0.5"),
    ("solver=gh", "solver.beta=1", "solver.alpha=0.25"),
)
# For each experiment: the keys of its sweeps, and the part of an instance's name that groups rows.
EXPERIMENTS = {
    "pan_zhu": ([(TEN,)], ""),
    "taillard_table1": ([(FIVE,)], ""),
    "taillard_table2": ([("seed=range(3)",)], ".*"),
    **{f"taillard_table{number}": ([()], "") for number in range(3, 8)},
    "taillard_table8": ([()], ".*"),
    "taillard_fits": ([()], ""),
    "chaves": ([(FIVE,)], "[a-z]+"),
    "kazakovtsev": (
        [(FIVE, "instance=ionosphere,breast_cancer")]
        + [(FIVE, "instance=birch3", *keys) for keys in ON_BIRCH3],
        ".*",
    ),
    "vaishali_garg": ([(FIVE,), ("problem=kmeans",)], ""),
    "vaishali_garg_real": ([(FIVE,)], ".*"),
}
_OTHERS = ("lead_pct", "excess_pct", "seconds", "lopt_seconds")


def main() -> None:
    for name, (sweeps, _) in EXPERIMENTS.items():
        for keys in sweeps:
            results = locant.sweep(f"+experiment={name}", *keys, "workers=1", out=f"{OUT}/{name}")
        show(name, results)


def show(name: str, results: locant.Results) -> None:
    print(f"{name}\n")
    header = ("Data", "Method", "Rows", "Seeds", "Gap %", "Paper's", "Mean s", "Rows behind")
    table(header, _gaps(results._labelled.filter(status="ok"), EXPERIMENTS[name][1]))
    cells = [
        (cell.case, cell.row or cell.title, cell.measure, cell_text(cell))
        for cell in (results._reproduction.cells if results._reproduction else ())
        if cell.measure in (*EXPONENTS, "ratio")
        or (cell.case == MEAN_ROW and cell.measure in _OTHERS)
    ]
    if cells:
        table(("Case", "Method", "Measure", "locant (paper)"), cells)


def _gaps(runs: pl.DataFrame, family: str) -> Iterator[tuple[object, ...]]:
    """The spread is the standard deviation of the seeds' means over the rows."""
    runs = runs.with_columns(family=pl.col("instance").str.extract(f"^({family})"))
    gap, paper = pl.col("gap"), pl.col("paper_gap")
    for (data, method), own in runs.group_by("family", "method", maintain_order=True):
        seeds = own.group_by("seed").agg(gap.mean())["gap"]
        is_behind = gap.mean() - paper.first() > gap.std().fill_null(0).clip(ROUNDING_PCT)
        rows = own.group_by("short", maintain_order=True).agg(paper.first(), behind=is_behind)
        theirs = rows["paper_gap"].mean()
        yield (
            data,
            f"`{method}`",
            rows.height,
            len(seeds),
            f"{seeds.mean():.3f} ± {seeds.std() or 0:.3f}",
            "" if theirs is None else f"{theirs:.3f}",
            f"{own['seconds'].mean():.3g}",
            ", ".join(rows.filter("behind")["short"]),
        )
