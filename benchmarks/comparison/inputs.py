"""The files that the comparison's experiment names."""

import shutil
from pathlib import Path

import numpy as np
import polars as pl
from scipy.spatial.distance import cdist

from benchmarks.road_maps import grid
from locant.instances.catalogue.names import available_files


def write_inputs(folder: Path) -> None:
    files, rng = available_files(), np.random.default_rng(7)
    for name in ("vm1748.tsp", "andorra.osm.pbf"):
        if name not in files:
            raise SystemExit(f"the comparison needs {name} in LOCANT_DATA")
        shutil.copy(files[name], folder / name)
    nodes, edges = grid(105, seed=7)
    nodes.with_columns(demand="weight").write_csv(folder / "city.csv")
    edges.write_csv(folder / "streets.csv")
    places = rng.random((30, 2))[rng.integers(30, size=1500)] + rng.normal(0, 0.05, (1500, 2))
    people = np.ceil(rng.lognormal(7, 1.3, 1500)).clip(max=60_000)
    towns = {"x": 300 * places[:, 0], "y": 300 * places[:, 1], "weight": people, "demand": people}
    pl.DataFrame(towns).write_csv(folder / "depots.csv")
    costs = cdist(points := rng.random((700, 2)), points)
    np.save(folder / "gaps.npy", np.where(costs > 0.16, np.inf, costs))
