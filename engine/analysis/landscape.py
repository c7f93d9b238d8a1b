"""How the solutions of a discrete problem lie to each other.

After Pan and Zhu, "An Efficient Local Search Algorithm for k-Median Problem", section 3.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl

from locant.instances.model import Array

LEAST_MINIMA = 12
SAMPLES = 200  # intersections of each size
MOST_CASES = 100


class Landscape(NamedTuple):
    """
    cases          for each case: the minima's mean distance from an optimum as a share of p, and
                   its correlation with their cost; and that correlation if each distance is to one
                   and the same optimum, as a mean over the optima
    intersections  for 2 to 12 minima: the share of p that they have in common, and the share of
                   that which is in an optimum
    """

    cases: pl.DataFrame
    intersections: pl.DataFrame


def landscape(runs: pl.DataFrame, solutions: pl.LazyFrame) -> Landscape:
    """Minima are the runs of `lss` with one start. The optima are the cheapest runs of any solver.

    Where several are known, each distance is to the nearest.
    """
    single = (pl.col("solver") == "lss") & (pl.col("iterations") == 1)
    single &= pl.col("stop_reason").is_in(["finished", "iterations"])  # or it may be no minimum
    comparable = (single.sum() >= LEAST_MINIMA) & (pl.col("p").n_unique() == 1)
    runs = runs.filter(comparable.over("case")).with_columns(single=single)
    cases, intersections, rng = [], [], np.random.default_rng(0)
    for own, sites in _site_sets(runs, solutions):
        case, p, costs = own["case"][0], own["p"][0], own["objective"].to_numpy()
        cheapest = costs <= costs.min() * (1 + 1e-12)
        optima, minima = (
            np.unique(sites[cheapest], axis=0).T.astype(np.float32),
            sites[own["single"].to_numpy()],
        )
        to_each, fitness = p - minima @ optima, costs[own["single"].to_numpy()]
        distances = to_each.min(axis=1)
        correlations = (_correlation(own, fitness) for own in (distances[:, None], to_each))
        proved = bool((own["lower_bound"] == own["objective"]).any())
        cases.append(
            (case, len(minima), optima.shape[1], proved, float(distances.mean() / p), *correlations)
        )
        for size in range(2, LEAST_MINIMA + 1):
            drawn = (rng.choice(len(minima), size, replace=False) for _ in range(SAMPLES))
            common = np.array([minima[chosen].all(axis=0) for chosen in drawn])
            right = (
                float((common @ optima).max(axis=1).sum() / common.sum()) if common.any() else None
            )
            intersections.append((case, size, float(common.sum() / SAMPLES / p), right))
    return Landscape(
        pl.DataFrame(
            cases,
            {
                "case": pl.String,
                "minima": pl.Int64,
                "optima": pl.Int64,
                "proved": pl.Boolean,
                "distance": pl.Float64,
                "correlation": pl.Float64,
                "correlation_to_one": pl.Float64,
            },
            orient="row",
        ),
        pl.DataFrame(
            intersections,
            {"case": pl.String, "minima": pl.Int64, "shared": pl.Float64, "optimal": pl.Float64},
            orient="row",
        ),
    )


def _correlation(distances: Array, costs: Array) -> float | None:
    """Pearson's, as a mean over the columns of `distances` (minima, optima) that vary."""
    varied = distances[:, np.ptp(distances, axis=0) > 0].T
    if not (len(varied) and np.ptp(costs) > 0):
        return None
    return float(np.mean([np.corrcoef(own, costs)[0, 1] for own in varied]))


def site_frequencies(runs: pl.DataFrame, solutions: pl.LazyFrame) -> pl.DataFrame:
    """For each case and site: the share of the solutions that open it."""
    chosen = _with_sites(runs, solutions).with_columns(total=pl.len().over("case"))
    counts = chosen.explode("sites").group_by(
        "case", pl.col("sites").alias("site"), maintain_order=True
    )
    shares = counts.agg(share=pl.len() / pl.col("total").first())
    return shares.sort(pl.col("case").rle_id(), -pl.col("share"), "site")


def best_distinct(runs: pl.DataFrame, solutions: pl.LazyFrame, count: int) -> pl.DataFrame:
    """For each case, the cheapest few sets of sites, and how many of each are not in the first."""
    ranked = _with_sites(runs, solutions).sort(pl.col("case").rle_id(), "objective", "run_id")
    best = ranked.unique(["case", "sites"], keep="first", maintain_order=True)
    best = best.group_by("case", maintain_order=True).head(count)
    first = best.group_by("case").agg(first=pl.col("sites").first())
    differing = pl.col("sites").list.set_difference("first").list.len()
    joined = best.join(first, "case", maintain_order="left")
    return joined.select("case", "run_id", "objective", differing.alias("differing"), "sites")


def _with_sites(runs: pl.DataFrame, solutions: pl.LazyFrame) -> pl.DataFrame:
    sites = solutions.select("run_id", sites=pl.col("center_index").list.sort()).drop_nulls()
    return runs.lazy().join(sites, "run_id", maintain_order="left").collect()


def _site_sets(runs: pl.DataFrame, solutions: pl.LazyFrame) -> Iterator[tuple[pl.DataFrame, Array]]:
    """A case's runs, and a row for each that marks its sites among those that any of them opens."""
    first = runs["case"].unique(maintain_order=True).head(MOST_CASES).to_list()
    for own in _with_sites(runs.filter(pl.col("case").is_in(first)), solutions).partition_by(
        "case"
    ):
        used, column = np.unique(own["sites"].explode().to_numpy(), return_inverse=True)
        marks = np.zeros((own.height, len(used)), np.bool_)
        marks[np.arange(own.height).repeat(own["p"]), column] = True
        yield own, marks
