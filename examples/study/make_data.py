"""Write nine instances into the folder `data`, to stand for your own."""

from pathlib import Path

import numpy as np

rng = np.random.default_rng(0)
Path("data").mkdir(exist_ok=True)
for n in range(400, 1300, 100):
    towns = rng.uniform(0, 1000, (n // 40, 2))
    points = towns[rng.integers(len(towns), size=n)] + rng.normal(0, 60, (n, 2))
    np.savetxt(f"data/towns{n}.csv", points, "%.1f", ",", header="x,y", comments="")
